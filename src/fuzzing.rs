//! Ways into the private parsers, for the targets in `fuzz/`. No part of the API.
#![allow(clippy::missing_panics_doc, reason = "a panic here is a finding")]

use std::io::Cursor;

use crate::batch::{Batch, Dialect, Rows, Template};
use crate::custody::journal::Audit;
use crate::prelude::*;
use crate::transaction::review::Style;
use crate::transport::node::{Draft, Node, Query};
use crate::{AnyChain, BuildContext, Derivation, Json, SecretKey, Signed};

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
    for chain in AnyChain::all().iter().filter(|_| !file.starts_with(b"age-")) {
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
/// header of ours is read by its letters, or as a bare list.
pub fn rows(template: &Json, key: &SecretKey, file: &[u8]) {
    let template = Template::new(template).expect("it is valid");
    let by_letter = Dialect::default().with_column("to", "A").with_column("amount", "B");
    let dialects = [
        Dialect::default(),
        by_letter.with_column("unit", "C"),
        Dialect::default().without_header(),
    ];
    let read = |dialect| Rows::read(file, &template, dialect).ok();
    let Some(rows) = dialects.iter().find_map(read) else { return };
    let (batch, mut reviews) = (Batch::new().with_jobs(core::num::NonZeroUsize::MIN), Vec::new());
    let admit = |_: &_, review: &crate::Review| {
        reviews.push(review.operations.clone());
        Ok(())
    };
    let Ok(reviewed) = batch.review_over(&template, rows, || BuildContext::for_key(key), admit)
    else {
        return;
    };
    reviewed.summary().to_sheet().render(Style::Plain);
    let mut signed = Vec::new();
    let keep = |transaction: Signed| {
        signed.push(transaction.review().operations);
        Ok::<(), Error>(())
    };
    assert_eq!(reviewed.sign_without_self_check(key, keep), Ok(()));
    assert_eq!(signed, reviews);
}

/// Lists a journal as `journal show` does.
pub fn journal(file: &[u8]) {
    let Ok(audit) = Audit::of(Cursor::new(file.to_vec())) else { return };
    for entry in audit.flatten() {
        assert!(entry.to_json().to_string().parse::<Json>().is_ok());
        entry.to_sheet().render(Style::Plain);
    }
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

/// Reads a line as `serve` does, and answers it.
#[cfg(unix)]
pub fn call(line: &[u8]) {
    use crate::cli::serve::protocol::{Call, response};
    let (id, call) = Call::read(line);
    let outcome = call.and_then(|call| Ok(call.into_order()?.json));
    let answer = response(id.unwrap_or(Json::Null), outcome, &[]);
    assert_eq!(answer.find('\n'), Some(answer.len() - 1));
}
