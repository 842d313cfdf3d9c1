//! A signed transaction, rebuilt from the answer of `getTransactionById`.

use ruint::aliases::U256;

use crate::chains::evm::rlp::ListWriter;
use crate::chains::evm::{confirm_rebuilt, quantity, signature_in};
use crate::chains::quarkchain::CHAIN;
use crate::chains::quarkchain::signed::SignedTx;
use crate::prelude::*;
use crate::transaction::document::{Listed, Signed};
use crate::values::json::{Fields, Hex, Json};

pub(crate) fn listed(answer: &Json) -> Option<Listed> {
    answer.get("fromFullShardKey").and(answer.get("r"))?;
    let signed = Fields::open(answer).and_then(|record| {
        match record.get_with("version", quantity)? {
            Some(version) => rebuild(&record, version),
            // goquarkchain does not report the version, and only one version fits the id.
            None => rebuild(&record, 0).or_else(|error| {
                rebuild(&record, 1).or_else(|_| rebuild(&record, 2)).or(Err(error))
            }),
        }
    });
    Some(Listed::new(CHAIN, answer.get("id").and_then(Json::as_str), signed))
}

fn rebuild(record: &Fields<'_>, version: u8) -> Result<Signed> {
    let number = |name| record.require_with(name, quantity::<U256>);
    let bytes = |name| record.require(name).map(|Hex(bytes)| bytes);
    let key = |name| record.require_with(name, quantity).map(u32::to_be_bytes);
    let payload = ListWriter::new()
        .integer(number("nonce")?)
        .integer(number("gasPrice")?)
        .integer(number("gas")?)
        .bytes(&bytes("to")?)
        .integer(number("value")?)
        .bytes(&bytes("data")?)
        .integer(number("networkId")?)
        .bytes(&key("fromFullShardKey")?)
        .bytes(&key("toFullShardKey")?)
        .integer(number("gasTokenId")?)
        .integer(number("transferTokenId")?)
        .integer(version)
        .integer(number("v")?)
        .signature(&signature_in(record)?);
    let signed = SignedTx::decode(payload.finish())?;
    let sender = signed.tx.from.recipient.0;
    confirm_rebuilt(Signed::new(signed), Some(sender), record, "id")
}
