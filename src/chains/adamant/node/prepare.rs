//! Filling a request in, and asking the ledger what would make it fail.

use super::{TAKEN_FOR_A_NUMBER, find, found, get, granted, key_for, section};
use crate::chains::adamant::{Address, Vote, rules};
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Json};
use crate::values::setting::Warning;

/// How many delegates forge. It is also the most votes of an account, and the most rows of a page.
const ACTIVE_DELEGATES: usize = 101;
/// This is far more than have ever registered. It stops the search if a node's list never ends.
const MOST_DELEGATES: usize = 100 * ACTIVE_DELEGATES;

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = draft.sender(Address::of)?;
    if let Some(sender) = sender {
        check_passphrase(node, draft, sender)?;
    }
    match draft.kind() {
        "message" => fill_recipient_key(node, draft)?,
        "vote" => prepare_votes(node, draft, sender)?,
        "register_delegate" => check_registration(node, draft, sender)?,
        _ => {}
    }
    fill_timestamp(node, draft)
}

fn fill_timestamp(node: &Node, draft: &mut Draft) -> Reply<()> {
    let expires = rules::EXPIRING_TYPES.contains(&draft.kind());
    if expires && !draft.is_delayed() {
        let warning = "nodes take this for about ten seconds: give a delay to have time to sign it";
        draft.warn(Warning::new(warning).hinting(Setting::Delay));
    }
    draft.fill("timestamp", |draft| {
        let mut seconds = rules::to_chain_time(draft.planned_time(node, 1000))?;
        // A time at the start of a slot gives the whole ten seconds. A transfer keeps its own
        // second, because two equal transfers in the same second would be paid only once.
        if expires && draft.is_delayed() {
            seconds = seconds.checked_next_multiple_of(rules::SLOT_SECONDS).unwrap_or(seconds);
        }
        Ok(rules::from_chain_time(seconds).to_string())
    })
}

/// Looks up the recipient's key. A batch's template has no recipient, so it needs none.
fn fill_recipient_key(node: &Node, draft: &mut Draft) -> Reply<()> {
    let to = draft.get::<Address>("to")?.filter(|_| !draft.has("ciphertext"));
    let Some(to) = to else { return Ok(()) };
    draft.fill("to_public_key", |_| {
        let reply = granted(get(node, "accounts/getPublicKey", &[("address", &to.to_string())])?);
        key_for(&Fields::open(&reply.map_err(|failure| failure.at("to"))?)?, Some(to))
    })
}

fn check_passphrase(node: &Node, draft: &mut Draft, sender: Address) -> Reply<()> {
    if let Some(reply) = find(node, "accounts", &[("address", &sender.to_string())])?
        && section(&reply, "account")?.get::<u8>("secondSignature")? == Some(1)
    {
        draft.warn("the account has a second passphrase, so nodes will refuse this");
    }
    Ok(())
}

fn check_registration(node: &Node, draft: &mut Draft, sender: Option<Address>) -> Reply<()> {
    if let Some(name) = draft.get::<String>("username")?.filter(|name| !name.is_empty())
        && key_of_name(node, &name)?.is_some()
    {
        draft.warn("`username` is taken, so nodes will refuse this");
    }
    if let Some(sender) = sender
        && key_of_delegate(node, sender)?.is_some()
    {
        draft.warn("the account is a delegate already, so nodes will refuse this");
    }
    Ok(())
}

fn prepare_votes(node: &Node, draft: &mut Draft, sender: Option<Address>) -> Reply<()> {
    let Some(texts) = draft.get::<Vec<String>>("votes")? else { return Ok(()) };
    let mut resolved = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let place = format!("votes[{index}]");
        resolved.push(resolve_vote(node, draft, text, &place).map_err(|it| it.at(&place))?);
    }
    let votes: Result<Vec<Vote>> = resolved.iter().map(|text| text.parse()).collect();
    draft.resolve("votes", Json::array(resolved));
    match (sender, votes) {
        (Some(sender), Ok(votes)) => check_votes(node, draft, sender, &votes),
        _ => Ok(()),
    }
}

/// Turns `+name` or `+address` into `+key`. Text that is not a vote is left for the builder to
/// refuse.
fn resolve_vote(node: &Node, draft: &mut Draft, text: &str, place: &str) -> Reply<String> {
    if let Ok(vote) = text.parse::<Vote>() {
        if find(node, "delegates/get", &[("publicKey", &to_hex(vote.delegate))])?.is_none() {
            draft.warn(format!("`{place}` is not a delegate's key, so nodes will refuse this"));
        }
        return Ok(text.to_owned());
    }
    let Some((sign @ ("+" | "-"), delegate)) = text.split_at_checked(1) else {
        return Ok(text.to_owned());
    };
    let key = match delegate.parse() {
        Ok(address) => key_of_delegate(node, address)?,
        Err(_) => key_of_name(node, delegate)?,
    };
    let unknown = || Failure::verdict("there is no such delegate", "check the name or the address");
    Ok(format!("{sign}{}", key.ok_or_else(unknown)?))
}

fn check_votes(node: &Node, draft: &mut Draft, sender: Address, votes: &[Vote]) -> Reply<()> {
    let reply = find(node, "accounts/delegates", &[("address", &sender.to_string())])?;
    let mut present = Vec::new();
    for delegate in reply.as_ref().map(delegates_in).transpose()?.unwrap_or_default() {
        present.push(delegate.require::<&str>("publicKey")?);
    }
    for (index, vote) in votes.iter().enumerate() {
        if vote.adds == present.contains(&to_hex(vote.delegate).as_str()) {
            let fault = if vote.adds { "is cast already" } else { "removes one that is not cast" };
            draft.warn(format!("`votes[{index}]` {fault}, so nodes will refuse this"));
        }
    }
    let added = votes.iter().filter(|vote| vote.adds).count();
    let total = (present.len() + added).saturating_sub(votes.len() - added);
    if total > ACTIVE_DELEGATES {
        draft.warn(format!(
            "the account would have {total} votes, and nodes allow {ACTIVE_DELEGATES}"
        ));
    }
    Ok(())
}

fn delegates_in(reply: &Json) -> Result<Vec<Fields<'_>>> {
    Fields::open(reply)?.require::<Vec<&Json>>("delegates")?.into_iter().map(Fields::open).collect()
}

fn key_of_delegate(node: &Node, address: Address) -> Reply<Option<String>> {
    let reply = find(node, "delegates/get", &[("address", &address.to_string())])?;
    reply.map(|reply| key_for(&section(&reply, "delegate")?, Some(address))).transpose()
}

/// The key of the delegate with this name. Only the node vouches for it.
fn key_of_name(node: &Node, name: &str) -> Reply<Option<String>> {
    let reply = match get(node, "delegates/get", &[("username", name)])? {
        Err(words) if words == TAKEN_FOR_A_NUMBER => return search_delegates(node, name),
        verdict => found(verdict)?,
    };
    let Some(reply) = reply else { return Ok(None) };
    let delegate = section(&reply, "delegate")?;
    if delegate.require::<&str>("username")? != name {
        return Err(Failure::lie("the node answers about another delegate"));
    }
    key_for(&delegate, None).map(Some)
}

fn search_delegates(node: &Node, name: &str) -> Reply<Option<String>> {
    let limit = ACTIVE_DELEGATES.to_string();
    for offset in (0..MOST_DELEGATES).step_by(ACTIVE_DELEGATES) {
        let page = [("limit", limit.as_str()), ("offset", &offset.to_string())];
        let reply = granted(get(node, "delegates", &page)?)?;
        let delegates = delegates_in(&reply)?;
        for delegate in &delegates {
            if delegate.get("username")? == Some(name) {
                return key_for(delegate, None).map(Some);
            }
        }
        if delegates.len() < ACTIVE_DELEGATES {
            return Ok(None);
        }
    }
    Err(Failure::unclear("its list of delegates does not end"))
}
