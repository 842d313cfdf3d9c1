//! Completing a request: what it lacks, and the questions that ask for it.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use super::flags;
use crate::cli::{public_key, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::legend::Abi;
use crate::transaction::request::{Field, Kind, Presence, RequestType, preview};
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// A terminal silently cuts a longer line.
const LONGEST_ANSWER: usize = 4095;

/// Where the request goes from here, which decides what it may leave out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum NextStep {
    Sign,
    /// The request may leave out what a node can fill in. It needs `from` only if the signer's key
    /// is not known.
    Prepare {
        knows_signer: bool,
    },
}

/// What the user has said of a request.
pub(in crate::cli) struct Answers {
    pub chain: AnyChain,
    definition: &'static RequestType,
    flags: Vec<(&'static Field, String)>,
    abi: Option<Abi>,
}

/// A field that is absent, with the chain's reason where the table does not require it.
struct Gap {
    field: &'static Field,
    reason: Option<Error>,
}

impl Answers {
    pub(super) fn new(
        chain: AnyChain,
        definition: &'static RequestType,
        flags: Vec<(&'static Field, String)>,
    ) -> Self {
        Self { chain, definition, flags, abi: None }
    }

    /// Lets `function` be a bare name.
    pub(in crate::cli) fn with_abi(self, abi: Option<Abi>) -> Self {
        Self { abi, ..self }
    }

    /// The request, checked as far as it can be with no key and no node. What it lacks is asked
    /// for if `may_ask` and there is a terminal, and is otherwise an error.
    pub(in crate::cli) fn into_request(self, next: NextStep, may_ask: bool) -> Result<Json> {
        let mut request = self.head();
        for (field, text) in &self.flags {
            request.set(field.name, self.value(field, text).map_err(|it| self.blame_flag(it))?);
        }
        let can_ask = may_ask && io::stdin().is_terminal() && io::stderr().is_terminal();
        let mut asked: Vec<&Field> = Vec::new();
        loop {
            let field = match self.gaps(&request, next) {
                Ok(gaps) => {
                    let is_left = |field: &Field| next != NextStep::Sign || is_among(field, &asked);
                    let gaps = self.less_prepared(gaps, &request, is_left);
                    match gaps.first() {
                        None => return Ok(self.in_order(&request)),
                        Some(gap) if can_ask => gap.field,
                        Some(_) => return Err(self.missing(&gaps)),
                    }
                }
                Err(error) => match self.field_of(&error).filter(|it| is_among(it, &asked)) {
                    Some(field) => {
                        terminal::error(&error);
                        field
                    }
                    None => return Err(self.blame_flag(error)),
                },
            };
            match self.ask(field)? {
                Some(value) => request.set(field.name, value),
                None => drop(request.remove(field.name)),
            }
            asked.push(field);
        }
    }

    fn head(&self) -> Json {
        Json::object([("chain", self.chain.name().into()), ("type", self.definition.name.into())])
    }

    fn in_order(&self, request: &Json) -> Json {
        let mut ordered = self.head();
        for field in self.definition.fields() {
            if let Some(value) = request.get(field.name) {
                ordered.set(field.name, value.clone());
            }
        }
        ordered
    }

    fn value(&self, field: &Field, text: &str) -> Result<Json> {
        let value = if flags::takes_key_file(field) {
            public_key::address(self.chain, text.trim(), self.definition.scheme).map(Json::from)
        } else {
            flags::value(field, text)
        };
        value.at(field.name)
    }

    fn is_prepared(&self, field: &Field) -> bool {
        (self.chain.facts().prepared_fields)(self.definition.name).contains(&field.name)
    }

    /// The field that an error lies in or under.
    fn field_of(&self, error: &Error) -> Option<&'static Field> {
        let name = error.place()?.split(['.', '[']).next()?;
        self.definition.fields().find(|field| field.name == name)
    }

    fn blame_flag(&self, error: Error) -> Error {
        let (Some(field), Some(place)) = (self.field_of(&error), error.place()) else {
            return error;
        };
        let flag = format!("--{}{}", flags::name(field), &place[field.name.len()..]);
        error.blame(flag)
    }

    /// What the request lacks, in the table's order, or else a fault in what it has.
    ///
    /// Only the chain can judge a value, and it judges whole requests. So the table's examples
    /// stand in for what is absent, and a fault that they may have caused waits for later.
    fn gaps(&self, request: &Json, next: NextStep) -> Result<Vec<Gap>> {
        let needs_sender = next == NextStep::Prepare { knows_signer: false };
        let is_needed = |field: &&Field| {
            field.presence == Presence::Required || (needs_sender && field.name == "from")
        };
        let absent = self.definition.fields().filter(|field| request.get(field.name).is_none());
        let mut gaps: Vec<Gap> =
            absent.filter(is_needed).map(|field| Gap { field, reason: None }).collect();
        loop {
            let mut trial = request.clone();
            for Gap { field, .. } in &gaps {
                let is_now = field.name == "timestamp";
                trial.set(field.name, if is_now { "now".into() } else { field.example_value() });
            }
            let Err(error) = preview(&trial, Timestamp::now(), self.abi.as_ref()) else { break };
            let is_in_doubt = matches!(error.kind(), ErrorKind::Conflict | ErrorKind::Missing)
                && gaps.iter().any(|gap| !self.is_prepared(gap.field));
            match self.field_of(&error) {
                Some(field) if gaps.iter().any(|gap| gap.field.name == field.name) => break,
                Some(field)
                    if error.kind() == ErrorKind::Missing && request.get(field.name).is_none() =>
                {
                    gaps.push(Gap { field, reason: Some(error) });
                }
                // The trial uses a stand-in key, so a wrong key is not the user's fault.
                _ if error.kind() == ErrorKind::WrongKey => break,
                _ if is_in_doubt => break,
                _ => return Err(error),
            }
        }
        gaps.sort_by_key(|gap| self.definition.fields().position(|it| it.name == gap.field.name));
        Ok(gaps)
    }

    /// Takes out the gaps that a node can fill, if `is_left` leaves them to the node.
    fn less_prepared(
        &self,
        gaps: Vec<Gap>,
        request: &Json,
        is_left: impl Fn(&Field) -> bool,
    ) -> Vec<Gap> {
        let remaining = |gap: Gap| match gap.field {
            field if !(self.is_prepared(field) && is_left(field)) => Some(gap),
            // A node finds the recipient's key by its address.
            Field { name: "to_public_key", .. } if request.get("to").is_none() => {
                let field = self.definition.fields().find(|field| field.name == "to")?;
                Some(Gap { field, reason: None })
            }
            _ => None,
        };
        let mut gaps: Vec<Gap> = gaps.into_iter().filter_map(remaining).collect();
        gaps.dedup_by_key(|gap| gap.field.name);
        gaps
    }

    fn missing(&self, gaps: &[Gap]) -> Error {
        let list = |gaps: &[Gap]| {
            let flags = gaps.iter().map(|gap| format!("`--{}`", flags::name(gap.field)));
            flags.collect::<Vec<_>>().join(", ")
        };
        let Gap { field, reason } = &gaps[0];
        let error = if gaps.iter().all(|gap| self.is_prepared(gap.field)) {
            let mend =
                format!("give {}, or pass `--for-prepare` to leave that to a node", list(gaps));
            Error::missing("missing", mend).at(field.name)
        } else if let Some(reason) = reason {
            reason.clone()
        } else {
            let others = match &gaps[1..] {
                [] => String::new(),
                others => format!("; add {} too", list(others)),
            };
            Error::missing("missing", format!("add it: {}{others}", field.help)).at(field.name)
        };
        self.blame_flag(error)
    }

    /// Asks until the answer is of the field's kind. `None` leaves the field to `prepare`.
    fn ask(&self, field: &Field) -> Result<Option<Json>> {
        let hint = match field.kind {
            _ if self.is_prepared(field) => "; Enter leaves it to `prepare`".to_owned(),
            Kind::Coins | Kind::CoinsOrDecimal => format!(", as in {}", flags::example(field)),
            kind if kind.holds_json() => ", as JSON".to_owned(),
            _ => String::new(),
        };
        terminal::note(format_args!("({}{hint})", field.help));
        loop {
            let line = read_line(field.name)?;
            let value = match line.trim_end_matches(['\r', '\n']) {
                "" if self.is_prepared(field) => return Ok(None),
                "" => continue,
                text if text.len() >= LONGEST_ANSWER => {
                    let problem = "is longer than a terminal's line";
                    let error = Error::too_large(problem, "give it as a flag").at(field.name);
                    return Err(self.blame_flag(error));
                }
                text => self.value(field, text),
            };
            match value {
                Ok(value) => return Ok(Some(value)),
                Err(error) => terminal::error(&error),
            }
        }
    }
}

fn is_among(field: &Field, fields: &[&Field]) -> bool {
    fields.iter().any(|other| other.name == field.name)
}

fn read_line(prompt: &str) -> Result<String> {
    let mut line = String::new();
    write!(io::stderr(), "{prompt}: ")
        .and_then(|()| io::stdin().lock().take(LONGEST_ANSWER as u64 + 1).read_line(&mut line))
        .map_err(|cause| Error::io("ask on the terminal", cause))?;
    if line.is_empty() {
        terminal::note("");
        return Err(Error::missing("there was no answer", "no request was made").at(prompt));
    }
    Ok(line)
}
