//! One error type: what went wrong, where, and what to do about it.

use alloc::sync::Arc;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

use crate::prelude::*;
use crate::values::serde::serde_as_text;
use crate::values::setting::Hint;
use crate::values::text::{Escaped, choose};

/// The result of anything here that can be refused.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Words that are usually known at compile time.
pub(crate) type Text = Cow<'static, str>;

/// The cause of an [`Error`], for matching on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A required field or option is absent.
    Missing,
    /// A field has a name that means nothing there.
    UnknownField,
    /// A field is given twice.
    RepeatedField,
    /// A value is not written or encoded as its kind must be.
    Malformed,
    /// An address, key or phrase fails its checksum.
    Checksum,
    /// A value is well formed, but outside what the chain accepts.
    OutOfRange,
    /// Two values contradict each other.
    Conflict,
    /// The input can be read in more than one way.
    Ambiguous,
    /// The input is past one of the [`limits`](crate::values::limits).
    TooLarge,
    /// The chain, this crate or this build does not do that.
    Unsupported,
    /// The key is not the one that the transaction needs.
    WrongKey,
    /// The password does not open the file or message.
    WrongPassword,
    /// A signature does not verify.
    BadSignature,
    /// The largest possible fee is above the chain's guard.
    HighFee,
    /// Part of the transaction cannot be shown, so it is not signed.
    Unreviewable,
    /// A signer, key agreement or source of randomness failed.
    Signer,
    /// No rule of the policy allows the transaction.
    Denied,
    /// The journal holds another transaction with the same nonce.
    NonceReused,
    /// The journal is damaged or was edited.
    Journal,
    /// Reading or writing failed.
    Io,
    /// A node refused, or could not be reached or believed.
    Node,
    /// A transaction was sent, and nothing says whether it arrived. Do not sign it again.
    OutcomeUnknown,
    /// Somebody else held the journal for longer than the wait limit.
    Busy,
    /// The journal holds another payment with the same reference.
    ReferenceReused,
}

/// Gives each kind its name, both ways. A kind that is left out fails to compile.
macro_rules! kind_names {
    ($($kind:ident = $name:literal),* $(,)?) => {
        impl ErrorKind {
            const NAMES: &[(&str, Self)] = &[$(($name, Self::$kind)),*];

            /// The kind's name in snake case, such as `nonce_reused`. It never changes.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name),*
                }
            }
        }
    };
}

kind_names! {
    Missing = "missing",
    UnknownField = "unknown_field",
    RepeatedField = "repeated_field",
    Malformed = "malformed",
    Checksum = "checksum",
    OutOfRange = "out_of_range",
    Conflict = "conflict",
    Ambiguous = "ambiguous",
    TooLarge = "too_large",
    Unsupported = "unsupported",
    WrongKey = "wrong_key",
    WrongPassword = "wrong_password",
    BadSignature = "bad_signature",
    HighFee = "high_fee",
    Unreviewable = "unreviewable",
    Signer = "signer",
    Denied = "denied",
    NonceReused = "nonce_reused",
    Journal = "journal",
    Io = "io",
    Node = "node",
    OutcomeUnknown = "outcome_unknown",
    Busy = "busy",
    ReferenceReused = "reference_reused",
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl core::str::FromStr for ErrorKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(name, Self::NAMES)
    }
}

serde_as_text!(ErrorKind);

/// A refusal or a failure. It never holds a secret.
///
/// It displays as the field in backquotes, the problem, and then the advice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    row: Option<u64>,
    /// What it is about, in place of "row" and its number.
    subject: Option<String>,
    place: Option<Place>,
    problem: Text,
    mend: Text,
    hint: Option<Hint>,
    source: Option<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    Field(String),
    Setting(Setting),
}

/// The error underneath. It plays no part in equality, since the problem already quotes it.
#[derive(Clone, Debug)]
struct Cause(Arc<dyn core::error::Error + Send + Sync>);

impl PartialEq for Cause {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Cause {}

// A cause is only ever read, so a panic cannot leave it half changed.
impl UnwindSafe for Cause {}
impl RefUnwindSafe for Cause {}

macro_rules! shorthands {
    ($($name:ident => $kind:ident),* $(,)?) => {$(
        pub(crate) fn $name(problem: impl Into<Text>, mend: impl Into<Text>) -> Self {
            Self::new(ErrorKind::$kind, problem, mend)
        }
    )*};
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, problem: impl Into<Text>, mend: impl Into<Text>) -> Self {
        let (problem, mend) = (problem.into(), mend.into());
        let (row, place, hint, source) = (None, None, None, None);
        Self(Box::new(Details { kind, row, subject: None, place, problem, mend, hint, source }))
    }

    shorthands! {
        missing => Missing,
        malformed => Malformed,
        checksum => Checksum,
        out_of_range => OutOfRange,
        conflict => Conflict,
        too_large => TooLarge,
        unsupported => Unsupported,
        wrong_key => WrongKey,
    }

    /// The error for your own [`Signer`](crate::Signer), [`KeyAgreement`](crate::KeyAgreement) or
    /// [`Entropy`](crate::Entropy) to return. Keep secrets out of `cause`.
    pub fn signer(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Signer, cause.to_string(), "nothing was signed")
    }

    /// Your own refusal to sign, such as a batch's `admit` returns. Its kind is
    /// [`ErrorKind::Denied`].
    pub fn denied(reason: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Denied, reason.to_string(), "nothing was signed")
    }

    /// Keeps `cause` for [`source`](core::error::Error::source), where a caller can downcast it.
    ///
    /// ```
    /// use std::{error::Error as _, io};
    ///
    /// let timeout = io::Error::from(io::ErrorKind::TimedOut);
    /// let error = coldsign::Error::signer(&timeout).with_source(timeout);
    /// let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    /// assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::TimedOut));
    /// ```
    #[must_use]
    pub fn with_source(mut self, cause: impl core::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Cause(Arc::new(cause)));
        self
    }

    pub(crate) fn bad_signature() -> Self {
        let mend = "check that the key and the network are right, and that nothing was altered";
        Self::new(ErrorKind::BadSignature, "the signature does not verify", mend)
    }

    pub(crate) fn wrong_password() -> Self {
        let problem = "the password is wrong, or the file is damaged";
        Self::new(ErrorKind::WrongPassword, problem, "check the password and try again")
    }

    /// `what` is the attempt, as in "read request.json".
    #[cfg(feature = "std")]
    pub(crate) fn io(what: impl fmt::Display, cause: std::io::Error) -> Self {
        use std::io::ErrorKind::{
            AlreadyExists, FileTooLarge, NotFound, PermissionDenied, StorageFull,
        };
        let mend = match cause.kind() {
            NotFound => "check the path",
            AlreadyExists => "choose another name: this file is never overwritten",
            PermissionDenied => "check its owner and permissions",
            StorageFull | FileTooLarge => "make room and try again",
            _ => "mend that and try again",
        };
        Self::new(ErrorKind::Io, format!("cannot {what}: {cause}"), mend).with_source(cause)
    }

    /// Refuses to sign bytes that hold `what`, which no request makes.
    pub(crate) fn never_built(what: &str) -> Self {
        let problem = format!("it has {what}, which coldsign reads but does not sign");
        Self::unsupported(problem, "build it again from a request")
    }

    pub(crate) fn needs_feature(what: &str, feature: &str) -> Self {
        Self::unsupported(
            format!("{what} needs the `{feature}` feature, which this build lacks"),
            format!("build coldsign with `--features {feature}`"),
        )
    }

    /// Says where the error lies. Each layer adds its own step, innermost first:
    /// `amount`, then `[1]`, then `commands` make `commands[1].amount`.
    pub(crate) fn at(mut self, step: impl fmt::Display) -> Self {
        self.0.place = Some(match self.0.place.take() {
            None => Place::Field(step.to_string()),
            Some(Place::Field(inner)) if inner.starts_with('[') => {
                Place::Field(format!("{step}{inner}"))
            }
            Some(Place::Field(inner)) => Place::Field(format!("{step}.{inner}")),
            // A setting lies in no field.
            Some(setting) => setting,
        });
        self
    }

    /// Does what [`Self::at`] does, unless the error has a place already.
    pub(crate) fn or_at(self, step: impl fmt::Display) -> Self {
        if self.0.place.is_none() { self.at(step) } else { self }
    }

    /// Blames a setting in place of whatever was blamed before.
    pub(crate) fn at_setting(mut self, setting: Setting) -> Self {
        self.0.place = Some(Place::Setting(setting));
        self
    }

    /// Names the setting that the advice speaks of.
    pub(crate) fn hinting(mut self, hint: impl Into<Hint>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    pub(crate) fn at_index(self, index: usize) -> Self {
        self.at(format_args!("[{index}]"))
    }

    /// Blames `field` in place of whatever was blamed before.
    pub(crate) fn blame(mut self, field: impl fmt::Display) -> Self {
        self.0.place = Some(Place::Field(field.to_string()));
        self
    }

    pub(crate) fn in_row(mut self, row: u64) -> Self {
        self.0.row = Some(row);
        self
    }

    /// Names a line of a file of documents, whose number is not that of a spreadsheet's row.
    pub(crate) fn in_line(self, line: u64) -> Self {
        self.in_row(line).about(format!("line {line}"))
    }

    /// Names the transaction that it is about.
    pub(crate) fn about(mut self, subject: String) -> Self {
        self.0.subject = Some(subject);
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn with_mend(mut self, mend: impl Into<Text>) -> Self {
        self.0.mend = mend.into();
        self
    }

    /// Passes what went wrong through `edit`.
    pub(crate) fn map_problem(mut self, edit: impl FnOnce(&str) -> String) -> Self {
        self.0.problem = edit(&self.0.problem).into();
        self
    }

    /// What went wrong, without the place or the advice.
    pub(crate) fn problem(&self) -> &str {
        &self.0.problem
    }

    pub(crate) fn hint(&self) -> Option<&Hint> {
        self.0.hint.as_ref()
    }

    pub(crate) fn setting_at_fault(&self) -> Option<Setting> {
        if let Some(Place::Setting(setting)) = self.0.place { Some(setting) } else { None }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The field at fault, such as `to` or `commands[1].amount`.
    ///
    /// For a key, a path, a passphrase, a peer or a message's password it gives the command's
    /// flag, such as `--path`. [`Self::place`] never does.
    pub fn field(&self) -> Option<&str> {
        match self.0.place.as_ref()? {
            Place::Field(field) => Some(field),
            Place::Setting(setting) => setting.as_released_field(),
        }
    }

    /// The field at fault, or the [name](Setting::name) of the setting that is.
    pub fn place(&self) -> Option<&str> {
        match self.0.place.as_ref()? {
            Place::Field(field) => Some(field),
            Place::Setting(setting) => Some(setting.name()),
        }
    }

    /// The setting that is at fault, or else the one that the message advises to change.
    pub fn setting(&self) -> Option<Setting> {
        self.setting_at_fault().or(self.hint().map(|hint| hint.setting))
    }

    /// The row or line at fault, counted from 1, in a file of many.
    pub fn row(&self) -> Option<u64> {
        self.0.row
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { row, subject, problem, mend, .. } = &*self.0;
        let subject = subject.clone().or_else(|| row.map(|row| format!("row {row}")));
        match (subject.as_deref().map(Escaped), self.place()) {
            (Some(subject), Some(field)) => write!(f, "{subject}, `{}`: ", Escaped(field))?,
            (Some(subject), None) => write!(f, "{subject}: ")?,
            (None, Some(field)) => write!(f, "`{}`: ", Escaped(field))?,
            (None, None) => {}
        }
        write!(f, "{}; {}", Escaped(problem), Escaped(mend))
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.source.as_ref().map(|cause| &*cause.0 as _)
    }
}

/// [`Error::at`] on a result.
pub(crate) trait Locate {
    fn at(self, step: impl fmt::Display) -> Self;
    fn or_at(self, step: impl fmt::Display) -> Self;
    fn at_index(self, index: usize) -> Self;
    fn at_setting(self, setting: Setting) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, step: impl fmt::Display) -> Self {
        self.map_err(|error| error.at(step))
    }

    fn at_index(self, index: usize) -> Self {
        self.map_err(|error| error.at_index(index))
    }

    fn or_at(self, step: impl fmt::Display) -> Self {
        self.map_err(|error| error.or_at(step))
    }

    fn at_setting(self, setting: Setting) -> Self {
        self.map_err(|error| error.at_setting(setting))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_layer_adds_its_place() {
        let error = Error::malformed("bad\u{1b}[2J", "mend it").at("amount").at_index(1);
        assert_eq!(
            error.at("commands").in_row(7).to_string(),
            r"row 7, `commands[1].amount`: bad\u{1b}[2J; mend it"
        );
    }
}
