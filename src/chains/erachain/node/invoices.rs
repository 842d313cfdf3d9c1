//! Finding a shop's invoices among the telegrams, and its banks' notices in the blocks (the README
//! of `erachain/erachain-rpc`).

use super::query::{INBOX, TELEGRAMS};
use crate::chains::erachain::review::BankText;
use crate::chains::erachain::signed::{SignedTx, described};
use crate::chains::erachain::transaction::body::{Body, code};
use crate::chains::erachain::{Address, Id, Message, Network};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transport::node::{Bill, Invoices, Lister, Notice, Shop, Standing, typed};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};
use crate::values::time::Timestamp;

const INVOICE_ID: &str = "orderSignature";
const USUAL_MINUTES: u32 = 60;

/// Collects invoices and notices without matching them. Every notice is left in `unmatched`, and
/// every unencrypted invoice is left open.
pub(super) fn gather(shop: &Shop, list: Lister<'_>) -> Result<Invoices> {
    let network: Network = shop.network.parse().at("network")?;
    let address = Address::try_from(shop.account)?;
    let of_shop = || ("address", Json::from(address.to_string()));
    let mut search = Search { shop, address, network, found: Invoices::default() };
    for (index, saved) in shop.saved.iter().enumerate() {
        search.saved(saved).at_index(index).at("saved")?;
    }
    let named = ("network", shop.network.as_str().into());
    for telegram in list(TELEGRAMS, Json::object([of_shop(), ("outcomes", true.into()), named]))? {
        let read = search.telegram(&telegram);
        search.note(&telegram, read);
    }
    let inbox = Json::object([
        of_shop(),
        ("type", code::SEND.into()),
        ("creator", false.into()),
        ("from", format!("{}-1", shop.first_block).into()),
    ]);
    for record in list(INBOX, inbox)? {
        let read = search.received(&record);
        search.note(&record, read);
    }
    Ok(search.found)
}

struct Search<'a> {
    shop: &'a Shop,
    address: Address,
    network: Network,
    found: Invoices,
}

impl Search<'_> {
    fn note(&mut self, item: &Json, read: Result<()>) {
        if let Err(error) = read {
            let id = item.get("id").or(described::unwrapped(item).get("signature"));
            self.found.unread.push((id.and_then(Json::as_str).unwrap_or_default().into(), error));
        }
    }

    fn saved(&mut self, signed: &Signed) -> Result<()> {
        signed.verify()?;
        let SignedTx { tx, .. } = typed(signed);
        if tx.network == self.network && tx.from == self.address && self.invoice(signed)? {
            return Ok(());
        }
        Err(Error::conflict("is no invoice of this shop on this network", "leave it out"))
    }

    /// Takes what the list of telegrams gave: a document that verified, or else the node's record.
    fn telegram(&mut self, item: &Json) -> Result<()> {
        if item.get("unverified").is_some() {
            let is_ours = creator(described::unwrapped(item)) == Some(self.address);
            return if is_ours { Err(Error::bad_signature()) } else { Ok(()) };
        }
        let signed = Signed::from_document(item)?;
        if typed::<SignedTx>(&signed).tx.from == self.address {
            self.invoice(&signed)?;
        }
        Ok(())
    }

    /// Notes an invoice, and returns false if the transaction is something else.
    fn invoice(&mut self, signed: &Signed) -> Result<bool> {
        let SignedTx { tx, .. } = typed(signed);
        let Body::Send(send) = &tx.body else { return Ok(false) };
        let blank = Bill::encrypted(signed.id(), tx.timestamp);
        if send.message.is_encrypted() {
            self.found.bills.push(blank);
            self.found.encrypted.push(signed.clone());
            return Ok(true);
        }
        let Some(json) = text_of(&send.message, "invoice")? else { return Ok(false) };
        let terms = Fields::open(&json)?;
        let date = terms.get("date")?.map_or(tx.timestamp, Timestamp::from_unix_millis);
        let minutes = terms.get("expire")?.unwrap_or(USUAL_MINUTES);
        let word = |value: &Json| Ok(value.as_str().map_or_else(|| value.to_string(), Into::into));
        self.found.bills.push(Bill {
            order: terms.get_with("order", word)?,
            user: terms.get_with("user", word)?,
            currency: terms.get("curr")?,
            sum: terms.get_with("sum", sum)?,
            expires: Some(date.saturating_add_millis(i64::from(minutes) * 60_000)),
            standing: Standing::Open,
            ..blank
        });
        Ok(true)
    }

    fn received(&mut self, record: &Json) -> Result<()> {
        let is_a_bank = |account: Address| self.shop.banks.contains(&account.into());
        if !creator(record).is_some_and(is_a_bank) {
            let text = record.get("message").and_then(Json::as_str);
            self.found.ignored += u64::from(text.is_some_and(|it| it.contains(INVOICE_ID)));
            return Ok(());
        }
        let signed = described::rebuild(record, Some(self.network))?;
        let SignedTx { tx, .. } = typed(&signed);
        let Body::Send(send) = &tx.body else { return Ok(()) };
        // The signature covers the key and the recipient, but not the creator that the node names.
        let is_in_a_block = Fields::open(record)?.require::<i64>("confirmations")? > 0;
        if !(is_a_bank(tx.from) && send.to == self.address && is_in_a_block) {
            let problem = "it is not from a bank to the shop, or is in no block";
            return Err(Error::conflict(problem, "ask another node"));
        }
        if send.message.is_encrypted() {
            self.found.encrypted.push(signed.clone());
        } else if let Some(json) = text_of(&send.message, "payment_notice")? {
            let terms = Fields::open(&json)?;
            self.found.unmatched.push(Notice {
                id: signed.id(),
                invoice_id: terms.require::<Id>(INVOICE_ID)?.to_string(),
                bank: tx.from.into(),
                time: tx.timestamp,
                currency: terms.get("curr")?,
                sum: terms.get_with("sum", sum)?,
            });
        }
        Ok(())
    }
}

fn creator(record: &Json) -> Option<Address> {
    Address::from_json(record.get("creator")?).ok()
}

/// Returns the message's JSON, if it is of that `kind`. A damaged notice is an error, so that it is
/// not taken for an ordinary message.
fn text_of(message: &Message, kind: &str) -> Result<Option<Json>> {
    let text = String::from_utf8_lossy(&message.data);
    match BankText::read(&text) {
        Some(found) if found.kind == kind => text.parse().map(Some),
        None if text.contains(INVOICE_ID) || text.contains("\"order\"") => {
            Err(Error::malformed("its text is no invoice or notice", "read it with `inspect`"))
        }
        _ => Ok(None),
    }
}

fn sum(value: &Json) -> Result<Decimal> {
    match described::big_decimal(value) {
        Ok((false, sum)) if !sum.is_zero() => Ok(sum),
        _ => Err(Error::malformed("not a number above zero", "ask whoever wrote it")),
    }
}
