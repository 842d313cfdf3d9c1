//! The chain's two ciphers: by password (node `UAES`), and to a public key (node `UECIES`).

use aes::Aes256;
use cbc::cipher::block_padding::{NoPadding, Pkcs7, ZeroPadding};
use cbc::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use hmac::{Hmac, KeyInit, Mac};
use md5::Md5;
use sha2::{Digest, Sha256, Sha512};
use zeroize::Zeroizing;

use super::keys;
use super::transaction::decode::Wire;
use super::transaction::message::LONGEST;
use crate::keys::{KeyAgreement, PublicKey, SharedSecret, compressed_point};
use crate::prelude::*;
use crate::transaction::document::Decryption;
use crate::values::bytes::Reader;
use crate::values::entropy::Entropy;

pub(super) const SALTED: &[u8] = b"Salted__";
const SALT_BYTES: usize = 8;
const BLOCK: usize = 16;
const MAC_BYTES: u8 = 16;
/// The four lengths in front of an ECIES message.
const HEADER_BYTES: usize = 6;

type Encryptor = cbc::Encryptor<Aes256>;
type Decryptor = cbc::Decryptor<Aes256>;

/// Whether the bytes have the shape of either cipher's output.
pub(super) fn is_sealed(bytes: &[u8]) -> bool {
    salt_and_body(bytes).is_some() || Ecies::read(bytes).is_some()
}

/// Opens the first of an operation's encrypted messages that will open.
pub(super) fn open_any<'a>(
    messages: impl IntoIterator<Item = &'a [u8]>,
    with: &Decryption<'_>,
) -> Result<Vec<u8>> {
    let mut refusal =
        Error::unsupported("it holds no encrypted message", "use `inspect`").at("payload");
    for sealed in messages.into_iter().filter(|bytes| is_sealed(bytes)) {
        // A key or a password that failed makes a better error than one that was not given.
        let was_tried = matches!(refusal.kind(), ErrorKind::WrongKey | ErrorKind::WrongPassword);
        match open(sealed, with) {
            Err(error) if error.kind() == ErrorKind::Missing && was_tried => {}
            Err(error) if error.kind() != ErrorKind::Signer => refusal = error,
            outcome => return outcome,
        }
    }
    Err(refusal)
}

/// Opens a message of either cipher.
fn open(sealed: &[u8], with: &Decryption<'_>) -> Result<Vec<u8>> {
    if sealed.starts_with(SALTED) {
        let password = with.password.ok_or_else(|| {
            Error::missing("a password opens this message", "give it")
                .at_setting(Setting::PayloadPassword)
        })?;
        // The wrong encoding of the password can give rubbish, which is hardly ever valid text.
        let opened = spellings(password).filter_map(|bytes| open_with_password(sealed, &bytes));
        let best = opened.min_by_key(|plain| core::str::from_utf8(plain).is_err());
        return best.map(|plain| plain.to_vec()).ok_or_else(|| {
            let problem = "the password does not open the message";
            Error::new(ErrorKind::WrongPassword, problem, "check it")
                .at_setting(Setting::PayloadPassword)
        });
    }
    let mend = "give the one that it was encrypted to: the recipient's, or the sender's own";
    let key = with
        .key
        .ok_or_else(|| Error::missing("a key opens this message", mend).at_setting(Setting::Key))?;
    open_with_key(sealed, key)?.ok_or_else(|| {
        Error::wrong_key("this key does not open the message", mend).at_setting(Setting::Key)
    })
}

fn check_length(plaintext: &[u8], longest: usize) -> Result<()> {
    if (1..=longest).contains(&plaintext.len()) {
        return Ok(());
    }
    let mend = format!("give 1 to {longest}, which is all that fits once it is encrypted");
    Err(Error::out_of_range(format!("has {} bytes", plaintext.len()), mend).at("message"))
}

fn is_whole_blocks(body: &[u8]) -> bool {
    !body.is_empty() && body.len().is_multiple_of(BLOCK)
}

/// The encodings that a password may have: UTF-8, and then the daemon's if that differs. The daemon
/// keeps one byte of each UTF-16 unit: its Latin-1 value, or else a question mark.
pub(super) fn spellings(password: &str) -> impl Iterator<Item = Zeroizing<Vec<u8>>> {
    let of_daemon = (!password.is_ascii()).then(|| {
        // The buffer never grows, so no copy is left behind.
        let mut bytes = Vec::with_capacity(password.len());
        bytes.extend(password.encode_utf16().map(|unit| u8::try_from(unit).unwrap_or(b'?')));
        Zeroizing::new(bytes)
    });
    [Zeroizing::new(password.as_bytes().to_vec())].into_iter().chain(of_daemon)
}

/// One round of OpenSSL's `EVP_BytesToKey` with SHA-256.
fn password_cipher<C: KeyIvInit>(password: &[u8], salt: &[u8]) -> C {
    let hash = |first: &[u8]| {
        let hasher = Sha256::new().chain_update(first).chain_update(password).chain_update(salt);
        Zeroizing::new(<[u8; 32]>::from(hasher.finalize()))
    };
    let key = hash(&[]);
    C::new_from_slices(&*key, &hash(&*key)[..BLOCK]).expect("the lengths are AES-256-CBC's")
}

fn salt_and_body(sealed: &[u8]) -> Option<(&[u8], &[u8])> {
    let parts = sealed.strip_prefix(SALTED)?.split_at_checked(SALT_BYTES);
    parts.filter(|(_, body)| is_whole_blocks(body))
}

pub(super) fn seal_with_password(
    plaintext: &[u8],
    password: &str,
    entropy: &mut dyn Entropy,
) -> Result<Vec<u8>> {
    // PKCS#7 pads with at least one byte.
    check_length(plaintext, (LONGEST - SALTED.len() - SALT_BYTES) / BLOCK * BLOCK - 1)?;
    let salt = entropy.array::<SALT_BYTES>()?;
    let cipher = password_cipher::<Encryptor>(password.as_bytes(), &salt);
    let body = cipher.encrypt_padded_vec::<Pkcs7>(plaintext);
    Ok([SALTED, &salt, &body].concat())
}

/// There is no MAC: about one wrong password in 256 gives rubbish rather than `None`.
pub(super) fn open_with_password(sealed: &[u8], password: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
    let (salt, body) = salt_and_body(sealed)?;
    let mut buffer = Zeroizing::new(body.to_vec());
    let cipher = password_cipher::<Decryptor>(password, salt);
    let length = cipher.decrypt_padded::<Pkcs7>(&mut buffer).ok()?.len();
    buffer.truncate(length);
    Some(buffer)
}

/// The cipher and the MAC of one ECIES message.
fn ecies_keys<C: KeyIvInit>(shared: &SharedSecret) -> (C, Hmac<Md5>) {
    let keys = Zeroizing::new(<[u8; 64]>::from(Sha512::digest(shared.as_bytes())));
    let cipher = C::new_from_slices(&keys[..32], &[0; BLOCK]);
    let mac = Hmac::new_from_slice(&keys[32..]);
    (cipher.expect("the lengths are AES-256-CBC's"), mac.expect("HMAC takes a key of any length"))
}

pub(super) fn seal_to_key(
    plaintext: &[u8],
    key: &PublicKey,
    entropy: &mut dyn Entropy,
) -> Result<Vec<u8>> {
    let overhead = HEADER_BYTES + 1 + key.curve().size() + usize::from(MAC_BYTES);
    check_length(plaintext, (LONGEST - overhead) / BLOCK * BLOCK)?;
    let (_, ephemeral) = keys::generate(key.curve(), entropy)?;
    let point = compressed_point(ephemeral.public_key())?;
    let (cipher, mac) = ecies_keys::<Encryptor>(&ephemeral.agree(key)?);
    let body = cipher.encrypt_padded_vec::<ZeroPadding>(plaintext);
    let length = |part: &[u8]| u8::try_from(part.len()).expect("the whole fits in 255 bytes");
    let header = [length(&point), MAC_BYTES, length(plaintext), 0, length(&body), 0];
    Ok([&header[..], &point, &mac.chain_update(&body).finalize().into_bytes(), &body].concat())
}

/// Gives `None` if the message was not encrypted to this key.
fn open_with_key(sealed: &[u8], key: &dyn KeyAgreement) -> Result<Option<Vec<u8>>> {
    let Some(Ecies { point, tag, body, length }) = Ecies::read(sealed) else { return Ok(None) };
    let Ok(ephemeral) = PublicKey::from_bytes(key.own_key().curve(), point) else {
        return Ok(None);
    };
    let (cipher, mac) = ecies_keys::<Decryptor>(&key.agree(&ephemeral)?);
    if mac.chain_update(body).verify_slice(tag).is_err() {
        return Ok(None);
    }
    let padded = cipher.decrypt_padded_vec::<NoPadding>(body).ok();
    Ok(padded.map(|padded| padded[..length].to_vec()))
}

struct Ecies<'a> {
    point: &'a [u8],
    tag: &'a [u8],
    body: &'a [u8],
    /// The length of the plaintext, which is at most that of the body.
    length: usize,
}

impl<'a> Ecies<'a> {
    fn read(sealed: &'a [u8]) -> Option<Self> {
        let mut reader = Reader::new(sealed);
        let [point_bytes, MAC_BYTES] = reader.array().ok()? else { return None };
        let (length, body_bytes) = (reader.u16().ok()?.into(), reader.u16().ok()?.into());
        let point = reader.take(point_bytes.into()).ok()?;
        let (tag, body) = (reader.take(MAC_BYTES.into()).ok()?, reader.rest());
        let fits = body.len() == body_bytes && is_whole_blocks(body) && length <= body_bytes;
        fits.then_some(Self { point, tag, body, length })
    }
}
