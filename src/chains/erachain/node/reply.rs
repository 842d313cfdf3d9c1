//! Reading the node's replies, in which an error has status 200 and a success may be bare text.

use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, Response};
use crate::values::json::{Fields, Json};

pub(super) const NOT_FOUND: i32 = 2;
pub(super) const NOT_A_PERSON: i32 = 25;
pub(super) const NO_SUCH_ORDER: i32 = 36;
pub(super) const NO_SUCH_ASSET: i32 = 204;
pub(super) const NO_SUCH_PERSON: i32 = 207;
pub(super) const NO_SUCH_POLL: i32 = 208;
pub(super) const NO_SUCH_STATUS: i32 = 209;
pub(super) const TELEGRAM_KNOWN: i32 = 214;

/// What each code means, and how to fix it.
#[rustfmt::skip]
const REFUSALS: &[(i32, &str, &str)] = &[
    (-1, "the node cannot read it, or rejects its signature", "check that the node is on the right network"),
    (7, "the timestamp is not after that of the account's last transaction or, for a telegram, is outside the window", "run `status` before you sign it again for a later time"),
    (8, "the address is not valid, or is the sender's own", "check the recipient"),
    (10, "the sender has too little COMPU for the fee and any amount of it", "fund the account, and send it again while its window lasts"),
    (11, "the balance does not cover the amount", "fund the account, and send it again while its window lasts"),
    (13, "the node cannot parse the transaction", "check the node's version"),
    (15, "this account may not do that, as with the order of another", "check the sender"),
    (16, "the node rejects the signature", "check that the node is on the right network"),
    (17, "the recipient does not owe that much", "check the amount that was lent"),
    (18, "the recipient does not hold that much", "check the amount"),
    (24, "the node has no such transaction", "check the id"),
    (NOT_A_PERSON, "the account is not certified as a person", "shorten or encrypt any public text, or use a certified account"),
    (26, "the recipient is not certified as a person, and must be for this asset", "check the recipient"),
    (33, "the node does not take this amount", "run `prepare` on the request, which may say why"),
    (NO_SUCH_ORDER, "there is no such open order", "check its id, which changes with every change of the order"),
    (52, "only its maker can transfer this asset", "check the asset"),
    (65, "the order is closed", "check its id, which changes with every change of the order"),
    (197, "the account has never signed anything, so the chain does not know its key", "ask its owner for `to_public_key`"),
    (NO_SUCH_ASSET, "there is no such asset", "check its key"),
    (NO_SUCH_PERSON, "there is no such person", "check the key"),
    (NO_SUCH_POLL, "there is no such poll", "check its key"),
    (NO_SUCH_STATUS, "there is no such status", "check its key"),
    (222, "the asset is not of the right type, as an original that is no unique NFT", "check the asset"),
    (238, "the amount has more decimals than the asset", "compare with `query erachain asset/KEY`"),
    (367, "the sender does not own the asset", "check the sender"),
    (386, "the poll has no such option", "count the options from 0"),
    (392, "the title is too long", "shorten it"),
    (400, "the node has no such transaction", "check the id"),
    (501, "there is no such record", "check its height and sequence"),
    (541, "the node has no such telegram", "check the id; a telegram is kept for about a day"),
];

pub(super) struct Refusal {
    pub code: i32,
    words: String,
}

pub(super) fn get(node: &Node, path: &str) -> Reply<Result<Json, Refusal>> {
    verdict(path, &node.get(path)?)
}

/// The answer, or `None` if the node refuses with the code `absent`.
pub(super) fn find(node: &Node, path: &str, absent: i32) -> Reply<Option<Json>> {
    match get(node, path)? {
        Err(refusal) if refusal.code == absent => Ok(None),
        other => granted(other).map(Some),
    }
}

/// The node has two ports, and each answers 404 to the other's calls.
fn wrong_port(path: &str) -> Failure {
    let mend = if path.starts_with("/api") {
        "name the node's web port (9047, 9067 on testnet, 9057 on a sidechain), not its RPC port"
    } else {
        "name the node's RPC port (9048, 9068 on testnet, 9058 on a sidechain), not its web port"
    };
    Failure::unfit("it gave HTTP 404: it has no such call, and took nothing", mend)
}

/// The reply to a call of `path`. A bare key, payload or `-` is given as a JSON string.
pub(super) fn verdict(path: &str, response: &Response) -> Reply<Result<Json, Refusal>> {
    if response.status == 404 {
        return Err(wrong_port(path));
    }
    let text = core::str::from_utf8(response.ok()?).unwrap_or_default().trim();
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=-".contains(&byte);
    let reply: Json = match text.parse() {
        Ok(reply) => reply,
        Err(_) if !text.is_empty() && text.bytes().all(is_bare) => text.into(),
        Err(_) => return Err(response.unexpected()),
    };
    let (error, code) = match reply.get("error") {
        None => return Ok(Ok(reply)),
        // This is the text of an exception, which the node may have thrown halfway through the
        // call.
        Some(Json::String(words)) => return Err(Failure::unclear(format_args!("\"{words}\""))),
        Some(nested @ Json::Object(_)) => (Fields::open(nested)?, "code"),
        Some(_) => (Fields::open(&reply)?, "error"),
    };
    let code = error.require(code)?;
    let text = |name| error.get::<&str>(name).ok().flatten();
    let value = text("value").map(|value| format!(" ({value})")).unwrap_or_default();
    let words = format!("error {code}: {}{value}", text("message").unwrap_or_default());
    Ok(Err(Refusal { code, words }))
}

pub(super) fn granted(verdict: Result<Json, Refusal>) -> Reply<Json> {
    verdict.map_err(|Refusal { code, words }| match REFUSALS.iter().find(|known| known.0 == code) {
        Some((_, meaning, mend)) => Failure::refusal(&words, meaning, *mend),
        None => Failure::explained(&words, &[]),
    })
}
