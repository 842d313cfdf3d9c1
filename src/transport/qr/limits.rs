//! How large each input of the QR commands may be.

use core::time::Duration;

use crate::values::limits::MIB;

/// The largest document. It takes a quarter of an hour of animation if no frame is missed.
pub(crate) const DOCUMENT_BYTES: usize = 2 * MIB;
/// The most fragments of one document. Solving for lost ones takes time quadratic in this.
pub(crate) const FRAGMENTS: usize = 4096;
/// The most different frames in one reading. Repeats do not count.
pub(crate) const FRAMES: usize = 32_768;
/// The shortest frame, in characters.
pub(crate) const FRAME_LENGTH: usize = 19;
/// A line of text, in characters. It bounds a fragment too, at two characters a byte.
pub(crate) const LINE_LENGTH: usize = 65_536;
/// The lines of one file or stream.
pub(crate) const LINES: usize = 1_000_000;
/// One file or stream of text, in bytes.
pub(crate) const TEXT_BYTES: usize = 64 * MIB;
/// One image file, in bytes.
pub(crate) const IMAGE_BYTES: usize = 256 * MIB;
/// The width or height of an image, in pixels.
pub(crate) const IMAGE_SIDE: u32 = 16_384;
/// The area of an image, in pixels.
pub(crate) const IMAGE_PIXELS: u64 = 64_000_000;
/// The frames of a GIF, or the images in a folder.
pub(crate) const PICTURES: usize = 16_384;
/// The area of all the frames of a GIF, in pixels.
pub(crate) const GIF_PIXELS: u64 = 4_000_000_000;
/// The longest time to search one picture.
pub(crate) const SCAN_TIME: Duration = Duration::from_mins(1);
/// The pictures that are searched in one video, camera or stream: two hours, at 30 a second.
pub(crate) const STREAM_PICTURES: usize = 216_000;
/// The most pictures that are searched again in full, when frames are missing at the end.
pub(crate) const SECOND_LOOKS: usize = 32;
/// The pictures from a pipe that wait to be searched, in bytes.
pub(crate) const BACKLOG_BYTES: usize = 256 * MIB;
/// A video's pictures are scaled down to this width and height, in pixels.
pub(crate) const VIDEO_SIDE: u32 = 1920;
/// The longest wait for a camera's next picture.
pub(crate) const CAMERA_TIME: Duration = Duration::from_mins(1);
