//! One error type: what went wrong, where, and what to do about it.

use core::fmt;

use crate::prelude::*;
use crate::values::text::Escaped;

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
    /// A value is not spelt or encoded as its kind must be.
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
}

/// A refusal or a failure. It never holds a secret.
///
/// It displays as the field in backquotes, the problem, and then the mend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    row: Option<u64>,
    field: Option<String>,
    problem: Text,
    mend: Text,
}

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
        Self(Box::new(Details { kind, row: None, field: None, problem, mend }))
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
    pub(crate) fn io(what: impl fmt::Display, cause: &std::io::Error) -> Self {
        use std::io::ErrorKind as Cause;
        let mend = match cause.kind() {
            Cause::NotFound => "check the path",
            Cause::AlreadyExists => "choose another name: this file is never overwritten",
            Cause::PermissionDenied => "check its owner and permissions",
            Cause::StorageFull | Cause::FileTooLarge => "make room and try again",
            _ => "mend that and try again",
        };
        Self::new(ErrorKind::Io, format!("cannot {what}: {cause}"), mend)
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
        self.0.field = Some(match self.0.field.take() {
            None => step.to_string(),
            Some(inner) if inner.starts_with('[') => format!("{step}{inner}"),
            Some(inner) => format!("{step}.{inner}"),
        });
        self
    }

    pub(crate) fn at_index(self, index: usize) -> Self {
        self.at(format_args!("[{index}]"))
    }

    /// Blames `field` in place of whatever was blamed before.
    pub(crate) fn blame(mut self, field: impl fmt::Display) -> Self {
        self.0.field = Some(field.to_string());
        self
    }

    pub(crate) fn in_row(mut self, row: u64) -> Self {
        self.0.row = Some(row);
        self
    }

    /// What went wrong, without the place or the mend.
    pub(crate) fn problem(&self) -> &str {
        &self.0.problem
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The field at fault, such as `to` or `commands[1].amount`.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// The row or line at fault, counted from 1, in a file of many.
    pub fn row(&self) -> Option<u64> {
        self.0.row
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { row, field, problem, mend, .. } = &*self.0;
        match (row, field) {
            (Some(row), Some(field)) => write!(f, "row {row}, `{}`: ", Escaped(field))?,
            (Some(row), None) => write!(f, "row {row}: ")?,
            (None, Some(field)) => write!(f, "`{}`: ", Escaped(field))?,
            (None, None) => {}
        }
        write!(f, "{}; {}", Escaped(problem), Escaped(mend))
    }
}

impl core::error::Error for Error {}

/// [`Error::at`] on a result.
pub(crate) trait Locate {
    fn at(self, step: impl fmt::Display) -> Self;
    fn at_index(self, index: usize) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, step: impl fmt::Display) -> Self {
        self.map_err(|error| error.at(step))
    }

    fn at_index(self, index: usize) -> Self {
        self.map_err(|error| error.at_index(index))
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
