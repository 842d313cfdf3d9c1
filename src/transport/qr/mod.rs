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
