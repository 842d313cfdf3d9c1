//! JSON requests, read into a [`Builder`].

mod items;
mod messages;
mod types;

pub(super) use self::types::{ACTIONS, TYPES};
use super::address::base58;
use super::transaction::body::CERTIFIED_DAYS;
use super::{Address, Amount, Builder, ItemType, Note, OrderSide, Record, Status, keys, rules};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::request::BuildContext;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json, each};
use crate::values::text::choose;

pub(super) fn build(request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
    let creator = *context.public_key();
    context.check_sender(request.get("from")?, || Address::of(creator.as_bytes()))?;
    let (network, timestamp) = (request.require("network")?, context.timestamp(request)?);
    // The timestamp is checked first. Otherwise an invoice's error would name `date`, which
    // defaults to it.
    rules::check_timestamp(timestamp)?;
    let builder = match request.kind() {
        "transfer" | "message" | "telegram" | "invoice" | "payment_notice" => {
            messages::read(request, timestamp, context)?
        }
        "create_order" => Builder::create_order(
            amount(request, "have_asset", "have_amount")?,
            amount(request, "want_asset", "want_amount")?,
        ),
        "cancel_order" => Builder::cancel_order(request.require("order_id")?),
        "change_order" => change_order(request)?,
        "vouch" => Builder::vouch(request.require("record")?),
        "vote" => Builder::vote(request.require("poll")?, request.require("option")?),
        "hashes" => Builder::hashes(
            list(request, "hashes", base58::decode)?,
            request.get_or_default("url")?,
            request.get_or_default("description")?,
        ),
        "certify_keys" => Builder::certify_keys(
            request.require("person")?,
            &list(request, "public_keys", keys::parse_public_key)?,
            request.get("days")?.unwrap_or(CERTIFIED_DAYS),
        )?,
        "set_status" => Builder::set_status(status(request)?),
        "sign_note" => Builder::sign_note(note(request)?),
        _ => items::read(request)?,
    };
    builder.with_fee_power(request.get_or_default("fee_power")?).build(network, &creator, timestamp)
}

fn amount(request: &Fields<'_>, asset: &str, value: &str) -> Result<Amount> {
    Amount::new(request.require(asset)?, request.require_with(value, plain_decimal)?).at(value)
}

fn plain_decimal(text: &Json) -> Result<Decimal> {
    let plain = text.as_str().filter(|text| !text.ends_with(char::is_alphabetic));
    let mend = "write it as in \"1.5\", in quotes: the asset's key says what it counts";
    plain.ok_or_else(|| Error::malformed("not a decimal string without a unit", mend))?.parse()
}

fn change_order(request: &Fields<'_>) -> Result<Builder> {
    let (order, sides) = (request.require("order_id")?, [OrderSide::Have, OrderSide::Want]);
    request.at_most_one(&sides.map(OrderSide::field))?;
    let side = sides.into_iter().find(|side| request.has(side.field())).ok_or_else(|| {
        Error::missing("missing", "add it or `want_amount`, as that side's new total")
            .at("have_amount")
    })?;
    Builder::change_order(order, side, request.require_with(side.field(), plain_decimal)?)
}

fn list<T>(request: &Fields<'_>, name: &str, parse: fn(&str) -> Result<T>) -> Result<Vec<T>> {
    request.require_with(name, |items| each(items, |item| parse(FromJson::from_json(item)?)))
}

fn status(request: &Fields<'_>) -> Result<Status> {
    let item_type = request.require_with("item_type", |name| choose(name, &ItemType::NAMES))?;
    Ok(Status::new(request.require("status")?, item_type, request.require("item")?)
        .with_period(request.get("start")?, request.get("end")?)
        .with_values(request.get_or_default("value1")?, request.get_or_default("value2")?)
        .with_texts(request.get_or_default("text1")?, request.get_or_default("text2")?)
        .with_record(request.get("record")?.unwrap_or(Record::NONE))
        .with_description(request.get_or_default("description")?))
}

fn note(request: &Fields<'_>) -> Result<Note> {
    Ok(Note::new(request.get_or_default("title")?, request.get_or_default("message")?)
        .with_recipients(request.get_or_default::<Vec<Address>>("recipients")?)
        .with_only_recipients_vouch(request.get_or_default("only_recipients_vouch")?)
        .with_tags(request.get_or_default("tags")?))
}
