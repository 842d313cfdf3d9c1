//! Keys, in the formats of `pchain_client`.

use zeroize::Zeroizing;

use super::address::{self, Address};
use crate::keys::{Curve, PublicKey, SecretKey, ed25519};
use crate::prelude::*;
use crate::values::entropy::Entropy;

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    PublicKey::from_bytes(Curve::Ed25519, &text.parse::<Address>()?.0)
}

/// Reads the private key, or the keypair, which is the private key followed by the public key.
pub(super) fn parse_secret(text: &str) -> Result<SecretKey> {
    let mut bytes = Zeroizing::new([0; 64]);
    if let Some(length) = [32, 64].into_iter().find(|n| address::read_into(text, &mut bytes[..*n]))
    {
        return ed25519::secret_key(&bytes[..length]);
    }
    if text.split_whitespace().count() >= 12 {
        let problem = "how ParallelChain's wallets derive a key from a phrase is not published";
        return Err(Error::unsupported(problem, "export the private key from the wallet"));
    }
    Err(Error::malformed(
        "not a ParallelChain secret",
        "give the private key of 43 characters, the keypair of 86, or a file of `pchain_client`",
    ))
}

pub(super) fn new_secret(entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
    let mut seed = Zeroizing::new([0; 32]);
    entropy.fill(seed.as_mut_slice())?;
    Ok(Zeroizing::new(address::spell(seed.as_slice())))
}
