//! The file of coldsign's own keystore: one secret under a password, with Argon2id and
//! XChaCha20-Poly1305. What the secret means is a chain's matter, and is not known here.

use argon2::{Algorithm, Argon2, Block, Params, Version};
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use zeroize::Zeroizing;

use crate::prelude::*;
use crate::values::bytes::{array_from_hex, to_hex};
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Hex, Json};
use crate::values::limits::KDF_MEMORY_BYTES;
use crate::values::text::choose;

/// The member that marks a keystore, and holds its version.
const MARK: &str = "coldsign_keystore";
const VERSION: u32 = 1;
const KDF: &str = "argon2id";
const CIPHER: &str = "xchacha20-poly1305";
/// RFC 9106's second recommendation.
const NEW_COST: Cost = Cost { memory_kib: 64 * 1024, iterations: 3, parallelism: 4 };
/// A file may ask for this many passes over the largest memory that is allowed.
const MOST_FULL_PASSES: u64 = 8;
/// A secret is padded to a multiple of this, to hide the length of a phrase.
const PADDED_TO: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct SealedFile {
    clear: ClearPart,
    ciphertext: Vec<u8>,
}

/// Whose secret it is, in the chain's own words.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub chain: &'static str,
    pub public_key: String,
}

/// All that is readable without the password. The cipher authenticates it.
#[derive(Clone, Debug)]
struct ClearPart {
    label: Label,
    cost: Cost,
    salt: [u8; 16],
    nonce: [u8; 24],
}

#[derive(Clone, Copy, Debug)]
struct Cost {
    memory_kib: u32,
    iterations: u32,
    parallelism: u32,
}

/// What a keystore holds: the secret, its path and its passphrase, separated by zero bytes.
pub(crate) struct Contents(Zeroizing<String>);

impl Contents {
    pub(crate) fn new(secret: &str, path: Option<&str>, passphrase: Option<&str>) -> Result<Self> {
        let (secret, path) = (secret.trim(), path.unwrap_or_default());
        if secret.contains('\0') || path.contains('\0') {
            return Err(Error::malformed("the secret holds a zero byte", "export it again"));
        }
        let padding = " ".repeat(secret.len().next_multiple_of(PADDED_TO) - secret.len());
        let passphrase = passphrase.unwrap_or_default();
        Ok(Self(Zeroizing::new([secret, &padding, "\0", path, "\0", passphrase].concat())))
    }

    fn part(&self, index: usize) -> Option<&str> {
        self.0.splitn(3, '\0').nth(index).filter(|part| !part.is_empty())
    }

    pub(crate) fn secret(&self) -> &str {
        self.part(0).unwrap_or_default().trim_end()
    }

    pub(crate) fn path(&self) -> Option<&str> {
        self.part(1)
    }

    pub(crate) fn passphrase(&self) -> Option<&str> {
        self.part(2)
    }
}

/// Whether a key file claims to be a keystore, valid or not.
pub(crate) fn is_keystore(file: &str) -> bool {
    file.trim_start().starts_with('{') && file.contains(MARK)
}

impl SealedFile {
    pub(crate) fn seal(
        label: Label,
        contents: &Contents,
        password: &str,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        let (salt, nonce) = (entropy.array()?, entropy.array()?);
        let clear = ClearPart { label, cost: NEW_COST, salt, nonce };
        let aad = clear.authenticated_text();
        let payload = Payload { msg: contents.0.as_bytes(), aad: aad.as_bytes() };
        let ciphertext = clear.cipher(password)?.encrypt(&nonce.into(), payload);
        Ok(Self { clear, ciphertext: ciphertext.map_err(Error::signer)? })
    }

    pub(crate) fn open(&self, password: &str) -> Result<Contents> {
        let aad = self.clear.authenticated_text();
        let payload = Payload { msg: &self.ciphertext, aad: aad.as_bytes() };
        let plaintext = self.clear.cipher(password)?.decrypt(&self.clear.nonce.into(), payload);
        let plaintext = Zeroizing::new(plaintext.map_err(|_| Error::wrong_password())?);
        let text = core::str::from_utf8(&plaintext).map_err(|_| Error::wrong_password())?;
        Ok(Contents(Zeroizing::new(text.to_owned())))
    }

    pub(crate) fn require_version(file: &Fields<'_>) -> Result<()> {
        if file.require::<u32>(MARK)? == VERSION {
            return Ok(());
        }
        let problem = format!("this release reads version {VERSION} only");
        Err(Error::unsupported(problem, "upgrade coldsign").at(MARK))
    }

    /// Reads everything but the `label`, which only its chain can read.
    pub(crate) fn read(file: &Fields<'_>, label: Label) -> Result<Self> {
        file.allow_only([MARK, "chain", "public_key", "kdf", "cipher", "ciphertext"].into_iter())?;
        let kdf = section(file, "kdf", KDF, &["memory_kib", "iterations", "parallelism", "salt"])?;
        let cipher = section(file, "cipher", CIPHER, &["nonce"])?;
        let clear = ClearPart {
            label,
            cost: Cost::read(&kdf).at("kdf")?,
            salt: kdf.require_with("salt", array_from_hex).at("kdf")?,
            nonce: cipher.require_with("nonce", array_from_hex).at("cipher")?,
        };
        Ok(Self { clear, ciphertext: file.require::<Hex>("ciphertext")?.0 })
    }

    pub(crate) fn to_json(&self) -> Json {
        let ciphertext = ("ciphertext", to_hex(&self.ciphertext).into());
        Json::object(self.clear.members().into_iter().chain([ciphertext]))
    }
}

impl ClearPart {
    fn members(&self) -> Vec<(&'static str, Json)> {
        let kdf = [
            ("name", KDF.into()),
            ("memory_kib", self.cost.memory_kib.into()),
            ("iterations", self.cost.iterations.into()),
            ("parallelism", self.cost.parallelism.into()),
            ("salt", to_hex(self.salt).into()),
        ];
        vec![
            (MARK, VERSION.into()),
            ("chain", self.label.chain.into()),
            ("public_key", self.label.public_key.as_str().into()),
            ("kdf", Json::object(kdf)),
            (
                "cipher",
                Json::object([("name", CIPHER.into()), ("nonce", to_hex(self.nonce).into())]),
            ),
        ]
    }

    fn authenticated_text(&self) -> String {
        Json::object(self.members()).to_string()
    }

    fn cipher(&self, password: &str) -> Result<XChaCha20Poly1305> {
        let Cost { memory_kib, iterations, parallelism } = self.cost;
        let invalid = |_| Error::malformed("not valid for Argon2", "restore the file").at("kdf");
        let params = Params::new(memory_kib, iterations, parallelism, None).map_err(invalid)?;
        let mut key = Zeroizing::new([0; 32]);
        // The key is a hash of the last blocks, and the crate would free them unwiped.
        let mut memory = Zeroizing::new(vec![Block::default(); params.block_count()]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(
                password.as_bytes(),
                &self.salt,
                &mut *key,
                memory.as_mut_slice(),
            )
            .map_err(invalid)?;
        Ok(XChaCha20Poly1305::new((&*key).into()))
    }
}

impl Cost {
    fn read(kdf: &Fields<'_>) -> Result<Self> {
        let cost = Self {
            memory_kib: kdf.require("memory_kib")?,
            iterations: kdf.require("iterations")?,
            parallelism: kdf.require("parallelism")?,
        };
        let (kib, most_kib) = (u64::from(cost.memory_kib), KDF_MEMORY_BYTES as u64 / 1024);
        let work = kib * u64::from(cost.iterations);
        if kib > most_kib || work > most_kib * MOST_FULL_PASSES || u64::from(cost.parallelism) > kib
        {
            let problem = "asks for more work or memory than coldsign ever writes";
            return Err(Error::too_large(problem, "restore the file from a backup"));
        }
        Ok(cost)
    }
}

/// The object `name`, which has only `members` and names its `algorithm`.
fn section<'a>(
    file: &Fields<'a>,
    name: &str,
    algorithm: &str,
    members: &[&str],
) -> Result<Fields<'a>> {
    file.require_with(name, |object| {
        let section = Fields::open(object)?;
        section.allow_only(members.iter().copied().chain(["name"]))?;
        section.require_with("name", |name| choose(name, &[(algorithm, section)]))
    })
}
