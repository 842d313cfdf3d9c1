//! Documents as animated QR codes: Blockchain Commons' Uniform Resources, of type `bytes`.
//!
//! ```
//! use coldsign::qr::{Animation, Collector};
//!
//! let document = br#"{"chain": "quarkchain", "type": "transfer"}"#;
//! let animation = Animation::new(document, 20)?;
//!
//! let mut collector = Collector::default();
//! // Any one frame may be lost, and the rest may come in any order.
//! for image in animation.pngs().skip(1) {
//!     collector.add_image(&image?, |_| ())?;
//! }
//! assert_eq!(collector.finish()?, document);
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Format
//!
//! The message is the file as one CBOR byte string. A single frame is `UR:BYTES/...`, and one of
//! several is `UR:BYTES/3-12/...`, where a number past the count marks a fountain-coded spare. The
//! text is in upper case, in the QR alphanumeric mode, at error correction level L.
//!
//! Compressed frames have the type `x-csz`, and their byte string is raw DEFLATE. A document has
//! its signature in several encodings, so a quoted word of hex, Base58 or Base64 is first turned
//! back into bytes. In the inflated data, `ff ff` is the byte `ff`. Any other `ff` is followed by
//! an alphabet and by a CBOR byte string to write in it: 0 for lower-case hex, 1 for upper-case
//! hex, 2 for Base58 of at most 128 bytes, and 3 for padded Base64.

mod collector;
mod compression;
mod fountain;
mod frame;
mod keymap;
pub(crate) mod limits;
mod lines;
mod mixing;
mod parcel;
pub(crate) mod picture;
mod scan;
mod split;
pub(crate) mod stream;
mod symbol;

pub use self::collector::Collector;
pub(crate) use self::lines::Lines;
pub(crate) use self::parcel::Parcel;
pub(crate) use self::scan::Footage;
pub use self::split::Animation;
pub(crate) use self::symbol::{Size, Symbol};
