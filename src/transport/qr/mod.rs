//! Documents as animated QR codes: Blockchain Commons' Uniform Resources, of type `bytes`.
//!
//! ```text
//! document -> split -> lines -> Symbol -> a picture -> scan -> lines -> Collector -> document
//! ```

mod cbor;
mod collector;
mod fountain;
mod frame;
pub(crate) mod limits;
mod lines;
mod mixing;
pub(crate) mod picture;
mod scan;
mod split;
mod symbol;

pub(crate) use collector::Collector;
pub(crate) use lines::Lines;
pub(crate) use scan::scan;
pub(crate) use split::Animation;
pub(crate) use symbol::{Size, Symbol};
