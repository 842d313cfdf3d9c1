//! The wallet's encrypted export, and `WalletKeys.dat` (node `UWallet`).
//!
//! Its encryption is weak, so we never write it. Watch-only keys are left out. A password that is
//! not ASCII is tried as UTF-8 and as the Linux daemon encodes it. The desktop wallets may have a
//! third encoding, and were not tried.

use zeroize::Zeroizing;

use super::encryption::{SALTED, open_with_password, spellings};
use super::keys::{self, RawKey};
use super::transaction::decode::Wire;
use crate::keys::Curve;
use crate::prelude::*;
use crate::transaction::chain::{AskPassword, WalletEntry};
use crate::values::bytes::{Reader, secret_from_hex};

const MAGIC: &[u8] = b"\x0b\x00TWalletKeys";
const VERSION: u32 = 100;

pub(super) fn open(file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
    if let Some(body) = file.strip_prefix(MAGIC) {
        let records = read_records(body)?;
        let open_all = |password: &[u8]| records.iter().map(|r| r.open(password)).collect();
        return unlock(open_all, ask).map(Some);
    }
    let Some(sealed) = encrypted_export(file) else { return Ok(None) };
    unlock(|password| open_export(&sealed, password), ask).map(|entry| Some(vec![entry]))
}

/// A wallet with no password uses the empty one.
fn unlock<T>(open: impl Fn(&[u8]) -> Option<T>, ask: AskPassword<'_>) -> Result<T> {
    match open(b"") {
        Some(opened) => Ok(opened),
        None => spellings(&ask()?).find_map(|bytes| open(&bytes)).ok_or_else(Error::wrong_password),
    }
}

fn encrypted_export(file: &[u8]) -> Option<Vec<u8>> {
    // Until its first bytes are checked, this may be a plain secret, so it is treated as one.
    let bytes = secret_from_hex(core::str::from_utf8(file).ok()?.trim()).ok()?;
    bytes.starts_with(SALTED).then(|| bytes.to_vec())
}

/// The cipher has no MAC. The padding, the curve's number and the length all fit by chance less
/// than once in 2^37 tries.
fn open_export(sealed: &[u8], password: &[u8]) -> Option<WalletEntry> {
    let plain = open_with_password(sealed, password)?;
    let (curve, scalar) = keys::read_export(&plain)?;
    Some(WalletEntry { name: None, secret: keys::export(curve, scalar) })
}

/// One key of `WalletKeys.dat` that has a secret.
struct Record<'a> {
    name: &'a [u8],
    public_key: RawKey<'a>,
    curve: Curve,
    sealed: &'a [u8],
}

fn read_records(body: &[u8]) -> Result<Vec<Record<'_>>> {
    let mut reader = Reader::new(body);
    if reader.u32()? != VERSION {
        let mend = "export the key from the wallet, and use that";
        return Err(Error::unsupported("this version of WalletKeys.dat is not known", mend));
    }
    let mut records = Vec::new();
    for _ in 0..reader.u32()? {
        let (name, public_key) = (reader.blob()?, RawKey::read(&mut reader)?);
        let sealed = reader.blob()?;
        if !sealed.is_empty() {
            records.push(Record { name, public_key, curve: public_key.curve()?, sealed });
        }
    }
    reader.finish().map(|()| records)
}

impl Record<'_> {
    fn open(&self, password: &[u8]) -> Option<WalletEntry> {
        let plain = open_with_password(self.sealed, password)?;
        let digits = core::str::from_utf8(&plain).ok()?;
        let whole_bytes = Zeroizing::new([&"0"[..digits.len() % 2], digits].concat());
        let scalar = secret_from_hex(&whole_bytes).ok()?;
        let is_right = match keys::secret_key(self.curve, &scalar) {
            Ok(key) => RawKey::of(key.public_key()) == self.public_key,
            // A curve that this build lacks is refused when that key is used, not with the file.
            Err(error) => error.kind() == ErrorKind::Unsupported,
        };
        let name = (!self.name.is_empty()).then(|| String::from_utf8_lossy(self.name).into_owned());
        is_right.then(|| WalletEntry { name, secret: keys::export(self.curve, &scalar) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::bytes::from_hex;
    use crate::values::json::Fields;
    use crate::values::json::Json;

    /// Each vector's file, password and public keys.
    fn vectors() -> Vec<(Vec<u8>, String, Vec<String>)> {
        let file: Json = include_str!("../../../vectors/pascalcoin.json").parse().unwrap();
        let read = |case: &Json| {
            let case = Fields::open(case)?;
            let file = match case.get::<String>("text")? {
                Some(text) => (text + "\r\n").into_bytes(),
                None => case.require_with("file_hex", from_hex)?,
            };
            Ok((file, case.require("password")?, case.require("public_keys")?))
        };
        crate::values::json::each(file.get("keystores").unwrap(), read).unwrap()
    }

    fn open_with(file: &[u8], password: &str) -> Result<Option<Vec<WalletEntry>>> {
        open(file, &mut || {
            assert!(!password.is_empty(), "asked for a password that the file does not have");
            Ok(Zeroizing::new(password.to_owned()))
        })
    }

    #[test]
    fn the_nodes_files_open() {
        for (file, password, public_keys) in vectors() {
            let entries = open_with(&file, &password).unwrap().unwrap();
            assert_eq!(entries.len(), public_keys.len());
            for (entry, expected) in entries.iter().zip(public_keys) {
                // Without its feature, a sect283k1 key gets the same refusal in both formats.
                let key = keys::parse_secret(&entry.secret).map(|key| *key.public_key());
                assert_eq!(key, keys::parse_public_key(&expected));
            }
        }
    }

    /// The file was written by the Linux daemon, build 5.8.
    #[test]
    fn a_password_is_also_tried_as_the_daemon_spells_it() {
        let file = from_hex("0b005457616c6c65744b657973640000000100000004006d61696eca022000106a644232333e3a61d1aa047d157e836ab71c66e306e43b448d48f9a90278122000e6f010c1cd381629129ca932f1b668b6c2e2ba1408982434726e5f4efc5522c2600053616c7465645f5f46959ae4e1a2662d2eb13bed8caa4a4aad490a720fe42772df81e774008c863b6604ae8f3d9eacbbea6bd0da1a587635e83432e503b89d265398074c963545d463632a18eae5f27e23ec2ccbc6f63c57a749517d4ae8245d").unwrap();
        let entries = open_with(&file, "pässwörd").unwrap().unwrap();
        let key = keys::parse_secret(&entries[0].secret).unwrap();
        assert!(keys::spell_public_key(key.public_key()).starts_with("3GhhbokMuBzh"));
        assert!(open_with(&file, "p?ssw?rd").is_err());
        assert_eq!(*spellings("пароль123😀").last().unwrap(), b"??????123??");
    }

    #[test]
    fn a_wrong_password_or_a_cut_file_is_refused() {
        for (file, password, _) in vectors().into_iter().filter(|(_, word, _)| !word.is_empty()) {
            for guess in 0..300 {
                let error = open_with(&file, &format!("guess {guess}")).err().unwrap();
                assert_eq!(error.kind(), ErrorKind::WrongPassword);
            }
            assert!(open_with(&file[..file.len() - 4], &password).is_err());
        }
    }

    #[test]
    fn a_plain_secret_is_no_wallet() {
        assert!(open_with("11".repeat(32).as_bytes(), "").unwrap().is_none());
    }
}
