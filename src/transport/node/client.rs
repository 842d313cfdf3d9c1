//! The public client for a chain's nodes.

use alloc::sync::Arc;
use core::fmt;
use core::sync::atomic::AtomicI64;
use core::time::Duration;

use super::pool::{Patience, Pool};
use super::query::{self, Call, Query};
use super::{
    Draft, Endpoint, Holding, Inquiry, Invoices, Listing, Observer, Planned, Preparation, Prepared,
    Preparer, Sent, Shop, State, Status, api_of, broadcast, draft, follow, holdings, invoices, pay,
};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::legend::Abi;
use crate::values::json::Json;

/// Asks the nodes of one chain, and only those that it is given. Its calls block.
///
/// Each call judges the nodes anew, and leaves out those that are behind or on another network.
#[derive(Clone)]
#[must_use]
pub struct Client {
    chain: AnyChain,
    endpoints: Vec<Endpoint>,
    patience: Patience,
    allows_short_balance: bool,
    abi: Option<Abi>,
    observer: Arc<dyn Observer>,
    last_stamp: Arc<AtomicI64>,
}

impl Client {
    /// Makes a client for `endpoints`, as there is no default node. `observer` hears of every retry
    /// and every doubt, and may be a closure that takes a [`Warning`](crate::Warning).
    ///
    /// # Errors
    /// When `endpoints` is empty.
    pub fn new(
        chain: AnyChain,
        endpoints: impl IntoIterator<Item = Endpoint>,
        observer: impl Observer + 'static,
    ) -> Result<Self> {
        let endpoints: Vec<Endpoint> = endpoints.into_iter().collect();
        if endpoints.is_empty() {
            let error = Error::missing("there is no default node", "name one");
            return Err(error.at_setting(Setting::Node));
        }
        for exposed in endpoints.iter().filter(|endpoint| endpoint.exposes_credentials()) {
            observer
                .warn(&format!("the credentials of {exposed} cross the network in clear").into());
        }
        Ok(Self {
            chain,
            endpoints,
            patience: Patience::default(),
            allows_short_balance: false,
            abi: None,
            observer: Arc::new(observer),
            last_stamp: Arc::new(AtomicI64::new(i64::MIN)),
        })
    }

    /// Sets how long one call may take. The default is ten seconds.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.patience.timeout = timeout;
        self
    }

    /// Sets how often to try again once every node has failed. The default is three times.
    pub fn with_retries(mut self, retries: u32) -> Self {
        self.patience.retries = retries;
        self
    }

    /// Sets the longest wait for one transaction's window, for room in a pool, or for it to settle.
    /// The default is 30 minutes.
    pub fn with_max_wait(mut self, max_wait: Duration) -> Self {
        self.patience.max_wait = max_wait;
        self
    }

    /// Lets [`Self::broadcast_all`] send transactions that together can take more than the sender has.
    pub fn allow_short_balance(self) -> Self {
        Self { allows_short_balance: true, ..self }
    }

    /// Lets a call's `function` be a bare name, and names a revert's error. [`Self::query`] then
    /// answers a contract's call with its `data` and its `decoded` results.
    pub fn with_abi<'a>(self, abi: impl Into<Option<&'a Abi>>) -> Self {
        Self { abi: abi.into().cloned(), ..self }
    }

    /// The read calls that [`Self::query`] takes on `chain`.
    pub fn calls(chain: AnyChain) -> &'static [Call] {
        api_of(chain).calls()
    }

    /// Fills in what a request leaves out and a node knows. No field that it has is changed.
    ///
    /// # Errors
    /// When the request is at fault, or no node answers.
    pub fn prepare(&self, request: &Json, preparation: &Preparation) -> Result<Prepared> {
        draft::prepare(self.pool(), &self.draft(request, preparation)?)
    }

    /// Starts to prepare the requests of one batch, on the network of its `template`.
    ///
    /// # Errors
    /// When the template is of another chain, or every node is on another network.
    pub fn prepare_many(&self, template: &Json, preparation: &Preparation) -> Result<Preparer<'_>> {
        self.require_chain(AnyChain::of(template)?)?;
        Preparer::new(self, self.pool(), template, preparation)
    }

    pub(super) fn draft(&self, request: &Json, preparation: &Preparation) -> Result<Draft> {
        self.require_chain(AnyChain::of(request)?)?;
        Draft::new(request.clone(), preparation, self.last_stamp.clone())?
            .with_abi(self.abi.as_ref())
    }

    /// The same as [`Self::prepare`], for a request that will be signed elsewhere and then
    /// [paid](Self::pay). The preparation's delay is used only if the transaction would expire.
    ///
    /// # Errors
    /// As [`Self::prepare`], and when the request is still not whole.
    pub fn plan(&self, request: &Json, preparation: &Preparation) -> Result<Planned> {
        pay::plan(self, request, preparation)
    }

    /// Sends a transaction for the first time, and waits until it settles. It succeeds only if this
    /// call got it paid. Save the document first, for [`Self::resume`].
    ///
    /// # Errors
    /// [`ErrorKind::OutcomeUnknown`] if it may have been paid, or may yet be: then do not sign
    /// again. After any other error this call has paid nobody.
    pub fn pay(&self, signed: &Signed) -> Result<Status> {
        signed.verify()?;
        pay::first_try(&self.pool_for(core::slice::from_ref(signed))?, signed)
    }

    /// The same as [`Self::pay`], for a transaction that may have been sent already. It succeeds if
    /// the transaction is paid, whether now or earlier.
    ///
    /// # Errors
    /// [`ErrorKind::OutcomeUnknown`], unless it is known that it will never be paid.
    pub fn resume(&self, signed: &Signed) -> Result<Status> {
        let pool = signed.verify().and_then(|_| self.pool_for(core::slice::from_ref(signed)));
        pay::later_try(&pool.map_err(pay::in_doubt)?, signed)
    }

    /// Verifies a transaction and sends it, after waiting for its window. Every try sends the same
    /// bytes, so this is safe to repeat.
    ///
    /// # Errors
    /// [`ErrorKind::OutcomeUnknown`] if it may have arrived: then do not sign it again.
    pub fn broadcast(&self, signed: &Signed) -> Result<Sent> {
        let mut outcome = Sent::Accepted;
        self.broadcast_all(core::slice::from_ref(signed), |_, sent| {
            outcome = sent;
            Ok(())
        })?;
        Ok(outcome)
    }

    /// Verifies all the transactions and compares their total with the balance. Then it sends them
    /// in order, waits whenever a node has no room, and hands each result to `take` as it comes.
    ///
    /// # Errors
    /// The first failure, of a transaction or of `take`. Those before it were sent.
    pub fn broadcast_all(
        &self,
        all: &[Signed],
        take: impl FnMut(&Signed, Sent) -> Result<()>,
    ) -> Result<()> {
        each(all, |signed| signed.verify().map(drop))?;
        let pool = self.pool_for(all)?;
        broadcast::all(&pool, all, self.allows_short_balance, take)
    }

    /// How far a transaction has come.
    ///
    /// # Errors
    /// When no node answers, or its record of this id is of another transaction.
    pub fn status(&self, signed: &Signed) -> Result<Status> {
        self.follow(signed, false)
    }

    /// Asks for the [status](Self::status) again and again, until the transaction has settled.
    ///
    /// # Errors
    /// When no node answers, or it has not settled within the longest wait.
    pub fn wait(&self, signed: &Signed) -> Result<Status> {
        self.follow(signed, true)
    }

    /// Calls [`Self::status`] on each transaction in order, or [`Self::wait`] if `waits` is true.
    ///
    /// # Errors
    /// As those. One that stalls or differs holds up no other: `take` gets every status first.
    pub fn status_all(
        &self,
        all: &[Signed],
        waits: bool,
        take: impl FnMut(&Signed, Status) -> Result<()>,
    ) -> Result<()> {
        let pool = self.pool_for(all)?;
        follow::all(&pool, all, waits, take)
    }

    fn follow(&self, signed: &Signed, waits: bool) -> Result<Status> {
        let mut found = Status::new(State::Unknown);
        self.status_all(core::slice::from_ref(signed), waits, |_, status| {
            found = status;
            Ok(())
        })?;
        Ok(found)
    }

    /// The balances of an address: of each asset on each shard chain, or of one contract's token. A
    /// QuarkChain address may leave out its full shard key.
    ///
    /// # Errors
    /// When an address is at fault, the account or the token is not there, or no node answers.
    pub fn balances(&self, address: &str, inquiry: &Inquiry) -> Result<Vec<Holding>> {
        holdings::of(self.pool(), self.chain, address, inquiry)
    }

    /// The node's answer to one of [`Self::calls`].
    ///
    /// # Errors
    /// When the call or its parameters are at fault, or no node answers.
    pub fn query(&self, call: &str, params: Option<Json>) -> Result<Json> {
        let query = Query::new(Self::calls(self.chain), call, params)?;
        query::answer(&self.pool().checked(None)?, &Query { abi: self.abi.as_ref(), ..query })
    }

    /// The items of every page of a [paged](field@Call::paged) call. Look at [`Listing::gap`].
    ///
    /// # Errors
    /// As [`Self::query`].
    pub fn query_all(&self, call: &str, params: Option<Json>) -> Result<Listing> {
        let query = Query::new(Self::calls(self.chain), call, params)?;
        query::list(&self.pool().checked(None)?, query)
    }

    /// A shop's invoices, each with the notices that name it. Every signature is verified. A node
    /// can still leave some out, so look at [`Invoices::gap`] too.
    ///
    /// # Errors
    /// When the chain has no invoices, a saved one is not the shop's, or no node answers.
    pub fn invoices(&self, shop: &Shop) -> Result<Invoices> {
        shop.saved.iter().try_for_each(|signed| self.require_chain(signed.chain()))?;
        invoices::list(self.pool(), shop)
    }

    fn pool(&self) -> Pool<'_> {
        Pool::new(api_of(self.chain), &self.endpoints, self.patience, &*self.observer)
    }

    /// The nodes that are on the network which all these transactions share.
    fn pool_for(&self, all: &[Signed]) -> Result<Pool<'_>> {
        let network = all.first().and_then(Signed::network);
        each(all, |signed| {
            self.require_chain(signed.chain())?;
            if signed.network() == network {
                return Ok(());
            }
            Err(Error::conflict("is not that of the first", "keep one to a file").at("network"))
        })?;
        self.pool().checked(network.as_deref())
    }

    fn require_chain(&self, chain: AnyChain) -> Result<()> {
        if chain == self.chain {
            return Ok(());
        }
        Err(Error::conflict(format!("is not {}", self.chain), "keep one to a file").at("chain"))
    }
}

/// Visits the transactions in order. If there are several, an error says which one failed.
fn each(all: &[Signed], mut visit: impl FnMut(&Signed) -> Result<()>) -> Result<()> {
    (1..).zip(all).try_for_each(|(row, signed)| {
        visit(signed).map_err(|error| if all.len() > 1 { error.in_line(row) } else { error })
    })
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Client");
        fields
            .field("chain", &self.chain)
            .field("endpoints", &self.endpoints)
            .finish_non_exhaustive()
    }
}
