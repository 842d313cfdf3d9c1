//! Signing through OpenSC's `pkcs11-tool`, for the one order of calls that `cryptoki` cannot make:
//! `C_SignInit`, a login, and then `C_Sign`.

use std::io::{self, Write};
use std::process::{Command, Output, Stdio};

use cryptoki::context::Pkcs11;
use cryptoki::object::ObjectHandle;
use cryptoki::session::Session;
use cryptoki::slot::Slot;

use super::failure::{failed, refused_pin};
use super::login::Login;
use super::lookup;
use crate::keys::Curve;
use crate::prelude::*;
use crate::values::bytes::to_hex;
use crate::values::text::Quoted;

/// The PIN goes in the tool's environment, as other users can read its arguments.
const PIN_VARIABLE: &str = "COLDSIGN_TOKEN_PIN";
const WHY: &str = "this token's key wants its PIN at each use (CKA_ALWAYS_AUTHENTICATE), so \
                   pkcs11-tool signs with it";

/// The tool, and the token that it is to use.
pub(super) struct Tool {
    pub library: Pkcs11,
    pub slot: Slot,
    pub module_path: String,
}

impl Tool {
    pub(super) fn sign(
        &self,
        session: &Session,
        (key, curve): (ObjectHandle, Curve),
        login: &Login,
        to_sign: &[u8],
    ) -> Result<Vec<u8>> {
        let id = lookup::sole_id(session, key)?.ok_or_else(|| {
            Error::unsupported(format!("{WHY}, and finds it by its id"), "give it an id of its own")
        })?;
        let mechanism = if curve == Curve::Ed25519 { "EDDSA" } else { "ECDSA" };
        let mut command = Command::new("pkcs11-tool");
        command.args(["--module", &self.module_path, "--token-label", &self.label()?]);
        command.args(["--sign", "--mechanism", mechanism, "--id", &to_hex(id), "--login"]);
        if let Some(pin) = login.pin()? {
            command.args(["--pin", &format!("env:{PIN_VARIABLE}")]).env(PIN_VARIABLE, pin);
        }
        let Output { status, stdout, stderr } = run(command, to_sign).map_err(|cause| {
            let problem = format!("{WHY}, and could not be run: {cause}");
            Error::new(ErrorKind::Signer, problem, "install OpenSC").with_source(cause)
        })?;
        if status.success() { Ok(stdout) } else { Err(refusal(&String::from_utf8_lossy(&stderr))) }
    }

    /// The tool takes the first token whose label starts with the one given. No other token may
    /// see the PIN.
    fn label(&self) -> Result<String> {
        let label = self.library.get_token_info(self.slot).map_err(failed)?.label().to_owned();
        let could_be_taken = |slot: &Slot| {
            *slot != self.slot
                && self.library.get_token_info(*slot).is_ok_and(|it| it.label().starts_with(&label))
        };
        if self.library.get_slots_with_token().map_err(failed)?.iter().any(could_be_taken) {
            let problem = format!("{WHY}, and another token's label starts as this one's does");
            return Err(Error::new(ErrorKind::Ambiguous, problem, "take that token out"));
        }
        Ok(label)
    }
}

fn run(mut command: Command, input: &[u8]) -> io::Result<Output> {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    // A tool that stops reading has failed, and its own words say why.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input));
    child.wait_with_output()
}

fn refusal(words: &str) -> Error {
    // Any failed login may have cost one of the token's tries.
    if words.contains("C_Login") {
        return refused_pin();
    }
    let mut lines = words.lines();
    let line = lines.clone().find(|line| line.starts_with("error")).or_else(|| lines.next_back());
    let problem = format!("pkcs11-tool did not sign: {}", Quoted(line.unwrap_or_default()));
    Error::new(ErrorKind::Signer, problem, "check the token; the tool signs at most 1,024 bytes")
}
