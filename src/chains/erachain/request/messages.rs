//! The requests that go to a recipient.

use super::amount;
use crate::chains::erachain::review::BankText;
use crate::chains::erachain::{Action, Address, Builder, Invoice, Message, PaymentNotice, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::request::BuildContext;
use crate::values::json::Fields;
use crate::values::text::choose;
use crate::values::time::Timestamp;

pub(super) fn read(
    request: &Fields<'_>,
    timestamp: Timestamp,
    context: &mut BuildContext<'_>,
) -> Result<Builder> {
    let to_key = request.get_with("to_public_key", keys::parse_public_key)?;
    let to = request.recipient(to_key.map(|key| Address::of(key.as_bytes())))?;
    let mut message = match request.kind() {
        "invoice" => invoice(request, timestamp)?.to_message()?,
        "payment_notice" => notice(request)?.to_message()?,
        _ => {
            let message = Message::bytes(request.message()?.unwrap_or_default());
            Message { is_text: request.has("message").into(), ..message }
        }
    };
    if let Some(title) = request.get("title")? {
        message = message.with_title(title);
    }
    if request.get_or_default("encrypt")? {
        message = encrypt(message, to_key.as_ref(), context)?;
    }
    Ok(match request.kind() {
        "transfer" => {
            let action = request.get_with("action", |name| choose(name, &Action::NAMES))?;
            let amount = amount(request, "asset", "amount")?;
            Builder::transfer_with(to, amount, action.unwrap_or_default(), message)
        }
        "telegram" | "invoice" => Builder::telegram(to, message),
        _ => Builder::message(to, message),
    })
}

fn encrypt(
    message: Message,
    to_key: Option<&PublicKey>,
    context: &mut BuildContext<'_>,
) -> Result<Message> {
    message.require_plaintext()?;
    let to_key = to_key.ok_or_else(|| {
        Error::missing("missing, and `encrypt` needs it", "add it; `prepare` looks it up")
            .at("to_public_key")
    })?;
    match message.clear_text().and_then(BankText::read).filter(|text| text.is_whole) {
        Some(text) => text.lines().for_each(|line| context.note_plaintext(line.as_bytes())),
        None => context.note_plaintext(&message.data),
    }
    message.encrypt(to_key, context.key_agreement()?)
}

fn invoice(request: &Fields<'_>, timestamp: Timestamp) -> Result<Invoice> {
    let (order, user) = (request.require("order")?, request.require("user")?);
    let date = request.get("date")?.unwrap_or(timestamp);
    let mut invoice = Invoice::new(order, user, request.require("currency")?, date)
        .with_order_title(request.get_or_default("order_title")?)
        .with_description(request.get_or_default("description")?)
        .with_details(request.get_or_default("details")?)
        .with_callback(request.get_or_default("callback")?);
    if let Some(sum) = request.get("sum")? {
        invoice = invoice.with_sum(sum);
    }
    if let Some(minutes) = request.get("expire_minutes")? {
        invoice = invoice.with_expire_minutes(minutes);
    }
    Ok(invoice)
}

fn notice(request: &Fields<'_>) -> Result<PaymentNotice> {
    let notice = PaymentNotice::new(request.require("invoice_id")?, request.require("currency")?)
        .with_callback(request.get_or_default("callback")?);
    Ok(match request.get("sum")? {
        Some(sum) => notice.with_sum(sum),
        None => notice,
    })
}
