//! Issued items.

use super::{Lesser, spelt};
use crate::chains::erachain::address::base58;
use crate::chains::erachain::rules::LONGEST_LINE;
use crate::chains::erachain::transaction::item::{Class, Issue, MARKED, Series, Supply};
use crate::chains::erachain::transaction::person::NOT_DEAD;
use crate::chains::erachain::transaction::settings::{Medium, Royalty, Settings};
use crate::chains::erachain::transaction::wire::Header;
use crate::chains::erachain::{Item, Person};
use crate::prelude::*;
use crate::transaction::review::{Account, Detail, Operation, Review, Value};

/// The types of asset that stand for one thing, such as a bill or an NFT.
const UNIQUE_ASSET_TYPES: [u8; 4] = [14, 15, 60, 65];
/// A flag in the second property byte of a transaction that issues a person.
const AND_CERTIFY: u8 = 1;

pub(super) fn issue(issue: &Issue, header: Header, review: &mut Review) -> Operation {
    let Issue { item, class, kind, subtype, other_maker, settings, maker_signature } = issue;
    let named = |request_type| Operation::new(request_type).text("name", "name", &item.name);
    let mut operation = match class {
        Class::Asset { asset_type, supply } => {
            if supply.is_some() && UNIQUE_ASSET_TYPES.contains(asset_type) {
                review
                    .warn("the node's wallet issues this type of asset with a quantity of 1 only");
            }
            asset(named("issue_asset").detail("asset_type", "asset type", *asset_type), *supply)
        }
        Class::Series(facts) => series(named("issue_asset_series"), facts, &item.name, review),
        Class::Imprint => named("issue_imprint"),
        Class::Template => named("issue_template"),
        Class::Person(facts) => person(named("issue_person"), facts),
        Class::Status => {
            named("issue_status").with(Detail::flag("unique", "unique", *subtype == MARKED))
        }
        Class::Union { founded, parent } => named("issue_union")
            .detail("founded", "founded", *founded)
            .detail_if(*parent != 0, "parent", "parent", *parent),
        Class::Poll(options) => {
            options.iter().enumerate().fold(named("issue_poll"), |all, (n, text)| {
                all.detail("options", format!("option {n}"), Value::text(text))
            })
        }
    };
    if let Some(maker) = other_maker {
        operation = operation.detail(
            "maker_public_key",
            "maker's key",
            Value::words(base58::encode(maker)),
        );
    }
    if let Some(signature) = maker_signature {
        operation = operation.bytes("maker_signature", "maker's signature", signature);
    }
    if matches!(class, Class::Person(_)) && header.p2 & AND_CERTIFY != 0 {
        operation.implies.push("certify_keys");
        operation = operation.detail("also_certifies", "also certifies", "the maker's key");
    }
    let read = Settings::read(settings, class.is_asset());
    let is_unread = read.is_none() && !settings.is_empty();
    if is_unread {
        review.unread.push("the item's settings, which may set royalties or dates".into());
    }
    let says_unique = matches!(class, Class::Status) && *subtype == MARKED;
    operation = operation
        .text("description", "description", &item.description)
        .bytes("icon", "icon", &item.icon)
        .bytes("image", "image", &item.image);
    if let Some(read) = read {
        operation = with_settings(operation, read, item);
    }
    operation
        .detail_if(is_unread, "settings", "settings", Value::bytes(&**settings))
        .detail_if(*kind != class.kind(), "kind", "kind", *kind)
        .detail_if(*subtype != 0 && !says_unique, "subtype", "subtype", *subtype)
}

fn asset(operation: Operation, supply: Option<Supply>) -> Operation {
    let Some(Supply { quantity, decimals }) = supply else {
        let one = Detail::new("quantity", "quantity", "1, indivisible").with_data(1_u8);
        return operation.with(one).with(Detail::unshown("decimals", 0_u8));
    };
    let shown = if quantity == 0 { "unlimited".into() } else { spelt(quantity.cast_signed()) };
    operation
        .with(Detail::new("quantity", "quantity", shown).with_data(quantity))
        .detail("decimals", "decimals", decimals)
}

fn series(operation: Operation, series: &Series, name: &str, review: &mut Review) -> Operation {
    let Series { copies, ignored, original } = *series;
    if name.len() + format!(" #{copies}/{copies}").len() > LONGEST_LINE {
        review.warn(
            "with its number, a copy's name is longer than the 254 bytes that a name may have",
        );
    }
    let operation = operation.detail("quantity", "numbered copies", copies);
    let operation = match original {
        Some(id) => operation.detail("original_id", "of the original", spelt(id)),
        None => operation.detail("original", "original", "none"),
    };
    operation.detail_if(
        ignored != Series::USUAL,
        "ignored",
        "ignored by nodes",
        Value::bytes(ignored),
    )
}

fn with_settings(mut operation: Operation, settings: Settings, item: &Item) -> Operation {
    for (Medium { name, is_url }, bytes, (kind, kind_label), (url, url_label)) in [
        (settings.icon, &item.icon, ("icon_type", "the icon is"), ("icon_url", "icon's URL")),
        (settings.image, &item.image, ("image_type", "the image is"), ("image_url", "image's URL")),
    ] {
        operation = operation.detail_if(name != Medium::PICTURE, kind, kind_label, name).if_any(
            url,
            url_label,
            is_url.then(|| Value::text_or_bytes(bytes)),
        );
    }
    for Royalty { to, percent, memo } in settings.royalties {
        let share = spelt(format_args!("{percent}% of each trade"));
        operation = operation
            .detail("royalties", "royalty to", Account::from(to))
            .with(Detail::new("royalty_percent", "its share", share).with_data(percent))
            .text("royalty_memo", "its memo", memo);
    }
    operation
        .if_any("start", "start", settings.start)
        .if_any("end", "end", settings.end)
        .text("tags", "tags", settings.tags)
        .if_any(
            "untransferable",
            "transferable",
            settings.is_untransferable.then_some("only by its maker"),
        )
        .if_any(
            "persons_only",
            "holders",
            settings.is_for_persons_only.then_some("only certified persons"),
        )
}

fn person(operation: Operation, person: &Person) -> Operation {
    let Person { born, died, gender, race, latitude, longitude, colors, height_cm } = person;
    let names = ["male", "female", "other"];
    let gender_name =
        names.get(usize::from(*gender)).map_or((*gender).into(), |name| Value::words(*name));
    operation
        .detail("born", "born", *born)
        .optional(*died != NOT_DEAD, "died", *died)
        .with(Detail::new("gender", "gender", gender_name).with_data(*gender))
        .text("race", "race", race)
        .detail_if(latitude.to_bits() != 0, "latitude", "latitude", spelt(latitude))
        .detail_if(longitude.to_bits() != 0, "longitude", "longitude", spelt(longitude))
        .text("skin_color", "skin color", &colors[0])
        .text("eye_color", "eye color", &colors[1])
        .text("hair_color", "hair color", &colors[2])
        .detail_if(*height_cm != 0, "height_cm", "height in cm", *height_cm)
}
