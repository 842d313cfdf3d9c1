//! Opens an age file that is under a passphrase, as <https://c2sp.org/age> defines it.
//!
//! Such a file has exactly one stanza, so its header is four lines of a fixed form. The `age`
//! crate would bring some sixty crates for the other recipients and for its translations. The
//! tests here use it as the judge.

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use chacha20poly1305::aead::AeadInOut;
use chacha20poly1305::{ChaCha20Poly1305, KeyInit};
use hkdf::Hkdf;
use hmac::{Hmac, Mac};
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::prelude::*;
use crate::values::limits::KDF_MEMORY_BYTES;

const SALT_LABEL: &[u8] = b"age-encryption.org/v1/scrypt";
/// With age's other parameters, scrypt fills N blocks of 1 KiB.
const MOST_LOG_N: u32 = (KDF_MEMORY_BYTES / 1024).ilog2();
const CHUNK_BYTES: usize = 64 * 1024;
const TAG_BYTES: usize = 16;

/// Why a file did not open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unopened {
    /// It is damaged, or is for a key and not for a passphrase.
    Malformed,
    /// It asks for more than [`KDF_MEMORY_BYTES`].
    TooCostly,
    WrongPassphrase,
}

/// A file whose header has the right form. Nothing in it has been authenticated yet.
pub(crate) struct AgeFile<'a> {
    salt: [u8; 16],
    log_n: u8,
    wrapped_key: [u8; 16 + TAG_BYTES],
    /// The part of the header that `mac` covers.
    authenticated: &'a [u8],
    mac: [u8; 32],
    nonce: &'a [u8; 16],
    chunks: &'a [u8],
}

impl<'a> AgeFile<'a> {
    pub(crate) fn read(file: &'a [u8]) -> Result<Self, Unopened> {
        let file = Self::parse(file).ok_or(Unopened::Malformed)?;
        if u32::from(file.log_n) > MOST_LOG_N { Err(Unopened::TooCostly) } else { Ok(file) }
    }

    fn parse(file: &'a [u8]) -> Option<Self> {
        let mut lines = file.splitn(5, |byte| *byte == b'\n');
        let mut line_after = |start: &[u8]| lines.next()?.strip_prefix(start);
        line_after(b"age-encryption.org/v1").filter(|rest| rest.is_empty())?;
        let (salt, log_n) = str::from_utf8(line_after(b"-> scrypt ")?).ok()?.split_once(' ')?;
        let (wrapped_key, mac, payload) =
            (line_after(b"")?, line_after(b"--- ")?, line_after(b"")?);
        let (nonce, chunks) = payload.split_first_chunk()?;
        let after_dashes = " ".len() + mac.len() + "\n".len() + payload.len();
        Some(Self {
            salt: from_base64(salt.as_bytes())?,
            // `parse` alone would take a sign or a leading zero.
            log_n: log_n.parse().ok().filter(|_| !log_n.starts_with(['+', '0']))?,
            wrapped_key: from_base64(wrapped_key)?,
            authenticated: &file[..file.len() - after_dashes],
            mac: from_base64(mac)?,
            nonce,
            chunks,
        })
    }

    /// The whole plaintext, once the header and every chunk have been authenticated.
    pub(crate) fn open(&self, passphrase: &str) -> Result<Zeroizing<Vec<u8>>, Unopened> {
        let file_key = self.file_key(passphrase)?;
        let header = Hmac::<Sha256>::new_from_slice(&*derive(&file_key, &[], b"header"));
        let header = header.expect("HMAC takes a key of any length");
        let verdict = header.chain_update(self.authenticated).verify_slice(&self.mac);
        verdict.map_err(|_| Unopened::Malformed)?;
        self.payload(&derive(&file_key, self.nonce, b"payload")).ok_or(Unopened::Malformed)
    }

    fn file_key(&self, passphrase: &str) -> Result<Zeroizing<Vec<u8>>, Unopened> {
        let params = scrypt::Params::new(self.log_n, 8, 1).map_err(|_| Unopened::TooCostly)?;
        let (salt, mut key) = ([SALT_LABEL, &self.salt].concat(), Zeroizing::new([0; 32]));
        scrypt::scrypt(passphrase.as_bytes(), &salt, &params, &mut *key)
            .expect("scrypt can give 32 bytes");
        let mut file_key = Zeroizing::new(Vec::with_capacity(self.wrapped_key.len()));
        unseal(&key, [0; 12], &self.wrapped_key, &mut file_key).ok_or(Unopened::WrongPassphrase)?;
        Ok(file_key)
    }

    fn payload(&self, key: &[u8; 32]) -> Option<Zeroizing<Vec<u8>>> {
        let chunks = self.chunks.chunks(CHUNK_BYTES + TAG_BYTES);
        let last = chunks.len().checked_sub(1)?;
        // With room for all of it, the buffer never moves and leaves no copy behind.
        let mut plaintext = Zeroizing::new(Vec::with_capacity(self.chunks.len()));
        for (index, chunk) in chunks.enumerate() {
            // Only an empty file may end with an empty chunk.
            if index > 0 && chunk.len() == TAG_BYTES {
                return None;
            }
            let mut nonce = [0; 12];
            nonce[3..11].copy_from_slice(&(index as u64).to_be_bytes());
            nonce[11] = u8::from(index == last);
            unseal(key, nonce, chunk, &mut plaintext)?;
        }
        Some(plaintext)
    }
}

/// The decoder refuses padding and stray bits, so each value has one encoding.
fn from_base64<const N: usize>(text: &[u8]) -> Option<[u8; N]> {
    BASE64_STANDARD_NO_PAD.decode(text).ok()?.try_into().ok()
}

fn derive(file_key: &[u8], salt: &[u8], label: &[u8]) -> Zeroizing<[u8; 32]> {
    let mut key = Zeroizing::new([0; 32]);
    let derived = Hkdf::<Sha256>::new(Some(salt), file_key).expand(label, &mut *key);
    derived.expect("HKDF can give 32 bytes");
    key
}

/// Decrypts `sealed`, which ends with its tag, onto the end of `plaintext`.
fn unseal(key: &[u8; 32], nonce: [u8; 12], sealed: &[u8], plaintext: &mut Vec<u8>) -> Option<()> {
    let (ciphertext, tag) = sealed.split_last_chunk::<TAG_BYTES>()?;
    let start = plaintext.len();
    plaintext.extend_from_slice(ciphertext);
    ChaCha20Poly1305::new(key.into())
        .decrypt_inout_detached(&nonce.into(), &[], (&mut plaintext[start..]).into(), tag.into())
        .ok()
}

#[cfg(test)]
mod tests {
    use chacha20poly1305::aead::Aead;

    use super::*;

    fn made_by_age(plaintext: &[u8]) -> Vec<u8> {
        let mut recipient = age::scrypt::Recipient::new("pw".into());
        recipient.set_work_factor(2);
        age::encrypt(&recipient, plaintext).unwrap()
    }

    fn open(file: &[u8]) -> Result<Vec<u8>, Unopened> {
        Ok(AgeFile::read(file)?.open("pw")?.to_vec())
    }

    /// `file` with its first `old` replaced.
    fn edited(file: &[u8], old: &str, new: &str) -> Vec<u8> {
        let at = file.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
        [&file[..at], new.as_bytes(), &file[at + old.len()..]].concat()
    }

    #[test]
    fn what_age_wrote_opens_on_each_side_of_a_chunks_end() {
        for length in [0, 1, CHUNK_BYTES - 1, CHUNK_BYTES, CHUNK_BYTES + 1, 2 * CHUNK_BYTES] {
            let plaintext: Vec<u8> = (0..251).cycle().take(length).collect();
            assert_eq!(open(&made_by_age(&plaintext)), Ok(plaintext));
        }
        let file = made_by_age(b"keys");
        let opened = AgeFile::read(&file).unwrap().open("pW");
        assert_eq!(opened.err(), Some(Unopened::WrongPassphrase));
    }

    #[test]
    fn no_byte_can_be_changed_added_or_dropped() {
        let file = made_by_age(b"keys");
        for at in 0..file.len() {
            let (before, after) = file.split_at(at);
            let changed = [before, &[after[0] ^ 1], &after[1..]].concat();
            let (added, dropped) = ([before, b" ", after].concat(), [before, &after[1..]].concat());
            for altered in [&changed, &added, &dropped, before] {
                assert!(open(altered).is_err(), "at {at}");
            }
        }
        assert_eq!(open(&[&file[..], &[0]].concat()), Err(Unopened::Malformed));
    }

    #[test]
    fn a_header_of_another_form_is_refused_before_any_cost_is_paid() {
        let file = made_by_age(b"keys");
        let refusal = |old, new| AgeFile::read(&edited(&file, old, new)).err();
        for cost in [" 0\n", " 02\n", " +2\n", " -2\n", " 0x2\n", " 2 2\n", " \n", " 256\n"] {
            assert_eq!(refusal(" 2\n", cost), Some(Unopened::Malformed), "{cost}");
        }
        for (old, new) in [
            ("v1\n", "v2\n"),
            ("v1\n", "v1\r\n"),
            ("scrypt", "X25519"),
            (" 2\n", "== 2\n"),
            ("\n---", "=\n---"),
            ("\n---", "\n-> second\n\n---"),
        ] {
            assert_eq!(refusal(old, new), Some(Unopened::Malformed), "{new}");
        }
        assert_eq!(refusal(" 2\n", " 20\n"), None);
        assert_eq!(refusal(" 2\n", " 21\n"), Some(Unopened::TooCostly));
    }

    #[test]
    fn whole_chunks_cannot_be_dropped_and_the_last_is_not_empty() {
        let file = made_by_age(&vec![7; CHUNK_BYTES + 1]);
        let first_chunk = &file[..file.len() - 1 - TAG_BYTES];
        assert_eq!(open(first_chunk), Err(Unopened::Malformed));

        let read = AgeFile::read(&file).unwrap();
        let key = derive(&read.file_key("pw").unwrap(), read.nonce, b"payload");
        let ending_with = |last: &[u8]| {
            let nonce = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1];
            let sealed = ChaCha20Poly1305::new((&*key).into()).encrypt(&nonce.into(), last);
            open(&[first_chunk, &sealed.unwrap()].concat()).map(|plaintext| plaintext.len())
        };
        assert_eq!(ending_with(b"ab"), Ok(CHUNK_BYTES + 2));
        assert_eq!(ending_with(b""), Err(Unopened::Malformed));
    }
}
