//! What a transaction does, as data.
//!
//! A [`Review`] comes from the transaction's own bytes, but for the details that say they do not.
//! The terminal, the JSON, the policy and the journal all read it, and none of them looks at the
//! request.

mod account;
mod detail;
mod json;
mod quantity;
mod slips;
mod terminal;

use alloc::collections::BTreeSet;

pub use self::account::Account;
pub(crate) use self::account::{AddressBytes, address_traits};
pub use self::detail::{Detail, Value};
pub use self::quantity::{Asset, Quantity};
pub(crate) use self::terminal::{Sheet, Style};
use super::chain::Facts;
use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

/// The action of an operation whose amount is an allowance, which has not yet left the signer.
/// Journals store it.
pub(crate) const ALLOW: &str = "allow";
/// The warning for tokens of any standard that are sent to the contract that keeps them.
pub(crate) const TO_OWN_CONTRACT: &str =
    "the tokens go to their own contract, where they are almost surely lost";

/// Who pays whom, how much, and everything else that a signature commits to.
///
/// It displays as aligned text, with control and bidirectional characters escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Review {
    /// The chain's name.
    pub chain: &'static str,
    /// The network that the signature binds to; `None` where it is good on any.
    pub network: Option<Cow<'static, str>>,
    /// The request `type` that the bytes amount to.
    pub kind: &'static str,
    /// The account that signs and pays the fee; `None` for a request reviewed without a key.
    pub from: Option<Account>,
    /// What happens, in order.
    pub operations: Vec<Operation>,
    /// What it costs.
    pub fee: Fee,
    /// The places that it takes in its signers' sequences.
    pub nonces: Vec<Nonce>,
    /// When a node takes it.
    pub validity: Validity,
    /// Everything else that is signed, defaults included. [`Self::field`] finds one by its name.
    pub details: Vec<Detail>,
    /// Reasons to look twice.
    pub warnings: Vec<Cow<'static, str>>,
    /// What one might take to be covered by the signature, and is not.
    pub not_signed: Vec<Cow<'static, str>>,
    /// Parts that could not be read. A transaction with any is never signed.
    pub unread: Vec<Cow<'static, str>>,
    /// Transactions, already signed, that travel ahead of this one in the same payload.
    pub earlier: Vec<Review>,
    /// The user's own id for the payment. It comes beside the bytes, and is not signed.
    pub reference: Option<String>,
    /// Whether this reviews a signed message, which has no fee and no place in a sequence.
    pub(crate) is_message: bool,
    /// Only a gate fills this in, for its policy and its journal.
    pub(crate) approved: Approved,
}

/// Whose approval a transaction has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Approved {
    /// The fingerprints of their SSH keys.
    By(BTreeSet<String>),
    /// It is signed already.
    Needless,
}

/// One thing that a transaction does: a payment, a command, a receiver of a multi-operation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// The request `type` that its bytes amount to. A transfer that carries call data is a call.
    pub kind: &'static str,
    /// Further types whose effect it has, such as `change_key`. A policy must allow each.
    pub implies: Vec<&'static str>,
    /// What is done with the amount, where that is not plainly handing it over.
    pub action: Option<&'static str>,
    /// Who receives the amounts, or else whom it addresses.
    pub to: Option<Account>,
    /// All that it takes from the signers or puts at stake, besides the fee.
    pub amounts: Vec<Quantity>,
    /// The operation's other fields.
    pub details: Vec<Detail>,
    /// If this is a call that exactly matches a narrower type, such as `erc20_approve`, this is the
    /// same operation read as that type. A rule that names that type judges this instead.
    pub reads_as: Option<Box<Operation>>,
}

/// The cost of a transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fee {
    /// The largest possible fee or, where nothing signed bounds it, an estimate.
    pub quantity: Quantity,
    /// How far that figure can be relied on.
    pub certainty: Certainty,
    /// The figure above which it is more likely a slip than meant.
    pub(crate) guard: Option<Decimal>,
}

/// How a [`Fee`] relates to what will be paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certainty {
    /// Exactly this fee is paid.
    Exact,
    /// No more than this fee is paid.
    AtMost,
    /// The node sets the fee, and this is what its rules give.
    Estimate,
}

impl Certainty {
    /// How far the sum of two fees can be relied on.
    pub(crate) fn and(self, other: Self) -> Self {
        if self == Self::Estimate || other == Self::Exact { self } else { other }
    }

    /// The words that go before the figure.
    pub(crate) fn hedge(self) -> &'static str {
        match self {
            Self::Exact => "",
            Self::AtMost => "at most ",
            Self::Estimate => "about ",
        }
    }
}

/// A place in an account's sequence. Of two transactions that share one, at most one counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nonce {
    /// The account whose nonce this is, which may [not be known](Account::is_known).
    pub account: Account,
    /// The nonce as signed; on Erachain, the timestamp in milliseconds.
    pub value: u64,
}

/// When nodes take a transaction. With no `until` it is good until its nonce, if any, is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validity {
    /// The first moment.
    pub from: Option<Timestamp>,
    /// The moment from which it is refused.
    pub until: Option<Timestamp>,
}

impl Fee {
    pub(crate) fn new(certainty: Certainty, quantity: impl Into<Quantity>) -> Self {
        Self { quantity: quantity.into(), certainty, guard: None }
    }
}

impl Operation {
    pub(crate) fn new(kind: &'static str) -> Self {
        let (implies, amounts, details) = (Vec::new(), Vec::new(), Vec::new());
        Self { kind, implies, action: None, to: None, amounts, details, reads_as: None }
    }

    pub(crate) fn to(self, account: impl Into<Account>) -> Self {
        Self { to: Some(account.into()), ..self }
    }

    pub(crate) fn amount(mut self, quantity: impl Into<Quantity>) -> Self {
        self.amounts.push(quantity.into());
        self
    }

    /// An amount that is optional, and is no part of the review's sums or text when it is zero.
    pub(crate) fn amount_unless_zero(self, quantity: impl Into<Quantity>) -> Self {
        match quantity.into() {
            zero if zero.value.is_zero() => self.with(Detail::unshown("amount", zero)),
            some => self.amount(some),
        }
    }

    /// The same operation as its narrower type, where it has one.
    pub(crate) fn narrowest(&self) -> &Self {
        self.reads_as.as_deref().unwrap_or(self)
    }

    pub(crate) fn reading_as(self, narrower: Option<Self>) -> Self {
        Self { reads_as: narrower.map(Box::new), ..self }
    }

    pub(crate) fn with(mut self, detail: Detail) -> Self {
        self.details.push(detail);
        self
    }

    pub(crate) fn detail(
        self,
        name: &'static str,
        label: impl Into<Text>,
        value: impl Into<Value>,
    ) -> Self {
        self.with(Detail::new(name, label, value))
    }

    /// The signed field with the request's `name`, such as `to` or `data`. For a list it gives the
    /// first item.
    pub fn field(&self, name: &str) -> Option<Value> {
        data_named(&self.details, name).or_else(|| match name {
            "to" => self.to.map(Value::Account),
            "amount" => self.amounts.first().cloned().map(Value::Quantity),
            _ => None,
        })
    }
}

fn data_named(details: &[Detail], name: &str) -> Option<Value> {
    details.iter().find(|detail| detail.name == name).map(|detail| detail.data().clone())
}

/// Room for the details of a plain payment.
const USUAL_DETAILS: usize = 5;

impl Review {
    pub(crate) fn new(chain: &Facts, kind: &'static str, from: Account, mut fee: Fee) -> Self {
        fee.guard = chain.fee_guard.map(|guard| guard.in_terms_of(&fee.quantity.asset));
        Self {
            chain: chain.name,
            network: None,
            kind,
            from: Some(from),
            operations: Vec::new(),
            fee,
            nonces: Vec::new(),
            validity: Validity::default(),
            details: Vec::with_capacity(USUAL_DETAILS),
            warnings: Vec::new(),
            not_signed: Vec::new(),
            unread: Vec::new(),
            earlier: Vec::new(),
            reference: None,
            is_message: false,
            approved: Approved::By(BTreeSet::new()),
        }
    }

    /// The last step of every review. What the text leaves out goes after what it shows.
    pub(crate) fn finished(mut self, chain: &Facts) -> Self {
        debug_assert!(
            self.kinds().all(|kind| chain.role_of(kind).is_some()),
            "undeclared: {self:?}"
        );
        let of_operations = self.operations.iter_mut().map(|operation| &mut operation.details);
        for details in of_operations.chain([&mut self.details]) {
            details.sort_by_key(|detail| !detail.is_shown);
        }
        self.warn_of_slips(chain);
        self.earlier = self.earlier.into_iter().map(|earlier| earlier.finished(chain)).collect();
        self
    }

    /// The narrower type of its one operation, where that [has one](Operation::reads_as).
    pub fn reads_as(&self) -> Option<&'static str> {
        let [only] = self.operations.as_slice() else { return None };
        only.reads_as.as_ref().map(|narrower| narrower.kind)
    }

    /// Every type that it names.
    fn kinds(&self) -> impl Iterator<Item = &'static str> {
        let of = |operation: &Operation| [&[operation.kind], operation.implies.as_slice()].concat();
        let narrower = self.operations.iter().filter_map(|it| Some(it.reads_as.as_ref()?.kind));
        self.operations.iter().flat_map(of).chain(narrower).chain([self.kind])
    }

    pub(crate) fn add(&mut self, detail: Detail) {
        self.details.push(detail);
    }

    pub(crate) fn detail(
        &mut self,
        name: &'static str,
        label: impl Into<Text>,
        value: impl Into<Value>,
    ) {
        self.add(Detail::new(name, label, value));
    }

    /// The signed field with the request's `name`, such as `gas_price`, also where it is at its
    /// default. Where there are several operations or nonces, or it is a list, this gives the first.
    ///
    /// ```
    /// # #[cfg(feature = "quarkchain")] {
    /// use coldsign::review::Value;
    /// use coldsign::{BuildContext, Curve, SecretKey, Unsigned, quarkchain};
    ///
    /// # let key = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32])?;
    /// let request = quarkchain::CHAIN.example_request("transfer")?;
    /// let review = Unsigned::from_request(&request, BuildContext::for_key(&key))?.review();
    /// let Some(Value::Quantity(price)) = review.field("gas_price") else { unreachable!() };
    /// assert_eq!(quarkchain::Amount::try_from(&price)?, "1 gwei".parse()?);
    /// # }
    /// # Ok::<(), coldsign::Error>(())
    /// ```
    pub fn field(&self, name: &str) -> Option<Value> {
        let of_operation = || self.operations.first()?.field(name);
        of_operation().or_else(|| data_named(&self.details, name)).or_else(|| match name {
            "network" => self.network.clone().map(Value::Words),
            "from" => self.from.map(Value::Account),
            "fee" => Some(self.fee.quantity.clone().into()),
            "nonce" => self.nonces.first().map(|nonce| nonce.value.into()),
            _ => None,
        })
    }

    pub(crate) fn warn(&mut self, warning: impl Into<Text>) {
        let warning = warning.into();
        // Only the latest are searched, to stay linear in a transaction of many commands.
        if !self.warnings.iter().rev().take(16).any(|given| *given == warning) {
            self.warnings.push(warning);
        }
    }

    /// Says that the signature is good on any network, whichever the document names.
    pub(crate) fn network_is_not_signed(&mut self, named: Option<&str>) {
        self.not_signed.push(match named {
            None => "the network: the transaction is valid on mainnet and testnet alike".into(),
            Some(name) => format!(
                "the network ({name}): the transaction is valid on mainnet and testnet alike"
            )
            .into(),
        });
    }

    /// The earlier transactions of the payload, and then this one.
    pub(crate) fn with_earlier(&self) -> impl Iterator<Item = &Self> {
        self.earlier.iter().chain([self])
    }

    /// The most that can leave the signers, fees and earlier transactions included, by asset.
    pub fn totals(&self) -> Vec<Quantity> {
        Quantity::totals(self.with_earlier().flat_map(|review| {
            let amounts = review.operations.iter().flat_map(|operation| &operation.amounts);
            amounts.chain([&review.fee.quantity])
        }))
    }

    /// The fee guard.
    ///
    /// # Errors
    /// [`ErrorKind::HighFee`] above the chain's [guard](crate::AnyChain::fee_guard).
    pub fn check_fee(&self) -> Result<()> {
        for Fee { quantity, guard, .. } in self.with_earlier().map(|review| &review.fee) {
            if let Some(limit) = guard.filter(|limit| quantity.value > *limit) {
                let limit = Quantity::new(limit, quantity.asset.clone());
                let problem = format!("the fee can reach {quantity}, which is above {limit}");
                let mend = "check the fee or the gas fields, and allow a high fee if it is meant";
                let error = Error::new(ErrorKind::HighFee, problem, mend);
                return Err(error.hinting(Setting::AllowHighFee).at("fee"));
            }
        }
        Ok(())
    }

    pub(crate) fn check_complete(&self) -> Result<()> {
        self.with_earlier().find_map(|review| review.unread.first()).map_or(Ok(()), |part| {
            let problem = format!("part of the transaction cannot be reviewed: {part}");
            Err(Error::new(ErrorKind::Unreviewable, problem, "build it again from a request"))
        })
    }

    /// Removes all that came from a stand-in for the signer's key.
    pub(crate) fn forget_signer(&mut self) {
        let Some(signer) = self.from.take_if(|from| from.is_derived_from_key()) else { return };
        for nonce in &mut self.nonces {
            nonce.account = Account::UNKNOWN;
        }
        self.details.retain(|detail| !detail.depends_on_key);
        for operation in &mut self.operations {
            operation.details.retain(|detail| !detail.depends_on_key);
            operation.to.take_if(|to| *to == signer);
        }
    }
}
