//! Logging in to a token, the first time and after a lost session.

use cryptoki::error::{Error as TokenError, RvError};
use cryptoki::session::{Session, UserType};
use cryptoki::slot::TokenInfo;
use cryptoki::types::AuthPin;
use zeroize::Zeroizing;

use super::failure::{answer, failed};
use crate::prelude::*;

/// Gives the PIN, and is told whether the token has a PIN pad. With an empty PIN, the pad asks.
pub(super) type AskPin<'a> = &'a dyn Fn(bool) -> Result<Zeroizing<String>>;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Login {
    Unneeded,
    OnPad,
    Pin(Zeroizing<String>),
    /// The token has turned the PIN down. More tries would lock it.
    Refused,
}

impl Login {
    pub(super) fn ask(token: &TokenInfo, ask: AskPin<'_>) -> Result<Self> {
        let has_pad = token.protected_authentication_path();
        // Some tokens with a pad take a PIN from the host as well, so one that is given is used.
        ask(has_pad).map(|pin| if has_pad && pin.is_empty() { Self::OnPad } else { Self::Pin(pin) })
    }

    /// The PIN to give, if one is kept here.
    pub(super) fn pin(&self) -> Result<Option<&str>> {
        match self {
            Self::Unneeded | Self::OnPad => Ok(None),
            Self::Pin(pin) => Ok(Some(pin)),
            Self::Refused => {
                let problem = "the token has refused the PIN, so it is not tried again";
                let mend = "open the key anew, with the PIN that the token has now";
                Err(Error::new(ErrorKind::WrongPassword, problem, mend))
            }
        }
    }

    pub(super) fn enter(&self, session: &Session, user: UserType) -> Result<()> {
        if *self == Self::Unneeded {
            return Ok(());
        }
        let pin = self.pin()?.map(AuthPin::from);
        match session.login(user, pin.as_ref()) {
            // A login holds for the whole process, and another key may have made it.
            Err(TokenError::Pkcs11(RvError::UserAlreadyLoggedIn, _)) => Ok(()),
            other => other.map_err(failed),
        }
    }

    /// Whether `error` is the token's refusal of a PIN that is kept here.
    pub(super) fn is_refused_by(&self, error: &Error) -> bool {
        let is_barred =
            matches!(answer(error), Some((RvError::PinExpired | RvError::PinLocked, _)));
        matches!(self, Self::Pin(_)) && (is_barred || error.kind() == ErrorKind::WrongPassword)
    }

    /// Refuses to spend a token's last try with nobody watching.
    pub(super) fn check_repeatable(&self, token: &TokenInfo) -> Result<()> {
        if matches!(self, Self::Pin(_)) && token.user_pin_final_try() {
            let problem = "one more wrong PIN would lock the token, so the kept one was not tried";
            return Err(Error::new(
                ErrorKind::Signer,
                problem,
                "check the PIN, and open the key anew",
            ));
        }
        Ok(())
    }
}
