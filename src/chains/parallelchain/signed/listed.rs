//! Transactions as `query` prints them: Borsh read as JSON, under the names of `pchain-types`.

use super::PAYLOAD_TAG_V2;
use crate::chains::parallelchain::transaction::Body;
use crate::chains::parallelchain::transaction::command::Step;
use crate::chains::parallelchain::{Address, CHAIN, address};
use crate::prelude::*;
use crate::transaction::document::{Listed, Signed};
use crate::values::bytes::{to_hex, undecodable};
use crate::values::json::{Fields, Hex, Json, each};

/// The transactions in an answer to `transaction` or to `block`, of either protocol.
pub(crate) fn in_answer(answer: &Json) -> Option<Vec<Listed>> {
    let is_of_one = ["receipt", "block_hash", "position"].iter().all(|it| answer.get(it).is_some());
    let is_of_block = matches!(answer, Json::Object(members) if members.len() == 1);
    let name = if is_of_one { "transaction" } else { is_of_block.then_some("block")? };
    let (is_v2, found) = versioned(answer.get(name)?);
    if *found == Json::Null {
        let error = Error::missing("the node does not have it", "check the hash, or ask later");
        return Some(vec![Listed::new(CHAIN, None, Err(error.at(name)))]);
    }
    let records = if is_of_one {
        core::slice::from_ref(found)
    } else {
        found.get("header")?.get("txns_hash").and(found.get("transactions"))?.as_array()?
    };
    let listed = |record: &Json| {
        Listed::new(CHAIN, record.get("hash").and_then(Json::as_str), rebuild(record, is_v2))
    };
    Some(records.iter().map(listed).collect())
}

/// Splits a value into whether it is version 2 and its content. The old paths give version 1 with
/// no tag.
fn versioned(value: &Json) -> (bool, &Json) {
    value.get("V2").map_or((false, value.get("V1").unwrap_or(value)), |inner| (true, inner))
}

fn rebuild(record: &Json, is_v2: bool) -> Result<Signed> {
    let fields = Fields::open(record)?;
    let body = Body {
        signer: fields.require::<Address>("signer")?.0,
        nonce: fields.require("nonce")?,
        steps: fields.require_with("commands", |list| each(list, step))?,
        gas_limit: fields.require("gas_limit")?,
        max_base_fee: fields.require("max_base_fee_per_gas")?,
        priority_fee: fields.require("priority_fee_per_gas")?,
    };
    let mut signature = [0; 64];
    if !address::read_into(fields.require("signature")?, &mut signature) {
        return Err(undecodable("not 64 bytes in base64url").at("signature"));
    }
    let tag: &[u8] = if is_v2 { &[PAYLOAD_TAG_V2] } else { &[] };
    let body = borsh::to_vec(&body).expect("JSON holds nothing too long for a u32 to count");
    let payload = [tag, &body, &signature, &fields.require::<Address>("hash")?.0].concat();
    let document = [("chain", CHAIN.name().into()), ("payload", to_hex(payload).into())];
    Signed::from_document(&Json::object(document))
}

fn step(command: &Json) -> Result<Step> {
    let unknown = || undecodable("not a command");
    let (name, fields) = match (command.as_str(), command) {
        (Some("DeletePool"), _) => return Ok(Step::DeletePool),
        (Some("NextEpoch"), _) => return Ok(Step::NextEpoch),
        (_, Json::Object(members)) if members.len() == 1 => {
            (members[0].0.as_ref(), Fields::open(&members[0].1)?)
        }
        _ => return Err(unknown()),
    };
    let address = |name| fields.require::<Address>(name).map(|address| address.0);
    let (operator, most) = (|| address("operator"), || fields.require::<u64>("max_amount"));
    Ok(match name {
        "Transfer" => Step::Transfer { to: address("recipient")?, gray: fields.require("amount")? },
        "Deploy" => Step::Deploy {
            module: fields.require::<Hex>("contract")?.0,
            cbi_version: fields.require("cbi_version")?,
        },
        "Call" => Step::Call {
            to: address("target")?,
            method: fields.require("method")?,
            arguments: fields
                .get::<Vec<Hex>>("arguments")?
                .map(|list| list.into_iter().map(|Hex(bytes)| bytes).collect()),
            gray: fields.get("amount")?,
        },
        "CreatePool" => Step::CreatePool { commission_rate: fields.require("commission_rate")? },
        "SetPoolSettings" => {
            Step::SetPoolSettings { commission_rate: fields.require("commission_rate")? }
        }
        "CreateDeposit" => Step::CreateDeposit {
            operator: operator()?,
            gray: fields.require("balance")?,
            auto_stake_rewards: fields.require("auto_stake_rewards")?,
        },
        "SetDepositSettings" => Step::SetDepositSettings {
            operator: operator()?,
            auto_stake_rewards: fields.require("auto_stake_rewards")?,
        },
        "TopUpDeposit" => {
            Step::TopUpDeposit { operator: operator()?, gray: fields.require("amount")? }
        }
        "WithdrawDeposit" => Step::WithdrawDeposit { operator: operator()?, most_gray: most()? },
        "StakeDeposit" => Step::StakeDeposit { operator: operator()?, most_gray: most()? },
        "UnstakeDeposit" => Step::UnstakeDeposit { operator: operator()?, most_gray: most()? },
        _ => return Err(unknown()),
    })
}
