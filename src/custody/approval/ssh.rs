//! SSH keys and their signatures (OpenSSH's `PROTOCOL.sshsig` and `PROTOCOL.u2f`).

use ssh_key::{Algorithm, EcdsaCurve, HashAlg, PublicKey, SshSig};

use super::NAMESPACE;
use crate::prelude::*;

/// A FIDO key's signature ends with a byte of flags and a counter.
const TRAILER_BYTES: usize = 5;
const USER_PRESENT: u8 = 1;

/// Reads the fingerprint and the comment from the line of a `.pub` file.
pub(super) fn read_key(line: &str) -> Result<(String, String)> {
    let key = PublicKey::from_openssh(line.trim()).map_err(|_| {
        Error::malformed("not an SSH public key", "give the whole line of its .pub file")
    })?;
    Ok((fingerprint(&key)?, key.comment().as_str_lossy().to_owned()))
}

/// Refuses a key whose signatures we cannot verify.
fn fingerprint(key: &PublicKey) -> Result<String> {
    match key.algorithm() {
        Algorithm::Ed25519
        | Algorithm::Ecdsa { curve: EcdsaCurve::NistP256 }
        | Algorithm::SkEd25519
        | Algorithm::SkEcdsaSha2NistP256 => Ok(key.fingerprint(HashAlg::Sha256).to_string()),
        _ => Err(Error::unsupported(
            "that kind of SSH key cannot approve",
            "use ed25519, ed25519-sk, ecdsa of 256 bits or ecdsa-sk, and no certificate",
        )),
    }
}

/// Verifies the signature of `statement`, and gives the fingerprint of the key that made it.
pub(super) fn signer_of(statement: &str, armoured: &str) -> Result<String> {
    let signature = SshSig::from_pem(armoured)
        .map_err(|_| Error::malformed("not an SSH signature", "approve it again"))?;
    let key = PublicKey::from(signature.public_key().clone());
    let signer = fingerprint(&key)?;
    let holds = signature.algorithm() == key.algorithm()
        && key.verify(NAMESPACE, statement.as_bytes(), &signature).is_ok();
    if !holds {
        let problem = "the signature is not of this approval, or that was altered";
        return Err(Error::new(ErrorKind::BadSignature, problem, "approve it again"));
    }
    let is_fido = matches!(key.algorithm(), Algorithm::SkEd25519 | Algorithm::SkEcdsaSha2NistP256);
    let flags = signature.signature_bytes().last_chunk::<TRAILER_BYTES>().map_or(0, |end| end[0]);
    if is_fido && flags & USER_PRESENT == 0 {
        let mend = "use a key that was made without no-touch-required";
        return Err(Error::new(ErrorKind::BadSignature, "nobody touched the FIDO key", mend));
    }
    Ok(signer)
}
