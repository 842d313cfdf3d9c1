//! Notes, and what they pay out.
//!
//! A wallet's note can also have a link, authors, sources, a template, hashes and files. A
//! template's text is on the chain, so only its key and parameters are shown. A file is shown by
//! its name, its size and the SHA-256 of its stored bytes, and is never inflated. Encryption hides
//! only the message, the template, the hashes and the files.

use super::transfers::transfer;
use super::{Lesser, link, spelt};
use crate::chains::erachain::amount::asset;
use crate::chains::erachain::transaction::note::ForeignNote;
use crate::chains::erachain::transaction::note::content::{Content, Enclosures, File};
use crate::chains::erachain::transaction::note::foreign::{Credit, Parts};
use crate::chains::erachain::transaction::note::payout::{
    Holders, Holding, Method, Payee, Payees, Payout,
};
use crate::chains::erachain::{Address, COMPU, Note};
use crate::prelude::*;
use crate::transaction::review::{Account, Detail, Operation, Quantity, Review, Value};

pub(super) fn note(note: &Note) -> Operation {
    let operation = Operation::new("sign_note").text("title", "title", &note.title).text(
        "message",
        "public message",
        &note.message,
    );
    let is_limited = note.only_recipients_vouch;
    let who = if is_limited { "only the recipients" } else { "anyone" };
    let vouchers = Detail::new("only_recipients_vouch", "who may vouch", who);
    let recipients = note.recipients.iter().map(|hash| Account::from(Address::from_hash(*hash)));
    recipients
        .fold(operation, |all, recipient| all.detail("recipients", "recipient", recipient))
        .with(vouchers.with_data(Value::Boolean(is_limited)).shown_if(is_limited))
        .text("tags", "tags", &note.tags)
}

/// Reviews a wallet's note. Each payment of its payout is added to `review` as a separate
/// operation.
pub(super) fn foreign(foreign: &ForeignNote, review: &mut Review) -> Operation {
    let operation = match &foreign.parts {
        Some(parts) => in_parts(parts, review),
        None => at_a_glance(foreign, review),
    };
    let is_unread = !review.unread.is_empty();
    operation.detail_if(is_unread, "content", "content", Value::bytes(&*foreign.bytes))
}

fn at_a_glance(foreign: &ForeignNote, review: &mut Review) -> Operation {
    let (title, has_payout) = foreign.glance();
    review.unread.push("the note's parts, which are laid out in an unknown way".into());
    if has_payout {
        review.unread.push("the note's mass payouts".into());
        review.warn("this note moves assets to many accounts, and the totals leave that out");
    }
    Operation::new("sign_note").text("title", "title", title.unwrap_or_default())
}

fn in_parts(parts: &Parts, review: &mut Review) -> Operation {
    let mut operation = note(&parts.basic);
    if let Some(to) = parts.link {
        link(to, review);
    }
    if let Some(paid) = &parts.payout {
        payout(paid, review);
    }
    for Credit { subject, weight, memo } in &parts.authors {
        operation = operation
            .detail("authors", "author, as a person", *subject)
            .detail("author_share", "their share", *weight)
            .text("author_memo", "their memo", memo);
    }
    for Credit { subject, weight, memo } in &parts.sources {
        operation = operation
            .detail("sources", "source", spelt(subject))
            .detail("source_weight", "its weight", *weight)
            .text("source_memo", "its memo", memo);
    }
    match &parts.content {
        Content::Clear(clear) => enclosures(operation, clear),
        Content::Sealed { ciphertext, .. } => {
            review.warn("only the note's content is encrypted: anyone can read all else here");
            operation.bytes("ciphertext", "encrypted content", ciphertext)
        }
        Content::Unread => {
            review.unread.push("the note's content, which is in an unknown form".into());
            operation
        }
    }
}

fn enclosures(operation: Operation, clear: &Enclosures) -> Operation {
    let mut operation = operation.if_any("template", "template", clear.template);
    for (name, value) in clear.parameters.iter().flatten() {
        operation = operation.detail("parameters", "parameter", Value::text(name)).detail(
            "parameter_value",
            "its value",
            Value::text(value),
        );
    }
    for (hash, description) in &clear.hashes {
        operation = operation.detail("hashes", "hash", spelt(hash)).text(
            "hash_description",
            "its description",
            description,
        );
    }
    for File { name, is_compressed, size, sha256 } in &clear.files {
        let label = if *is_compressed { "its bytes, compressed" } else { "its bytes" };
        operation = operation
            .detail("files", "file", Value::text(name))
            .detail("file_size", label, *size)
            .bytes("file_sha256", "their SHA-256", sha256);
    }
    let registered: Vec<&str> = clear.registered.iter().map(|(part, _)| *part).collect();
    operation
        .detail_if(!registered.is_empty(), "registers", "must be new", spelt(registered.join(", ")))
        .detail_if(false, "json", "JSON", Value::text(&clear.json))
}

fn payout(Payout { asset: key, payees }: &Payout, review: &mut Review) {
    review.warn("this note makes payments from the account of its creator");
    match payees {
        Payees::Listed(payees) => {
            for Payee { to, amount, signs, memo } in payees {
                let payment =
                    transfer(*key, *signs, review).amount(Quantity::new(*amount, asset(*key)));
                review.operations.push(payment.to(*to).text("memo", "memo", memo));
            }
        }
        Payees::Holders(holders) => {
            let payment = to_holders(*key, holders, review);
            review.operations.push(payment);
        }
    }
}

fn to_holders(key: u64, holders: &Holders, review: &mut Review) -> Operation {
    let Holders { signs, method, value, bounds, holding, active, transaction_type, .. } = holders;
    review
        .warn("the chain picks the payees, who cannot be known offline, and each adds to the fee");
    if *method != Method::Shared {
        review.warn("how much is paid in all cannot be known offline, and the totals leave it out");
    }
    let paid = |value| Quantity::new(value, asset(key));
    let operation = transfer(key, *signs, review);
    let operation = match method {
        Method::Shared => {
            operation.amount(paid(*value)).detail("method", "method", "shared out by balance")
        }
        Method::Rate => operation.detail("rate", "for each unit held", paid(*value)),
        Method::Each => operation.detail("amount_each", "to each", paid(*value)),
    };
    let operation = operation.if_any("least", "to each at least", bounds[0].map(paid)).if_any(
        "most",
        "to each at most",
        bounds[1].map(paid),
    );
    let held = holding.as_ref().map_or(COMPU, |holding| holding.asset);
    let holders_of = Detail::new("filter_asset", "to the holders of", spelt(asset(held)));
    let mut operation = operation.with(holders_of.with_data(held));
    if let Some(Holding { position, side, bounds: [least, most], .. }) = holding {
        operation = operation
            .detail(
                "filter_balance",
                "judged by",
                spelt(format_args!("{side} of what is {position}")),
            )
            .if_any("least_balance", "that at least", *least)
            .if_any("most_balance", "that at most", *most);
    }
    operation
        .if_any("active_from", "active from", active[0])
        .if_any("active_until", "active until", active[1])
        .detail_if(*transaction_type != 0, "active_type", "active with type", *transaction_type)
        .detail("who", "who counts", holders.who)
        .with(Detail::flag("pays_creator", "the creator too", holders.pays_creator))
}
