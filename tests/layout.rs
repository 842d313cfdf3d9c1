//! The source has the shape that docs/architecture.md gives it.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each folder, with those that it may import from.
const LAYERS: [(&str, &[&str]); 8] = [
    ("values", &[]),
    ("keys", &["values"]),
    ("transaction", &["values", "keys"]),
    ("custody", &["values", "keys", "transaction"]),
    ("batch", &["values", "keys", "transaction", "custody"]),
    ("transport", &["values", "keys", "transaction"]),
    ("chains", &["values", "keys", "transaction", "transport"]),
    ("cli", &["values", "keys", "transaction", "custody", "batch", "transport"]),
];

/// The lists in `lib.rs`, each with the one file that reads it.
const LISTS: [(&str, &str); 3] = [
    ("CHAINS", "transaction/chain/any.rs"),
    ("CHAIN_FEATURES", "transaction/chain/any.rs"),
    ("NODE_CALLS", "transport/node/mod.rs"),
];

const CHAINS: [&str; 6] =
    ["adamant", "erachain", "parallelchain", "pascalcoin", "quarkchain", "zilliqa"];

fn entries(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder);
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    fs::read_dir(folder).unwrap().map(|entry| name(entry.unwrap())).collect()
}

/// The path of each file under `folder`, with its code less comments and tests.
fn sources(folder: &str) -> Vec<(String, String)> {
    let read = |name: String| {
        let path = format!("{folder}/{name}");
        if Path::new(&name).extension().is_none() {
            return sources(&path);
        }
        let text =
            fs::read_to_string(format!("{}/src/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let code = text.split("\nmod tests {").next().unwrap().lines();
        let code: Vec<&str> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
        vec![(path, code.join("\n"))]
    };
    let is_code = |name: &String| name != "tests.rs" && name != "tests";
    entries(folder).into_iter().filter(is_code).flat_map(read).collect()
}

/// The word after each `marker`.
fn words_after<'a>(code: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    let word = |rest: &'a str| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next();
    code.split(marker).skip(1).filter_map(word)
}

fn outside_chains() -> Vec<(String, String)> {
    let folders = LAYERS.iter().map(|(folder, _)| *folder).filter(|folder| *folder != "chains");
    folders.flat_map(sources).collect()
}

#[test]
fn imports_point_one_way() {
    let mut expected = BTreeSet::from(["fuzzing.rs", "lib.rs", "main.rs", "prelude.rs"]);
    expected.extend(LAYERS.map(|(folder, _)| folder));
    assert_eq!(entries("").iter().map(String::as_str).collect::<BTreeSet<_>>(), expected);
    for (layer, below) in LAYERS {
        for (path, code) in sources(layer) {
            assert!(!code.contains("super::super::"), "{path} climbs past its parent");
            assert!(path != format!("{layer}/mod.rs") || !code.contains("use super::"), "{path}");
            for used in words_after(&code, "crate::") {
                let is_allowed = [layer, "prelude"].contains(&used) || below.contains(&used);
                assert!(is_allowed || LISTS.contains(&(used, &path)), "{path} uses crate::{used}");
            }
        }
    }
}

#[test]
fn no_chain_imports_another_and_all_have_one_layout() {
    let always = [
        "address",
        "builder",
        "keys",
        "mod",
        "node",
        "request",
        "review",
        "rules",
        "signed",
        "transaction",
    ];
    let where_needed = ["amount", "encryption", "message", "network", "wallet"];
    for chain in CHAINS {
        let folder = format!("chains/{chain}");
        let names = entries(&folder);
        let mut parts: BTreeSet<&str> =
            names.iter().map(|name| name.trim_end_matches(".rs")).collect();
        parts.retain(|part| !where_needed.contains(part));
        assert_eq!(parts, always.into(), "{chain}");
        for (path, code) in sources(&folder) {
            for used in words_after(&code, "crate::chains::") {
                assert!([chain, "evm"].contains(&used), "{path} uses {used}");
            }
        }
    }
}

#[test]
fn one_word_names_one_type_in_the_core() {
    let mut homes = BTreeMap::new();
    for (path, code) in outside_chains().iter().filter(|(path, _)| !path.starts_with("cli/")) {
        // An indented `type` is a trait's own.
        for marker in ["struct ", "enum ", "trait ", "\ntype ", ") type ", "\npub type "] {
            for name in
                words_after(code, marker).filter(|name| name.starts_with(char::is_uppercase))
            {
                if let Some(other) = homes.insert(name.to_owned(), path.clone()) {
                    panic!("{name} is in {other} and in {path}");
                }
            }
        }
    }
    assert!(homes.contains_key("Unsigned") && homes.contains_key("Gate"));
}

#[test]
#[cfg(feature = "all-chains")]
fn only_chains_name_their_types() {
    // These are also fields that every chain has, or members of a document.
    let common_words = ["data", "message", "telegram"];
    let types = coldsign::AnyChain::all().iter().flat_map(|chain| chain.request_types());
    let types: Vec<&str> = types.filter(|name| !common_words.contains(name)).collect();
    for (path, code) in outside_chains() {
        for name in &types {
            assert!(!code.contains(&format!("\"{name}\"")), "{path} names {name}");
        }
    }
}

#[test]
fn only_the_command_knows_flags_and_nothing_reads_an_errors_text() {
    for (path, code) in LAYERS.iter().flat_map(|(folder, _)| sources(folder)) {
        for reading in
            [".field() ==", "match error.field()", ".problem().contains", "to_string().contains"]
        {
            assert!(!code.contains(reading), "{path} has {reading}");
        }
        // `Error::field` keeps the flags that it was released with, and `--features` is Cargo's.
        // Those in `tool.rs` are another program's.
        if !path.starts_with("cli/")
            && !["values/setting.rs", "keys/pkcs11/tool.rs"].contains(&&*path)
        {
            let mut flags =
                words_after(&code, "--").filter(|word| !["", "features"].contains(word));
            assert_eq!(flags.next(), None, "{path}");
        }
    }
}
