//! JSON with exact numbers, members in their order, and no member twice.
//!
//! `serde_json` does the parsing and escaping. Its own `Value` keeps order and long numbers only
//! behind features that would change it for every other crate in a user's build.

mod convert;
mod fields;
mod parse;
mod read;
mod write;

use zeroize::Zeroize;

pub(crate) use self::fields::Fields;
pub(crate) use self::read::{FromJson, Hex, Textual, each};
use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::limits::JSON_DEPTH;
use crate::values::text::echo;

/// A JSON value. `{}` writes it on one line, and `{:#}` indented.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Json {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number, as it was written.
    Number(Number),
    /// A string.
    String(String),
    /// An array.
    Array(Vec<Json>),
    /// An object's members, in order.
    Object(Vec<(Cow<'static, str>, Json)>),
}

/// A JSON number, kept as text so that nothing is rounded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(String);

impl Number {
    /// The number as it was written.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// The members of an object under construction.
pub(crate) type Members = Vec<(Text, Json)>;

impl Json {
    pub(crate) fn object(members: impl IntoIterator<Item = (&'static str, Json)>) -> Self {
        Self::Object(members.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    pub(crate) fn array<T: Into<Json>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }

    /// Sets a member, if this is an object. It takes the place of any member of that name, and
    /// otherwise goes last.
    pub fn set(&mut self, name: impl Into<Cow<'static, str>>, value: impl Into<Json>) {
        let (Self::Object(members), name) = (self, name.into()) else { return };
        let place = members.iter().position(|(key, _)| *key == name).unwrap_or(members.len());
        members.retain(|(key, _)| *key != name);
        members.insert(place, (name, value.into()));
    }

    /// Takes the member `name` out, if this is an object that has it.
    pub fn remove(&mut self, name: &str) -> Option<Json> {
        let Self::Object(members) = self else { return None };
        members
            .extract_if(.., |(key, _)| key == name)
            .map(|(_, value)| value)
            .reduce(|first, _| first)
    }

    /// Checks a value that was built in code as text is checked: no member may occur twice, and no
    /// nesting may pass the limit. Readers differ on which of two members they take.
    pub(crate) fn check_members(&self) -> Result<()> {
        self.check_members_at(0)
    }

    fn check_members_at(&self, depth: usize) -> Result<()> {
        match self {
            Self::Array(_) | Self::Object(_) if depth >= JSON_DEPTH => {
                Err(parse::past_limit(JSON_DEPTH, "levels"))
            }
            Self::Array(items) => {
                let mut items = items.iter().enumerate();
                items.try_for_each(|(index, item)| item.check_members_at(depth + 1).at_index(index))
            }
            Self::Object(members) => {
                refuse_repeats(members)?;
                members
                    .iter()
                    .try_for_each(|(name, v)| v.check_members_at(depth + 1).at(echo(name)))
            }
            Self::Null | Self::Bool(_) | Self::Number(_) | Self::String(_) => Ok(()),
        }
    }

    /// Wipes every string, for JSON that held a secret.
    pub(crate) fn wipe(&mut self) {
        match self {
            Self::String(text) => text.zeroize(),
            Self::Array(items) => items.iter_mut().for_each(Self::wipe),
            Self::Object(members) => members.iter_mut().for_each(|(_, value)| value.wipe()),
            Self::Null | Self::Bool(_) | Self::Number(_) => {}
        }
    }

    /// The member `name`, if this is an object that has it.
    pub fn get(&self, name: &str) -> Option<&Json> {
        let Self::Object(members) = self else { return None };
        members.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The items, if this is an array.
    pub fn as_array(&self) -> Option<&[Json]> {
        if let Self::Array(items) = self { Some(items) } else { None }
    }
}

fn refuse_repeats<T>(members: &[(impl AsRef<str>, T)]) -> Result<()> {
    let mut names: Vec<&str> = members.iter().map(|(name, _)| name.as_ref()).collect();
    // Lengths tell most names apart, and are quicker to compare.
    names.sort_unstable_by_key(|name| (name.len(), *name));
    names.windows(2).find(|pair| pair[0] == pair[1]).map_or(Ok(()), |pair| {
        Err(Error::new(ErrorKind::RepeatedField, "given twice", "keep one").at(echo(pair[0])))
    })
}

impl From<bool> for Json {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<String> for Json {
    fn from(text: String) -> Self {
        Self::String(text)
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::String(text.to_owned())
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

macro_rules! json_from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Json {
            fn from(value: $integer) -> Self {
                Self::Number(Number(value.to_string()))
            }
        }
    )*};
}

json_from_integers!(u8, u16, u32, u64, u128, usize, i32, i64, Decimal);
