//! Deposit addresses from an xpub, and batches whose rows pick their keys.

use coldsign::batch::{Batch, Rows, Template};
use coldsign::keystore::{Keyring, Secret};
use coldsign::{Derivation, Json, KeyChoice, Xpub, quarkchain, zilliqa};
use serde_json::{Value, json};

use super::{A, template, with};
use crate::support::{Desk, example, project_json};

const PHRASE: &str =
    "fog special stamp spend grant because quote actress creek fringe antenna stone";
const PARENT: &str = "m/44'/99999999'/0'/0";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("quarkchain.key", PHRASE).write("zilliqa.key", PHRASE);
    desk
}

fn paying() -> Value {
    with(&template(), &json!({"to": A, "amount": "1 QKC"}))
}

fn lines(rows: &[Value]) -> String {
    rows.iter().map(|row| row.to_string() + "\n").collect()
}

#[test]
fn an_xpub_gives_the_addresses_that_the_phrase_has() {
    let desk = desk();
    for (chain, parent, address) in
        [("quarkchain", PARENT, "address"), ("zilliqa", "m/44'/60'/0'/0", "evm_address")]
    {
        let key = format!("--chain {chain} --key {chain}.key");
        let xpub = desk.run(&format!("key xpub {key}")).json();
        assert_eq!(xpub["path"], parent);
        let derive =
            format!("key derive --chain {chain} --xpub {}", xpub["xpub"].as_str().unwrap());
        let first = desk.run(&derive).json();
        assert_eq!(first["address"], desk.run(&format!("key show {key}")).json()[address]);

        let listed = desk.run(&format!("{derive} --first 7 --count 2")).json_lines();
        let mut csv = String::from("path,public_key,address\n");
        for (index, child) in [7, 8].into_iter().zip(&listed) {
            let path = format!("{parent}/{index}");
            let shown = desk.run(&format!("key show {key} --path {path}")).json();
            let (public_key, address) = (&shown["public_key"], &shown[address]);
            assert_eq!(*child, json!({"path": path, "public_key": public_key, "address": address}));
            csv += &format!("{path},{public_key},{address}\n").replace('"', "");
        }
        assert_eq!(desk.run(&format!("{derive} --first 7 --count 2 --csv")).done().stdout, csv);
    }
}

#[test]
fn the_wallets_vectors_come_from_their_parents_xpubs() {
    let vectors = project_json("vectors/zilliqa.json");
    let mut public = 0;
    for case in vectors["derivations"].as_array().unwrap() {
        let text = |name: &str| case[name].as_str().unwrap();
        let derivation = Derivation::default().with_passphrase(text("passphrase"));
        let secret = Secret::new(zilliqa::CHAIN, text("mnemonic"), derivation).unwrap();
        let (parent, last) = text("path").rsplit_once('/').unwrap();
        if let Ok(index) = last.parse() {
            let child = secret.xpub(Some(parent)).unwrap().child(index).unwrap();
            assert_eq!(child.address, text("evm_address"));
            public += 1;
        }
        let key = Keyring::from(secret).key(&KeyChoice::default().with_path(text("path")), None);
        assert_eq!(
            key.unwrap().public_key(),
            &zilliqa::CHAIN.public_key(text("public_key")).unwrap()
        );
    }
    assert!(public > 2);
}

#[test]
fn an_xpub_is_not_taken_for_one_at_another_path() {
    let desk = desk();
    let xpub = desk.run("key xpub --chain zilliqa --key zilliqa.key --path m/44'/60'/3'").json();
    desk.write_json("xpub.json", &xpub);
    let derive = |options: &str| desk.run(&format!("key derive --chain zilliqa --xpub {options}"));
    assert_eq!(derive("xpub.json").json()["path"], "m/44'/60'/3'/0");
    derive("xpub.json --path m/0").refused("which the xpub's file has");
    derive("xpub.json --first 2147483647 --count 2").refused("the last index is");
    let bare = xpub["xpub"].as_str().unwrap();
    derive(bare).refused("its path has 3 steps, and ends in 3'");
    derive(&bare[..bare.len() - 1]).refused("not an xpub");
    assert!(
        !format!("{:?}", Xpub::new(zilliqa::CHAIN, bare, xpub["path"].as_str()).unwrap())
            .contains(bare)
    );

    desk.run(&format!("key derive --chain adamant --xpub {bare}")).refused("BIP-32 tree");
    Desk::new().run("key xpub --chain zilliqa --key zilliqa.key").refused("only a phrase");
}

#[test]
fn each_row_is_signed_by_the_key_at_its_path_with_that_senders_nonce() {
    let desk = desk();
    let other = "m/44'/99999999'/4'/0/0";
    let rows = format!(
        "Path,nonce\n{PARENT}/1,\n{other},5\n,0\n{PARENT}/1,\n{other},\nm/44h/99999999h/0h/0/1,\nm,"
    );
    let run = desk.batch(&paying(), rows, "").says(&[
        "so the usual key signs it (row 4)",
        "all nonces 0 to 6, on 4 accounts; at most 3 on one",
        "senders 4",
    ]);
    let (first, second) = (format!("{PARENT}/0"), format!("{PARENT}/1"));
    let alone = |(path, nonce): (&str, u64)| {
        desk.sign(&with(&paying(), &json!({"nonce": nonce})), &format!("--path {path}")).json()
    };
    let places =
        [(&*second, 0), (other, 5), (&first, 0), (&second, 1), (other, 6), (&second, 2), ("m", 0)];
    assert_eq!(run.unnumbered(), places.map(alone));
}

#[test]
fn what_key_derive_lists_is_a_file_of_rows() {
    let desk = desk();
    for template in [paying(), example("zilliqa")] {
        let chain = template["chain"].as_str().unwrap();
        desk.run(&format!("key xpub --chain {chain} --key {chain}.key --out {chain}.xpub")).done();
        let derive = format!("key derive --chain {chain} --xpub {chain}.xpub --count 70");
        let listed = desk.run(&derive).json_lines();
        let signed =
            desk.batch(&template, lines(&listed), "--jobs 3").says(&["senders 70"]).unnumbered();
        let key = |it: &Value| it["public_key"].clone();
        assert!(signed.iter().map(key).eq(listed.iter().map(key)));
        let csv = desk.run(&format!("{derive} --csv")).done().stdout;
        assert_eq!(desk.batch(&template, csv, "--jobs 1").unnumbered(), signed);
    }
}

#[test]
fn a_key_that_is_not_there_or_not_the_senders_is_a_rows_fault() {
    let desk = desk();
    let rows = [
        json!({"path": format!("{PARENT}/0")}),
        json!({"path": "44/0"}),
        json!({"path": format!("{PARENT}/x")}),
        json!({"path": 5}),
        json!({"key_name": "savings"}),
        json!({"path": format!("{PARENT}/1"), "from": A}),
        json!({"path": format!("{PARENT}/2"), "amount": "all"}),
    ];
    desk.batch(&paying(), lines(&rows), "").refused("6 faults").says(&[
        "row 2, `path`: not a BIP-32 path",
        "row 3, `path`: not a BIP-32 path",
        "row 4, `path`",
        "row 5, `key_name`: no key has that name",
        "row 6, `from`: the key is that of another account",
        "row 7, `amount`: is \"all\"",
    ]);
    Desk::new()
        .batch(&paying(), lines(&rows[..1]), "")
        .refused("row 1, `path`: this kind of secret");
}

#[test]
#[cfg(feature = "age")]
fn a_wallets_keys_are_picked_by_name_or_public_key_after_one_password() {
    let (desk, vectors) = (Desk::new(), project_json("vectors/parallelchain.json"));
    let has_several = |case: &&Value| {
        ["keys", "public_keys"]
            .iter()
            .any(|it| case[it].as_array().is_some_and(|keys| keys.len() > 1))
    };
    let case = vectors["keystores"].as_array().unwrap().iter().find(has_several).unwrap();
    let file = case["file_hex"].as_str().map(|file| hex::decode(file).unwrap());
    desk.write("wallet", file.unwrap_or_else(|| case["text"].as_str().unwrap().into()));
    let run = |command: &str| {
        desk.pipe(
            &format!("{command} --key wallet --password-file -"),
            case["password"].as_str().unwrap(),
        )
    };
    let keys = run("key list --chain parallelchain").json();
    let rows = [&keys[1]["name"], &keys[0]["name"], &keys[1]["public_key"]]
        .map(|it| json!({"key_name": it}));
    desk.write("rows", lines(&rows)).write_json("template.json", &example("parallelchain"));
    let signed =
        run("batch rows --template template.json --yes").says(&["at most 2 on one"]).json_lines();
    assert!(
        signed.iter().map(|it| &it["public_key"]).eq([1, 0, 1].map(|i| &keys[i]["public_key"]))
    );

    desk.write("rows", lines(&rows) + "{}");
    run("batch rows --template template.json --yes")
        .refused("row 4, `key_name`: the file holds several");
}

#[test]
fn a_journal_gives_each_keys_reference_back() {
    let desk = desk();
    desk.run("journal init journal").done();
    let rows = format!("path,reference\n{PARENT}/1,a\n{PARENT}/2,b\n{PARENT}/1,c");
    let first = desk.batch(&paying(), &rows, "--journal journal").json_lines();
    let moved = with(&paying(), &json!({"nonce": 9}));
    assert_eq!(desk.batch(&moved, &rows, "--journal journal").json_lines(), first);
}

#[test]
fn the_library_signs_with_a_keyring() {
    let parse = |json: Value| json.to_string().parse::<Json>().unwrap();
    let secret = Secret::new(quarkchain::CHAIN, PHRASE, Derivation::default()).unwrap();
    let (xpub, keyring) = (secret.xpub(None).unwrap(), Keyring::from(secret));
    let children = [3, 1].map(|index| xpub.child(index).unwrap());
    let rows = || Rows::of(children.clone().map(|child| parse(json!({"path": child.path}))));
    let template = Template::new(&parse(paying())).unwrap();

    let reviewed =
        Batch::new().review_with_keys(&template, rows(), &keyring, |it| it, |_, _| Ok(()));
    let mut signers = Vec::new();
    let take =
        |signed: coldsign::Signed| signed.verify().map(|_| signers.extend(signed.review().from));
    reviewed.unwrap().sign_with_picked_keys(take).unwrap();
    assert_eq!(signers, children.clone().map(|it| quarkchain::CHAIN.account(&it.address).unwrap()));

    let mut request = parse(with(&paying(), &json!({"path": children[0].path})));
    let key = keyring.key_for_request(&mut request).unwrap();
    assert_eq!((key.public_key(), &request), (&children[0].public_key, &parse(paying())));

    let context = || coldsign::BuildContext::for_key(&key);
    let faults = Batch::new().review_over(&template, rows(), context, |_, _| Ok(())).unwrap_err();
    assert!(faults.to_string().contains("this batch has only one"));
}
