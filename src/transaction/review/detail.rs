//! A signed field, as a person reads it and as data.

use core::fmt;

use super::{Account, Quantity};
use crate::prelude::*;
use crate::values::amount::{Amount, Coin};
use crate::values::bytes::to_0x_hex;
use crate::values::decimal::Decimal;
use crate::values::text::Quoted;
use crate::values::time::Timestamp;

/// One field of a transaction. People read its `label` and `value`. Programs look it up by `name`,
/// and take its [`data`](Self::data).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detail {
    /// The request's name for it, where a request has it. This never changes. The items of a list
    /// are one detail each, under the list's name.
    pub name: &'static str,
    /// What it is, in lower case. The wording may change.
    pub label: Cow<'static, str>,
    /// The value, in the terms of the label.
    pub value: Value,
    /// This is false if the review's text leaves the field out, because it has its default value or
    /// another row shows it.
    pub is_shown: bool,
    /// This is false if the value comes from outside the signed bytes, as do a token's decimals, a
    /// function's name, and a message before its encryption.
    pub is_signed: bool,
    data: Option<Box<Value>>,
    pub(super) depends_on_key: bool,
}

impl Detail {
    pub(crate) fn new(name: &'static str, label: impl Into<Text>, value: impl Into<Value>) -> Self {
        let (label, value) = (label.into(), value.into());
        Self {
            name,
            label,
            value,
            is_shown: true,
            is_signed: true,
            data: None,
            depends_on_key: false,
        }
    }

    /// Makes a detail that only programs need.
    pub(crate) fn unshown(name: &'static str, value: impl Into<Value>) -> Self {
        Self::new(name, name, value).shown_if(false)
    }

    /// A message's text under `message`, or its bytes under `message_hex` if it is not UTF-8.
    pub(crate) fn message(label: &'static str, bytes: &[u8]) -> Self {
        let value = Value::text_or_bytes(bytes);
        let name = if matches!(value, Value::Text(_)) { "message" } else { "message_hex" };
        Self::new(name, label, value).shown_if(!bytes.is_empty())
    }

    pub(crate) fn shown_if(self, is_shown: bool) -> Self {
        Self { is_shown, ..self }
    }

    pub(crate) fn not_signed(self) -> Self {
        Self { is_signed: false, ..self }
    }

    /// Adds the request's own data, where `value` is in other terms.
    pub(crate) fn with_data(self, data: impl Into<Value>) -> Self {
        Self { data: Some(Box::new(data.into())), ..self }
    }

    /// Marks a detail that follows from the signer's key, and so is left out if that is not known.
    pub(crate) fn of_signer(self) -> Self {
        Self { depends_on_key: true, ..self }
    }

    /// A yes or a no.
    pub(crate) fn flag(name: &'static str, label: &'static str, is_set: bool) -> Self {
        Self::new(name, label, if is_set { "yes" } else { "no" }).with_data(Value::Boolean(is_set))
    }

    /// The value in the request's terms: a gas price is a [`Quantity`], whatever unit the label
    /// names.
    pub fn data(&self) -> &Value {
        self.data.as_deref().unwrap_or(&self.value)
    }
}

/// The value of a [`Detail`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Words that we wrote or formatted ourselves.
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
    /// A yes or a no.
    Boolean(bool),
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

    /// Makes text of `bytes` if they are UTF-8, and otherwise keeps them as bytes.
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
            Self::Boolean(value) => value.fmt(f),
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

impl<C: Coin> From<Amount<C>> for Value {
    fn from(amount: Amount<C>) -> Self {
        Self::Quantity(amount.into())
    }
}
