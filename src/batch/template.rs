//! A row is laid over the template to make a request.

use core::fmt;

use super::first_pass::Built;
use super::picked::Picked;
use super::{Faults, sequence};
use crate::keys::Scheme;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{ALL, Field, KeyChoice, Kind, RequestType};
use crate::values::json::{Fields, Json, Members};
use crate::values::time::Timestamp;

/// The member by which a line of JSON gives the row of the sheet that it was made from.
pub(super) const ROW: &str = "row";

/// What one row says.
#[derive(Clone)]
pub struct Row {
    /// The row's number, as its writer counts.
    pub(super) number: u64,
    pub(super) members: Members,
    /// What could not be read. A fault with no field is about the whole row.
    pub(super) faults: Vec<Error>,
    pub(super) cautions: Vec<&'static str>,
    pub(super) key: Option<Picked>,
}

impl Row {
    /// The row's number as its author counts. In a spreadsheet, the heading is a row too.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Returns the request fields that it gives, and any `path` or `key_name`, as an object.
    pub fn to_json(&self) -> Json {
        Json::Object(self.members.clone())
    }

    /// Returns what could not be read of it. A batch that has such a row is refused.
    pub fn faults(&self) -> &[Error] {
        &self.faults
    }

    pub(super) fn new(number: u64) -> Self {
        Self { number, members: Vec::new(), faults: Vec::new(), cautions: Vec::new(), key: None }
    }

    pub(super) fn faulty(number: u64, fault: Error) -> Self {
        Self { faults: vec![fault], ..Self::new(number) }
    }

    pub(super) fn from_json(number: u64, json: Result<Json>) -> Self {
        match json.and_then(|json| json.check_members().map(|()| json)) {
            Ok(Json::Object(members)) => Self { members, ..Self::new(number) },
            Ok(_) => Self::faulty(number, Error::malformed("not a JSON object", "give one a line")),
            Err(fault) => Self::faulty(number, fault),
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Json> {
        member(&self.members, name)
    }

    /// Takes out the members that pick a key, and leaves only request fields.
    pub(super) fn take_choice(&mut self) -> Result<KeyChoice> {
        let chosen = self.members.extract_if(.., |(name, _)| picks_a_key(name));
        KeyChoice::take_from(&mut Json::Object(chosen.collect()))
    }
}

pub(super) fn picks_a_key(name: &str) -> bool {
    KeyChoice::MEMBERS.contains(&name)
}

/// It leaves out the fields, as one can be a message's password.
impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row")
            .field("number", &self.number)
            .field("faults", &self.faults)
            .finish_non_exhaustive()
    }
}

fn member<'a>(members: &'a Members, name: &str) -> Option<&'a Json> {
    members.iter().find(|(key, _)| key == name).map(|(_, value)| value)
}

/// The request fields that all rows share.
pub struct Template {
    pub(super) chain: AnyChain,
    /// What `"now"` means, throughout the batch.
    pub(super) now: Timestamp,
    /// Its `timestamp`, if it has one that can be read.
    pub(super) time: Option<Timestamp>,
    pub(super) has_fixed_time: bool,
    /// Where each account's sequence starts.
    pub(super) start: Option<i128>,
    definition: Option<&'static RequestType>,
    /// The shared fields, without the nonce or the time that counts up.
    members: Members,
    weight: usize,
}

impl Template {
    /// Takes a request that may lack what the rows give. It reads the clock, for `"now"`.
    ///
    /// # Errors
    /// When its chain, its type or a field is unknown, or its first nonce is malformed.
    pub fn new(json: &Json) -> Result<Self> {
        let (chain, fields, now) = (AnyChain::of(json)?, Fields::open(json)?, Timestamp::now());
        let facts = chain.facts();
        let definition = fields.has("type").then(|| RequestType::of(facts.requests, json));
        let definition = definition.transpose()?;
        let types = definition.map_or(facts.requests, core::slice::from_ref);
        let mut names = field_names(types);
        names.push("$schema");
        fields.allow_only(names.iter().copied())?;
        if fields.has("reference") {
            let problem = "would be the same for every row";
            return Err(Error::conflict(problem, "give each row its own").at("reference"));
        }

        let start = sequence::stated(facts.sequence, fields.members(), now).transpose()?;
        names.retain(|name| {
            *name != "$schema" && sequence::fields(facts.sequence).all(|field| field != *name)
        });
        let shared = |name: &'static str| Some((name.into(), json.get(name)?.clone()));
        let members = names.into_iter().filter_map(shared).collect();
        let has_fixed_time = json.get("timestamp").and_then(Json::as_str) != Some("now");
        let time =
            if has_fixed_time { fields.get("timestamp").unwrap_or_default() } else { Some(now) };
        Ok(Self {
            chain,
            now,
            time,
            has_fixed_time,
            start,
            definition,
            members,
            weight: weight(json),
        })
    }

    /// Its chain.
    pub fn chain(&self) -> AnyChain {
        self.chain
    }

    pub(super) fn get(&self, name: &str) -> Option<&Json> {
        member(&self.members, name)
    }

    /// Returns the scheme that picks a secret's key for that row, on a chain where one secret has
    /// several.
    pub fn scheme_of(&self, row: &Row) -> Option<Scheme> {
        self.type_of(row)?.scheme
    }

    /// Returns what all rows share, less the nonce or the time that counts up.
    pub fn to_json(&self) -> Json {
        Json::Object(self.members.clone())
    }

    /// Returns the row's whole request, for a node to fill in. It has no nonce but the row's own,
    /// and nothing that picks a key. Times are left to the batch.
    ///
    /// # Errors
    /// The row's faults, and when neither it nor the template has a time that its type needs.
    pub fn request_of(&self, row: &Row) -> Result<Json, Faults> {
        let (mut row, mut faults) = (row.clone(), Faults::none());
        self.keep_fixed(&mut row);
        let unchosen = row.take_choice().err();
        let definition = self.type_of(&row);
        let mut request = self.under(row.members, definition);
        if definition.is_some_and(|it| field(it, "timestamp").is_some())
            && request.get("timestamp").is_none()
        {
            if self.start.is_none() {
                let mend = "give the template one, such as \"now\"";
                row.faults.push(Error::missing("missing", mend).at("timestamp"));
            }
            request.set("timestamp", "now");
        }
        for fault in row.faults.into_iter().chain(unchosen) {
            faults.push(fault.in_row(row.number));
        }
        faults.check().map(|()| request)
    }

    /// Returns the row that gives `request` over this template, where `request` is the row's own
    /// after it was filled in. Its member `row` keeps the number that it had in the sheet.
    pub fn row_of(&self, row: &Row, request: &Json) -> Json {
        let chosen = row.members.iter().filter(|(name, _)| picks_a_key(name));
        let members = if let Json::Object(members) = request { members.as_slice() } else { &[] };
        let filled = members.iter().filter(|(name, value)| {
            row.get(name).is_some() || (name != "timestamp" && self.get(name) != Some(value))
        });
        let number = (ROW.into(), row.number.into());
        Json::Object([number].into_iter().chain(chosen.chain(filled).cloned()).collect())
    }

    /// Returns the row's own `from`, or else the template's.
    pub(crate) fn sender_of<'a>(&'a self, row: &'a Row) -> Option<&'a Json> {
        row.get("from").or_else(|| self.get("from"))
    }

    /// Returns the row's own type, or else the template's, if that is a known one.
    pub(super) fn type_of(&self, row: &Row) -> Option<&'static RequestType> {
        let Some(name) = row.get("type") else { return self.definition };
        self.chain.facts().requests.iter().find(|known| name.as_str() == Some(known.name))
    }

    /// Tells whether the `amount` of its own type is in the chain's coin, and so needs a unit.
    pub(super) fn pays_coins(&self) -> bool {
        self.definition
            .is_some_and(|definition| is_in_coins(definition, self.get("token").is_some()))
    }

    /// How many members it may add to a row, with the nonce.
    pub(super) fn width(&self) -> usize {
        self.members.len() + 1
    }

    /// Estimates the size of the row's request, in bytes.
    pub(super) fn weight(&self, row: &Row) -> usize {
        self.weight + row.members.iter().map(|(_, value)| weight(value)).sum::<usize>()
    }

    /// Returns the row's transaction, or all of its faults.
    pub(super) fn build(
        &self,
        mut row: Row,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<Built, Vec<Error>> {
        self.keep_fixed(&mut row);
        let definition = self.type_of(&row);
        let Row { number, members, mut faults, mut cautions, key } = row;
        let own = members.len();
        if let Some((name, _)) = members.iter().find(|(name, _)| picks_a_key(name)) {
            let error = Error::unsupported(
                "picks a key, and this batch has only one",
                "sign with a phrase or a wallet file",
            );
            faults.push(error.at(name));
        }
        let request = self.under(members, definition);
        if request.get("amount").and_then(Json::as_str) == Some(ALL) {
            let problem = "is \"all\", and only a node knows the balance";
            faults.push(
                Error::missing(problem, "have `coldsign prepare` fill in the rows first")
                    .at("amount"),
            );
        }
        if faults.is_empty() {
            cautions.extend(borrowed_payment(&request, own));
            match build(&request) {
                Ok(unsigned) => {
                    let key_index = key.map(|picked| picked.index);
                    return Ok(Built { row: number, unsigned, cautions, key_index });
                }
                Err(fault) => faults.push(fault),
            }
        }
        if let Some(definition) = definition {
            find_more(&mut faults, request, definition, build);
        }
        Err(faults.into_iter().map(|fault| fault.in_row(number)).collect())
    }

    /// Returns `members`, and after them those of the template that they leave open.
    pub(super) fn under(&self, mut members: Members, definition: Option<&RequestType>) -> Json {
        let own = members.len();
        members.reserve(self.members.len());
        let is_other_type = definition.map(|d| d.name) != self.definition.map(|d| d.name);
        for (name, value) in &self.members {
            let is_replaced = members[..own].iter().any(|(given, _)| is_same_idea(given, name));
            let is_foreign = is_other_type
                && name != "chain"
                && definition.is_some_and(|definition| field(definition, name).is_none());
            if !is_replaced && !is_foreign {
                members.push((name.clone(), value.clone()));
            }
        }
        Json::Object(members)
    }

    /// A row may repeat the template's `chain` and `network`, and never change them.
    fn keep_fixed(&self, row: &mut Row) {
        row.members.retain(|(name, value)| {
            let is_fixed = name == "chain" || name == "network";
            let Some(fixed) = is_fixed.then(|| self.get(name)).flatten() else { return true };
            let texts = value.as_str().zip(fixed.as_str());
            if !texts.is_some_and(|(given, fixed)| given.eq_ignore_ascii_case(fixed)) {
                let mend = format!("make a batch for each {name}");
                row.faults.push(Error::conflict("is not the template's", mend).at(name));
            }
            false
        });
    }
}

impl fmt::Debug for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Template").field("chain", &self.chain).finish_non_exhaustive()
    }
}

/// Returns every name that a request of one of `types` can have, once.
fn field_names(types: &'static [RequestType]) -> Vec<&'static str> {
    let mut names = vec!["chain", "type"];
    for field in types.iter().flat_map(RequestType::fields) {
        if !names.contains(&field.name) {
            names.push(field.name);
        }
    }
    names
}

/// Returns the fields' names, and those of the members that pick a row's key.
pub(super) fn column_names(types: &'static [RequestType]) -> Vec<&'static str> {
    field_names(types).into_iter().chain(KeyChoice::MEMBERS).collect()
}

pub(super) fn field(definition: &RequestType, name: &str) -> Option<&'static Field> {
    definition.fields().find(|field| field.name == name)
}

pub(super) fn is_in_coins(definition: &RequestType, names_token: bool) -> bool {
    field(definition, "amount").is_some_and(|amount| match amount.kind {
        Kind::Coins => true,
        Kind::CoinsOrDecimal => !names_token,
        _ => false,
    })
}

fn is_same_idea(a: &str, b: &str) -> bool {
    a == b || matches!((a, b), ("message", "message_hex") | ("message_hex", "message"))
}

fn weight(json: &Json) -> usize {
    size_of::<Json>()
        + match json {
            Json::String(text) => text.len(),
            Json::Array(items) => items.iter().map(weight).sum(),
            Json::Object(members) => members.iter().map(|(_, value)| weight(value)).sum(),
            Json::Null | Json::Bool(_) | Json::Number(_) => 0,
        }
}

/// Says when the amount or the recipient is not among the first `own` members, which are the row's.
fn borrowed_payment(request: &Json, own: usize) -> impl Iterator<Item = &'static str> {
    let members = if let Json::Object(members) = request { &members[own..] } else { &[] };
    members.iter().filter_map(|(name, _)| match name.as_ref() {
        "amount" => Some("the row gives no `amount`, and takes the template's"),
        "to" => Some("the row gives no `to`, and takes the template's"),
        _ => None,
    })
}

/// A chain stops at a request's first fault. We put a valid example in that field to find the next
/// fault.
fn find_more(
    faults: &mut Vec<Error>,
    mut request: Json,
    definition: &RequestType,
    build: impl Fn(&Json) -> Result<Unsigned>,
) {
    let mut mended = 0;
    while mended < faults.len() {
        for fault in &faults[mended..] {
            if mend(&mut request, fault, definition).is_none() {
                return;
            }
        }
        mended = faults.len();
        // The example itself may have caused any other kind of fault.
        let is_new = |next: &Error| {
            matches!(
                next.kind(),
                ErrorKind::Malformed | ErrorKind::Checksum | ErrorKind::OutOfRange
            ) && next.field().is_some_and(|name| request.get(name).is_some())
                && faults.iter().all(|known| known.field() != next.field())
        };
        let next = build(&request).err().filter(is_new);
        faults.extend(next);
    }
}

fn mend(request: &mut Json, fault: &Error, definition: &RequestType) -> Option<()> {
    let field = field(definition, fault.field()?)?;
    // These change what other fields mean.
    let is_a_choice =
        matches!(field.kind, Kind::Token | Kind::Choice(_) | Kind::BooleanOrChoice(_));
    let (Json::Object(members), false) = (request, is_a_choice) else { return None };
    members.retain(|(name, _)| name != field.name);
    members.push((field.name.into(), field.example.parse().ok()?));
    Some(())
}
