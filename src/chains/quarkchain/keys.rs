//! Keys, in the formats of QuarkChain's node and wallet.

use crate::chains::evm;
use crate::keys::{Curve, PublicKey, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{Derivation, KeyTree, ShownAddress};
use crate::values::bytes::{from_hex, to_0x_hex};

/// The first account of the QPocket wallet.
const WALLET_PATH: &str = "m/44'/99999999'/0'/0/0";
/// The paths of QPocket and of Ethereum's wallets, which can sign version 2.
pub(super) const WALLET_PATHS: &[&str] = &["m/44'/99999999'/i'/0/0", "m/44'/60'/0'/0/i"];
pub(super) const TREE: KeyTree = evm::keys::tree("m/44'/99999999'/0'/0", None);

pub(super) const ADDRESSES: &[ShownAddress] = &[
    ShownAddress::RECEIVING,
    ShownAddress::new("wallet_address", "as QPocket shows it, which may be on another chain"),
];

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    PublicKey::from_bytes(Curve::Secp256k1, &from_hex(text)?)
}

/// Writes x and y, without SEC 1's tag.
pub(super) fn spell_public_key(key: &PublicKey) -> String {
    to_0x_hex(&key.as_bytes()[1..])
}

pub(super) fn parse_secret(text: &str, derivation: Derivation<'_>) -> Result<SecretKey> {
    evm::keys::parse_secret(text, derivation, WALLET_PATH)
}

#[cfg(test)]
#[cfg(feature = "keystore")]
mod tests {
    use zeroize::Zeroizing;

    use super::*;
    use crate::chains::quarkchain::CHAIN;
    use crate::values::json::Json;

    /// Each wallet vector's keystore, password and secret.
    fn wallets() -> Vec<[String; 3]> {
        let file: Json = include_str!("../../../vectors/quarkchain.json").parse().unwrap();
        let cases = file.get("wallets").and_then(Json::as_array).unwrap().iter();
        let member = |value: &Json| value.as_str().map_or_else(|| value.to_string(), Into::into);
        let names = ["keystore", "password", "secret"];
        cases.map(|case| names.map(|name| member(case.get(name).unwrap()))).collect()
    }

    fn open(file: &str, password: &str) -> Result<Option<String>> {
        let keys =
            CHAIN.0.open_wallet(file.as_bytes(), &mut || Ok(Zeroizing::new(password.into())));
        Ok(keys?.map(|keys| format!("0x{}", *keys[0].secret)))
    }

    #[test]
    fn keystores_open() {
        for [file, password, secret] in wallets() {
            assert_eq!(open(&file, &password), Ok(Some(secret)));
        }
        assert_eq!(open(&"11".repeat(32), ""), Ok(None));
    }

    #[test]
    fn a_password_is_tried_in_nfkc_too() {
        let [.., [by_ethers, password, secret]] = &wallets()[..] else { unreachable!() };
        let with_ligature = password.replace("st", "\u{fb06}");
        assert_ne!(&with_ligature, password);
        assert_eq!(open(by_ethers, &with_ligature), Ok(Some(secret.clone())));
        assert_eq!(open(by_ethers, "\u{fb06}").unwrap_err().kind(), ErrorKind::WrongPassword);
    }

    #[test]
    fn a_damaged_or_costly_keystore_is_refused() {
        let [.., [scrypt, password, _]] = &wallets()[..] else { unreachable!() };
        assert_eq!(open(scrypt, "wrong").unwrap_err().kind(), ErrorKind::WrongPassword);
        for (old, new, kind) in [
            (r#""iv":"d"#, r#""iv":"e"#, ErrorKind::Conflict),
            (r#""ciphertext":"c"#, r#""ciphertext":"d"#, ErrorKind::WrongPassword),
            (r#""n":4096"#, r#""n":4095"#, ErrorKind::Malformed),
            (r#""n":4096"#, r#""n":2097152"#, ErrorKind::TooLarge),
            (r#""p":1"#, r#""p":4294967295"#, ErrorKind::TooLarge),
            (r#""r":8"#, r#""r":0"#, ErrorKind::Malformed),
            ("aes-128-ctr", "aes-128-cbc", ErrorKind::Unsupported),
        ] {
            assert_eq!(
                open(&scrypt.replace(old, new), password).unwrap_err().kind(),
                kind,
                "{new}"
            );
        }
        let pbkdf2 = wallets()[0][0].replace("262144", "10000001");
        assert_eq!(open(&pbkdf2, "").unwrap_err().kind(), ErrorKind::TooLarge);
    }
}
