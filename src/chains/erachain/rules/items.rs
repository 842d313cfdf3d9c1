//! The rules for issuing items.
//!
//! The asset types are 0 for goods, 1 for a digital asset, 2 for real estate, 11 to 49 for outside
//! claims, 51 to 119 for inside claims, and 123 to 129 for accounting. Not every number in those
//! ranges exists.

use super::{LONGEST_LINE, check_date, check_range, check_size, longest_data};
use crate::chains::erachain::amount::{LARGEST, MOST_DECIMALS};
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::transaction::item::{
    Class, FIRST_ACCOUNTING_TYPE, Issue, MARKED, Series, Supply,
};
use crate::chains::erachain::{Item, Network, Person};
use crate::prelude::*;
use crate::values::limits::{MIB, within};

const COPIES: core::ops::RangeInclusive<u64> = 5..=100;
const LONGEST_ICON: usize = 65_535;
/// The most bytes in a poll's option, or in each of a person's texts.
const LONGEST_WORDS: usize = 255;
const LONGEST_BIOGRAPHY: usize = 32_768;

pub(super) fn check(issue: &Issue, tx: &Tx) -> Result<()> {
    let Issue { item, class, .. } = issue;
    let highest_subtype = if matches!(class, Class::Status) { MARKED } else { 0 };
    let is_usual = issue.kind == class.kind() && issue.subtype <= highest_subtype;
    if !is_usual || issue.other_maker.is_some() || !issue.settings.is_empty() {
        return Err(Error::never_built("an unusual kind, settings or another maker"));
    }
    check_name(item, class).at("name")?;
    match class {
        Class::Asset { asset_type, supply } => check_asset(*asset_type, *supply)?,
        Class::Series(Series { copies, ignored: Series::USUAL, .. }) => {
            check_range(*copies, COPIES).at("quantity")?;
        }
        Class::Series(_) => {
            return Err(Error::never_built("a series of another type or with decimals"));
        }
        Class::Imprint | Class::Template | Class::Status => {}
        Class::Person(person) => check_person(person, item, tx)?,
        Class::Union { founded, parent } => {
            check_date(*founded).at("founded")?;
            check_range(*parent, 0..=LARGEST).at("parent")?;
        }
        Class::Poll(options) => check_options(options).at("options")?,
    }
    let longest_image = match (tx.network, class) {
        (_, Class::Asset { .. } | Class::Series(_)) => 5 * MIB,
        (Network::Mainnet, _) => 1_500_000,
        _ => longest_data(tx.network) / 2,
    };
    check_size(&item.icon, LONGEST_ICON).at("icon")?;
    check_size(&item.image, longest_image).at("image")?;
    check_size(&item.description, longest_data(tx.network)).at("description")
}

fn check_name(item: &Item, class: &Class) -> Result<()> {
    if !item.is_name_trimmed() {
        let problem = "starts or ends with white space or a control character";
        return Err(Error::malformed(problem, "remove it"));
    }
    let least = match class {
        Class::Imprint => return within(item.name.len(), 20..=40, "bytes"),
        Class::Asset { .. } | Class::Series(_) | Class::Union { .. } => 1,
        Class::Person(_) => 5,
        Class::Template | Class::Status | Class::Poll(_) => 12,
    };
    check_size(&item.name, LONGEST_LINE)?;
    within(item.name.encode_utf16().count(), least..=LONGEST_LINE, "characters")
}

fn check_asset(asset_type: u8, supply: Option<Supply>) -> Result<()> {
    if !matches!(asset_type,
        0..=2 | 11..=15 | 26 | 34 | 35 | 49 | 51..=56 | 60 | 61 | 65 | 67 | 100 | 119 | 123..=129)
    {
        let mend =
            "give one of 0-2, 11-15, 26, 34, 35, 49, 51-56, 60, 61, 65, 67, 100, 119, 123-129";
        return Err(Error::unsupported("not a type of asset", mend).at("asset_type"));
    }
    let Supply { quantity, decimals } = supply.unwrap_or(Supply { quantity: 1, decimals: 0 });
    check_range(quantity, 0..=LARGEST).at("quantity")?;
    if asset_type >= FIRST_ACCOUNTING_TYPE && quantity != 0 {
        return Err(Error::conflict("an accounting asset is unlimited", "give 0").at("quantity"));
    }
    if quantity == 1 && supply.is_some() {
        let error = Error::conflict("a `quantity` of 1 cannot be divided", "leave it out");
        return Err(error.at("decimals"));
    }
    check_range(decimals.into(), 0..=MOST_DECIMALS.into()).at("decimals")
}

fn check_options(options: &[String]) -> Result<()> {
    if options.is_empty() {
        return Err(Error::missing("is empty", "give at least one"));
    }
    let check = |(index, option): (usize, &String)| {
        within(option.len(), 1..=LONGEST_WORDS, "bytes").at_index(index)
    };
    options.iter().enumerate().try_for_each(check)
}

fn check_person(person: &Person, item: &Item, tx: &Tx) -> Result<()> {
    check_date(person.born).at("born")?;
    check_date(person.died).at("died")?;
    check_range(person.gender.into(), 0..=2).at("gender")?;
    check_size(&person.race, LONGEST_WORDS).at("race")?;
    check_degrees(person.latitude, 90).at("latitude")?;
    check_degrees(person.longitude, 180).at("longitude")?;
    for (field, color) in ["skin_color", "eye_color", "hair_color"].into_iter().zip(&person.colors)
    {
        check_size(color, LONGEST_WORDS).at(field)?;
    }
    check_size(&item.description, LONGEST_BIOGRAPHY).at("description")?;
    let (least, most) =
        if tx.network == Network::Mainnet { (10_240, 32_768) } else { (5120, 131_072) };
    let least = if person.is_alive(tx.timestamp) { least } else { 0 };
    within(item.image.len(), least..=most, "bytes").at("image")
}

fn check_degrees(degrees: f32, most: u8) -> Result<()> {
    if degrees.abs() <= f32::from(most) {
        return Ok(());
    }
    Err(Error::out_of_range("is not on the globe", format!("give -{most} to {most}")))
}
