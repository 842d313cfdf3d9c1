//! Keystores: Zilliqa's and Ethereum's, which differ only in their MAC.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::{Address, EvmAddress};
use crate::chains::evm::keystore;
use crate::prelude::*;
use crate::transaction::chain::{AskPassword, WalletEntry};

pub(super) fn open(file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
    keystore::open(file, ask, Some(mac), |key| vec![Address::of(key).0, EvmAddress::of(key).0])
}

fn mac(key: &[u8; 32], ciphertext: &[u8], iv: &[u8; 16]) -> [u8; 32] {
    let mut mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    for part in [&key[16..], ciphertext, iv, keystore::CIPHER.as_bytes()] {
        mac.update(part);
    }
    mac.finalize().into_bytes().into()
}

#[cfg(test)]
mod tests {
    use zeroize::Zeroizing;

    use super::*;
    use crate::values::json::Json;

    #[test]
    fn the_keystores_of_the_vectors_open_or_are_refused() {
        let vectors: Json = include_str!("../../../vectors/zilliqa.json").parse().unwrap();
        for case in vectors.get("wallets").and_then(Json::as_array).unwrap() {
            let text = |name| case.get(name).and_then(Json::as_str);
            let file = case.get("keystore").unwrap().to_string();
            let mut ask = || Ok(Zeroizing::new(text("password").unwrap().to_owned()));
            let opened = open(file.as_bytes(), &mut ask).map_err(|error| error.kind());
            let secret = opened.map(|entries| entries.unwrap()[0].secret.to_string());
            let expected =
                text("secret").map(|hex| crate::values::bytes::strip_0x(hex).to_lowercase());
            assert_eq!(secret, expected.ok_or(ErrorKind::WrongPassword), "{:?}", text("name"));
        }
    }
}
