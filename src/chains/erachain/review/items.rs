//! Issued items.

use super::{Lesser, spelt};
use crate::chains::erachain::Person;
use crate::chains::erachain::address::base58;
use crate::chains::erachain::transaction::item::{Class, Issue, MARKED, Supply};
use crate::chains::erachain::transaction::person::NOT_DEAD;
use crate::chains::erachain::transaction::wire::Header;
use crate::prelude::*;
use crate::transaction::review::{Operation, Review, Value};

/// The types of asset that stand for one thing, such as a bill or an NFT.
const UNIQUE_ASSET_TYPES: [u8; 4] = [14, 15, 60, 65];
/// In the second property byte of a person's issue.
const AND_CERTIFY: u8 = 1;

pub(super) fn issue(issue: &Issue, header: Header, review: &mut Review) -> Operation {
    let Issue { item, class, kind, subtype, other_maker, settings, maker_signature } = issue;
    let named = |request_type| Operation::new(request_type).text("name", &item.name);
    let mut operation = match class {
        Class::Asset { asset_type, supply } => {
            if supply.is_some() && UNIQUE_ASSET_TYPES.contains(asset_type) {
                review
                    .warn("the node's wallet issues this type of asset with a quantity of 1 only");
            }
            asset(named("issue_asset").detail("asset type", *asset_type), *supply)
        }
        Class::Imprint => named("issue_imprint"),
        Class::Template => named("issue_template"),
        Class::Person(facts) => person(named("issue_person"), facts),
        Class::Status => named("issue_status").detail("unique", *subtype == MARKED),
        Class::Union { founded, parent } => named("issue_union")
            .detail("founded", *founded)
            .detail_if(*parent != 0, "parent", *parent),
        Class::Poll(options) => {
            options.iter().enumerate().fold(named("issue_poll"), |all, (n, text)| {
                all.detail(format!("option {n}"), Value::text(text))
            })
        }
    };
    if let Some(maker) = other_maker {
        operation = operation.detail("maker's key", Value::words(base58::encode(maker)));
    }
    if let Some(signature) = maker_signature {
        operation = operation.bytes("maker's signature", signature);
    }
    if matches!(class, Class::Person(_)) && header.p2 & AND_CERTIFY != 0 {
        operation.implies.push("certify_keys");
        operation = operation.detail("also certifies", "the maker's key");
    }
    if !settings.is_empty() {
        review.unread.push("the item's settings, which may set royalties or dates".into());
    }
    let says_unique = matches!(class, Class::Status) && *subtype == MARKED;
    operation
        .text("description", &item.description)
        .bytes("icon", &item.icon)
        .bytes("image", &item.image)
        .bytes("settings", settings)
        .detail_if(*kind != class.kind(), "kind", *kind)
        .detail_if(*subtype != 0 && !says_unique, "subtype", *subtype)
}

fn asset(operation: Operation, supply: Option<Supply>) -> Operation {
    let Some(Supply { quantity, decimals }) = supply else {
        return operation.detail("quantity", "1, indivisible");
    };
    let quantity = if quantity == 0 { "unlimited".into() } else { spelt(quantity.cast_signed()) };
    operation.detail("quantity", quantity).detail("decimals", decimals)
}

fn person(operation: Operation, person: &Person) -> Operation {
    let Person { born, died, gender, race, latitude, longitude, colors, height_cm } = person;
    let names = ["male", "female", "other"];
    let gender =
        names.get(usize::from(*gender)).map_or((*gender).into(), |name| Value::words(*name));
    operation
        .detail("born", *born)
        .detail_if(*died != NOT_DEAD, "died", *died)
        .detail("gender", gender)
        .text("race", race)
        .detail_if(latitude.to_bits() != 0, "latitude", spelt(latitude))
        .detail_if(longitude.to_bits() != 0, "longitude", spelt(longitude))
        .text("skin color", &colors[0])
        .text("eye color", &colors[1])
        .text("hair color", &colors[2])
        .detail_if(*height_cm != 0, "height in cm", *height_cm)
}
