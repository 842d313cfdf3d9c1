//! Comparing what a node says was done with what was signed.

use ruint::aliases::U256;

use super::{Machine, Message, if_told};
use crate::chains::evm::{TokenTransfer, eip55, keccak, quantity};
use crate::prelude::*;
use crate::transport::node::{Reply, State, Status};
use crate::values::bytes::{array_from_hex, from_hex};
use crate::values::json::{Fields, FromJson, Hex, Json, each};

/// The value that a member of a node's record must have, however the node formats it.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Bytes(&'a [u8]),
    Quantity(U256),
    Text(&'a str),
}

impl Message {
    /// The members that a node's record of this message must have. `data_name` is that node's name
    /// for the data.
    pub(crate) fn parts(&self, data_name: &'static str) -> Vec<(&'static str, Part<'_>)> {
        let from = self.from.as_ref().map(|from| ("from", Part::Bytes(from)));
        let others = [
            ("to", Part::Bytes(self.to.as_ref().map_or(&[], |to| to))),
            ("value", Part::Quantity(self.value)),
            (data_name, Part::Bytes(&self.data)),
        ];
        from.into_iter().chain(others).collect()
    }
}

/// Describes the first of `parts` that differs in the record.
pub(crate) fn difference(record: &Json, parts: &[(&str, Part<'_>)]) -> Result<Option<String>> {
    for (name, part) in parts {
        let text = match record.get(name) {
            None => continue,
            Some(Json::Null) => "",
            Some(value) => <&str>::from_json(value).at(name)?,
        };
        let is_same = match *part {
            Part::Bytes(bytes) => from_hex(text).at(name)? == bytes,
            Part::Quantity(number) => quantity::<U256>(text).at(name)? == number,
            Part::Text(expected) => text == expected,
        };
        if !is_same {
            return Ok(Some(format!("its `{name}` is \"{text}\"")));
        }
    }
    Ok(None)
}

/// The status that a receipt shows for `message`. A token call can succeed without paying, so for a
/// token payment only its event counts.
pub(crate) fn outcome(receipt: &Fields<'_>, message: &Message) -> Result<Status> {
    if receipt.require_with("status", quantity::<u8>)? != 1 {
        return Ok(Status::failed("it reverted, or ran out of gas"));
    }
    let (Some(token), Some(paid)) = (message.to, TokenTransfer::decode(&message.data)) else {
        return Ok(Status::new(State::Confirmed));
    };
    let logs =
        receipt.require_with("logs", |logs| each(logs, |log| Transfer::in_log(log, token)))?;
    let mut transfers = logs.iter().flatten();
    let is_ours = |it: &Transfer| {
        (Some(it.from), it.to, it.base_units) == (message.from, paid.to, paid.base_units)
    };
    if transfers.clone().any(is_ours) {
        return Ok(Status::new(State::Confirmed));
    }
    let nearest = transfers.clone().find(|it| it.to == paid.to).or_else(|| transfers.next());
    let other = nearest.map(|it| {
        let (from, to) = (eip55(&it.from), eip55(&it.to));
        format!("{} base units from 0x{from} to 0x{to}", it.base_units)
    });
    Ok(token_outcome(other, !logs.is_empty()))
}

/// Warns if data went to an address with no code, where it succeeds but calls nothing. This is not
/// a failure: the amount did arrive and the data may be a note, so reporting one could get it paid
/// twice.
pub(crate) fn doubt_if_no_code(
    status: Status,
    machine: &dyn Machine,
    message: &Message,
) -> Reply<Status> {
    let called =
        message.to.filter(|_| status.state == State::Confirmed && !message.data.is_empty());
    // A token's event has already shown that it has code.
    let called = called.filter(|_| TokenTransfer::decode(&message.data).is_none());
    Ok(match called.map(|to| if_told(machine.has_code(to))).transpose()?.flatten() {
        Some(false) => status.with("has_code", false).doubting(
            "its destination has no code, so its data called nothing, and any amount now lies there",
        ),
        _ => status,
    })
}

/// The status of a token payment that succeeded without its event. `other` is what the token moved
/// instead.
pub(crate) fn token_outcome(other: Option<String>, has_events: bool) -> Status {
    if let Some(other) = other {
        return Status::mismatch(format_args!("the token moved {other}"));
    }
    let status = Status::failed("the call succeeded, but the token logged no Transfer event");
    if has_events {
        let doubt = "it logged other events: look at the token's balances before you pay again";
        return status.doubting(doubt);
    }
    status
}

/// ERC-20's `Transfer` event.
struct Transfer {
    from: [u8; 20],
    to: [u8; 20],
    base_units: U256,
}

impl Transfer {
    /// Gives `None` for any other event, and for an event of another contract.
    fn in_log(log: &Json, token: [u8; 20]) -> Result<Option<Self>> {
        let log = Fields::open(log)?;
        let topics: Vec<Hex> = log.require("topics")?;
        // Early tokens index neither address, and have them in the data.
        let words: Vec<u8> =
            topics.into_iter().chain([log.require("data")?]).flat_map(|Hex(bytes)| bytes).collect();
        let ([name, from, to, amount], []) = words.as_chunks::<32>() else { return Ok(None) };
        let is_transfer = *name == keccak(b"Transfer(address,address,uint256)")
            && log.require_with("address", array_from_hex)? == token;
        let address = |word: &[u8; 32]| core::array::from_fn(|index| word[12 + index]);
        Ok(is_transfer.then(|| Self {
            from: address(from),
            to: address(to),
            base_units: U256::from_be_bytes(*amount),
        }))
    }
}
