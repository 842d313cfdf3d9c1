//! JSON requests, read into a [`Builder`].

pub(super) mod types;

use self::types::{CHANGE, RECEIVER, SENDER};
use super::address::epasa::{Content, Epasa};
use super::transaction::message::Method;
use super::transaction::multi::{Changer, Receiver, Sender};
use super::transaction::payload::read_public_keys;
use super::transaction::slot::Slot;
use super::{Address, Builder, Change, Data, Message, Multi, Payer, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::unsigned_network;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{BuildContext, Field};
use crate::values::bytes::array_from_hex;
use crate::values::json::{Fields, FromJson, Hex, Json, each};
use crate::values::text::choose;

const METHODS: [(&str, Method); 4] = [
    ("none", Method::Plain),
    ("recipient", Method::Recipient),
    ("sender", Method::Sender),
    ("password", Method::Password),
];

pub(super) fn build(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
    let mut builder = match request.kind() {
        "multi" => Builder::multi(multi(request, context)?, request.require("fee")?),
        "cosign" => Builder::cosign(request.require("rawoperations")?)?,
        _ => single(request, context)?,
    };
    if let Some(rawoperations) = request.get("append_to")? {
        builder = builder.append_to(rawoperations)?;
    }
    builder.payload.network = request.get_with("network", unsigned_network)?;
    builder.payload.public_keys = read_public_keys(request)?;
    builder.build_for(context.public_key(), context.is_stand_in)
}

fn single(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Builder> {
    let from: Address = request.require("from")?;
    let payer = Payer::new(from, nonce(request)?, request.require("fee")?);
    let account = request.get("account")?.unwrap_or(from);
    if let kind @ ("transfer" | "data") = request.kind() {
        let Epasa { account: to, content } = request.require("to")?;
        let payer = payer.with_message(message(request, content, None, context)?);
        let amount = request.get_or_default("amount")?;
        if kind == "transfer" {
            return Ok(Builder::transfer(payer, to, amount));
        }
        let data = Data::new(account, to)
            .with_amount(amount)
            .with_guid(request.get_or_default("guid")?)
            .with_type(request.get_or_default("data_type")?)
            .with_sequence(request.get_or_default("data_sequence")?);
        return Ok(Builder::data(payer, data));
    }

    let payer = payer.with_message(message(request, None, None, context)?);
    let new_key = || request.require_with("new_public_key", keys::parse_public_key);
    let hash_lock = || request.require_with("hash_lock", array_from_hex);
    let sale = || Ok((request.require("price")?, request.require("seller_account")?));
    let lock = request.get_or_default("locked_until_block")?;
    Ok(match request.kind() {
        "change_key" => Builder::change_key(payer, account, &new_key()?),
        "list_account" => {
            let (price, seller) = sale()?;
            let key = request.get_with("new_public_key", keys::parse_public_key)?;
            Builder::list_account(payer, account, price, seller, key.as_ref(), lock)
        }
        "list_account_swap" => {
            Builder::list_account_swap(payer, account, &new_key()?, hash_lock()?, lock)
        }
        "list_coin_swap" => {
            let (to, amount) = (request.require("to")?, request.require("amount")?);
            Builder::list_coin_swap(payer, account, to, amount, hash_lock()?, lock)
        }
        "delist_account" => Builder::delist_account(payer, account),
        "buy_account" => {
            let ((price, seller), amount) = (sale()?, request.require("amount")?);
            Builder::buy_account(payer, account, price, seller, amount, &new_key()?)
        }
        _ => Builder::change_account_info(payer, account, change(request)?),
    })
}

fn multi(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Multi> {
    let public_keys = read_public_keys(request)?;
    let senders = entries(request, "senders", SENDER, |entry| {
        let slot = Slot::new(entry.require("from")?, nonce(entry)?);
        let message = message(entry, None, public_keys.get(&slot.account), context)?;
        Ok(Sender { slot, amount: entry.require("amount")?, message })
    })?;
    let receivers = entries(request, "receivers", RECEIVER, |entry| {
        let (Epasa { account: to, content }, amount) =
            (entry.require("to")?, entry.require("amount")?);
        Ok(Receiver { to, amount, message: message(entry, content, None, context)? })
    })?;
    let changes = entries(request, "changes", CHANGE, |entry| {
        let slot = Slot::new(entry.require("account")?, nonce(entry)?);
        Ok(Changer { slot, change: change(entry)? })
    })?;
    Ok(Multi { senders, receivers, changes })
}

fn entries<T>(
    request: &Fields<'_>,
    name: &str,
    groups: &'static [&'static [Field]],
    mut read: impl FnMut(&Fields<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let read_all = |list: &Json| each(list, |entry| read(&Fields::object(entry, groups)?));
    request.get_with(name, read_all).map(Option::unwrap_or_default)
}

pub(super) fn nonce(fields: &Fields<'_>) -> Result<u32> {
    fields.at_most_one(&["last_n_operation", "nonce"])?;
    let after_last = fields.get_with("last_n_operation", |last: u32| {
        last.checked_add(1).ok_or_else(|| Error::out_of_range("no nonce follows it", "check it"))
    })?;
    after_last.or(fields.get("nonce")?).ok_or_else(|| {
        Error::missing("missing", "add it or `last_n_operation`; `prepare` looks it up").at("nonce")
    })
}

fn change(fields: &Fields<'_>) -> Result<Change> {
    Ok(Change {
        key: fields.get_with("new_public_key", keys::parse_public_key)?,
        name: fields.get::<String>("new_name")?.map(String::into_bytes),
        kind: fields.get("new_type")?,
        data: fields.get("new_data")?.map(|Hex(bytes)| bytes),
    })
}

impl FromJson<'_> for Method {
    fn from_json(value: &Json) -> Result<Self> {
        match value {
            Json::Bool(true) => Ok(Self::Recipient),
            Json::Bool(false) => Ok(Self::Plain),
            _ => choose(FromJson::from_json(value)?, &METHODS),
        }
    }
}

/// The message of an E-PASA's brackets, or else of the fields. `sender` is the key of the
/// account that sends it, where that may not be the signer's.
fn message(
    fields: &Fields<'_>,
    bracketed: Option<Content>,
    sender: Option<&PublicKey>,
    context: &mut BuildContext<'_>,
) -> Result<Message> {
    let message = if let Some(Content { method, spelling, bytes, password }) = bracketed {
        let rivals = ["message", "message_hex", "encrypt", "payload_password"];
        if let Some(rival) = rivals.into_iter().find(|name| fields.has(name)) {
            let problem = format!("`to` carries one, and `{rival}` is given too");
            return Err(Error::conflict(problem, "keep only one").at("message"));
        }
        let password = password.as_deref().map(String::as_str);
        let key = reader_key(fields, method, sender, context)?;
        seal(method, bytes, password, &key, context)
            .at("to")?
            .with_type_byte(method as u8 | spelling)
    } else {
        let method = fields.get("encrypt")?.unwrap_or(Method::Plain);
        let plaintext = fields.message()?.unwrap_or_default();
        let key = reader_key(fields, method, sender, context)?;
        seal(method, plaintext, fields.get("payload_password")?, &key, context)?
    };
    let type_byte = fields.get("payload_type")?.unwrap_or(message.type_byte);
    Ok(message.with_type_byte(type_byte))
}

/// The key that `method` encrypts to, if it encrypts to one.
fn reader_key(
    fields: &Fields<'_>,
    method: Method,
    sender: Option<&PublicKey>,
    context: &BuildContext<'_>,
) -> Result<PublicKey> {
    let to_key = fields.get_with("to_public_key", keys::parse_public_key)?;
    if method != Method::Recipient {
        return Ok(*sender.unwrap_or(context.public_key()));
    }
    let has_recipient = fields.kind() == "change_key" || fields.has("to");
    let mend = if has_recipient {
        "add the key to encrypt to; `prepare` fills it in"
    } else {
        "add the key to encrypt to, or set `encrypt` to \"sender\" for a note to yourself"
    };
    to_key.ok_or_else(|| Error::missing("missing", mend).at("to_public_key"))
}

fn seal(
    method: Method,
    plaintext: Vec<u8>,
    password: Option<&str>,
    key: &PublicKey,
    context: &mut BuildContext<'_>,
) -> Result<Message> {
    if password.is_some() && method != Method::Password {
        let mend = "set `encrypt` to \"password\", or leave it out";
        return Err(Error::conflict("would not be used", mend).at("payload_password"));
    }
    if method != Method::Plain {
        if plaintext.is_empty() {
            let error =
                Error::conflict("there is nothing to encrypt", "add `message`, or leave it out");
            return Err(error.at("encrypt"));
        }
        context.note_plaintext(&plaintext);
    }
    match method {
        Method::Plain => Ok(Message::plain(plaintext)),
        Method::Recipient => Message::to_recipient(&plaintext, key, context.entropy()?),
        Method::Sender => Message::to_sender(&plaintext, key, context.entropy()?),
        Method::Password => {
            let password = choose_password(password, context).at("payload_password")?;
            Message::with_password(&plaintext, password, context.entropy()?)
        }
    }
}

fn choose_password<'a, 'c: 'a>(
    written: Option<&'a str>,
    context: &BuildContext<'c>,
) -> Result<&'a str> {
    match (written, context.payload_password()) {
        (Some(written), Some(passed)) if written != passed => {
            Err(Error::conflict("differs from the one given beside the request", "keep only one")
                .hinting(Setting::PayloadPassword))
        }
        (Some(password), _) | (_, Some(password)) => Ok(password),
        (None, None) => Err(Error::missing("missing", "add it, or give it beside the request")
            .hinting(Setting::PayloadPassword)),
    }
}
