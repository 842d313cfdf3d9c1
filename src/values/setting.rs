//! What a caller supplies beside a request or a document, and warnings that point to it.

use core::fmt;

use crate::prelude::*;
use crate::values::text::Escaped;

/// An argument or an option that an [`Error`] or a [`Warning`] is about. The command line shows
/// each as its flag, and your program can show it as its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// The key that signs or decrypts.
    Key,
    /// Which key of a file that holds several.
    KeyName,
    /// The signer's public key.
    PublicKey,
    /// The password or PIN that opens a key.
    Password,
    /// A BIP-32 path.
    Path,
    /// A BIP-39 passphrase.
    Passphrase,
    /// The public key of a message's other side.
    Peer,
    /// The password of a PascalCoin message.
    PayloadPassword,
    /// The chain of a key file.
    Chain,
    /// Permission to pass the fee guard.
    AllowHighFee,
    /// The journal.
    Journal,
    /// Permission to sign a nonce that the journal has.
    Replace,
    /// A reference whose payment is to be signed anew.
    Renew,
    /// Joining a batch into one payload.
    Pack,
    /// The code page of a file of rows.
    Encoding,
    /// What parts the cells of a row.
    Delimiter,
    /// What comes before a number's fraction.
    DecimalSeparator,
    /// The offset of times that have none.
    TimeZone,
    /// A column to drop.
    IgnoreColumn,
    /// The column that gives a field.
    Column,
    /// That a list of rows has no header.
    NoHeader,
    /// The unit of amounts that have none.
    Unit,
    /// Which sheet of a workbook.
    Sheet,
    /// The bytes that one QR frame carries.
    FragmentBytes,
    /// A node's URL, and its credentials.
    Node,
    /// The certificate authority of a private node.
    Ca,
    /// Permission to send a file that the balance does not cover.
    AllowShortBalance,
    /// How long from now a prepared request will be sent.
    Delay,
    /// The longest wait on a node.
    MaxWait,
    /// People's approvals of what is to be signed.
    Approval,
    /// Moving the later rows of a batch to later times.
    Spread,
    /// Permission to sign more rows than an ordinary link can send before they expire.
    AllowLateRows,
}

impl Setting {
    /// The setting's name in snake case, such as `key_name`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Key => "key",
            Self::KeyName => "key_name",
            Self::PublicKey => "public_key",
            Self::Password => "password",
            Self::Path => "path",
            Self::Passphrase => "passphrase",
            Self::Peer => "peer",
            Self::PayloadPassword => "payload_password",
            Self::Chain => "chain",
            Self::AllowHighFee => "allow_high_fee",
            Self::Journal => "journal",
            Self::Approval => "approval",
            Self::Replace => "replace",
            Self::Renew => "renew",
            Self::Pack => "pack",
            Self::Spread => "spread",
            Self::AllowLateRows => "allow_late_rows",
            Self::Encoding => "encoding",
            Self::Delimiter => "delimiter",
            Self::DecimalSeparator => "decimal_separator",
            Self::TimeZone => "time_zone",
            Self::IgnoreColumn => "ignore_column",
            Self::Column => "column",
            Self::NoHeader => "no_header",
            Self::Unit => "unit",
            Self::Sheet => "sheet",
            Self::FragmentBytes => "fragment_bytes",
            Self::Node => "node",
            Self::Ca => "ca",
            Self::AllowShortBalance => "allow_short_balance",
            Self::Delay => "delay",
            Self::MaxWait => "max_wait",
        }
    }

    /// What [`Error::field`] has always given for it. Programs may compare with these.
    pub(super) const fn as_released_field(self) -> Option<&'static str> {
        match self {
            Self::Key => Some("--key"),
            Self::Path => Some("--path"),
            Self::Passphrase => Some("--passphrase-file"),
            Self::Peer => Some("--peer"),
            Self::PayloadPassword => Some("--payload-password-file"),
            _ => None,
        }
    }
}

/// A setting that would help, with a value for it where one is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hint {
    pub setting: Setting,
    pub value: Option<Text>,
    /// The other settings that this one needs beside it.
    pub beside: Vec<Hint>,
}

impl Setting {
    pub(crate) fn set_to(self, value: impl Into<Text>) -> Hint {
        Hint { setting: self, value: Some(value.into()), beside: Vec::new() }
    }
}

impl From<Setting> for Hint {
    fn from(setting: Setting) -> Self {
        Self { setting, value: None, beside: Vec::new() }
    }
}

/// Something that did not stop the work, and needs a second look. It displays as one sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    text: Text,
    pub(crate) hint: Option<Hint>,
}

impl Warning {
    pub(crate) fn new(text: impl Into<Text>) -> Self {
        Self { text: text.into(), hint: None }
    }

    pub(crate) fn hinting(self, hint: impl Into<Hint>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn map_text(self, edit: impl FnOnce(&str) -> String) -> Self {
        Self { text: edit(&self.text).into(), ..self }
    }

    /// The setting that it advises to change, if any.
    pub fn setting(&self) -> Option<Setting> {
        self.hint.as_ref().map(|hint| hint.setting)
    }
}

impl From<&'static str> for Warning {
    fn from(text: &'static str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Warning {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(&self.text).fmt(f)
    }
}
