//! Making, keeping and opening keys without the command.
#![cfg(feature = "keystore")]

use coldsign::keystore::{KeyFile, Keystore, Secret};
use coldsign::{AnyChain, Derivation, Error, ErrorKind, Json, Result, Scheme, zilliqa};

use crate::support::{Counter, cases, text};

const PHRASE: &str = include_str!("../../examples/keys/DEMO-adamant.key");

#[test]
fn a_new_secret_is_sealed_resealed_exported_and_read_again() {
    for chain in AnyChain::all() {
        let secret = Secret::generate(*chain, &mut Counter(1)).unwrap();
        assert!(!format!("{secret:?}").contains(secret.expose()));
        let sealed = secret.seal("old", &mut Counter(2)).unwrap();
        let file = sealed.reseal("old", "new", &mut Counter(3)).unwrap().to_string();
        let open = |password| KeyFile::open(file.as_bytes(), None, || Ok(password));
        assert_eq!(open("old").unwrap_err().kind(), ErrorKind::WrongPassword);
        let opened = open("new").unwrap();
        assert!(opened.is_keystore() && opened.was_locked());
        let exported = opened.pick(None).unwrap().expose();
        let imported = Secret::new(*chain, exported, Derivation::default()).unwrap();
        assert_eq!(imported.describe(), secret.describe());
    }
}

#[test]
fn a_zilliqa_keystore_gives_each_scheme_the_key_that_wallets_use() {
    let (chain, usual) = (zilliqa::CHAIN, Derivation::default());
    let keystore = Keystore::seal(chain, PHRASE, usual, "pw", &mut Counter(1)).unwrap();
    let evm = keystore.open_for("pw", Scheme::EcdsaSecp256k1).unwrap();
    let sender = zilliqa::EvmAddress::from_public_key(evm.public_key()).unwrap().to_string();
    assert!(sender.starts_with("0x48BA") && sender.ends_with("F759"), "{sender}");
    let direct = chain.secret_key_for(PHRASE, usual, Scheme::EcdsaSecp256k1).unwrap();
    assert_eq!(direct.public_key(), evm.public_key());

    let secret = keystore.open_secret("pw").unwrap();
    assert_eq!(secret.key_for(Scheme::SchnorrZilliqa).unwrap().public_key(), keystore.public_key());
    assert_eq!(secret.key_for(Scheme::Ed25519).unwrap_err().kind(), ErrorKind::WrongKey);
    let second = secret.derived(usual.with_path("m/44'/60'/0'/0/1")).unwrap();
    assert_eq!(second.key_of(evm.public_key()).unwrap_err().kind(), ErrorKind::WrongKey);
    assert_eq!(second.export_warnings().len(), 1);
}

#[test]
fn the_chains_own_wallet_files_open_and_a_plain_one_asks_for_nothing() {
    let mut opened = 0;
    for chain in AnyChain::all() {
        for case in
            cases(*chain, "wallets").iter().filter(|case| case.get("valid") != Some(&false.into()))
        {
            let file = case.get("keystore").unwrap();
            let file = file.as_str().map_or_else(|| file.to_string(), str::to_owned);
            let file = KeyFile::open(file.as_bytes(), Some(*chain), || Ok(text(case, "password")));
            let described = file.unwrap().pick(None).unwrap().describe().unwrap();
            assert_eq!(described.get("address"), case.get("address"), "{}", text(case, "name"));
            opened += 1;
        }
        let case = &cases(*chain, "keys")[0];
        let never = || -> Result<String> { Err(Error::denied("it asked")) };
        let plain = KeyFile::open(text(case, "secret").as_bytes(), Some(*chain), never).unwrap();
        let public_key = Json::from(text(case, "public_key"));
        assert!(!plain.was_locked());
        assert_eq!(plain.secrets()[0].describe().unwrap().get("public_key"), Some(&public_key));
    }
    assert!(opened > 0);
}
