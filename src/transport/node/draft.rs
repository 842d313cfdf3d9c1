//! `prepare`: a request that a node's answers are filling in.

use alloc::sync::Arc;
use core::fmt::Display;
use core::sync::atomic::{AtomicI64, Ordering};
use core::time::Duration;
use std::time::Instant;

use super::{Failure, Node, Pool, Reply, funds};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::legend::Abi;
use crate::transaction::request::{Presence, RequestType, Role, drop_placeholders, preview};
use crate::transaction::review::{Account, Review};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// A `timestamp` that is older was not written for this payment.
const OLDEST_MILLIS: i64 = 10 * 60 * 1000;

pub(super) const CATCHING_UP: &str =
    "the node is still catching up, so the nonce and the balance may be out of date";

/// The options of [`Client::prepare`](super::Client::prepare).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Preparation {
    public_key: Option<PublicKey>,
    delay: Duration,
}

impl Preparation {
    /// Names the signer, for a request that has no `from`.
    pub fn with_public_key(self, key: &PublicKey) -> Self {
        Self { public_key: Some(*key), ..self }
    }

    /// Says how long from now it will be sent, on the chains that sign a time.
    pub fn with_delay(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }
}

/// A request with what a node knows filled in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    /// The request.
    pub request: Json,
    /// Reasons why it could fail or go wrong. Read these before you sign.
    pub warnings: Vec<Warning>,
}

#[derive(Clone)]
pub(crate) struct Draft {
    pub(super) request: Json,
    pub(super) definition: &'static RequestType,
    /// The signer's key, which gives the sender if the request has no `from`.
    pub public_key: Option<PublicKey>,
    pub abi: Option<Abi>,
    /// The account that the node was asked about.
    sender: Option<Account>,
    delay: Duration,
    /// The last time that this client gave out, before any delay.
    last_stamp: Arc<AtomicI64>,
    /// The moment after which another run would get a later timestamp.
    hold_until: Option<Instant>,
    warnings: Vec<Warning>,
}

impl Draft {
    pub(crate) fn new(
        mut request: Json,
        preparation: &Preparation,
        last_stamp: Arc<AtomicI64>,
    ) -> Result<Self> {
        let (chain, Preparation { public_key, delay }) =
            (AnyChain::of(&request)?, preparation.clone());
        if let Some(key) = &public_key {
            chain.require_own(key).at_setting(Setting::PublicKey)?;
        }
        drop_placeholders(&mut request);
        let definition = RequestType::of(chain.facts().requests, &request)?;
        let (fields, names) =
            (Fields::open(&request)?, definition.fields().map(|field| field.name));
        fields.allow_only(names.clone().chain(["chain", "type", "$schema"]))?;
        let mut warnings = Vec::new();
        if !delay.is_zero()
            && (fields.has("timestamp") || names.clone().all(|name| name != "timestamp"))
        {
            let warning = Warning::new("the delay has no effect: there is no timestamp to fill in");
            warnings.push(warning.hinting(Setting::Delay));
        }
        Ok(Self {
            request,
            definition,
            public_key,
            abi: None,
            sender: None,
            delay,
            last_stamp,
            hold_until: None,
            warnings,
        })
    }

    /// Expands a bare `function` name to its full signature, so that the signer needs no ABI.
    pub(super) fn with_abi(mut self, abi: Option<&Abi>) -> Result<Self> {
        if let (Some(abi), Some(name)) = (abi, self.request.get("function").and_then(Json::as_str))
        {
            let signature = abi.signature(name)?.to_owned();
            self.request.set("function", signature);
        }
        Ok(Self { abi: abi.cloned(), ..self })
    }

    /// The request's `type`.
    pub(crate) fn kind(&self) -> &'static str {
        self.definition.name
    }

    /// Whether the request's type is a plain payment, whatever data goes with it.
    pub(crate) fn is_payment(&self) -> bool {
        self.definition.role == Role::Payment
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.request.get(name).is_some()
    }

    /// Reads the request. Errors in it are the user's fault and not the node's.
    pub(crate) fn read<'a, T>(&'a self, read: impl FnOnce(&Fields<'a>) -> Result<T>) -> Reply<T> {
        Fields::open(&self.request).and_then(|fields| read(&fields)).map_err(Failure::Final)
    }

    pub(crate) fn get<T: for<'a> FromJson<'a>>(&self, name: &str) -> Reply<Option<T>> {
        self.read(|request| request.get(name))
    }

    /// Reads the request with the table's examples for whatever required fields it lacks. That lets
    /// a chain build a batch's template, to learn what does not depend on the recipient.
    pub(crate) fn read_completed<T>(
        &self,
        read: impl FnOnce(&Fields<'_>) -> Result<T>,
    ) -> Reply<T> {
        let mut request = self.request.clone();
        for field in self.definition.fields().filter(|field| field.presence == Presence::Required) {
            if !self.has(field.name) {
                request.set(field.name, field.example_value());
            }
        }
        Fields::open(&request).and_then(|fields| read(&fields)).map_err(Failure::Final)
    }

    /// The account of `from` or of the signer's key, which must agree where both are given.
    pub(crate) fn sender<A>(&mut self, address_of: impl FnOnce(&PublicKey) -> A) -> Reply<Option<A>>
    where
        A: for<'a> FromJson<'a> + PartialEq + Copy + Display + Into<Account>,
    {
        let sender = match (self.get("from")?, self.public_key.as_ref().map(address_of)) {
            (Some(from), Some(of_key)) if from != of_key => {
                let error =
                    Error::wrong_key("is not that of the public key", "correct one of the two");
                return Err(Failure::Final(error.hinting(Setting::PublicKey).at("from")));
            }
            (from, of_key) => from.or(of_key),
        };
        Ok(sender.inspect(|sender| self.name_sender(*sender)))
    }

    /// Records the account that the node is asked about. It goes into `from`, so that no other key
    /// signs what was prepared for this one. Its balance is checked at the end.
    pub(crate) fn name_sender(&mut self, sender: impl Display + Into<Account>) {
        if !self.has("from") {
            self.request.set("from", sender.to_string());
        }
        self.sender = Some(sender.into());
    }

    /// Fills in the account's `next` nonce, or warns that the request has another.
    pub(crate) fn fill_nonce(&mut self, next: u64) -> Reply<()> {
        match self.get::<u64>("nonce")? {
            Some(given) if given < next => {
                self.warn(format!(
                    "nonce {given} is used, or waits in the pool; the next is {next}"
                ));
            }
            Some(given) if given > next => self.warn(format!(
                "nonce {given} leaves a gap, and will wait for the earlier ones; the next is {next}"
            )),
            _ => {}
        }
        self.fill("nonce", |_| Ok(next))
    }

    /// The failure for a chain that cannot prepare a request without knowing the sender.
    pub(crate) fn unknown_sender() -> Failure {
        let mend = "add the sender's address, or give its public key";
        Failure::Final(
            Error::missing("the node must be asked about the sender", mend)
                .hinting(Setting::PublicKey)
                .at("from"),
        )
    }

    /// Adds a field, unless the request has it. Only then is the node asked.
    pub(crate) fn fill<T: Into<Json>>(
        &mut self,
        name: &'static str,
        ask: impl FnOnce(&mut Self) -> Reply<T>,
    ) -> Reply<()> {
        if !self.has(name) {
            let value = ask(self)?;
            self.request.set(name, value);
        }
        Ok(())
    }

    /// Replaces a field after names in it have been looked up, or its entries filled in.
    pub(crate) fn resolve(&mut self, name: &'static str, value: Json) {
        self.request.set(name, value);
    }

    /// When the transaction is to be sent: the node's clock, rounded down to `step` milliseconds,
    /// and the delay. No later `prepare` gets the same time or an earlier one.
    pub(crate) fn planned_time(&mut self, node: &Node, step: i64) -> Timestamp {
        let (read, hold) = node.clock.stamp(step);
        self.hold_until = Instant::now().checked_add(hold);
        // The threads of one program may read the clock at the same moment.
        let after = |last: i64| read.max(last.saturating_add(step));
        let last = self.last_stamp.update(Ordering::Relaxed, Ordering::Relaxed, after);
        let delay = self.delay.as_millis().try_into().unwrap_or(i64::MAX);
        Timestamp::from_unix_millis(after(last)).saturating_add_millis(delay)
    }

    pub(crate) fn is_delayed(&self) -> bool {
        !self.delay.is_zero()
    }

    pub(crate) fn warn(&mut self, warning: impl Into<Warning>) {
        self.warnings.push(warning.into());
    }

    /// The review of the request as it stands, if it is complete.
    pub(crate) fn review(&self) -> Option<Review> {
        let review = preview(&self.request, Timestamp::now(), None).ok()?;
        Some(Review { from: self.sender.or(review.from), ..review })
    }

    /// Runs the checks that all chains share, after the chain has filled the request in.
    pub(super) fn check(&mut self, pool: &Pool<'_>, node: &Node) {
        let stated = self.get::<Timestamp>("timestamp").ok().flatten();
        if let Some(time) = stated.filter(|it| it.saturating_add_millis(OLDEST_MILLIS) < node.now())
        {
            self.warn(format!(
                "`timestamp` is {time}, which is long past: nodes may refuse it, or take it for a \
                 payment that they have made already. Leave it out, and it is filled in"
            ));
        }
        let Some(review) = self.review() else { return };
        if let Err(error) = review.check_fee() {
            self.warn(error.problem().to_owned());
        }
        self.warnings.extend(funds::warnings(pool.api, node, &review));
    }
}

/// The request with what the nodes know filled in. No field that it has is changed.
pub(super) fn prepare(pool: Pool<'_>, blank: &Draft) -> Result<Prepared> {
    let network = network_of(&blank.request)?;
    let pool = if pool.has_choice() { pool.checked(network.as_deref())? } else { pool };
    // The whole draft comes from one node, whose network has been checked.
    let draft = pool.ask(|node| {
        let mut draft = blank.clone();
        if pool.health(node, network.as_deref())?.is_syncing {
            draft.warn(CATCHING_UP);
        }
        pool.api.prepare(node, &mut draft)?;
        draft.check(&pool, node);
        Ok(draft)
    })?;
    finish(&pool, draft)
}

pub(super) fn network_of(request: &Json) -> Result<Option<Text>> {
    let chain = AnyChain::of(request)?;
    Fields::open(request)?.get_with("network", |name| chain.0.parse_network(name))
}

/// Refuses a request that could never be signed, and warns of one that is still incomplete.
pub(super) fn finish(pool: &Pool<'_>, mut draft: Draft) -> Result<Prepared> {
    match preview(&draft.request, Timestamp::now(), None) {
        Err(error) if error.kind() != ErrorKind::Missing => return Err(error),
        Err(error) => draft.warn(format!("not yet ready to sign: {error}")),
        Ok(_) => {}
    }
    if let Some(moment) = draft.hold_until {
        std::thread::sleep(moment.saturating_duration_since(Instant::now()));
    }
    Ok(Prepared {
        request: draft.request,
        warnings: draft.warnings.into_iter().map(|warning| pool.redacted(warning)).collect(),
    })
}
