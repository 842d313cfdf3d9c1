//! The requests that issue an item.

use crate::chains::erachain::{Builder, Item, Person};
use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Hex};

pub(super) fn read(request: &Fields<'_>) -> Result<Builder> {
    let item = Item::new(request.require("name")?)
        .with_description(request.get_or_default("description")?)
        .with_icon(request.get_or_default::<Hex>("icon")?.0)
        .with_image(request.get_or_default::<Hex>("image")?.0);
    Ok(match request.kind() {
        "issue_asset" => {
            let quantity = request.require("quantity")?;
            let decimals = match quantity {
                1 => request.get_or_default("decimals")?,
                _ => request.require("decimals")?,
            };
            Builder::issue_asset(item, request.require("asset_type")?, quantity, decimals)
        }
        "issue_asset_series" => Builder::issue_asset_series(
            item,
            request.require("quantity")?,
            request.get("original_id")?,
        ),
        "issue_imprint" => Builder::issue_imprint(item),
        "issue_template" => Builder::issue_template(item),
        "issue_status" => Builder::issue_status(item, request.get_or_default("unique")?),
        "issue_union" => {
            Builder::issue_union(item, request.require("founded")?, request.get("parent")?)
        }
        "issue_poll" => Builder::issue_poll(item, request.require::<Vec<&str>>("options")?),
        _ => Builder::issue_person(item, person(request)?),
    })
}

fn person(request: &Fields<'_>) -> Result<Person> {
    let text = |name| request.get_or_default::<&str>(name);
    let degrees = |name| request.get_with(name, parse_degrees).map(Option::unwrap_or_default);
    let person = Person::new(request.require("born")?, request.require("gender")?)
        .with_race(text("race")?)
        .with_birthplace(degrees("latitude")?, degrees("longitude")?)
        .with_colors(text("skin_color")?, text("eye_color")?, text("hair_color")?)
        .with_height_cm(request.get_or_default("height_cm")?);
    Ok(match request.get("died")? {
        Some(died) => person.with_death(died),
        None => person,
    })
}

/// The nearest `f32` to a plain decimal, which may be negative.
fn parse_degrees(text: &str) -> Result<f32> {
    let is_plain = text.strip_prefix('-').unwrap_or(text).parse::<Decimal>().is_ok();
    text.parse().ok().filter(|_| is_plain).ok_or_else(|| {
        Error::malformed("not a plain decimal number", "give degrees, as in \"-37.5\"")
    })
}
