//! Filling a request in.

use super::{Standing, Tip, forecast};
use crate::chains::parallelchain::{Address, Amount, Builder, request, rules};
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::json::Fields;

/// The base fee rises by at most an eighth a block, and a higher ceiling costs nothing until then.
const BASE_FEE_HEADROOM: u64 = 2;

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = draft
        .sender(|key| Address::from_public_key(key).expect("the key is on the chain's curve"))?;
    match sender {
        Some(sender) => draft.fill_nonce(Standing::ask(node, sender)?.nonce)?,
        None if draft.has("nonce") => {}
        None => return Err(Draft::unknown_sender()),
    }
    prepare_base_fee(node, draft)?;

    let kind = draft.kind();
    let read = |request: &Fields<'_>| request::builder(kind, request);
    let builder = unless_incomplete(draft.read(read))?;
    if let Some(builder) = &builder {
        match forecast::warnings(node, sender, &builder.steps) {
            Ok(warnings) => warnings.into_iter().for_each(|warning| draft.warn(warning)),
            Err(Failure::Unfit(cause)) => {
                draft.warn(format!("the commands were not checked: {}", cause.problem()));
            }
            Err(failure) => return Err(failure),
        }
    }
    match builder {
        Some(builder) => prepare_gas_limit(draft, &builder),
        // This is a batch's template. A transfer's gas depends on neither its recipient nor its
        // amount.
        None if kind == "transfer" => prepare_gas_limit(draft, &draft.read_completed(read)?),
        None => Ok(()),
    }
}

/// Gives `None` for a request that lacks a field. A warning at the end names what is missing.
fn unless_incomplete(builder: Reply<Builder>) -> Reply<Option<Builder>> {
    match builder {
        Err(failure) if failure.error().kind() == ErrorKind::Missing => Ok(None),
        other => other.map(Some),
    }
}

fn prepare_base_fee(node: &Node, draft: &mut Draft) -> Reply<()> {
    let base_fee = Tip::ask(node)?.map_or(0, |tip| tip.base_fee).max(rules::LEAST_BASE_FEE);
    if draft.get::<Amount>("max_base_fee_per_gas")?.is_some_and(|max| max.base_units() < base_fee) {
        draft.warn(format!("the base fee is now {base_fee} gray, above `max_base_fee_per_gas`"));
    }
    let ceiling = base_fee.saturating_mul(BASE_FEE_HEADROOM);
    draft.fill("max_base_fee_per_gas", |_| Ok(format!("{ceiling} gray")))
}

/// No call estimates gas, and too low a guess fails and pays. So only transfers get a limit.
fn prepare_gas_limit(draft: &mut Draft, builder: &Builder) -> Reply<()> {
    let needed = builder.inclusion_gas() + rules::command_gas(&builder.steps);
    match draft.get::<u64>("gas_limit")? {
        None if rules::has_fixed_gas(&builder.steps) => draft.fill("gas_limit", |_| Ok(needed))?,
        None => draft.warn(format!(
            "nodes do not estimate gas: give a `gas_limit` well above {needed}; what is not used \
             is not paid"
        )),
        Some(limit) if limit < needed => {
            draft.warn(format!("`gas_limit` is under the {needed} or more that this needs"));
        }
        Some(_) => {}
    }
    Ok(())
}
