//! Transactions as the node's read calls give them.

use super::open;
use crate::chains::adamant::encryption::NONCE_BYTES;
use crate::chains::adamant::transaction::code;
use crate::chains::adamant::{Address, CHAIN, MessageType, SealedMessage, keys};
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::document::{Decryption, Listed, Signed};
use crate::values::bytes::{Reader, array_from_hex, from_hex};
use crate::values::json::{Fields, Json};

/// The records in a page, in the answer about one transaction, or in an item of a whole list.
pub(crate) fn in_answer(answer: &Json) -> Option<Vec<Listed>> {
    if answer.get("success").and(answer.get("nodeTimestamp")).is_none() {
        return Some(vec![of_item(answer)?]);
    }
    if let Some(record) = answer.get("transaction") {
        return Some(vec![of_item(record)?]);
    }
    let list = ["transactions", "messages", "chats"].iter().find_map(|name| answer.get(name))?;
    list.as_array()?.iter().map(of_item).collect()
}

/// Gives `None` if the item is not a record. A bare payload is not one, as it has no id.
fn of_item(item: &Json) -> Option<Listed> {
    let record = item.get("lastTransaction").unwrap_or(item);
    record.get("senderPublicKey").and(record.get("senderId")).and(record.get("confirmations"))?;
    let fields = Fields::open(record).ok()?;
    let mut listed = Listed::new(CHAIN, Some(record.get("id")?.as_str()?), rebuild(record));
    let to = fields.get_with("recipientId", Address::parse_any_length).ok().flatten();
    let key = fields.get_with("recipientPublicKey", keys::parse_public_key).ok().flatten();
    listed.peer = key.filter(|key| Some(Address::of(key)) == to);
    if !fields.has("signature") {
        listed.sealed = to.and_then(|to| pack_message(record, to));
    }
    Some(listed)
}

fn rebuild(record: &Json) -> Result<Signed> {
    let fields = Fields::open(record)?;
    let is_bare = matches!(record.get("asset"), Some(Json::Object(members)) if members.is_empty());
    if is_bare && fields.get("type")? != Some(code::TRANSFER) {
        let mend = "ask again with \"returnAsset\": 1";
        return Err(Error::missing("the node left it out", mend).at("asset"));
    }
    if !fields.has("signature") {
        let mend = "ask for the chat itself, as chatrooms/ADDRESS/ADDRESS";
        return Err(Error::unsupported("the node lists it without its signature", mend));
    }
    let document = [("chain", CHAIN.name().into()), ("payload", record.clone())];
    Signed::from_document(&Json::object(document))
}

/// Packs all that is needed to decrypt a message: the sender's key, the recipient, the nonce and
/// the box.
fn pack_message(record: &Json, to: Address) -> Option<Vec<u8>> {
    let chat = record.get("asset")?.get("chat")?;
    let sender = array_from_hex::<32>(record.get("senderPublicKey")?.as_str()?).ok()?;
    let nonce = array_from_hex::<NONCE_BYTES>(chat.get("own_message")?.as_str()?).ok()?;
    let sealed = from_hex(chat.get("message")?.as_str()?).ok()?;
    Some([&sender[..], &to.to_bytes(), &nonce, &sealed].concat())
}

/// Opens what [`pack_message`] made.
pub(crate) fn open_message(packed: &[u8], with: &Decryption<'_>) -> Result<Vec<u8>> {
    let mut reader = Reader::new(packed);
    let sender = PublicKey::from_bytes(Curve::Ed25519, reader.take(32)?)?;
    let (to, nonce) = (Address(u64::from_be_bytes(reader.array()?)), reader.array()?);
    let message = SealedMessage::from_box(to, MessageType::Basic, reader.rest().to_vec(), nonce);
    open(&message, &sender, with)
}
