//! A token's failures: how each is reported, and which ones a new session may fix.

use core::error::Error as _;

use cryptoki::context::Function;
use cryptoki::error::{Error as TokenError, RvError};

use crate::prelude::*;

const DIGEST_BYTES: usize = 32;

pub(super) fn failed(cause: TokenError) -> Error {
    let error = match &cause {
        TokenError::Pkcs11(
            RvError::PinIncorrect | RvError::PinInvalid | RvError::PinLenRange,
            _,
        ) => refused_pin(),
        TokenError::Pkcs11(code, call) => {
            Error::signer(format_args!("the token's {call} gave {code:?}"))
        }
        other => Error::signer(other),
    };
    error.with_source(cause)
}

pub(super) fn refused_pin() -> Error {
    Error::new(
        ErrorKind::WrongPassword,
        "the token refused the PIN, and it was not tried again",
        "check it first: tokens lock after a few wrong tries",
    )
}

/// What the token answered, and to which call.
pub(super) fn answer(error: &Error) -> Option<(RvError, Function)> {
    match error.source()?.downcast_ref()? {
        TokenError::Pkcs11(code, call) => Some((*code, *call)),
        _ => None,
    }
}

/// Whether the session, its login or the way to the token may be gone.
pub(super) fn is_lost(error: &Error) -> bool {
    answer(error).is_some_and(|(code, call)| match code {
        RvError::CryptokiNotInitialized
        | RvError::DeviceRemoved
        | RvError::KeyHandleInvalid
        | RvError::ObjectHandleInvalid
        | RvError::OperationActive
        | RvError::SessionClosed
        | RvError::SessionCount
        | RvError::SessionHandleInvalid
        | RvError::SlotIdInvalid
        | RvError::TokenNotPresent
        | RvError::UserNotLoggedIn => true,
        // These codes are vague. From a login they may mean a wrong PIN, which gets no second try.
        RvError::DeviceError | RvError::FunctionFailed | RvError::GeneralError => {
            !matches!(call, Function::Login)
        }
        _ => false,
    })
}

/// Adds the size of a whole transaction that a token would not sign. Tokens limit that size, and
/// each reports it with a different code.
pub(super) fn with_size(error: Error, bytes: usize) -> Error {
    let Some((code, Function::Sign | Function::SignUpdate | Function::SignFinal)) = answer(&error)
    else {
        return error;
    };
    if bytes <= DIGEST_BYTES {
        return error;
    }
    let error = error
        .map_problem(|problem| format!("{problem} for the whole transaction, of {bytes} bytes"));
    match code {
        RvError::DataLenRange => error.with_mend("nothing was signed: make it shorter"),
        _ => error,
    }
}
