//! JSON requests, read into a [`Builder`].

use super::encryption::check_length;
use super::{Address, Amount, Builder, MessageType, SealedMessage, Vote, keys, rules};
use crate::prelude::*;
use crate::transaction::chain::unsigned_network;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{BuildContext, Field, Kind, RequestType, Role};
use crate::values::bytes::array_from_hex;
use crate::values::json::{Fields, Hex};
use crate::values::text::choose;

const KEY: &str = r#""9c6207e75d7274ac91072ab9cd9d3f7b6bcb8d439619bc470549632753ccc5ff""#;

#[rustfmt::skip]
const COMMON: &[Field] = &[
    Field::required("timestamp", Kind::Timestamp, "the time in RFC 3339, or \"now\"", r#""2026-03-14T09:26:55Z""#),
    Field::optional("network", Kind::Choice(&["mainnet", "testnet"]), "a note, which is not signed", r#""mainnet""#),
    Field::optional("from", Kind::Address, "the sender, checked against the key", r#""U5395174368521532551""#),
    Field::optional("fee", Kind::Coins, "checked against the fee that the node sets", r#""0.5 ADM""#),
];

#[rustfmt::skip]
pub(super) const TYPES: &[RequestType] = &[
    RequestType::new("transfer", Role::Payment, "Pay ADM.", &[&[
        Field::suggested("to", Kind::Address, "the recipient", r#""U15915297755869803838""#),
        Field::optional("to_public_key", Kind::Address, "the recipient's key, in place of its address or beside it", KEY),
        Field::required("amount", Kind::Coins, "how much, with its unit", r#""1.5 ADM""#),
    ], COMMON]),
    RequestType::new("message", Role::Other, "Send an encrypted message, with or without coins.", &[&[
        Field::optional("to", Kind::Address, "the recipient, checked against its key", r#""U15915297755869803838""#),
        Field::suggested("to_public_key", Kind::Address, "the key to encrypt to", KEY),
        Field::suggested("message", Kind::Text, "the text, of at most 10224 bytes", r#""See you at noon.""#),
        Field::optional("message_hex", Kind::Hex, "bytes in place of text", r#""00ff""#),
        Field::optional("ciphertext", Kind::Hex, "a box sealed elsewhere, in place of text", r#""000102030405060708090a0b0c0d0e0f""#),
        Field::optional("ciphertext_nonce", Kind::Hex, "that box's nonce, of 24 bytes", r#""000102030405060708090a0b0c0d0e0f1011121314151617""#),
        Field::optional("message_type", Kind::Choice(&["basic", "rich", "signal"]), "how wallets treat it; basic by default", r#""basic""#),
        Field::optional("amount", Kind::Coins, "coins that go with it; none by default", r#""1.5 ADM""#),
        Field::optional("encrypt", Kind::Boolean, "always true", "true"),
    ], COMMON]),
    RequestType::new("state", Role::Other, "Publish a value under a key.", &[&[
        Field::required("key", Kind::Text, "1 to 20 characters", r#""eth:address""#),
        Field::required("value", Kind::Text, "public text, with no white space at its ends", r#""0x2b7bcf6b981eb2d1e5395e0b5b5ae1ccab21343b""#),
        Field::optional("state_type", Kind::Integer, "0, the default, or 1", "0"),
    ], COMMON]),
    RequestType::new("register_delegate", Role::Other, "Become a delegate, for 3000 ADM.", &[&[
        Field::required("username", Kind::Token, "1 to 20 of a-z, 0-9 and !@$&_.", r#""my_pool""#),
    ], COMMON]),
    RequestType::new("vote", Role::Other, "Add and remove votes for delegates, for 50 ADM.", &[&[
        Field::required("votes", Kind::List(&Kind::Address), "1 to 33 of + or - and a delegate's public key", r#"["+9c6207e75d7274ac91072ab9cd9d3f7b6bcb8d439619bc470549632753ccc5ff"]"#),
    ], COMMON]),
];

pub(super) fn build(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
    let sender = *context.public_key();
    context.check_sender(request.get("from")?, || Address::of(&sender))?;
    let timestamp = context.timestamp(request)?;
    let mut builder = match request.kind() {
        "transfer" => Builder::transfer(recipient(request)?, request.require("amount")?),
        "message" => {
            Builder::message(message(request, context)?, request.get_or_default("amount")?)
        }
        "state" => {
            let state_type = request.get_or_default("state_type")?;
            Builder::state(request.require("key")?, request.require("value")?, state_type)
        }
        "register_delegate" => Builder::register_delegate(request.require("username")?),
        _ => Builder::vote(request.require::<Vec<Vote>>("votes")?),
    };
    builder.network = request.get_with("network", unsigned_network)?;
    let fee = rules::fee(&builder.body);
    if request.get::<Amount>("fee")?.is_some_and(|stated| stated != fee) {
        let problem = format!("the node charges {fee} for this, and a fee cannot be chosen");
        return Err(Error::conflict(problem, "give that, or leave the field out").at("fee"));
    }
    builder.build(&sender, timestamp)
}

/// The address of `to`, of `to_public_key`, or of both.
fn recipient(request: &Fields<'_>) -> Result<Address> {
    let of_key =
        request.get_with("to_public_key", keys::parse_public_key)?.map(|k| Address::of(&k));
    request.recipient(of_key)
}

fn message(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<SealedMessage> {
    if request.get("encrypt")? == Some(false) {
        return Err(
            Error::unsupported("wallets read no clear messages", "leave it out").at("encrypt")
        );
    }
    request.at_most_one(&["message", "message_hex", "ciphertext"])?;
    let message_type =
        request.get_with("message_type", |name| choose(name, &MessageType::NAMES))?;
    let message_type = message_type.unwrap_or_default();
    let Some(plaintext) = request.message()? else {
        if !request.has("ciphertext") {
            return Err(
                Error::missing("missing", "add it, `message_hex` or `ciphertext`").at("message")
            );
        }
        let Hex(sealed) = request.require("ciphertext")?;
        let nonce = request.require_with("ciphertext_nonce", array_from_hex)?;
        return Ok(SealedMessage::from_box(recipient(request)?, message_type, sealed, nonce));
    };
    request.at_most_one(&["ciphertext_nonce", "message", "message_hex"])?;
    let to_key = request.get_with("to_public_key", keys::parse_public_key)?.ok_or_else(|| {
        Error::missing("missing", "add the key to encrypt to; `prepare` looks it up")
            .at("to_public_key")
    })?;
    recipient(request)?;
    if request.has("message_hex") {
        check_length(&plaintext).at("message_hex")?;
    }
    context.note_plaintext(&plaintext);
    let sender = context.key_agreement()?;
    SealedMessage::seal(&plaintext, message_type, &to_key, sender, context.entropy()?)
}
