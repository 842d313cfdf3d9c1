//! Which of many keys a request or a row asks for.

use crate::prelude::*;
use crate::values::json::{Fields, Json};

/// Picks one key of a phrase or of a wallet file. The default picks the key that signs when none is
/// named.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[must_use]
pub struct KeyChoice {
    pub(crate) path: Option<Box<str>>,
    pub(crate) name: Option<Box<str>>,
}

impl KeyChoice {
    /// The members that make a choice. They are no fields of a request.
    pub(crate) const MEMBERS: [&str; 2] = ["path", "key_name"];

    /// The key at this BIP-32 path of a phrase.
    pub fn with_path(self, path: &str) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The secret of a wallet file that has this name or public key.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Takes `path` and `key_name` out of an object, which leaves a plain request.
    ///
    /// # Errors
    /// When it is no object, or one of the two is not a string.
    pub fn take_from(request: &mut Json) -> Result<Self> {
        let fields = Fields::open(request)?;
        let [path, name] = Self::MEMBERS.map(|member| fields.get::<&str>(member));
        let choice = Self { path: path?.map(Box::from), name: name?.map(Box::from) };
        for member in Self::MEMBERS {
            request.remove(member);
        }
        Ok(choice)
    }
}
