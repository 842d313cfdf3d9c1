//! The files of `pchain_client`: an exported key, and the keystore (cli `src/keypair.rs`).

use zeroize::Zeroizing;

use super::keys;
use crate::prelude::*;
use crate::transaction::chain::{AskPassword, WalletEntry};
use crate::values::json::{Fields, Json};

const AGE_HEADER: &[u8] = b"age-encryption.org/v1\n";

pub(super) fn open(file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
    // `pchain_client` leaves its keystore empty until the first key is added.
    if file.is_empty() {
        return Ok(Some(Vec::new()));
    }
    if file.starts_with(AGE_HEADER) {
        return keystore::open(file, ask).map(Some);
    }
    let Ok(text) = core::str::from_utf8(file) else { return Ok(None) };
    Ok(read_export(text)?.map(|entry| vec![entry]))
}

/// Reads the key that `pchain_client keys export` wrote. Gives `None` if `text` is something else.
pub(super) fn read_export(text: &str) -> Result<Option<WalletEntry>> {
    if !text.trim_start().starts_with('{') {
        return Ok(None);
    }
    with_secret_json(text, |json| json.get("private_key").map(|_| entry(json)).transpose())
}

fn with_secret_json<T>(text: &str, read: impl FnOnce(&Json) -> Result<T>) -> Result<T> {
    let mut json: Json = text.parse()?;
    let result = read(&json);
    json.wipe();
    result
}

fn entry(object: &Json) -> Result<WalletEntry> {
    let fields = Fields::open(object)?;
    let key = fields.require_with("private_key", keys::parse_secret)?;
    let public_key = fields.get_with("public_key", keys::parse_public_key)?;
    let of_keypair = fields.get_with("keypair", keys::parse_secret)?.map(|pair| *pair.public_key());
    for (name, stated) in [("public_key", public_key), ("keypair", of_keypair)] {
        if stated.is_some_and(|stated| stated != *key.public_key()) {
            let problem = "does not belong to `private_key`";
            return Err(Error::conflict(problem, "export the key again").at(name));
        }
    }
    let name = fields.get("name")?;
    Ok(WalletEntry { name, secret: Zeroizing::new(fields.require("private_key")?) })
}

#[cfg(feature = "age")]
mod keystore {
    use zeroize::Zeroizing;

    use super::{entry, with_secret_json};
    use crate::chains::parallelchain::address;
    use crate::keys::age::{AgeFile, Unopened};
    use crate::prelude::*;
    use crate::transaction::chain::{AskPassword, WalletEntry};
    use crate::values::json::each;
    use crate::values::limits::KDF_MEMORY_BYTES;

    pub(super) fn open(file: &[u8], ask: AskPassword<'_>) -> Result<Vec<WalletEntry>> {
        let file = AgeFile::read(file).map_err(refusal)?;
        // `pchain_client` gives age the password in base64url, and not the password itself.
        let decrypt =
            |password: &str| file.open(&Zeroizing::new(address::spell(password.trim().as_bytes())));
        // A keystore with no password is still encrypted, with the empty one.
        let plaintext = match decrypt("") {
            Err(Unopened::WrongPassphrase) => decrypt(&ask()?),
            outcome => outcome,
        };
        let plaintext = plaintext.map_err(refusal)?;
        let text = core::str::from_utf8(&plaintext).map_err(|_| refusal(Unopened::Malformed))?;
        with_secret_json(text, |list| each(list, entry))
    }

    fn refusal(cause: Unopened) -> Error {
        match cause {
            Unopened::WrongPassphrase => Error::wrong_password(),
            Unopened::TooCostly => Error::too_large(
                format!("the keystore asks for more than {KDF_MEMORY_BYTES} bytes of memory"),
                "use the file that `pchain_client keys export` writes",
            ),
            Unopened::Malformed => Error::malformed(
                "the age file is damaged, or is not a keystore of `pchain_client`",
                "restore it from a backup",
            ),
        }
    }
}

#[cfg(not(feature = "age"))]
mod keystore {
    use crate::prelude::*;
    use crate::transaction::chain::{AskPassword, WalletEntry};

    pub(super) fn open(_: &[u8], _: AskPassword<'_>) -> Result<Vec<WalletEntry>> {
        Err(Error::needs_feature("a keystore of `pchain_client`", "age"))
    }
}

#[cfg(test)]
#[cfg(feature = "age")]
mod tests {
    use super::*;
    use crate::chains::parallelchain::Address;
    use crate::values::bytes::from_hex;

    fn samples() -> Vec<Json> {
        let vectors: Json = include_str!("../../../vectors/parallelchain.json").parse().unwrap();
        vectors.get("keystores").and_then(Json::as_array).unwrap().to_vec()
    }

    fn text<'a>(object: &'a Json, name: &str) -> &'a str {
        object.get(name).and_then(Json::as_str).unwrap()
    }

    /// A keystore that is cheap to open, since only its cost differs from `pchain_client`'s.
    fn cheap_keystore(passphrase: &str, plaintext: &str) -> Vec<u8> {
        let mut recipient = age::scrypt::Recipient::new(passphrase.into());
        recipient.set_work_factor(4);
        age::encrypt(&recipient, plaintext.as_bytes()).unwrap()
    }

    fn refusal(file: &[u8], password: &str) -> ErrorKind {
        open(file, &mut || Ok(Zeroizing::new(password.into()))).err().unwrap().kind()
    }

    #[test]
    fn keystores_of_pchain_client_open_and_ask_only_for_a_real_password() {
        for sample in samples() {
            let (password, mut asked) = (text(&sample, "password"), 0);
            let mut ask = || {
                asked += 1;
                Ok(Zeroizing::new(format!(" {password}\t")))
            };
            let file = from_hex(text(&sample, "file_hex")).unwrap();
            let entries = open(&file, &mut ask).unwrap().unwrap();
            assert_eq!(asked, usize::from(!password.is_empty()));
            let expected = sample.get("keys").and_then(Json::as_array).unwrap();
            assert_eq!(entries.len(), expected.len());
            for (entry, expected) in entries.iter().zip(expected) {
                assert_eq!(entry.name.as_deref(), Some(text(expected, "name")));
                assert_eq!(*entry.secret, text(expected, "secret"));
                let key = keys::parse_secret(&entry.secret).unwrap();
                assert_eq!(
                    Address::from_public_key(key.public_key()),
                    text(expected, "address").parse()
                );
            }
        }
    }

    #[test]
    fn a_wrong_password_is_told_from_damage_and_from_too_high_a_cost() {
        let file = cheap_keystore("cHc", "[]");
        assert_eq!(refusal(&file, "cHc"), ErrorKind::WrongPassword);
        assert_eq!(refusal(&file[..file.len() - 1], "pw"), ErrorKind::Malformed);
        assert_eq!(refusal(&cheap_keystore("cHc", "notes"), "pw"), ErrorKind::Malformed);
        let cost = file.windows(3).position(|bytes| bytes == b" 4\n").unwrap();
        let costly = [&file[..cost], b" 21", &file[cost + 2..]].concat();
        assert_eq!(refusal(&costly, "pw"), ErrorKind::TooLarge);
    }

    #[test]
    fn an_empty_keystore_has_no_keys() {
        assert!(open(&[], &mut || unreachable!()).unwrap().unwrap().is_empty());
    }

    #[test]
    fn an_export_keeps_its_name_and_other_files_are_left_alone() {
        let read = |file: &str| open(file.as_bytes(), &mut || unreachable!()).unwrap();
        let secret = "x6itq6F2u5_dFMiFiAPMRbq6ne0LOYuN_pyUUvRrBfM";
        let entries = read(&format!(r#"{{"name": "cold", "private_key": "{secret}"}}"#)).unwrap();
        assert_eq!(
            (entries[0].name.as_deref(), entries[0].secret.as_str()),
            (Some("cold"), secret)
        );
        assert!(read(secret).is_none() && read(r#"{"crypto": {}}"#).is_none());
    }
}
