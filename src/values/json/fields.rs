//! Reading an object's members by name, with errors that say which.

use super::{FromJson, Json};
use crate::prelude::*;
use crate::values::text::{echo, suggest};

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

    /// The object as a request has it, where `null` is refused: `"encrypt": null` must not quietly
    /// mean clear text. `kind` is its `type`, if it has one.
    pub(crate) fn strict(self, kind: &'static str) -> Self {
        Self { kind, null_is_absent: false, ..self }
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
}
