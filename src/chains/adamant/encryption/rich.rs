//! What a rich message holds: a reply (AIP-16), a reaction (AIP-17), files (AIP-18), or a notice of
//! a payment on another chain (AIP-12).

use crate::prelude::*;
use crate::transaction::review::{Review, Value};
use crate::values::json::Json;

fn parse(plaintext: &[u8]) -> Option<Json> {
    let json = core::str::from_utf8(plaintext).ok()?.parse().ok()?;
    matches!(json, Json::Object(_)).then_some(json)
}

fn text<'a>(object: &'a Json, name: &str) -> Option<&'a str> {
    object.get(name)?.as_str()
}

/// The message itself and, if it is a reply, the content of that reply.
fn parts(message: &Json) -> impl Iterator<Item = &Json> {
    [message].into_iter().chain(message.get("reply_message"))
}

/// The `type` of a part that reports a payment on another chain.
fn payment_type(part: &Json) -> Option<&str> {
    text(part, "type").filter(|kind| kind.to_lowercase().ends_with("_transaction"))
}

pub(super) fn check(plaintext: &[u8]) -> Result<()> {
    let message = parse(plaintext).ok_or_else(|| {
        Error::malformed("not a rich message", "give a JSON object, or send it as basic")
    })?;
    parts(&message).try_for_each(check_payment)
}

fn check_payment(part: &Json) -> Result<()> {
    let Some(kind) = payment_type(part) else { return Ok(()) };
    if kind != kind.to_lowercase() {
        return Err(Error::malformed("its \"type\" has capitals", "write it in lower case"));
    }
    match part.get("amount") {
        Some(amount) if !amount.as_str().is_some_and(is_number) => Err(Error::malformed(
            "its \"amount\" is not a string that holds a number",
            "write it as in \"amount\":\"1.5\"",
        )),
        _ => Ok(()),
    }
}

/// Whether `text` is a number in any form that a JavaScript wallet prints. The value is not used.
fn is_number(text: &str) -> bool {
    text.parse().is_ok_and(f64::is_finite)
}

/// Adds to the review what a wallet will show. New forms keep appearing, so none is refused.
pub(crate) fn explain(plaintext: &[u8], review: &mut Review) {
    let Some(message) = parse(plaintext) else { return };
    explain_reply(&message, review);
    explain_reaction(&message, review);
    for part in parts(&message) {
        explain_files(part, review);
    }
}

fn explain_reply(message: &Json, review: &mut Review) {
    match (message.get("replyto_id"), message.get("reply_message")) {
        (None, None) => {}
        (Some(Json::String(id)), Some(Json::String(_) | Json::Object(_))) => {
            review.detail("replyto_id", "replies to", Value::text(id.as_str()));
        }
        _ => review.warn("a reply needs \"replyto_id\" as a string, and \"reply_message\""),
    }
}

fn explain_reaction(message: &Json, review: &mut Review) {
    match (message.get("reactto_id"), message.get("react_message")) {
        (None, None) => {}
        (Some(Json::String(id)), Some(Json::String(reaction))) => {
            let label = if reaction.is_empty() { "ends its reaction to" } else { "reacts to" };
            review.detail("reactto_id", label, Value::text(id.as_str()));
            if review.operations.iter().any(|operation| !operation.amounts.is_empty()) {
                review.warn("a reaction should carry no coins: they are paid, and may go unseen");
            }
        }
        _ => review.warn("a reaction needs \"reactto_id\" and \"react_message\" as strings"),
    }
}

fn explain_files(part: &Json, review: &mut Review) {
    let Some(files) = part.get("files") else { return };
    let is_whole = |file: &Json| text(file, "id").and(text(file, "nonce")).is_some();
    let files = files.as_array().filter(|files| files.iter().all(is_whole));
    let Some((files, storage)) = files.zip(part.get("storage").and_then(|it| text(it, "id")))
    else {
        return review
            .warn("files need an \"id\" and a \"nonce\" each, and \"storage\" its \"id\"");
    };
    for name in files.iter().filter_map(|file| text(file, "name").or(text(file, "id"))) {
        review.detail("files", "links to the file", Value::text(name));
    }
    review.detail("storage", "which must be stored in", Value::text(storage));
}
