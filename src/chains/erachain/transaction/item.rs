//! Issuing items (node `core/item/ItemCls.java` and its subclasses).

use super::body::code;
use super::wire::{Header, Sink, Source, rewritten, unsupported};
use crate::chains::erachain::{Id, Person};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::bytes::Reader;
use crate::values::time::Timestamp;

/// The kind of every item but an asset that has a quantity.
const PLAIN: u8 = 1;
const WITH_QUANTITY: u8 = 2;
/// A flag in the length of the image, which says that settings follow.
const HAS_SETTINGS: usize = 1 << 31;
/// The subtype of a unique status, and of a person whom the maker signed.
pub(crate) const MARKED: u8 = 1;
/// From this type up, assets only keep accounts.
pub(crate) const FIRST_ACCOUNTING_TYPE: u8 = 123;
/// The type of asset that a series makes, and that its original must have.
pub(crate) const NFT: u8 = 65;
/// A flag in the second property byte of a series.
const NO_ORIGINAL: u8 = 1;

/// The parts that every issued item has: a name, a description and pictures.
#[derive(Clone, Debug)]
#[must_use]
pub struct Item {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) icon: Vec<u8>,
    pub(crate) image: Vec<u8>,
}

impl Item {
    /// An item with a name of at most 254 bytes, which has no white space at its ends.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), description: String::new(), icon: Vec::new(), image: Vec::new() }
    }

    /// Sets its description.
    pub fn with_description(self, description: &str) -> Self {
        Self { description: description.into(), ..self }
    }

    /// Sets its icon, of at most 65,535 bytes.
    pub fn with_icon(self, icon: impl Into<Vec<u8>>) -> Self {
        Self { icon: icon.into(), ..self }
    }

    /// Sets its image.
    pub fn with_image(self, image: impl Into<Vec<u8>>) -> Self {
        Self { image: image.into(), ..self }
    }

    /// Whether the node, which trims as Java does, would leave the name as it is.
    pub(crate) fn is_name_trimmed(&self) -> bool {
        self.name.trim_matches(|character| character <= ' ') == self.name
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Issue {
    pub item: Item,
    pub class: Class,
    /// The kind as it was written. The SDK writes 0 here for an imprint.
    pub kind: u8,
    pub subtype: u8,
    /// A maker who is not the creator. coldsign reads this and the next two fields but never builds
    /// them.
    pub other_maker: Option<[u8; 32]>,
    pub settings: Vec<u8>,
    pub maker_signature: Option<[u8; 64]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Class {
    /// An asset. One that has no supply is a single indivisible thing.
    Asset {
        asset_type: u8,
        supply: Option<Supply>,
    },
    Series(Series),
    Imprint,
    Template,
    Person(Person),
    Status,
    Union {
        founded: Timestamp,
        parent: u64,
    },
    Poll(Vec<String>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Supply {
    /// The quantity in whole units, where 0 is unlimited.
    pub quantity: u64,
    pub decimals: u8,
}

/// Numbered copies, each of which is a unique asset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    pub copies: u64,
    /// The bytes in which an asset has its decimals and its type. The node ignores them in a
    /// series.
    pub ignored: [u8; 2],
    /// The id of the transaction that issued what is copied.
    pub original: Option<Id>,
}

impl Series {
    /// What the node's wallet writes for [`Self::ignored`].
    pub(crate) const USUAL: [u8; 2] = [0, NFT];
}

impl Issue {
    pub(crate) fn new(item: Item, class: Class, subtype: u8) -> Self {
        Self {
            item,
            kind: class.kind(),
            class,
            subtype,
            other_maker: None,
            settings: Vec::new(),
            maker_signature: None,
        }
    }

    pub(crate) fn code(&self) -> u8 {
        match self.class {
            Class::Asset { .. } => code::ISSUE_ASSET,
            Class::Series(_) => code::ISSUE_ASSET_SERIES,
            Class::Imprint => code::ISSUE_IMPRINT,
            Class::Template => code::ISSUE_TEMPLATE,
            Class::Person(_) => code::ISSUE_PERSON,
            Class::Status => code::ISSUE_STATUS,
            Class::Union { .. } => code::ISSUE_UNION,
            Class::Poll(_) => code::ISSUE_POLL,
        }
    }

    pub(crate) fn header(&self) -> Header {
        let lacks_original = matches!(self.class, Class::Series(Series { original: None, .. }));
        Header { p2: if lacks_original { NO_ORIGINAL } else { 0 }, ..Header::default() }
    }

    pub(crate) fn write(&self, sink: &mut impl Sink, creator: &PublicKey) {
        let Item { name, description, icon, image } = &self.item;
        sink.put(&[self.kind, self.subtype]);
        sink.put(self.other_maker.as_ref().map_or(creator.as_bytes(), |maker| maker));
        sink.sized::<1>(name);
        sink.sized::<2>(icon);
        if self.settings.is_empty() {
            sink.sized::<4>(image);
        } else {
            sink.count::<4>(image.len() | HAS_SETTINGS);
            sink.put(image);
            sink.sized::<4>(&self.settings);
        }
        sink.sized::<4>(description);
        self.class.write(sink);
        if let Some(signature) = &self.maker_signature {
            sink.put(signature);
        }
    }

    pub(crate) fn decode(
        code: u8,
        p2: u8,
        creator: &PublicKey,
        reader: &mut Reader<'_>,
    ) -> Result<Self> {
        let [kind, subtype] = reader.array()?;
        let other_maker = Some(reader.array()?).filter(|maker| maker != creator.as_bytes());
        let (name, icon) = (reader.text::<1>()?, reader.sized::<2>()?.to_vec());
        let image_length = reader.count::<4>()?;
        let image = reader.take(image_length & !HAS_SETTINGS)?.to_vec();
        let settings = match image_length & HAS_SETTINGS {
            0 => Vec::new(),
            _ => match reader.sized::<4>()? {
                [] => return Err(rewritten("empty settings")),
                settings => settings.to_vec(),
            },
        };
        let item = Item { name, description: reader.text::<4>()?, icon, image };
        if item.name.is_empty() || !item.is_name_trimmed() {
            return Err(rewritten("a name that is empty or has white space at an end"));
        }
        let class = Class::decode(code, p2, kind, reader)?;
        let is_countersigned = code == code::ISSUE_PERSON && subtype == MARKED;
        let maker_signature = is_countersigned.then(|| reader.array()).transpose()?;
        Ok(Self { item, class, kind, subtype, other_maker, settings, maker_signature })
    }
}

impl Class {
    /// The kind that coldsign writes for it.
    pub(crate) fn kind(&self) -> u8 {
        match self {
            Self::Asset { supply: Some(_), .. } | Self::Series(_) => WITH_QUANTITY,
            _ => PLAIN,
        }
    }

    pub(crate) fn is_asset(&self) -> bool {
        matches!(self, Self::Asset { .. } | Self::Series(_))
    }

    fn write(&self, sink: &mut impl Sink) {
        match self {
            Self::Asset { asset_type, supply } => {
                if let Some(Supply { quantity, decimals }) = *supply {
                    sink.long(quantity);
                    sink.put(&[decimals]);
                }
                sink.put(&[*asset_type]);
            }
            Self::Series(Series { copies, ignored, original }) => {
                sink.long(*copies);
                sink.put(ignored);
                if let Some(Id(original)) = original {
                    sink.put(original);
                }
            }
            Self::Imprint | Self::Template | Self::Status => {}
            Self::Person(person) => person.write(sink),
            Self::Union { founded, parent } => {
                sink.date(*founded);
                sink.long(*parent);
            }
            Self::Poll(options) => {
                sink.count::<4>(options.len());
                for option in options {
                    sink.sized::<1>(option);
                }
            }
        }
    }

    fn decode(code: u8, p2: u8, kind: u8, reader: &mut Reader<'_>) -> Result<Self> {
        Ok(match (code, kind) {
            (code::ISSUE_ASSET, PLAIN) => Self::Asset { asset_type: reader.byte()?, supply: None },
            (code::ISSUE_ASSET, WITH_QUANTITY) => {
                let supply = Some(Supply { quantity: reader.long()?, decimals: reader.byte()? });
                Self::Asset { asset_type: reader.byte()?, supply }
            }
            (code::ISSUE_ASSET_SERIES, WITH_QUANTITY) => Self::Series(Series {
                copies: reader.long()?,
                ignored: reader.array()?,
                original: (p2 & NO_ORIGINAL == 0).then(|| reader.array().map(Id)).transpose()?,
            }),
            (code::ISSUE_IMPRINT, _) => Self::Imprint,
            (code::ISSUE_TEMPLATE, PLAIN) => Self::Template,
            (code::ISSUE_PERSON, PLAIN) => Self::Person(Person::decode(reader)?),
            (code::ISSUE_STATUS, PLAIN) => Self::Status,
            (code::ISSUE_UNION, PLAIN) => {
                Self::Union { founded: reader.date()?, parent: reader.long()? }
            }
            (code::ISSUE_POLL, PLAIN) => {
                let count = reader.count::<4>()?;
                // An empty option takes one byte here, but far more in memory and in a review.
                if count > crate::values::limits::JSON_VALUES {
                    return Err(Error::too_large("the poll has too many options", "use the node"));
                }
                Self::Poll((0..count).map(|_| reader.text::<1>()).collect::<Result<_>>()?)
            }
            _ => return Err(unsupported(format_args!("type {code} with an item of kind {kind}"))),
        })
    }
}
