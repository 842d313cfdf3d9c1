//! Our keystore, and the wallet files that users already have.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::support::{CHAINS, Desk, example, project_file, project_json};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("password", "пароль \n").write("other", "another\n");
    desk
}

fn mode(desk: &Desk, name: &str) -> u32 {
    fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777
}

fn cases(section: &str) -> Vec<(&'static str, Value)> {
    let of_chain = |chain| {
        let all = project_json(&format!("vectors/{chain}.json"))[section].as_array().cloned();
        all.into_iter().flatten().map(move |case| (chain, case))
    };
    CHAINS.into_iter().flat_map(of_chain).collect()
}

#[track_caller]
fn assert_shows(shown: &Value, case: &Value) {
    for field in ["public_key", "address", "hex_address", "evm_address"] {
        assert!(
            case.get(field).is_none_or(|expected| shown[field] == *expected),
            "{shown} is not {case}"
        );
    }
}

#[test]
fn a_new_key_is_private_and_exports_as_a_wallet_takes_it() {
    let desk = desk();
    for chain in CHAINS {
        let new =
            format!("key new --chain {chain} --out {chain}.json --new-password-file password");
        let shown = desk.run(&new).json();
        desk.run(&new).refused("never overwritten");
        desk.run(&format!(
            "key export --key {chain}.json --password-file password --out {chain}.txt"
        ))
        .done();
        assert_eq!(desk.run(&format!("key show --chain {chain} --key {chain}.txt")).json(), shown);
        let (keystore, secret) =
            (desk.read(&format!("{chain}.json")), desk.read(&format!("{chain}.txt")));
        assert!(
            keystore.contains(shown["public_key"].as_str().unwrap())
                && !keystore.contains(secret.trim())
        );
        assert_eq!(
            secret.split(' ').count() == 12,
            matches!(chain, "adamant" | "quarkchain" | "zilliqa")
        );
        assert_eq!(["json", "txt"].map(|kind| mode(&desk, &format!("{chain}.{kind}"))), [0o600; 2]);
    }
    desk.write("empty", "\n")
        .run("key new --chain adamant --out e --new-password-file empty")
        .refused("empty");
}

#[test]
fn a_password_changes_whole_or_not_at_all() {
    let desk = desk();
    desk.run(
        "key import --chain erachain --key erachain.key --out store --new-password-file password",
    )
    .done();
    let before = desk.read("store");
    desk.run("key passwd --key store --password-file other --new-password-file other")
        .refused("password is wrong");
    desk.run("key passwd --key store --password-file password --new-password-file absent")
        .refused("cannot read");
    desk.run("key passwd --chain erachain --key erachain.key --new-password-file other")
        .refused("key import");
    assert_eq!(desk.read("store"), before);

    desk.run("key passwd --key store --password-file password --new-password-file other").done();
    assert_eq!(mode(&desk, "store"), 0o600);
    let sign = |options| {
        desk.pipe(&format!("sign - --yes --key store {options}"), example("erachain").to_string())
    };
    sign("--password-file password").refused("password is wrong");
    assert_eq!(sign("--password-file other").json(), desk.sign(&example("erachain"), "").json());
    desk.run("key show --chain adamant --key store --password-file other")
        .refused("is for erachain");
}

#[test]
fn a_keystore_of_version_1_still_opens_and_shows_tampering() {
    let desk = desk();
    let keystore = project_json("tests/fixtures/keystore-v1.json");
    let show = |keystore: &Value| {
        desk.write_json("store", keystore).run("key show --key store --password-file password")
    };
    let expected =
        cases("derivations").into_iter().find(|(_, case)| case["passphrase"] != "").unwrap().1;
    assert_shows(&show(&keystore).json(), &expected);

    let another_key = project_json("vectors/zilliqa.json")["keys"][0]["public_key"].clone();
    for (pointer, value, words) in [
        ("/public_key", another_key, "damaged"),
        ("/chain", json!("quarkchain"), "damaged"),
        ("/kdf/iterations", json!(1), "damaged"),
        ("/kdf/memory_kib", json!(u32::MAX), "more work or memory"),
        ("/kdf/iterations", json!(u32::MAX), "more work or memory"),
        ("/kdf/parallelism", json!(u32::MAX), "more work or memory"),
        ("/coldsign_keystore", json!(2), "upgrade coldsign"),
    ] {
        let mut altered = keystore.clone();
        *altered.pointer_mut(pointer).unwrap() = value;
        show(&altered).refused(words);
    }
}

#[test]
fn only_one_line_ending_is_dropped_from_a_password() {
    let desk = desk();
    fs::copy(project_file("tests/fixtures/keystore-v1.json"), desk.path("store")).unwrap();
    let show = |password: Vec<u8>| {
        desk.write("typed", password).run("key show --key store --password-file typed")
    };
    show("пароль ".into()).done();
    show("\u{feff}пароль \r\n".encode_utf16().flat_map(u16::to_le_bytes).collect()).done();
    show("пароль\n".into()).refused("password is wrong");
    show("пароль \n\n".into()).refused("password is wrong");
}

#[test]
fn plain_keys_show_their_addresses_and_warn_when_exposed() {
    let desk = desk();
    for (chain, case) in cases("keys") {
        let run = desk
            .write("key", case["secret"].as_str().unwrap())
            .run(&format!("key show --chain {chain} --key key"));
        assert!(!run.stderr.contains("readable by others"));
        if case["name"].as_str().unwrap().contains("sect283k1") && !cfg!(feature = "sect283k1") {
            run.refused("`sect283k1` feature");
        } else {
            assert_shows(&run.json(), &case);
        }
    }
    fs::set_permissions(desk.path("adamant.key"), fs::Permissions::from_mode(0o640)).unwrap();
    assert!(
        desk.run("key show --chain adamant --key adamant.key")
            .done()
            .stderr
            .contains("readable by others")
    );
    desk.run("key show --chain adamant --key adamant.key --path m/0").refused("`--path`");
}

#[test]
fn wallet_vectors_open() {
    let desk = desk();
    for (chain, case) in cases("wallets") {
        desk.write_json("key", &case["keystore"])
            .write("password", case["password"].as_str().unwrap());
        let run = desk.run(&format!("key show --chain {chain} --key key --password-file password"));
        if case["valid"] == false {
            run.refused("`--key");
        } else {
            assert_shows(&run.json(), &case);
        }
    }
}

#[test]
fn derivation_vectors_open() {
    let desk = desk();
    for (chain, case) in cases("derivations") {
        let text = |name: &str| case[name].as_str().unwrap();
        desk.write("key", text("mnemonic")).write("passphrase", text("passphrase"));
        let show = format!(
            "key show --chain {chain} --key key --path {} --passphrase-file passphrase",
            text("path")
        );
        assert_shows(&desk.run(&show).json(), &case);
    }
}

#[test]
fn keystore_vectors_list_their_keys() {
    let desk = desk();
    for (chain, case) in cases("keystores") {
        let file = case["file_hex"].as_str().map(|file| hex::decode(file).unwrap());
        desk.write("key", file.unwrap_or_else(|| case["text"].as_str().unwrap().into()));
        desk.write("password", case["password"].as_str().unwrap());
        let options = format!("--chain {chain} --key key --password-file password");
        let run = desk.run(&format!("key list {options}"));
        let name = case["name"].as_str().unwrap();
        if (name.contains("sect283k1") || name.contains("four curves"))
            && !cfg!(feature = "sect283k1")
        {
            assert!(run.stderr.contains("`sect283k1` feature"));
            continue;
        }
        let listed = run.json().as_array().unwrap().clone();
        let addresses =
            || case["keys"].as_array().unwrap().iter().map(|key| key["address"].clone()).collect();
        let expected: Vec<Value> =
            case["public_keys"].as_array().cloned().unwrap_or_else(addresses);
        assert!(listed.iter().map(|key| &key["public_key"]).eq(&expected), "{name}");
        if let [_, .., last] = listed.as_slice() {
            desk.run(&format!("key show {options}")).refused("--key-name");
            let by_name = desk
                .command(&format!("key show {options} --key-name"))
                .arg(last["name"].as_str().unwrap())
                .output();
            assert_eq!(
                crate::support::Run::from(by_name.unwrap()).json()["public_key"],
                last["public_key"]
            );
        }
    }
}

#[test]
fn a_zilliqa_phrase_signs_each_family_with_its_own_key() {
    let desk = desk();
    let shown = desk.run("key new --chain zilliqa --out store --new-password-file password").json();
    for (kind, address) in [("escrow_deposit", "address"), ("evm_transfer", "evm_address")] {
        let request = desk.run(&format!("template zilliqa {kind} --example")).done().stdout;
        let unsigned =
            desk.pipe("build - --key store --password-file password", request).done().stdout;
        let signed =
            desk.pipe("sign - --yes --key store --password-file password", unsigned).done().stdout;
        assert_eq!(desk.pipe("verify -", signed).json()["from"], shown[address]);
    }
}

#[test]
fn spent_standard_input_is_no_empty_passphrase() {
    let (desk, (chain, case)) = (desk(), cases("derivations").remove(0));
    let show = format!("key show --chain {chain} --key - --passphrase-file -");
    desk.pipe(&show, case["mnemonic"].as_str().unwrap()).refused("only once");
    desk.pipe(
        "sign - --key pascalcoin.key --yes --payload-password-file -",
        example("pascalcoin").to_string(),
    )
    .refused("only once");
}

#[test]
fn an_option_that_cannot_be_obeyed_is_refused() {
    let desk = desk();
    desk.run("key new --chain adamant --out - --new-password-file password").refused("`--out`");
    assert!(!desk.path("-").exists());
    if cfg!(feature = "pkcs11") {
        desk.run("key show --chain adamant --key pkcs11:token=a?module-path=absent --key-name b")
            .refused("`--key-name`");
    }
}

#[test]
fn the_library_and_the_command_pay_from_one_account_of_a_zilliqa_keystore() {
    use coldsign::keystore::KeyFile;
    let desk = desk();
    desk.run(
        "key import --chain zilliqa --key adamant.key --out kept.json --new-password-file other",
    )
    .done();
    for kind in ["evm_transfer", "escrow_deposit"] {
        let request = coldsign::zilliqa::CHAIN.example_request(kind).unwrap();
        desk.write("request.json", request.to_string());
        let by_command =
            desk.run("sign request.json --key kept.json --password-file other --yes").json();
        let file =
            KeyFile::open(desk.read("kept.json").as_bytes(), None, || Ok("another")).unwrap();
        let key = file.pick(None).unwrap().key_for_request(&request).unwrap();
        let unsigned =
            coldsign::Unsigned::from_request(&request, coldsign::BuildContext::for_key(&key));
        assert_eq!(by_command["id"], unsigned.unwrap().sign(&key).unwrap().id());
    }
}

const PHRASE: &str = "legal winner thank year wave sausage worth useful legal winner thank yellow";
/// What Bearby shows for that phrase.
const BEARBY: &str = "0xa0a923F3EDb6b320e977A422E9c8088dDe4Dc2dA";

#[test]
fn a_sender_that_is_another_account_of_the_phrase_gets_its_path() {
    let desk = desk();
    desk.write("phrase", PHRASE).write("rows.csv", "amount\n1 ZIL\n");
    let shown = desk.run("key show --chain zilliqa --key phrase").done().stderr;
    assert!(shown.contains(BEARBY) && shown.contains("receive on `evm_address`"), "{shown}");

    let mut request = example("zilliqa");
    request["from"] = json!(BEARBY);
    desk.write_json("request.json", &request);
    let path = "m/44'/313'/0'/0/0";
    let unsigned = desk.run(&format!("build request.json --key phrase --path {path}")).json();
    assert_eq!(desk.pipe("inspect -", unsigned.to_string()).json()["from"], BEARBY);
    for command in ["sign request.json", "batch rows.csv --template request.json"] {
        desk.run(&format!("{command} --key phrase --yes")).refused(&format!("--path \"{path}\""));
        desk.run(&format!("{command} --key phrase --yes --path {path}")).done();
    }
    // A stranger's account has no path, and nor has a bare key.
    assert!(!desk.sign(&request, "").refused("another account").stderr.contains("--path"));
    request["from"] = request["to"].clone();
    let run = desk.pipe("sign - --key phrase --yes", request.to_string());
    assert!(!run.refused("another account").stderr.contains("--path"));
}

#[test]
fn later_accounts_are_found_behind_a_passphrase_and_by_their_keys() {
    let desk = desk();
    let key = "--key phrase --passphrase-file other";
    desk.write("phrase", PHRASE);
    for (chain, member, path) in [
        ("zilliqa", "evm_address", "m/44'/60'/19'/0/0"),
        ("quarkchain", "address", "m/44'/99999999'/2'/0/0"),
    ] {
        let shown = desk.run(&format!("key show --chain {chain} {key} --path {path}")).json();
        let mut request = example(chain);
        // QuarkChain's sender may leave out its full shard key.
        request["from"] = json!(shown[member].as_str().unwrap()[..42]);
        let unsigned = desk.pipe(&format!("build - {key} --path {path}"), request.to_string());
        for input in [request, unsigned.json()] {
            desk.pipe(&format!("sign - {key} --yes"), input.to_string()).refused(path);
        }
    }
}

/// Python's `hashlib` and `cryptography` sealed these secrets, of 31 and 30 bytes of 0x17.
#[test]
fn a_keystore_whose_secret_lost_its_leading_zeros_opens() {
    let desk = Desk::new();
    for (ciphertext, mac) in [
        (
            "b57cf02407f9a730711f6af196372f42bc011e1f9cf3ca9a6c9c0068b4ba6b",
            "50078cfe150f939f501e6b776a472df17cf6826f692b727077139a7ba7b178b2",
        ),
        (
            "b57cf02407f9a730711f6af196372f42bc011e1f9cf3ca9a6c9c0068b4ba",
            "3d95bd1adeafd98e44024171dc56287cc8741be95796d6c08c78718e097eea57",
        ),
    ] {
        let keystore = serde_json::json!({"version": 3, "crypto": {
            "cipher": "aes-128-ctr", "cipherparams": {"iv": "1f".repeat(16)},
            "kdf": "pbkdf2", "kdfparams": {"c": 2, "dklen": 32, "salt": "5a".repeat(8)},
            "ciphertext": ciphertext, "mac": mac,
        }});
        desk.write_json("old.json", &keystore).write("password", "old");
        desk.write("plain", format!("{:0>64}", "17".repeat(ciphertext.len() / 2)));
        for chain in ["quarkchain", "zilliqa"] {
            let show = |key| desk.run(&format!("key show --chain {chain} --key {key}")).json();
            assert_eq!(show("old.json --password-file password"), show("plain"));
        }
    }
}
