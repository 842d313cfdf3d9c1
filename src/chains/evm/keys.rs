//! secp256k1 secrets, as hex or derived from a phrase.

use bip32::{DerivationPath, ExtendedPrivateKey, PrivateKey, PrivateKeyBytes};
use zeroize::Zeroizing;

use crate::keys::{Curve, SecretKey, phrase};
use crate::prelude::*;
use crate::transaction::chain::Derivation;
use crate::values::bytes::secret_from_hex;

/// Reads 64 hex digits, or a phrase whose key is at `usual_path` unless another is asked for.
pub(crate) fn parse_secret(
    text: &str,
    derivation: Derivation<'_>,
    usual_path: &str,
) -> Result<SecretKey> {
    if phrase::is_phrase(text) {
        let seed = phrase::seed(text, derivation.passphrase.unwrap_or_default())?;
        return derive(&seed, derivation.path.unwrap_or(usual_path)).at_setting(Setting::Path);
    }
    derivation.require_none()?;
    match secret_from_hex(text) {
        Ok(bytes) if bytes.len() == 32 => SecretKey::from_bytes(Curve::Secp256k1, &bytes),
        _ => Err(Error::malformed(
            "not a secret of this chain",
            "give 64 hex digits, a BIP-39 phrase or a keystore",
        )),
    }
}

fn derive(seed: &[u8; 64], path: &str) -> Result<SecretKey> {
    let bad_path = |_| Error::malformed("not a BIP-32 path", "write it as in m/44'/60'/0'/0/0");
    let path: DerivationPath = path.parse().map_err(bad_path)?;
    crate::keys::secp256k1::blind_this_thread();
    let key = ExtendedPrivateKey::<Erased>::derive_from_path(seed, &path);
    SecretKey::from_bytes(
        Curve::Secp256k1,
        Zeroizing::new(key.map_err(bad_path)?.to_bytes()).as_slice(),
    )
}

/// A key on the path, erased on drop. `bip32` would leave each of its own behind.
struct Erased(secp256k1::SecretKey);

impl PrivateKey for Erased {
    type PublicKey = secp256k1::PublicKey;

    fn from_bytes(bytes: &PrivateKeyBytes) -> bip32::Result<Self> {
        PrivateKey::from_bytes(bytes).map(Self)
    }

    fn to_bytes(&self) -> PrivateKeyBytes {
        self.0.to_secret_bytes()
    }

    fn derive_child(&self, tweak: PrivateKeyBytes) -> bip32::Result<Self> {
        self.0.derive_child(tweak).map(Self)
    }

    fn public_key(&self) -> Self::PublicKey {
        PrivateKey::public_key(&self.0)
    }
}

impl Drop for Erased {
    fn drop(&mut self) {
        self.0.non_secure_erase();
    }
}
