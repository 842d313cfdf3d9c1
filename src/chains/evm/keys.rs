//! secp256k1 secrets, as hex or derived from a phrase.

use bip32::{
    ChildNumber, DerivationPath, ExtendedKey, ExtendedPrivateKey, ExtendedPublicKey, Prefix,
    PrivateKey, PrivateKeyBytes,
};
use zeroize::Zeroizing;

use crate::keys::{Curve, PublicKey, Scheme, SecretKey, phrase};
use crate::prelude::*;
use crate::transaction::chain::{
    Derivation, KeyTree, PublicBranch, SecretBranch, not_a_path, steps,
};
use crate::values::bytes::secret_from_hex;

/// Reads 64 hex digits, or a phrase whose key is at `usual_path` unless another is asked for.
pub(crate) fn parse_secret(
    text: &str,
    derivation: Derivation<'_>,
    usual_path: &str,
) -> Result<SecretKey> {
    if phrase::is_phrase(text) {
        let root = Extended::root(text, derivation.passphrase.unwrap_or_default())?;
        return root.descend(derivation.path.unwrap_or(usual_path)).at_setting(Setting::Path);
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

pub(crate) const fn tree(deposits: &'static str, scheme: Option<Scheme>) -> KeyTree {
    KeyTree {
        deposits,
        scheme,
        root: |text, passphrase| Ok(Box::new(Extended::root(text, passphrase)?)),
        public_branch,
    }
}

struct Extended(ExtendedPrivateKey<Erased>);

fn number(step: &str) -> Result<ChildNumber> {
    step.parse().map_err(|_| not_a_path())
}

fn secret_key(key: &secp256k1::SecretKey) -> Result<SecretKey> {
    SecretKey::from_bytes(Curve::Secp256k1, Zeroizing::new(key.to_secret_bytes()).as_slice())
}

impl Extended {
    fn root(text: &str, passphrase: &str) -> Result<Self> {
        let seed = phrase::seed(text, passphrase)?;
        ExtendedPrivateKey::new(seed.as_slice()).map(Self).map_err(Error::signer)
    }

    fn child(&self, step: &str) -> Result<Self> {
        self.0.derive_child(number(step)?).map(Self).map_err(|_| not_a_path())
    }

    fn descend(self, path: &str) -> Result<SecretKey> {
        let last = steps(path)?.into_iter().try_fold(self, |parent, step| parent.child(step))?;
        secret_key(&last.0.private_key().secret)
    }
}

impl SecretBranch for Extended {
    fn branch(&self, step: &str) -> Result<Box<dyn SecretBranch>> {
        Ok(Box::new(self.child(step)?))
    }

    /// Derives the last step of a path. A sweep spends half its time here, so the child's point is
    /// computed only once.
    fn leaf(&self, step: &str) -> Result<SecretKey> {
        let (parent, attributes) = (self.0.private_key(), self.0.attrs());
        attributes.depth.checked_add(1).ok_or_else(not_a_path)?;
        let tweaked = parent.derive_tweak(&attributes.chain_code, number(step)?);
        let tweak = Zeroizing::new(tweaked.map_err(|_| not_a_path())?.0);
        let mut child = parent.secret.derive_child(*tweak).map_err(|_| not_a_path())?;
        let key = secret_key(&child);
        child.non_secure_erase();
        key
    }

    fn xpub(&self) -> String {
        self.0.public_key().to_string(Prefix::XPUB)
    }
}

fn public_branch(text: &str, path: &str) -> Result<Box<dyn PublicBranch>> {
    let damaged =
        |_| Error::malformed("not an xpub", "copy what `coldsign key xpub` prints, whole");
    let key: ExtendedKey = text.parse().map_err(damaged)?;
    if !key.prefix.is_public() {
        let problem = "this is an extended secret key, which can spend from every account below it";
        return Err(Error::unsupported(problem, "keep it offline, and give its xpub"));
    }
    let path: DerivationPath = path.parse().map_err(|_| not_a_path()).at_setting(Setting::Path)?;
    let (depth, last) = (key.attrs.depth, key.attrs.child_number);
    if (path.len(), path.iter().last().unwrap_or_default()) != (depth.into(), last) {
        let problem =
            format!("the xpub is not at {path}: its path has {depth} steps, and ends in {last}");
        return Err(Error::conflict(problem, "give its own path").hinting(Setting::Path));
    }
    Ok(Box::new(ExtendedPublicKey::<secp256k1::PublicKey>::try_from(key).map_err(damaged)?))
}

impl PublicBranch for ExtendedPublicKey<secp256k1::PublicKey> {
    fn leaf(&self, index: u32) -> Result<PublicKey> {
        let child = self.derive_child(ChildNumber(index)).map_err(|_| {
            Error::out_of_range(
                format!("the xpub has no child {index}"),
                "give an index below 2^31",
            )
        })?;
        PublicKey::from_bytes(Curve::Secp256k1, &child.public_key().serialize_uncompressed())
    }
}

/// A key on the path, which is erased on drop. `bip32` would leave its own keys in memory, and
/// would compute the parent's point again for every child.
struct Erased {
    secret: secp256k1::SecretKey,
    public: secp256k1::PublicKey,
}

impl Erased {
    fn new(secret: secp256k1::SecretKey) -> Self {
        crate::keys::secp256k1::blind_this_thread();
        Self { public: PrivateKey::public_key(&secret), secret }
    }
}

impl PrivateKey for Erased {
    type PublicKey = secp256k1::PublicKey;

    fn from_bytes(bytes: &PrivateKeyBytes) -> bip32::Result<Self> {
        PrivateKey::from_bytes(bytes).map(Self::new)
    }

    fn to_bytes(&self) -> PrivateKeyBytes {
        self.secret.to_secret_bytes()
    }

    fn derive_child(&self, tweak: PrivateKeyBytes) -> bip32::Result<Self> {
        self.secret.derive_child(tweak).map(Self::new)
    }

    fn public_key(&self) -> Self::PublicKey {
        self.public
    }
}

impl Drop for Erased {
    fn drop(&mut self) {
        self.secret.non_secure_erase();
    }
}
