//! Reading an object against the fields that its type declares.

use super::definition::REFERENCE;
use super::schema::is_placeholder;
use super::{Field, Presence, RequestType};
use crate::prelude::*;
use crate::values::json::{Fields, FromJson, Hex, Json};

type Groups = &'static [&'static [Field]];

impl<'a> Fields<'a> {
    /// A whole request, of one of `types`.
    pub(crate) fn request(object: &'a Json, types: &'static [RequestType]) -> Result<Self> {
        Self::with_type(object, types, &["chain", "type", "$schema", REFERENCE.name])
    }

    /// A [`Kind::Typed`](super::Kind::Typed) inside a request.
    pub(crate) fn typed(object: &'a Json, types: &'static [RequestType]) -> Result<Self> {
        Self::with_type(object, types, &["type"])
    }

    /// A [`Kind::Object`](super::Kind::Object) inside a request.
    pub(crate) fn object(object: &'a Json, groups: Groups) -> Result<Self> {
        Self::open(object)?.strict("").declared(groups, &[])
    }

    fn with_type(object: &'a Json, types: &'static [RequestType], also: &[&str]) -> Result<Self> {
        let fields = Self::open(object)?;
        let definition = RequestType::of(types, object)?;
        fields.strict(definition.name).declared(definition.groups, also)
    }

    fn declared(self, groups: Groups, also: &[&str]) -> Result<Self> {
        let declared = || groups.iter().copied().flatten();
        self.allow_only(declared().map(|field| field.name).chain(also.iter().copied()))?;

        let is_blank = |(name, value): &&(Text, Json)| is_placeholder(name, value);
        if let Some((name, _)) = self.members().iter().find(is_blank) {
            let mend = "fill it in; `prepare` gives a nonce or a time";
            return Err(Error::malformed("is still the template's placeholder", mend).at(name));
        }
        match declared().find(|field| field.presence == Presence::Required && !self.has(field.name))
        {
            Some(field) => {
                Err(Error::missing("missing", format!("add it: {}", field.help)).at(field.name))
            }
            None => Ok(self),
        }
    }

    /// The address of `to`, or `of_key`, which is that of `to_public_key`; both, if they agree.
    pub(crate) fn recipient<A>(&self, of_key: Option<A>) -> Result<A>
    where
        A: FromJson<'a> + PartialEq + core::fmt::Display,
    {
        match (self.get("to")?, of_key) {
            (Some(to), Some(of_key)) if to != of_key => {
                let problem = format!("is the key of {of_key}, and not of `to`");
                Err(Error::conflict(problem, "correct one of the two").at("to_public_key"))
            }
            (to, of_key) => to.or(of_key).ok_or_else(|| {
                Error::missing("missing", "add the recipient's address, or `to_public_key`")
                    .at("to")
            }),
        }
    }

    /// The bytes of `message` or of `message_hex`.
    pub(crate) fn message(&self) -> Result<Option<Vec<u8>>> {
        self.at_most_one(&["message", "message_hex"])?;
        match self.get::<String>("message")? {
            Some(text) => Ok(Some(text.into_bytes())),
            None => self.get_with("message_hex", |Hex(bytes)| Ok(bytes)),
        }
    }
}
