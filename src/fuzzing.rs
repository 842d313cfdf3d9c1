//! Ways into the private parsers, for the targets in `fuzz/`. No part of the API.
#![allow(clippy::missing_panics_doc, reason = "a panic here is a finding")]

use std::io::{BufReader, Cursor};

use crate::batch::{Batch, Dialect, Rows, Template};
use crate::chains::evm::contract::{answer, encode::encode};
use crate::custody::journal::{Audit, Entry};
use crate::prelude::*;
use crate::transaction::legend::{AbiParameter, AbiRole};
use crate::transaction::review::Style;
use crate::transport::node::{Draft, Node, Query};
use crate::transport::qr::stream::PictureStream;
use crate::transport::qr::{Collector, picture};
use crate::values::bytes::array_from_hex;
use crate::{Abi, AnyChain, BuildContext, Derivation, Json, SecretKey, Signed};

/// Reads a key file as each chain would. Only PascalCoin, whose key derivation is one hash, gets
/// a password: the others parse all they have before they ask.
pub fn wallet(file: &[u8]) {
    let text = core::str::from_utf8(file).unwrap_or_default();
    if let Ok(keystore) = text.parse::<crate::custody::keystore::Keystore>() {
        let written = keystore.to_string();
        assert_eq!(
            written.parse::<crate::custody::keystore::Keystore>().map(|k| k.to_string()),
            Ok(written)
        );
    }
    for chain in AnyChain::all() {
        let _ = crate::Xpub::new(*chain, text, None).and_then(|xpub| xpub.child(0));
    }
    // An age file is tried with no password first, so one with a cost of two digits is left out.
    let stanza = file.split(|byte| *byte == b'\n').nth(1).unwrap_or_default();
    let is_costly = file.starts_with(b"age-") && matches!(stanza, [.., b' ', b'1' | b'2', _]);
    for chain in AnyChain::all().iter().filter(|_| !is_costly) {
        let mut ask = || match chain.name() {
            "pascalcoin" => Ok(String::new().into()),
            _ => Err(Error::wrong_password()),
        };
        let entries = chain.0.open_wallet(file, &mut ask).ok().flatten().unwrap_or_default();
        for secret in entries.iter().map(|entry| entry.secret.as_str()).chain([text]) {
            if let Ok(key) = chain.secret_key(secret, Derivation::default()) {
                let spelt = chain.0.spell_public_key(key.public_key());
                assert_eq!(chain.public_key(&spelt).as_ref(), Ok(key.public_key()));
            }
        }
    }
}

/// Reviews a file of rows or a workbook over `template`, and signs what passes. One that has no
/// header of ours is read by its letters, or as a bare list. It gives the count that it signed.
pub fn rows(template: &Json, key: &SecretKey, file: &[u8]) -> usize {
    let template = Template::new(template).expect("it is valid");
    let by_letter = Dialect::default().with_column("to", "A").with_column("amount", "B");
    let dialects = [
        Dialect::default(),
        by_letter.with_column("unit", "C"),
        Dialect::default().without_header(),
    ];
    let read = |dialect| Rows::read(file, &template, dialect).ok();
    let Some(rows) = dialects.iter().find_map(read) else { return 0 };
    let (batch, mut reviews) = (Batch::new().with_jobs(core::num::NonZeroUsize::MIN), Vec::new());
    let admit = |_: &_, review: &crate::Review| {
        reviews.push(review.operations.clone());
        Ok(())
    };
    let Ok(reviewed) = batch.review_over(&template, rows, || BuildContext::for_key(key), admit)
    else {
        return 0;
    };
    reviewed.summary().to_sheet().render(Style::Plain);
    let mut signed = Vec::new();
    let keep = |transaction: Signed| {
        signed.push(transaction.review().operations);
        Ok::<(), Error>(())
    };
    assert_eq!(reviewed.sign_without_self_check(key, keep), Ok(()));
    assert_eq!(signed, reviews);
    signed.len()
}

/// Lists a journal as `journal show` does.
pub fn journal(audit: Audit) -> Vec<Entry> {
    let entries: Vec<Entry> = audit.flatten().collect();
    for entry in &entries {
        assert!(entry.to_json().to_string().parse::<Json>().is_ok());
        entry.to_sheet().render(Style::Plain);
    }
    entries
}

/// Makes one kind of call about `signed` or `request`, and gets `replies` in turn.
pub fn replies(signed: &Signed, request: &Json, call: usize, replies: Vec<Vec<u8>>) {
    let (api, node) = (crate::transport::node::api_of(signed.chain()), Node::replaying(replies));
    match call {
        0 => drop(api.health(&node, Some("mainnet"))),
        1 => drop(api.send(&node, signed)),
        2 => drop(api.status(&node, signed)),
        3 => {
            let mut preparation = crate::online::Preparation::default();
            if let Some(key) = signed.public_key() {
                preparation = preparation.with_public_key(&key);
            }
            let mut draft = Draft::new(request.clone(), &preparation, std::sync::Arc::default());
            drop(api.prepare(&node, draft.as_mut().expect("it is a request")));
        }
        _ => {
            let call = &api.calls()[call % api.calls().len()];
            // The first reply serves as the parameters, so that those are fuzzed too.
            let params = node.get("").and_then(|first| first.json()).ok();
            let query = Query { call, path: Vec::new(), params, abi: None };
            if let Ok(answer) = api.query(&node, &query) {
                assert!(serde_json::to_vec(&answer).is_ok());
                drop(crate::Listed::in_answer(&answer, None));
                drop(call.paged.then(|| api.page(&node, &query)));
            }
        }
    }
}

/// Reads a line as `serve` does, and checks the answer. It gives the request or the document in it.
#[cfg(unix)]
pub fn call(line: &[u8]) -> Option<Json> {
    use crate::cli::serve::protocol::{Call, response};
    let (id, call) = Call::read(line);
    let (id, outcome) = (id?, call.and_then(|call| Ok(call.into_order()?.json)));
    let order = outcome.as_ref().ok().cloned();
    let answer = response(id.clone(), outcome, &[]);
    assert_eq!(answer.find('\n'), Some(answer.len() - 1));
    let answer: Json = answer.parse().expect("an answer is JSON");
    assert_eq!((answer.get("id"), answer.get("result")), (Some(&id), order.as_ref()));
    assert_eq!(answer.get("error").is_some(), order.is_none());
    order
}

/// The signatures of an ABI's functions.
pub fn functions(abi: &Abi) -> impl Iterator<Item = &str> {
    abi.items(AbiRole::Function).map(|item| item.signature.as_str())
}

/// Reads `data` as an error of `abi`, and as the results of each function. What our decoder
/// takes, the encoder of the `alloy` crates must write as the same bytes.
pub fn results(abi: &Abi, data: &[u8]) {
    drop(answer::error(data, Some(abi)));
    for function in abi.items(AbiRole::Function) {
        let Some(results) = answer::results(function, data) else { continue };
        let types = AbiParameter::tuple(&function.outputs);
        let values = results.as_array().into_iter().flatten().filter_map(|it| it.get("value"));
        let values = Json::array(values.cloned());
        let address = |json: &Json| array_from_hex(json.as_str().unwrap_or_default());
        let encoded = encode(&format!("constructor{types}"), &values, true, address);
        let encoded = encoded.expect("what was decoded can be encoded");
        assert_eq!(answer::results(function, &encoded), Some(results));
        // A string that is not UTF-8 is given as hex, which is another string.
        assert!(encoded == data || types.contains("string"));
    }
}

/// Cuts a stream into pictures, and searches the small ones for codes.
pub fn pictures(stream: &[u8]) {
    const MOST_PIXELS: u64 = 400 * 400;
    let cut = |buffer| -> Vec<Vec<u8>> {
        PictureStream::new(BufReader::with_capacity(buffer, stream)).flatten().collect()
    };
    let (files, mut rest) = (cut(4096), stream);
    assert_eq!(files, cut(3));
    for file in &files {
        let start = rest.windows(file.len()).position(|window| window == file);
        rest = &rest[start.expect("pictures are parts of the stream, in order") + file.len()..];
    }
    let gif = picture::is_gif(stream).then_some(stream);
    for file in files.iter().map(Vec::as_slice).chain(gif).take(3) {
        let reader = image::ImageReader::new(Cursor::new(file)).with_guessed_format();
        let size = reader.ok().and_then(|reader| reader.into_dimensions().ok());
        if size.is_none_or(|(width, height)| u64::from(width) * u64::from(height) <= MOST_PIXELS) {
            drop(Collector::default().add_image(file, |_| ()));
        }
    }
}

/// The frame of a compressed document that inflates to `marked`, with its checksum.
pub fn compressed_frame(marked: &[u8]) -> String {
    let compressed = miniz_oxide::deflate::compress_to_vec(marked, 1);
    let message = minicbor::to_vec(<&minicbor::bytes::ByteSlice>::from(&*compressed));
    ur::encode(&message.expect("it writes to memory"), &ur::Type::Custom("x-csz"))
}
