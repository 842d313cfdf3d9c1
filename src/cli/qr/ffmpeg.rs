//! Cameras and video, through the system's ffmpeg.
//!
//! Left to itself, ffmpeg takes a name for a URL and follows a playlist to other files and hosts.
//! So we tell it the format, and allow it that format and one local protocol only.

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use image::GrayImage;

use crate::cli::input;
use crate::prelude::*;
use crate::transport::qr::limits::{IMAGE_PIXELS, VIDEO_SIDE};

/// How much is kept of what ffmpeg says.
const COMPLAINT_BYTES: u64 = 400;

/// What ffmpeg is to read.
pub(super) struct Input {
    format: &'static str,
    options: &'static [&'static str],
    name: OsString,
    /// Its standard input, where that is what it reads.
    stream: Option<Box<dyn Read + Send>>,
}

impl Input {
    /// The camera that a path names: `camera:NAME`, or a device of Linux's.
    pub(super) fn camera(path: &Path) -> Option<Self> {
        let (format, options, prefix): (_, &[_], _) = if cfg!(target_os = "macos") {
            ("avfoundation", &["-framerate", "30"], "")
        } else if cfg!(windows) {
            ("dshow", &[], "video=")
        } else {
            // The driver takes the nearest size that it has.
            ("v4l2", &["-video_size", "1280x720"], "/dev/video")
        };
        let name = if let Some(name) = path.to_str()?.strip_prefix("camera:") {
            format!("{prefix}{name}").into()
        } else {
            let device = fs::canonicalize(path).ok()?;
            device.to_str()?.strip_prefix("/dev/video")?.parse::<u32>().ok()?;
            device.into_os_string()
        };
        Some(Self { format, options, name, stream: None })
    }

    pub(super) fn file(format: &'static str, path: &Path) -> Self {
        let mut name = OsString::from("file:");
        name.push(path);
        Self { format, options: &[], name, stream: None }
    }

    pub(super) fn stream(format: &'static str, stream: impl Read + Send + 'static) -> Self {
        Self { format, options: &[], name: "pipe:0".into(), stream: Some(Box::new(stream)) }
    }

    fn command(&self) -> Command {
        let (protocol, stdin) =
            if self.stream.is_some() { ("pipe", Stdio::piped()) } else { ("file", Stdio::null()) };
        // With times of our own, ffmpeg neither repeats nor drops a picture to keep a rate.
        let filter = format!(
            "settb=1/25,setpts=N,scale='min({VIDEO_SIDE},iw)':'min({VIDEO_SIDE},ih)'\
             :force_original_aspect_ratio=decrease"
        );
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-loglevel", "error", "-max_pixels", &IMAGE_PIXELS.to_string()]);
        command.args(["-protocol_whitelist", protocol, "-format_whitelist", self.format]);
        command.args(["-f", self.format]).args(self.options).arg("-i").arg(&self.name);
        command.args(["-map", "0:v:0", "-vf", &filter, "-r", "25", "-pix_fmt", "gray"]);
        command.args(["-c:v", "pgm", "-f", "image2pipe", "pipe:1"]);
        command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

/// ffmpeg's name for the format of a video that starts so.
pub(super) fn video_format(start: &[u8]) -> Option<&'static str> {
    let has = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let is_transport_stream =
        [0, 188, 376].into_iter().all(|at| has(at, b"G")) && start[..376].contains(&0xff);
    let formats = [
        ("mov", has(0, &[0]) && [b"ftyp", b"moov", b"wide"].into_iter().any(|name| has(4, name))),
        ("matroska", has(0, b"\x1a\x45\xdf\xa3")),
        ("avi", has(0, b"RIFF") && has(8, b"AVI ")),
        ("ogg", has(0, b"OggS\0")),
        ("flv", has(0, b"FLV\x01")),
        ("mpeg", has(0, b"\0\0\x01\xba")),
        ("mpegts", is_transport_stream),
        ("yuv4mpegpipe", has(0, b"YUV4MPEG2 ")),
    ];
    formats.into_iter().find(|(_, is_it)| *is_it).map(|(format, _)| format)
}

/// A running ffmpeg, which ends when this is dropped.
pub(super) struct Ffmpeg {
    child: Child,
    complaint: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    pub(super) fn start(input: Input) -> Result<(Self, GreyPictures)> {
        let mut child = input.command().spawn().map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::missing(
                "a camera or a video is read through ffmpeg, which is not installed",
                "install it with `apt install ffmpeg`, `brew install ffmpeg` or \
                 `winget install ffmpeg`",
            ),
            _ => Error::io("start ffmpeg", cause),
        })?;
        if let (Some(mut stream), Some(mut stdin)) = (input.stream, child.stdin.take()) {
            thread::spawn(move || io::copy(&mut stream, &mut stdin));
        }
        let complaint = child.stderr.take().map(|stderr| thread::spawn(|| start_of(stderr)));
        let stdout = child.stdout.take().expect("its standard output is a pipe");
        Ok((Self { child, complaint }, GreyPictures(BufReader::new(stdout))))
    }

    /// What went wrong, if anything did. Call it once the pictures have ended.
    pub(super) fn complaint(mut self) -> Option<String> {
        let status = self.child.wait().ok()?;
        let said = self.complaint.take()?.join().ok().filter(|said| !said.is_empty());
        said.or_else(|| (!status.success()).then(|| status.to_string()))
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Returns the start of ffmpeg's errors, on one line. The rest is read too, or ffmpeg would block.
fn start_of(mut stderr: impl Read) -> String {
    let mut start = Vec::new();
    let _ = stderr.by_ref().take(COMPLAINT_BYTES).read_to_end(&mut start);
    let _ = io::copy(&mut stderr, &mut io::sink());
    String::from_utf8_lossy(&start).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What ffmpeg writes: for each picture a head of three lines, and then a byte for each pixel.
pub(super) struct GreyPictures(BufReader<ChildStdout>);

impl GreyPictures {
    fn next_picture(&mut self) -> io::Result<Option<GrayImage>> {
        let lines = self.0.by_ref().take(32).lines().take(3);
        let head = lines.collect::<io::Result<Vec<_>>>()?.join(" ");
        let pixels = |word: &str| word.parse().ok().filter(|side| (1..=VIDEO_SIDE).contains(side));
        let size = match head.split(' ').collect::<Vec<_>>()[..] {
            [""] => return Ok(None),
            ["P5", width, height, "255"] => pixels(width).zip(pixels(height)),
            _ => None,
        };
        let (width, height) = size.ok_or(io::ErrorKind::InvalidData)?;
        let mut picture = GrayImage::new(width, height);
        self.0.read_exact(&mut picture).map(|()| Some(picture))
    }
}

impl Iterator for GreyPictures {
    type Item = Result<GrayImage>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_picture()
            .map_err(|cause| input::cannot_read("ffmpeg's pictures", cause))
            .transpose()
    }
}
