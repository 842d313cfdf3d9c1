//! Mistakes at a staking pool that do not revert, so that trying the call does not find them.
//!
//! A pool's gas cost grows by about 6,850 with each other delegator that stakes, and Zilliqa's
//! portal allows each call 2,000,000.

use ruint::aliases::U256;

use super::machine::Evm;
use crate::chains::evm::contract::Selector;
use crate::chains::evm::node::{Machine, Message, if_told};
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Reply};

/// `getLST()`, which only a liquid pool has.
const ITS_TOKEN: Selector = [0xb6, 0x1a, 0x9f, 0x90];
/// `getClaimable()`, which gives what the caller can claim.
const CLAIMABLE: Selector = [0xee, 0x28, 0xb7, 0x44];

pub(super) fn check(
    evm: &Evm<'_>,
    draft: &mut Draft,
    pool: [u8; 20],
    message: &Message,
) -> Reply<()> {
    let ask = |selector: Selector| {
        let answer =
            if_told(evm.call(&Message { value: U256::ZERO, data: selector.into(), ..*message }));
        answer.map(|told| told.map(|returned| returned.filter(|word| word.len() == 32)))
    };
    let (field, other, kind) = match draft.kind() {
        "claim" if message.from.is_some() => {
            if ask(CLAIMABLE)?.flatten().is_some_and(|wei| wei == [0; 32]) {
                draft.warn(
                    "nothing has unbonded yet: sent now, this pays nothing and costs its fee",
                );
            }
            return Ok(());
        }
        "unstake" if draft.has("shares") => ("shares", "amount", "plain"),
        "unstake" if draft.has("amount") => ("amount", "shares", "liquid"),
        _ => return Ok(()),
    };
    match ask(ITS_TOKEN)?.map(|token| token.is_some()) {
        None => draft.warn("the node does not tell whether the pool takes ZIL or shares"),
        Some(is_liquid) if is_liquid == (field == "shares") => {}
        // An address with no code is not a pool at all, which the trial call reports later.
        Some(false) if if_told(evm.has_code(pool))? == Some(false) => {}
        Some(_) => {
            let problem =
                format!("this is a {kind} pool, which would take the number for its `{other}`");
            return Err(Failure::verdict(problem, format!("give `{other}` instead")).at(field));
        }
    }
    Ok(())
}
