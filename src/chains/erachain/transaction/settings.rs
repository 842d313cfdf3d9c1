//! An item's extra settings (node `ItemCls.parseAppData`, `AssetCls.parseAppData`). coldsign reads
//! them but never builds them.

use super::wire::{Source, part};
use crate::chains::erachain::Address;
use crate::prelude::*;
use crate::values::bytes::Reader;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

const HAS_START: u8 = 0x40;
const HAS_END: u8 = 0x20;
const HAS_TAGS: u64 = 1 << 63;
/// Only an asset has these three flags.
const HAS_ROYALTIES: u64 = 1;
const UNTRANSFERABLE: u64 = 2;
const PERSONS_ONLY: u64 = 4;
const IS_URL: u8 = 0x80;

pub(crate) struct Settings {
    pub icon: Medium,
    pub image: Medium,
    pub start: Option<Timestamp>,
    pub end: Option<Timestamp>,
    pub tags: String,
    pub royalties: Vec<Royalty>,
    pub is_untransferable: bool,
    pub is_for_persons_only: bool,
}

/// The media type of an icon or an image.
#[derive(Clone, Copy)]
pub(crate) struct Medium {
    pub name: &'static str,
    pub is_url: bool,
}

/// A share of each trade on the exchange.
pub(crate) struct Royalty {
    pub to: Address,
    pub percent: Decimal,
    pub memo: String,
}

impl Settings {
    /// Reads the settings. Gives `None` if any bit or byte has no known meaning.
    pub(crate) fn read(bytes: &[u8], is_of_asset: bool) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let [dates, 0] = reader.array().ok()? else { return None };
        let flags = reader.long().ok()?;
        let of_class = if is_of_asset { HAS_ROYALTIES | UNTRANSFERABLE | PERSONS_ONLY } else { 0 };
        if dates & !(HAS_START | HAS_END) != 0 || flags & !(HAS_TAGS | of_class) != 0 {
            return None;
        }
        let settings = Self {
            icon: Medium::read(&mut reader)?,
            image: Medium::read(&mut reader)?,
            start: part(dates & HAS_START != 0, || reader.date().ok())?,
            end: part(dates & HAS_END != 0, || reader.date().ok())?,
            tags: part(flags & HAS_TAGS != 0, || reader.text::<1>().ok())?.unwrap_or_default(),
            royalties: part(flags & HAS_ROYALTIES != 0, || royalties(&mut reader))?
                .unwrap_or_default(),
            is_untransferable: flags & UNTRANSFERABLE != 0,
            is_for_persons_only: flags & PERSONS_ONLY != 0,
        };
        reader.finish().ok().map(|()| settings)
    }
}

impl Medium {
    pub(crate) const PICTURE: &str = "a picture";

    fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let byte = reader.byte().ok()?;
        let name = match byte & !IS_URL {
            0 => Self::PICTURE,
            1 => "a video",
            2 => "a sound",
            10 => "an embedded page",
            _ => return None,
        };
        Some(Self { name, is_url: byte & IS_URL != 0 })
    }
}

/// Reads the royalties. The stored count is one less than their number.
fn royalties(reader: &mut Reader<'_>) -> Option<Vec<Royalty>> {
    let last = reader.byte().ok()?;
    let royalty = |_| {
        let [0, 0, share @ .., 0, 0, 0, 0] = reader.array::<10>().ok()? else { return None };
        Some(Royalty {
            percent: Decimal::scaled(i32::from_be_bytes(share).try_into().ok()?, 3),
            to: Address::from_hash(reader.array().ok()?),
            memo: reader.short_text().ok()?,
        })
    };
    (0..=last).map(royalty).collect()
}
