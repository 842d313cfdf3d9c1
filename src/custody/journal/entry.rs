//! An entry is a record that is decoded in full, to be shown.

use super::record::{CONTRACT, NAMED, NUMBERED, RawAmount, RawOperation, Record};
use crate::prelude::*;
use crate::transaction::review::Sheet;
use crate::values::bytes::{to_hex, undecodable, utf8};
use crate::values::decimal::Decimal;
use crate::values::json::Json;
use crate::values::serde::serde_as_json;
use crate::values::text::{Quoted, is_deceptive};
use crate::values::time::Timestamp;

/// One signed transaction, as a journal has it. Accounts and assets are in their chain's words, so
/// a build without that chain reads them too.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its place in the journal, from 1.
    pub number: u64,
    /// When it was recorded, by the signer's clock.
    pub time: Timestamp,
    /// Hex that tells it from every other transaction. It is not the chain's id.
    pub fingerprint: String,
    /// Whether an earlier record has one of its nonces.
    pub replaces: bool,
    /// Whether an earlier record has this very transaction, which here gets its reference or its
    /// approvers. It is one payment, and counts once.
    pub repeats: bool,
    /// The user's own id for the payment.
    pub reference: Option<String>,
    /// The chain's id, which is kept for a payment that has a reference, once it is signed. Only
    /// [`Audit::open`](super::Audit::open) gives it, as it lies further on in the file.
    pub id: Option<String>,
    /// The fingerprints of the SSH keys that approved it.
    pub approvers: Vec<String>,
    /// The chain's name.
    pub chain: String,
    /// The network, where the chain signs it.
    pub network: Option<String>,
    /// The account that signed.
    pub from: String,
    /// Each account whose nonce it takes, with that nonce.
    pub nonces: Vec<(String, u64)>,
    /// Its `type`.
    pub kind: String,
    /// What it does, in order.
    pub operations: Vec<RecordedOperation>,
    /// Its largest possible fee.
    pub fee: RecordedQuantity,
}

/// One thing that a recorded transaction does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedOperation {
    /// Its `type`.
    pub kind: String,
    /// What is done with the amount, where that is not plainly handing it over.
    pub action: Option<String>,
    /// Who receives the amounts.
    pub to: Option<String>,
    /// What it takes from the signers.
    pub amounts: Vec<RecordedQuantity>,
}

/// A quantity, in the words that a review has for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedQuantity {
    /// The number of units.
    pub value: Decimal,
    /// The asset's name, such as `QKC` or `asset 1077`.
    pub asset: String,
    /// The number and the name together.
    pub text: String,
}

/// Decodes a text. Only references and text that we wrote are shown, and neither can deceive a
/// terminal.
fn text(bytes: &[u8]) -> Result<String> {
    let text = Some(utf8(bytes)?).filter(|text| !text.contains(is_deceptive));
    text.map(str::to_owned).ok_or_else(|| undecodable("a name has a control character"))
}

pub(super) fn optional(bytes: &[u8]) -> Result<Option<String>> {
    Ok(Some(text(bytes)?).filter(|text| !text.is_empty()))
}

impl Entry {
    pub(super) fn of(record: &Record<'_>, number: u64) -> Result<Self> {
        let (origin, effects) = (record.origin()?, record.effects()?);
        let kind = text(effects.kind)?;
        let nonces = record.nonces().map(|nonce| {
            nonce.and_then(|n| Ok((text(n.account.unwrap_or(origin.from).spelling)?, n.value)))
        });
        let operations =
            effects.operations().map(|operation| RecordedOperation::of(&operation?, &kind));
        Ok(Self {
            number,
            time: record.time,
            fingerprint: to_hex(record.fingerprint),
            replaces: record.replaces,
            repeats: record.repeats,
            reference: optional(record.notes()?.reference)?,
            id: None,
            approvers: text(record.notes()?.approvers)?
                .split_whitespace()
                .map(Into::into)
                .collect(),
            chain: text(origin.chain)?,
            network: optional(origin.network)?,
            from: text(origin.from.spelling)?,
            nonces: nonces.collect::<Result<_>>()?,
            operations: operations.collect::<Result<_>>()?,
            kind,
            fee: RecordedQuantity::of(&effects.fee)?,
        })
    }

    /// Returns what `coldsign journal show` prints. Its members are named and written as a review's
    /// are.
    pub fn to_json(&self) -> Json {
        let nonces = self.nonces.iter().map(|(account, nonce)| {
            Json::object([
                ("account", account.as_str().into()),
                ("nonce", nonce.to_string().into()),
            ])
        });
        let always = [
            ("record", self.number.into()),
            ("time", self.time.to_string().into()),
            ("chain", self.chain.as_str().into()),
            ("network", self.network.as_deref().into()),
            ("type", self.kind.as_str().into()),
            ("from", self.from.as_str().into()),
            ("nonces", Json::array(nonces)),
            ("operations", Json::array(self.operations.iter().map(RecordedOperation::to_json))),
            ("fee", self.fee.to_json()),
            ("replaces", self.replaces.into()),
            ("fingerprint", self.fingerprint.as_str().into()),
        ];
        let where_known = [
            self.reference.as_deref().map(|reference| ("reference", reference.into())),
            self.id.as_deref().map(|id| ("id", id.into())),
            (!self.approvers.is_empty())
                .then(|| ("approvers", Json::array(self.approvers.clone()))),
            self.repeats.then(|| ("repeats", true.into())),
        ];
        Json::object(always.into_iter().chain(where_known.into_iter().flatten()))
    }

    pub(crate) fn to_sheet(&self) -> Sheet {
        let Self { number, time, kind, chain, network, from, .. } = self;
        let mut sheet = Sheet::default();
        let network = network.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
        sheet.heading(format_args!("{number}. {time}: {kind} on {chain}{network}"));
        self.reference.iter().for_each(|reference| sheet.row("reference", Quoted(reference)));
        self.id.iter().for_each(|id| sheet.row("id", id));
        if self.repeats {
            sheet.stress("repeats", "an earlier record, and is no new payment");
        }
        sheet.row("from", from);
        for (account, nonce) in &self.nonces {
            let owner = if account == from { String::new() } else { format!(" of {account}") };
            sheet.row("nonce", format_args!("{nonce}{owner}"));
        }
        if self.replaces {
            sheet.stress("replaces", "an earlier transaction with that nonce");
        }
        for step in &self.operations {
            let amounts: Vec<&str> = step.amounts.iter().map(|figure| &*figure.text).collect();
            let parts = [
                step.action.clone(),
                Some(amounts.join(" and ")).filter(|amounts| !amounts.is_empty()),
                step.to.as_ref().map(|to| format!("to {to}")),
            ];
            sheet.row(&step.kind, parts.into_iter().flatten().collect::<Vec<_>>().join(" "));
        }
        sheet.row("fee", &self.fee.text);
        for approver in &self.approvers {
            sheet.row("approved by", approver);
        }
        sheet
    }
}

impl RecordedOperation {
    fn of(operation: &RawOperation<'_>, transaction_kind: &str) -> Result<Self> {
        Ok(Self {
            kind: optional(operation.kind)?.unwrap_or_else(|| transaction_kind.to_owned()),
            action: optional(operation.action)?,
            to: optional(operation.to)?,
            amounts: operation
                .amounts()
                .map(|amount| RecordedQuantity::of(&amount?))
                .collect::<Result<_>>()?,
        })
    }

    fn to_json(&self) -> Json {
        Json::object([
            ("type", self.kind.as_str().into()),
            ("action", self.action.as_deref().into()),
            ("to", self.to.as_deref().into()),
            ("amounts", Json::array(self.amounts.iter().map(RecordedQuantity::to_json))),
        ])
    }
}

impl RecordedQuantity {
    fn of(amount: &RawAmount<'_>) -> Result<Self> {
        let value: Decimal = utf8(amount.value)?.parse()?;
        let (of, asset) = match amount.asset_key {
            [NUMBERED, key @ ..] => ("of ", format!("asset {}", text(key)?)),
            [NAMED, name @ ..] => ("base units of ", format!("token {}", text(name)?)),
            [CONTRACT, ..] => ("base units of ", format!("token {}", text(amount.contract)?)),
            symbol => ("", text(symbol)?),
        };
        Ok(Self { value, text: format!("{value} {of}{asset}"), asset })
    }

    fn to_json(&self) -> Json {
        Json::object([
            ("value", self.value.to_string().into()),
            ("asset", self.asset.as_str().into()),
            ("text", self.text.as_str().into()),
        ])
    }
}

serde_as_json!(Entry, Entry::to_json);
