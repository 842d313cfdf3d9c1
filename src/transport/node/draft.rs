//! `prepare`: a request that a node's answers are filling in.

use core::time::Duration;

use super::{Failure, Node, Pool, Reply};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::{RequestType, preview};
use crate::transaction::review::{Quantity, Review};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// What [`Client::prepare`](super::Client::prepare) is told beside the request.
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
    /// What would make it fail or go astray. Read these before you sign.
    pub warnings: Vec<Warning>,
}

#[derive(Clone)]
pub(crate) struct Draft {
    request: Json,
    kind: &'static str,
    /// The signer's key, which serves where the request has no `from`.
    pub public_key: Option<PublicKey>,
    delay: Duration,
    warnings: Vec<Warning>,
}

impl Draft {
    pub(crate) fn new(
        request: Json,
        public_key: Option<PublicKey>,
        delay: Duration,
    ) -> Result<Self> {
        let definition = RequestType::of(AnyChain::of(&request)?.facts().requests, &request)?;
        let (fields, names) =
            (Fields::open(&request)?, definition.fields().map(|field| field.name));
        fields.allow_only(names.clone().chain(["chain", "type", "$schema"]))?;
        let mut warnings = Vec::new();
        if !delay.is_zero()
            && (fields.has("timestamp") || names.clone().all(|name| name != "timestamp"))
        {
            warnings.push(
                Warning::new("the delay has no effect: there is no timestamp to fill in")
                    .hinting(Setting::Delay),
            );
        }
        Ok(Self { request, kind: definition.name, public_key, delay, warnings })
    }

    /// The request's `type`.
    pub(crate) fn kind(&self) -> &'static str {
        self.kind
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.request.get(name).is_some()
    }

    /// Reads the request, whose faults are the user's and not the node's.
    pub(crate) fn read<'a, T>(&'a self, read: impl FnOnce(&Fields<'a>) -> Result<T>) -> Reply<T> {
        Fields::open(&self.request).and_then(|fields| read(&fields)).map_err(Failure::Final)
    }

    pub(crate) fn get<T: for<'a> FromJson<'a>>(&self, name: &str) -> Reply<Option<T>> {
        self.read(|request| request.get(name))
    }

    /// The account of `from` or of the signer's key, which must agree where both are given.
    pub(crate) fn sender<A>(&self, address_of: impl FnOnce(&PublicKey) -> A) -> Reply<Option<A>>
    where
        A: for<'a> FromJson<'a> + PartialEq,
    {
        match (self.get("from")?, self.public_key.as_ref().map(address_of)) {
            (Some(from), Some(of_key)) if from != of_key => {
                let error =
                    Error::wrong_key("is not that of the public key", "correct one of the two")
                        .hinting(Setting::PublicKey);
                Err(Failure::Final(error.at("from")))
            }
            (from, of_key) => Ok(from.or(of_key)),
        }
    }

    /// For a chain that cannot prepare without knowing the sender.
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
        ask: impl FnOnce(&Self) -> Reply<T>,
    ) -> Reply<()> {
        if !self.has(name) {
            let value = ask(self)?;
            self.request.set(name, value);
        }
        Ok(())
    }

    /// Rewrites a field in which the user's own words have been looked up, or entries filled in.
    pub(crate) fn resolve(&mut self, name: &'static str, value: Json) {
        self.request.set(name, value);
    }

    /// When the transaction is to be sent: the node's clock, and the delay.
    pub(crate) fn planned_time(&self, node: &Node) -> Timestamp {
        node.now().saturating_add_millis(self.delay.as_millis().try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn is_delayed(&self) -> bool {
        !self.delay.is_zero()
    }

    pub(crate) fn warn(&mut self, warning: impl Into<Warning>) {
        self.warnings.push(warning.into());
    }

    /// The review of the request as it stands, if it is complete.
    pub(crate) fn review(&self) -> Option<Review> {
        preview(&self.request, Timestamp::now()).ok()
    }

    /// Warns if the sender's `balance` is less than the request can take of that asset.
    pub(crate) fn check_balance(&mut self, balance: impl Into<Quantity>) {
        let (balance, totals) = (balance.into(), self.review().map(|review| review.totals()));
        let is_short =
            |needed: &Quantity| needed.asset == balance.asset && needed.value > balance.value;
        if let Some(needed) = totals.into_iter().flatten().find(is_short) {
            self.warn(format!("the sender's balance is {balance}, and this can take {needed}"));
        }
    }
}

/// The request with what the nodes know filled in. No field that it has is changed.
pub(crate) fn prepare(
    pool: Pool<'_>,
    request: Json,
    preparation: &Preparation,
) -> Result<Prepared> {
    let Preparation { public_key, delay } = *preparation;
    let (chain, blank) = (AnyChain::of(&request)?, Draft::new(request, public_key, delay)?);
    public_key
        .as_ref()
        .map_or(Ok(()), |key| chain.require_own(key))
        .at_setting(Setting::PublicKey)?;
    let network =
        Fields::open(&blank.request)?.get_with("network", |name| chain.0.parse_network(name))?;
    let pool = if pool.has_choice() { pool.checked(network.as_deref())? } else { pool };
    // All of a draft comes from one node, which has itself been seen to be on the network.
    let mut draft = pool.ask(|node| {
        let mut draft = blank.clone();
        pool.health(node, network.as_deref())?;
        pool.api.prepare(node, &mut draft).map(|()| draft)
    })?;
    match preview(&draft.request, Timestamp::now()) {
        Err(error) if error.kind() != ErrorKind::Missing => return Err(error),
        Err(error) => draft.warn(format!("not yet ready to sign: {error}")),
        Ok(_) => {}
    }
    Ok(Prepared { request: draft.request, warnings: draft.warnings })
}
