//! Making keys, keeping them under a password, and opening the chains' own wallet files.
//!
//! ```
//! # #[cfg(all(feature = "std", feature = "zilliqa"))] {
//! use coldsign::keystore::{KeyFile, Secret};
//! use coldsign::{OsEntropy, zilliqa};
//!
//! let secret = Secret::generate(zilliqa::CHAIN, &mut OsEntropy)?;
//! let file = secret.seal("a long password", &mut OsEntropy)?.to_string();
//!
//! let opened = KeyFile::open(file.as_bytes(), None, || Ok("a long password"))?;
//! let request = zilliqa::CHAIN.example_request("evm_transfer")?;
//! let key = opened.pick(None)?.key_for_request(&request)?;
//! let sender = zilliqa::EvmAddress::from_public_key(key.public_key())?;
//! assert_eq!(secret.describe()?.get("evm_address"), Some(&sender.to_string().into()));
//! # }
//! # Ok::<(), coldsign::Error>(())
//! ```

mod accounts;
mod key_file;
#[cfg(feature = "std")]
mod keyring;
mod secret;

use core::fmt;
use core::str::FromStr;

pub use self::key_file::KeyFile;
#[cfg(feature = "std")]
pub use self::keyring::Keyring;
pub use self::secret::Secret;
use crate::keys::keystore::{Contents, Label, SealedFile};
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Derivation};
use crate::values::entropy::Entropy;
use crate::values::json::Fields;

/// One [`Secret`] under a password, with Argon2id and XChaCha20-Poly1305. It parses from, and
/// displays as, its JSON file.
///
/// It keeps the secret as the chain's wallets write it, so a phrase comes out as a phrase.
///
/// # File format, version 1
///
/// ```text
/// {"coldsign_keystore": 1, "chain": NAME, "public_key": KEY,
///  "kdf": {"name": "argon2id", "memory_kib": 65536, "iterations": 3, "parallelism": 4, "salt": HEX},
///  "cipher": {"name": "xchacha20-poly1305", "nonce": HEX},
///  "ciphertext": HEX}
/// ```
///
/// The key is 32 bytes of Argon2id version 1.3 over the password's UTF-8, which is not normalised.
/// The associated data is this JSON without `ciphertext`, in this order, with no white space and
/// lower-case hex. The plaintext is the secret as text, padded with spaces to a multiple of 256
/// bytes; a zero byte; the BIP-32 path; a zero byte; and the BIP-39 passphrase. The tag follows the
/// ciphertext.
#[derive(Clone, Debug)]
pub struct Keystore {
    chain: AnyChain,
    public_key: PublicKey,
    file: SealedFile,
}

impl Secret {
    /// Encrypts it, with its path and its passphrase.
    ///
    /// # Errors
    /// When it is no secret of its chain, the password is empty, or the randomness fails.
    pub fn seal(&self, password: &str, entropy: &mut dyn Entropy) -> Result<Keystore> {
        if password.is_empty() {
            return Err(Error::missing("the new password is empty", "choose a long one"));
        }
        let (chain, public_key) = (self.chain(), *self.key(None)?.public_key());
        let Derivation { path, passphrase } = self.derivation();
        let contents = Contents::new(self.expose(), path, passphrase)?;
        let file = SealedFile::seal(label(chain, &public_key), &contents, password, entropy)?;
        Ok(Keystore { chain, public_key, file })
    }
}

impl Keystore {
    /// Encrypts a secret in any form that [`AnyChain::secret_key`] takes.
    ///
    /// # Errors
    /// As [`Secret::seal`].
    pub fn seal(
        chain: AnyChain,
        secret: &str,
        derivation: Derivation<'_>,
        password: &str,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        Secret::unchecked(chain, secret).with(derivation).seal(password, entropy)
    }

    /// The chain that it is for. Only opening it shows that this was not altered.
    pub fn chain(&self) -> AnyChain {
        self.chain
    }

    /// The key that [`Self::open`] gives. Only opening it shows that this was not altered.
    pub fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    /// Decrypts the secret's usual key.
    ///
    /// **For a Zilliqa phrase that is the retired native key.** An EVM payment made with it comes
    /// from an account that neither the command nor most wallets show. Use [`Self::open_for`].
    ///
    /// # Errors
    /// [`ErrorKind::WrongPassword`], also when any part of the file was altered.
    pub fn open(&self, password: &str) -> Result<SecretKey> {
        self.open_secret(password)?.key(None)
    }

    /// Decrypts the key that signs by `scheme`, which is the one that the command uses.
    ///
    /// # Errors
    /// As [`Self::open`], and when the secret has no key on that scheme's curve.
    pub fn open_for(&self, password: &str, scheme: Scheme) -> Result<SecretKey> {
        self.open_secret(password)?.key_for(scheme)
    }

    /// Decrypts the secret itself, to export it or to [derive](Secret::derived) another key.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_secret(&self, password: &str) -> Result<Secret> {
        let contents = self.file.open(password)?;
        let derivation = Derivation { path: contents.path(), passphrase: contents.passphrase() };
        Ok(Secret::unchecked(self.chain, contents.secret()).with(derivation))
    }

    /// The same secret under a new password. Copies of the old file still open with the old one.
    ///
    /// # Errors
    /// As [`Self::open`] and [`Secret::seal`].
    pub fn reseal(
        &self,
        password: &str,
        new_password: &str,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        self.open_secret(password)?.seal(new_password, entropy)
    }
}

fn label(chain: AnyChain, public_key: &PublicKey) -> Label {
    Label { chain: chain.name(), public_key: chain.0.spell_public_key(public_key) }
}

/// `what` is the thing that is for `chain`.
fn require_chain(what: &str, chain: AnyChain, wanted: AnyChain) -> Result<()> {
    if chain == wanted {
        return Ok(());
    }
    Err(Error::wrong_key(format!("the {what} is for {chain}"), format!("use a key for {wanted}")))
}

impl FromStr for Keystore {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let json = text.parse()?;
        let members = Fields::open(&json)?;
        SealedFile::require_version(&members)?;
        let chain: AnyChain = members.require("chain")?;
        let public_key =
            members.require_with("public_key", |text| chain.0.parse_public_key(text))?;
        Ok(Self { chain, public_key, file: SealedFile::read(&members, label(chain, &public_key))? })
    }
}

impl fmt::Display for Keystore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:#}", self.file.to_json())
    }
}
