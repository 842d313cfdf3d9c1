//! Reading an object's members by name, with errors that say which.

use super::{Field, FromJson, Hex, Presence, RequestType};
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::text::{echo, suggest};

type Groups = &'static [&'static [Field]];

/// The members of a JSON object.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    members: &'a [(Text, Json)],
    /// The `type` that chose the fields, if one did.
    kind: &'static str,
    null_is_absent: bool,
}

impl<'a> Fields<'a> {
    /// An object that others wrote, such as a payload or a node's reply. Any member may be there,
    /// and `null` is the same as absent.
    pub(crate) fn open(object: &'a Json) -> Result<Self> {
        let Json::Object(members) = object else {
            return Err(Error::malformed("not a JSON object", "give its fields between { and }"));
        };
        Ok(Self { members, kind: "", null_is_absent: true })
    }

    /// A whole request, of one of `types`.
    pub(crate) fn request(object: &'a Json, types: &'static [RequestType]) -> Result<Self> {
        Self::with_type(object, types, &["chain", "type", "$schema"])
    }

    /// A [`Kind::Typed`](super::Kind::Typed) inside a request.
    pub(crate) fn typed(object: &'a Json, types: &'static [RequestType]) -> Result<Self> {
        Self::with_type(object, types, &["type"])
    }

    /// A [`Kind::Object`](super::Kind::Object) inside a request.
    pub(crate) fn object(object: &'a Json, groups: Groups) -> Result<Self> {
        Self::open(object)?.declared(groups, &[])
    }

    fn with_type(object: &'a Json, types: &'static [RequestType], also: &[&str]) -> Result<Self> {
        let fields = Self::open(object)?;
        let definition = RequestType::of(types, object)?;
        Self { kind: definition.name, ..fields }.declared(definition.groups, also)
    }

    /// In a request `null` is refused: `"encrypt": null` must not quietly mean clear text.
    fn declared(self, groups: Groups, also: &[&str]) -> Result<Self> {
        let declared = || groups.iter().copied().flatten();
        self.allow_only(declared().map(|field| field.name).chain(also.iter().copied()))?;
        let fields = Self { null_is_absent: false, ..self };
        match declared()
            .find(|field| field.presence == Presence::Required && !fields.has(field.name))
        {
            Some(field) => {
                Err(Error::missing("missing", format!("add it: {}", field.help)).at(field.name))
            }
            None => Ok(fields),
        }
    }

    /// Refuses any member that is not one of `names`.
    pub(crate) fn allow_only<'n>(
        &self,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Result<()> {
        let is_known = |name: &str| names.clone().any(|known| known == name);
        let Some((name, _)) = self.members.iter().find(|(name, _)| !is_known(name)) else {
            return Ok(());
        };
        let problem = match self.kind {
            "" => "not a field here".to_owned(),
            kind => format!("not a field of {kind}"),
        };
        Err(Error::new(ErrorKind::UnknownField, problem, suggest(name, names)).at(echo(name)))
    }

    /// The object's `type`.
    pub(crate) fn kind(&self) -> &'static str {
        self.kind
    }

    pub(crate) fn members(&self) -> &'a [(Text, Json)] {
        self.members
    }

    fn raw(&self, name: &str) -> Option<&'a Json> {
        let (_, value) = self.members.iter().find(|(key, _)| key == name)?;
        (!self.null_is_absent || *value != Json::Null).then_some(value)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.raw(name).is_some()
    }

    pub(crate) fn get<T: FromJson<'a>>(&self, name: &str) -> Result<Option<T>> {
        self.get_with(name, Ok)
    }

    pub(crate) fn require<T: FromJson<'a>>(&self, name: &str) -> Result<T> {
        self.require_with(name, Ok)
    }

    pub(crate) fn get_or_default<T: FromJson<'a> + Default>(&self, name: &str) -> Result<T> {
        self.get(name).map(Option::unwrap_or_default)
    }

    /// The member read as a `T` and passed through `parse`, whose errors name the member too.
    pub(crate) fn get_with<T: FromJson<'a>, U>(
        &self,
        name: &str,
        parse: impl FnOnce(T) -> Result<U>,
    ) -> Result<Option<U>> {
        self.raw(name).map(|value| T::from_json(value).and_then(parse)).transpose().at(name)
    }

    pub(crate) fn require_with<T: FromJson<'a>, U>(
        &self,
        name: &str,
        parse: impl FnOnce(T) -> Result<U>,
    ) -> Result<U> {
        self.get_with(name, parse)?.ok_or_else(|| Error::missing("missing", "add it").at(name))
    }

    /// Refuses more than one of `names`, and blames the first that is there.
    pub(crate) fn at_most_one(&self, names: &[&str]) -> Result<()> {
        let mut given = names.iter().filter(|name| self.has(name));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                Err(Error::conflict(format!("given beside `{second}`"), "keep only one").at(first))
            }
            _ => Ok(()),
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
