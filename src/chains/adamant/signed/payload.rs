//! The JSON object that a node takes and gives.
//!
//! It has `type`, `timestamp`, `amount`, `senderPublicKey`, `senderId`, `recipientId`, `asset` and
//! `signature`. Hex may be in either case, except in votes. A `signSignature` counts in the id but
//! cannot be verified, because the payload does not hold the second key.

use super::SignedTx;
use crate::chains::adamant::transaction::{Body, Tx, Vote, code, unsupported_type};
use crate::chains::adamant::{Address, Amount, SealedMessage, keys, rules};
use crate::keys::{PublicKey, ed25519};
use crate::prelude::*;
use crate::transaction::chain::{SignedTransaction, unsigned_network};
use crate::transaction::document::Envelope;
use crate::values::bytes::{array_from_hex, from_hex, to_hex};
use crate::values::json::{Fields, FromJson, Json, each};

pub(crate) fn write(signed: &SignedTx) -> Json {
    let tx = &signed.tx;
    let members = [
        ("type", tx.body.code().into()),
        ("timestamp", tx.time.into()),
        ("amount", tx.body.amount().base_units().into()),
        ("senderPublicKey", keys::spell_public_key(&tx.sender).into()),
        ("senderId", Address::of(&tx.sender).to_string().into()),
        ("recipientId", tx.recipient().map(|address| address.to_string()).into()),
        ("asset", Json::object(write_asset(tx))),
        ("signature", to_hex(signed.signature).into()),
    ];
    let second = signed.second_signature.map(|bytes| ("signSignature", to_hex(bytes).into()));
    Json::object(members.into_iter().chain(second))
}

fn write_asset(tx: &Tx) -> Option<(&'static str, Json)> {
    Some(match &tx.body {
        Body::Transfer { .. } => return None,
        Body::SecondKey(key) => ("signature", Json::object([("publicKey", to_hex(key).into())])),
        Body::Delegate { username } => {
            let key = ("publicKey", keys::spell_public_key(&tx.sender).into());
            ("delegate", Json::object([("username", username.as_str().into()), key]))
        }
        Body::Votes(votes) => ("votes", Json::array(votes.iter().map(Vote::to_string))),
        Body::Message { message, .. } => {
            let sealed = ("message", to_hex(&message.sealed).into());
            let nonce = ("own_message", to_hex(&message.nonce).into());
            ("chat", Json::object([sealed, nonce, ("type", message.type_code.into())]))
        }
        Body::State { key, value, state_type } => {
            let (key, value) = (("key", key.as_str().into()), ("value", value.as_str().into()));
            ("state", Json::object([key, value, ("type", (*state_type).into())]))
        }
    })
}

/// Refuses JSON that says anything which the signed bytes do not. Members that nodes add, such
/// as `height`, are ignored.
pub(crate) fn read(payload: &Json, envelope: &Envelope<'_>) -> Result<SignedTx> {
    let network = envelope.network.map(unsigned_network).transpose().at("network")?;
    let signed = read_fields(&Fields::open(payload)?, network, envelope.public_key.as_ref());
    signed.at("payload")
}

fn read_fields(
    fields: &Fields<'_>,
    network: Option<&'static str>,
    expected_key: Option<&PublicKey>,
) -> Result<SignedTx> {
    if fields.has("requesterPublicKey") {
        let error = Error::unsupported("shared accounts are not supported", "use a wallet for it");
        return Err(error.at("requesterPublicKey"));
    }
    let sender = fields.require_with("senderPublicKey", |text| {
        ed25519::embedded_key(&bare_array::<32>(text)?, expected_key)
    })?;
    let amount = Amount::from_base_units(fields.require_with("amount", number)?);
    let recipient = fields.get_with("recipientId", Address::parse_any_length)?;
    let body = read_body(fields, &sender, recipient, amount)?;
    let tx = Tx { network, time: fields.require_with("timestamp", number)?, sender, body };
    rules::check_node_limits(&tx)?;
    let signature = fields.require_with("signature", bare_array)?;
    let second_signature = fields.get_with("signSignature", bare_array)?;
    let signed = SignedTx { tx: tx.into(), signature, second_signature };

    let sender_id = fields.get_with("senderId", Address::parse_any_length)?;
    agree("senderId", sender_id.is_none_or(|id| id == Address::of(&sender)))?;
    agree("recipientId", recipient == signed.tx.recipient())?;
    agree("amount", amount == signed.tx.body.amount())?;
    agree("id", fields.get("id")?.is_none_or(|id| signed.has_id(id)))?;
    Ok(signed)
}

fn read_body(
    fields: &Fields<'_>,
    sender: &PublicKey,
    recipient: Option<Address>,
    amount: Amount,
) -> Result<Body> {
    let to = || recipient.ok_or_else(|| Error::missing("missing", "add it").at("recipientId"));
    Ok(match fields.require_with("type", number)? {
        code::TRANSFER => {
            fields.get_with("asset", |asset| open_asset(asset, None))?;
            Body::Transfer { to: to()?, amount }
        }
        code::SECOND_KEY => Body::SecondKey(asset(fields, "signature", |second| {
            Fields::open(second)?.require_with("publicKey", bare_array)
        })?),
        code::DELEGATE => asset(fields, "delegate", |delegate| {
            let delegate = Fields::open(delegate)?;
            let key = delegate.get_with("publicKey", bare_array::<32>)?;
            agree("publicKey", key.is_none_or(|key| key == sender.as_bytes()))?;
            Ok(Body::Delegate { username: delegate.require("username")? })
        })?,
        code::VOTES => Body::Votes(asset(fields, "votes", |votes| {
            each(votes, |vote| Vote::parse_exact(FromJson::from_json(vote)?))
        })?),
        code::MESSAGE => {
            let to = to()?;
            asset(fields, "chat", |chat| {
                let chat = Fields::open(chat)?;
                let sealed = chat.require_with("message", bare_bytes)?;
                let nonce = chat.get_with("own_message", bare_bytes)?.unwrap_or_default();
                let type_code = chat.require_with("type", number)?;
                Ok(Body::Message {
                    message: SealedMessage { to, sealed, nonce, type_code },
                    amount,
                })
            })?
        }
        code::STATE => asset(fields, "state", |state| {
            let state = Fields::open(state)?;
            let (key, value) = (state.get_or_default("key")?, state.require("value")?);
            Ok(Body::State { key, value, state_type: state.require_with("type", number)? })
        })?,
        other => return Err(unsupported_type(other)),
    })
}

/// The one member of `asset` that the type signs.
fn asset<T>(fields: &Fields<'_>, name: &str, read: impl FnOnce(&Json) -> Result<T>) -> Result<T> {
    fields.require_with("asset", |asset| open_asset(asset, Some(name))?.require_with(name, read))
}

/// Refuses any member but `signed`. As elsewhere, one that is `null` is absent.
fn open_asset<'a>(asset: &'a Json, signed: Option<&str>) -> Result<Fields<'a>> {
    let asset = Fields::open(asset)?;
    let says_more = |(name, value): &(Text, Json)| Some(&**name) != signed && *value != Json::Null;
    if asset.members().iter().any(says_more) { Err(disagreement()) } else { Ok(asset) }
}

fn agree(field: &str, agrees: bool) -> Result<()> {
    if agrees { Ok(()) } else { Err(disagreement().at(field)) }
}

fn disagreement() -> Error {
    Error::conflict("says what the signed bytes do not", "do not trust this payload")
}

/// Reads a JSON number. The node's schema does not accept an integer in quotes.
fn number<'a, T: FromJson<'a>>(value: &'a Json) -> Result<T> {
    match value {
        Json::Number(_) => T::from_json(value),
        _ => Err(Error::malformed("not a JSON number", "write it without quotes")),
    }
}

/// Refuses hex that starts with `0x`, which the node would read as no bytes at all.
fn bare(hex: &str) -> Result<&str> {
    if hex.starts_with("0x") {
        Err(Error::malformed("starts with 0x", "leave that out"))
    } else {
        Ok(hex)
    }
}

fn bare_bytes(hex: &str) -> Result<Vec<u8>> {
    from_hex(bare(hex)?)
}

fn bare_array<const N: usize>(hex: &str) -> Result<[u8; N]> {
    array_from_hex(bare(hex)?)
}
