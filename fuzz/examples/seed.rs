//! Fills `fuzz/corpus` from the vectors, the examples and the fixtures, and writes a dictionary.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use coldsign::{AnyChain, Json, Unsigned};
use coldsign_fuzz::{EXAMPLES, JOURNAL_HEADER, SEPARATOR, build, payload_bytes};
use sha2::{Digest, Sha256};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

fn add(target: &str, head: &[u8], body: impl AsRef<[u8]>) {
    let (folder, bytes) = (project("fuzz/corpus").join(target), [head, body.as_ref()].concat());
    fs::create_dir_all(&folder).unwrap();
    if bytes.len() <= 4096 {
        fs::write(folder.join(hex::encode(Sha256::digest(&bytes))), bytes).unwrap();
    }
}

fn add_payload(chain: AnyChain, payload: &Json) {
    match payload.as_str().and_then(|text| payload_bytes(chain, text)) {
        Some(bytes) => add(chain.name(), &[0], bytes),
        None => add(chain.name(), &[1], payload.to_string()),
    }
}

fn add_request(chain: AnyChain, request: &Json) {
    add("requests", &[], request.to_string());
    if let Some(to) =
        request.get("to").and_then(Json::as_str).filter(|_| chain.name() == "pascalcoin")
    {
        add("epasa", &[], to);
    }
    for unsigned in build(chain, request).iter() {
        add(chain.name(), &[13], unsigned.signing_bytes());
        add("requests", &[], Unsigned::to_document(unsigned).to_string());
    }
}

fn add_case(chain: AnyChain, case: &Json) {
    let text = |name| case.get(name).and_then(Json::as_str);
    case.get("request").into_iter().for_each(|request| add_request(chain, request));
    case.get("signed")
        .unwrap_or(case)
        .get("payload")
        .into_iter()
        .for_each(|payload| add_payload(chain, payload));
    case.get("keystore").into_iter().for_each(|file| add("wallets", &[], file.to_string()));
    text("secret").or(text("text")).into_iter().for_each(|file| add("wallets", &[], file));
    text("file_hex").into_iter().for_each(|file| add("wallets", &[], hex::decode(file).unwrap()));
    if let Some(reply) = text("response_hex") {
        let example = EXAMPLES.iter().position(|(_, signed)| signed.chain() == chain).unwrap();
        let parts =
            [case.get("request").unwrap().to_string().into_bytes(), hex::decode(reply).unwrap()];
        (4..30).for_each(|call| {
            add("replies", &[example.try_into().unwrap(), call], parts.join(&SEPARATOR[..]))
        });
    }
}

fn add_journal() {
    let file = fs::read(project("tests/fixtures/journal-v1.bin")).unwrap();
    let (mut rest, mut bodies) = (&file[JOURNAL_HEADER.len()..], Vec::new());
    while let Some((length, _)) = rest.split_first_chunk() {
        let end = 8 + u32::from_le_bytes(*length) as usize;
        bodies.extend(rest[8..end].iter().chain(SEPARATOR));
        add("journal", &[], &bodies);
        rest = &rest[end + 16..];
    }
}

/// Every short string literal of the source: field names, units and nodes' words.
fn write_dictionary() {
    let sources =
        files_under(&project("src")).into_iter().map(|file| fs::read_to_string(file).unwrap());
    let is_plain = |word: &&str| {
        (2..32).contains(&word.len())
            && word.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-. ".contains(&b))
    };
    let words: BTreeSet<String> = sources
        .flat_map(|text| text.split('"').filter(is_plain).map(str::to_owned).collect::<Vec<_>>())
        .collect();
    let lines: Vec<_> =
        words.iter().map(|word| format!("\"{word}\"\n\"\\\"{word}\\\":\"\n")).collect();
    fs::write(project("fuzz/corpus/dictionary"), lines.concat()).unwrap();
}

fn main() {
    for (choice, &chain) in (0..).zip(AnyChain::all()) {
        let vectors = fs::read_to_string(project(&format!("vectors/{chain}.json"))).unwrap();
        let Ok(Json::Object(sections)) = vectors.parse() else { panic!("not a vector file") };
        sections
            .iter()
            .filter_map(|(_, cases)| cases.as_array())
            .flatten()
            .for_each(|case| add_case(chain, case));
        let example = chain.example_request("transfer").unwrap();
        let [to, amount] =
            ["to", "amount"].map(|name| example.get(name).and_then(Json::as_str).unwrap());
        add(
            "rows",
            &[choice],
            format!("sep=;\nPayouts\n\nTo;Amount\n{to};\"{amount}\"\n{to};1 00{amount}\n"),
        );
        add("rows", &[choice], format!("{{\"to\":\"{to}\",\"amount\":\"{amount}\"}}\n"));
        for file in files_under(&project("tests/fixtures/rows")) {
            add("rows", &[choice], fs::read(file).unwrap());
        }
    }
    for (request, signed) in EXAMPLES.iter() {
        add_request(signed.chain(), request);
        add_payload(signed.chain(), &signed.payload());
    }
    for reply in fs::read_to_string(project("fuzz/replies.txt")).unwrap().lines() {
        let (chain, reply) = reply.split_once(' ').unwrap();
        let example =
            EXAMPLES.iter().position(|(_, signed)| signed.chain().name() == chain).unwrap();
        let replies = [reply.as_bytes(); 4].join(&SEPARATOR[..]);
        (0..30).for_each(|call| add("replies", &[example.try_into().unwrap(), call], &replies));
    }
    add("requests", &[], fs::read(project("tests/fixtures/policy-v1.toml")).unwrap());
    for file in files_under(&project("examples/messages")) {
        add("requests", &[], fs::read(file).unwrap());
    }
    add("wallets", &[], fs::read(project("tests/fixtures/keystore-v1.json")).unwrap());
    add_journal();
    write_dictionary();
}
