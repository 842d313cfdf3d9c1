//! Reading the node's replies, in which an error has status 200 and a success may be bare text.

use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, Response};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

pub(super) const NOT_FOUND: i32 = 2;
pub(super) const NOT_A_PERSON: i32 = 25;
pub(super) const NO_SUCH_ASSET: i32 = 204;
pub(super) const TELEGRAM_KNOWN: i32 = 214;

/// Each code's meaning and mend.
#[rustfmt::skip]
const REFUSALS: &[(i32, &str, &str)] = &[
    (-1, "the node cannot read it, or rejects its signature", "check that the node is on the right network"),
    (7, "the timestamp is not after that of the account's last transaction or, for a telegram, is outside the window", "run `status` before you sign it again for a later time"),
    (8, "the address is not valid, or is the sender's own", "check the recipient"),
    (10, "the sender has too little COMPU for the fee", "fund the account, and send it again while its window lasts"),
    (11, "the balance does not cover the amount", "fund the account, and send it again while its window lasts"),
    (13, "the node cannot parse the transaction", "check the node's version"),
    (16, "the node rejects the signature", "check that the node is on the right network"),
    (24, "the node has no such transaction", "check the id"),
    (NOT_A_PERSON, "the account is not certified as a person", "shorten or encrypt any public text, or use a certified account"),
    (197, "the account has never signed anything, so the chain does not know its key", "ask its owner for `to_public_key`"),
    (NO_SUCH_ASSET, "there is no such asset", "check its key"),
    (238, "the amount has more decimals than the asset", "compare with `query erachain asset/KEY`"),
    (392, "the title is too long", "shorten it"),
    (541, "the node has no such telegram", "check the id; a telegram is kept for about a day"),
];

pub(super) struct Refusal {
    pub code: i32,
    words: String,
}

pub(super) fn get(node: &Node, path: &str) -> Reply<Result<Json, Refusal>> {
    verdict(&node.get(path)?)
}

/// A bare key, payload or `-` is given as a JSON string.
pub(super) fn verdict(response: &Response) -> Reply<Result<Json, Refusal>> {
    let text = core::str::from_utf8(response.ok()?).unwrap_or_default().trim();
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=-".contains(&byte);
    let reply: Json = match text.parse() {
        Ok(reply) => reply,
        Err(_) if !text.is_empty() && text.bytes().all(is_bare) => text.into(),
        Err(_) => return Err(response.unexpected()),
    };
    let (error, code) = match reply.get("error") {
        None => return Ok(Ok(reply)),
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

/// A number as Java writes a `BigDecimal`, such as `-1.5` or `0E-8`: whether it is negative, and
/// its magnitude.
pub(super) fn big_decimal(value: &Json) -> Result<(bool, Decimal)> {
    let text = match value {
        Json::Number(number) => number.as_str(),
        other => other.as_str().unwrap_or_default(),
    };
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let (digits, exponent) = magnitude.split_once(['E', 'e']).unwrap_or((magnitude, "0"));
    let digits: Decimal = digits.parse()?;
    let scaled = exponent.parse().ok().and_then(|exponent| shift(digits, exponent));
    let scaled = scaled.ok_or_else(|| Error::malformed("not an amount", "name another node"))?;
    Ok((text.starts_with('-'), scaled))
}

/// `value` × 10<sup>`exponent`</sup>.
pub(super) fn shift(value: Decimal, exponent: i8) -> Option<Decimal> {
    let places = exponent.unsigned_abs();
    if exponent < 0 {
        value.shift_down(places)
    } else {
        value.checked_mul(10_u128.checked_pow(places.into())?.into())
    }
}
