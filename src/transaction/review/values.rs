//! The accounts, quantities and other values that a review is made of.

use alloc::collections::BTreeMap;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

use crate::prelude::*;
use crate::values::amount::{Amount, Coin};
use crate::values::bytes::to_0x_hex;
use crate::values::decimal::Decimal;
use crate::values::text::Quoted;
use crate::values::time::Timestamp;

const LONGEST_ADDRESS: usize = 32;

/// A chain's address type, as `N` bytes that an [`Account`] can hold.
pub(crate) trait AddressBytes<const N: usize>: fmt::Display {
    /// How many of the first bytes say which account it is.
    const IDENTITY_LENGTH: usize = N;
    /// False where the ledger assigns accounts.
    const DERIVED_FROM_KEY: bool = true;

    /// Journals store these, so they never change.
    fn to_bytes(&self) -> [u8; N];

    /// Gets back what [`Self::to_bytes`] gave.
    fn from_bytes(bytes: [u8; N]) -> Self;
}

/// An account on some chain. It displays as that chain's users spell it, and compares by value:
/// two spellings of one account are equal.
#[derive(Clone, Copy)]
pub struct Account {
    bytes: [u8; LONGEST_ADDRESS],
    identity_length: usize,
    derived_from_key: bool,
    spell: fn(&[u8; LONGEST_ADDRESS]) -> String,
}

impl Account {
    pub(super) const UNKNOWN: Self = Self {
        bytes: [0; LONGEST_ADDRESS],
        identity_length: 0,
        derived_from_key: true,
        spell: |_| "the signer's account".to_owned(),
    };

    /// Holds `address` without spelling it, which a batch of a million rows never needs.
    pub(crate) fn new<A: AddressBytes<N>, const N: usize>(address: &A) -> Self {
        const { assert!(N <= LONGEST_ADDRESS) };
        let mut bytes = [0; LONGEST_ADDRESS];
        bytes[..N].copy_from_slice(&address.to_bytes());
        let spell = |bytes: &[u8; LONGEST_ADDRESS]| {
            A::from_bytes(core::array::from_fn(|index| bytes[index])).to_string()
        };
        Self {
            bytes,
            identity_length: A::IDENTITY_LENGTH,
            derived_from_key: A::DERIVED_FROM_KEY,
            spell,
        }
    }

    pub(super) fn is_derived_from_key(&self) -> bool {
        self.derived_from_key
    }

    /// The bytes that tell it from the chain's other accounts. Journals store them.
    pub(crate) fn identity(&self) -> &[u8] {
        &self.bytes[..self.identity_length]
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&(self.spell)(&self.bytes))
    }
}

crate::values::text::debug_as_display!(Account);

impl PartialEq for Account {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Account {}

impl Ord for Account {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(other.identity())
    }
}

impl PartialOrd for Account {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Account {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// What a [`Quantity`] counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Asset {
    /// Whole coins of the chain's own, by their symbol.
    Coin(&'static str),
    /// Whole units of the Erachain asset with this key.
    Numbered(u64),
    /// Base units of the QuarkChain native token with this name.
    Named(String),
    /// Base units of the token that this contract keeps.
    Contract(Account),
}

impl fmt::Display for Asset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coin(symbol) => f.write_str(symbol),
            Self::Numbered(key) => write!(f, "asset {key}"),
            Self::Named(name) => write!(f, "token {name}"),
            Self::Contract(contract) => write!(f, "token {contract}"),
        }
    }
}

/// So much of something.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quantity {
    /// How much.
    pub value: Decimal,
    /// Of what.
    pub asset: Asset,
}

impl Quantity {
    pub(crate) fn new(value: impl Into<Decimal>, asset: Asset) -> Self {
        Self { value: value.into(), asset }
    }

    /// `base_units` of a coin, for a figure such as gas × price that an [`Amount`] may not hold.
    pub(crate) fn of_coin<C: Coin>(base_units: Decimal) -> Self {
        let coins = base_units.shift_down(C::DECIMALS).expect("base units are whole");
        Self::new(coins, Asset::Coin(C::SYMBOL))
    }

    /// The sum for each asset.
    pub(crate) fn totals<'a>(quantities: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut sums = BTreeMap::<&Asset, Decimal>::new();
        for Self { value, asset } in quantities {
            let sum = sums.entry(asset).or_default();
            *sum = sum.checked_add(*value).expect("no chain's amounts pass 384 of the 512 bits");
        }
        sums.into_iter().map(|(asset, sum)| Self::new(sum, asset.clone())).collect()
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, asset } = self;
        match asset {
            Asset::Coin(_) => write!(f, "{value} {asset}"),
            Asset::Numbered(_) => write!(f, "{value} of {asset}"),
            Asset::Named(_) | Asset::Contract(_) => write!(f, "{value} base units of {asset}"),
        }
    }
}

/// A labelled value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detail {
    /// What it is, in lower case.
    pub label: Cow<'static, str>,
    /// The value.
    pub value: Value,
    pub(super) depends_on_key: bool,
}

impl Detail {
    pub(crate) fn new(label: impl Into<Text>, value: impl Into<Value>) -> Self {
        Self { label: label.into(), value: value.into(), depends_on_key: false }
    }

    /// One that follows from the signer's key, and so is left out where that is not known.
    pub(crate) fn of_signer(label: impl Into<Text>, value: impl Into<Value>) -> Self {
        Self { depends_on_key: true, ..Self::new(label, value) }
    }
}

/// The value of a [`Detail`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Our own words or spelling.
    Words(Cow<'static, str>),
    /// Somebody's text, exactly. It displays quoted and escaped.
    Text(String),
    /// Bytes that mean nothing to us.
    Bytes(Vec<u8>),
    /// A number.
    Number(Decimal),
    /// An amount.
    Quantity(Quantity),
    /// An account.
    Account(Account),
    /// An instant.
    Time(Timestamp),
}

impl Value {
    pub(crate) fn words(words: impl Into<Text>) -> Self {
        Self::Words(words.into())
    }

    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub(crate) fn bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Bytes(bytes.into())
    }

    /// Text if it is UTF-8, and otherwise bytes.
    pub(crate) fn text_or_bytes(bytes: &[u8]) -> Self {
        core::str::from_utf8(bytes).map_or_else(|_| Self::bytes(bytes), Self::text)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words(words) => crate::values::text::Escaped(words).fmt(f),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::Bytes(bytes) => f.write_str(&to_0x_hex(bytes)),
            Self::Number(number) => number.fmt(f),
            Self::Quantity(quantity) => quantity.fmt(f),
            Self::Account(account) => account.fmt(f),
            Self::Time(time) => time.fmt(f),
        }
    }
}

macro_rules! value_from {
    ($($variant:ident: $($source:ty),+;)*) => {$($(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)*};
}

value_from! {
    Words: &'static str;
    Number: u8, u16, u32, u64, u128, usize, Decimal;
    Quantity: Quantity;
    Account: Account;
    Time: Timestamp;
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::words(if value { "yes" } else { "no" })
    }
}

impl<C: Coin> From<Amount<C>> for Value {
    fn from(amount: Amount<C>) -> Self {
        Self::Quantity(amount.into())
    }
}
