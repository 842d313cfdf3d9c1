//! Fills `fuzz/corpus` from the vectors, the examples and the fixtures, and writes a dictionary.

mod contracts;
mod custody;
mod qr;
mod sheets;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use coldsign::{AnyChain, Json, Unsigned};
use coldsign_fuzz::{BEFORE_A_NOTE, EXAMPLES, SEPARATOR, build, payload_bytes};
// `fuzz/run` builds this with the targets, and instrumented code calls into libFuzzer.
use libfuzzer_sys as _;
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
    // The longest seed sets how long the fuzzer's own inputs may be, and short ones run faster.
    let longest = if matches!(target, "cells" | "pictures") { 16_384 } else { 4096 };
    if bytes.len() <= longest {
        fs::write(folder.join(hex::encode(Sha256::digest(&bytes))), bytes).unwrap();
    }
}

fn joined(parts: &[&[u8]]) -> Vec<u8> {
    parts.join(&SEPARATOR[..])
}

/// A note is also added in parts, with its JSON apart and without the length of that.
fn add_note(note: &[u8]) {
    add("notes", &[], note);
    let Some(start) = note.windows(2).position(|pair| pair == b"{\"") else { return };
    let Some((head, length)) = note[..start].split_last_chunk() else { return };
    if let Some((json, files)) =
        note[start..].split_at_checked(u32::from_be_bytes(*length) as usize)
    {
        add("notes", &[], joined(&[head, json, files]));
    }
}

fn add_call(method: &str, params: &str) {
    let line = format!(r#"{{"jsonrpc":"2.0","id":1,"method":"{method}","params":{{{params}}}}}"#);
    add("service", &[], line);
}

fn add_payload(chain: AnyChain, payload: &Json) {
    let bytes = payload.as_str().and_then(|text| payload_bytes(chain, text));
    if let ("erachain", Some(bytes @ [35, 3, 0, ..])) = (chain.name(), bytes.as_deref()) {
        add_note(bytes.get(BEFORE_A_NOTE + 4..).unwrap_or_default());
    }
    match bytes {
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
    if let Some(mut file) = text("file_hex").map(|file| hex::decode(file).unwrap()) {
        // An age file gets a cost that a fuzzer can pay.
        if let Some(cost) = file.windows(4).position(|bytes| bytes == b" 19\n") {
            file.remove(cost + 2);
        }
        add("wallets", &[], file);
    }
    if let Some(reply) = text("response_hex") {
        let example = EXAMPLES.iter().position(|(_, signed)| signed.chain() == chain).unwrap();
        let parts =
            [case.get("request").unwrap().to_string().into_bytes(), hex::decode(reply).unwrap()];
        (4..30).for_each(|call| {
            add("replies", &[example.try_into().unwrap(), call], parts.join(&SEPARATOR[..]))
        });
    }
}

/// Every short string literal of the source: field names, units and nodes' words.
fn write_dictionary() {
    let sources =
        files_under(&project("src")).into_iter().map(|file| fs::read_to_string(file).unwrap());
    let is_plain = |word: &&str| {
        (2..32).contains(&word.len())
            && word.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-.: ".contains(&b))
    };
    let words: BTreeSet<String> = sources
        .flat_map(|text| text.split('"').filter(is_plain).map(str::to_owned).collect::<Vec<_>>())
        .collect();
    let lines: Vec<_> =
        words.iter().map(|word| format!("\"{word}\"\n\"\\\"{word}\\\":\"\n")).collect();
    fs::write(project("fuzz/corpus/dictionary"), lines.concat()).unwrap();
}

fn main() {
    for &chain in AnyChain::all() {
        let vectors = fs::read_to_string(project(&format!("vectors/{chain}.json"))).unwrap();
        let Ok(Json::Object(sections)) = vectors.parse() else { panic!("not a vector file") };
        sections
            .iter()
            .filter_map(|(_, cases)| cases.as_array())
            .flatten()
            .for_each(|case| add_case(chain, case));
    }
    for (request, signed) in EXAMPLES.iter() {
        add_request(signed.chain(), request);
        add_payload(signed.chain(), &signed.payload());
        let unsigned = build(signed.chain(), request).unwrap().to_document();
        add_call("build", &format!(r#""request":{request},"path":"m/44'/60'/0'/0/1""#));
        add_call("sign", &format!(r#""unsigned":{unsigned},"key_name":"cold""#));
    }
    for reply in fs::read_to_string(project("fuzz/replies.txt")).unwrap().lines() {
        let (chain, reply) = reply.split_once(' ').unwrap();
        let example =
            EXAMPLES.iter().position(|(_, signed)| signed.chain().name() == chain).unwrap();
        let replies = [reply.as_bytes(); 4].join(&SEPARATOR[..]);
        (0..30).for_each(|call| add("replies", &[example.try_into().unwrap(), call], &replies));
    }
    add("requests", &[], fs::read(project("tests/fixtures/policy-v1.toml")).unwrap());
    add("wallets", &[], fs::read(project("tests/fixtures/keystore-v1.json")).unwrap());
    ["keys", "health"].into_iter().for_each(|method| add_call(method, ""));
    contracts::add_all();
    custody::add_all();
    qr::add_all();
    sheets::add_all();
    write_dictionary();
}
