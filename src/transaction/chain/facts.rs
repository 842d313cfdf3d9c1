//! What a chain declares of itself, so that the core need know none of its names.

use crate::keys::Curve;
use crate::transaction::request::{RequestType, Role};
use crate::transaction::review::Asset;
use crate::values::amount::Unit;
use crate::values::decimal::Decimal;

/// What never changes about a chain. No field has a default, so a new chain must answer each.
pub(crate) struct Facts {
    /// The chain's name in requests and documents.
    pub name: &'static str,
    /// The curves of its keys, the usual one first.
    pub curves: &'static [Curve],
    /// Every unit of the chain's own coins.
    pub units: &'static [Unit],
    pub requests: &'static [RequestType],
    /// The type of its usual payment, which is meant where none is named.
    pub payment: &'static str,
    /// The fields of a type that a request may leave to a node, which `prepare` fills in.
    pub prepared_fields: fn(&str) -> &'static [&'static str],
    /// The types that its reviews can name and no request builds.
    pub read_only_types: &'static [&'static str],
    /// What a payment can do with its amount, the plain handing over first. Empty where it can do
    /// nothing else.
    pub actions: &'static [&'static str],
    /// Whether a signature holds on one network only.
    pub signs_network: bool,
    /// This is `None` where the node sets the fee, so that no mistake in a request can raise it.
    pub fee_guard: Option<FeeGuard>,
    pub sequence: Sequence,
    /// This is `None` where no transaction expires within minutes.
    pub pace: Option<Pace>,
    /// The request fields by which one key sends from several accounts.
    pub sender_fields: &'static [&'static str],
    /// The members of a document that are read rather than derived. The chain checks them itself.
    pub carried_fields: &'static [&'static str],
    /// Whether [`Chain::pack`](super::Chain::pack) joins signed transactions into one payload.
    pub packs: bool,
}

impl Facts {
    pub(crate) fn usual_payment(&self) -> &'static RequestType {
        RequestType::named(self.requests, self.payment).expect("it is one of the chain's types")
    }

    /// The role of a type that a review names; `None` if the chain declares no such type.
    pub(crate) fn role_of(&self, kind: &str) -> Option<Role> {
        let declared = self.requests.iter().find(|definition| definition.name == kind);
        let role = declared.map(|definition| definition.role);
        role.or_else(|| self.read_only_types.contains(&kind).then_some(Role::Other))
    }
}

/// The fee above which it is more likely a slip than meant.
#[derive(Clone, Copy)]
pub(crate) struct FeeGuard {
    /// The largest fee that passes, in whole units of the chain's first coin.
    pub coins: u64,
    /// A fee that is paid in a token is held to as many base units as those coins have.
    pub decimals: u8,
    /// About what a plain payment costs, in whole coins.
    pub usual: Decimal,
}

impl FeeGuard {
    pub(crate) fn in_terms_of(self, asset: &Asset) -> Decimal {
        match asset {
            Asset::Coin(_) => self.coins.into(),
            _ => (u128::from(self.coins) * 10_u128.pow(self.decimals.into())).into(),
        }
    }
}

/// What orders an account's transactions, and so what a batch counts up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sequence {
    /// The request's `nonce`. `previous` is a field that may give the one before it instead.
    Nonce {
        previous: Option<&'static str>,
    },
    Millisecond,
    /// Nothing orders them, so equal transactions are one transaction.
    Unordered,
}

/// So many `rows` in each `millis`.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    pub rows: i64,
    pub millis: i64,
}

impl Rate {
    /// One call at a time over an ordinary connection.
    pub(crate) const LINK: Self = Self { rows: 1000, millis: 100_000 };
}

/// How fast a file of transactions gets through.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// What a sender can count on.
    pub usual: Rate,
    /// What a block takes, where a quick link can beat the usual rate and the pool drops the rows
    /// that expire.
    pub block: Option<Rate>,
    /// Whether a type has a window. A batch moves those on, so that no window gets more rows.
    pub expires: fn(&str) -> bool,
}

impl Pace {
    /// Whether a quick link can beat the usual rate. A sheet with a fixed time then stays as the
    /// first release signed it, unless the user asks.
    pub(crate) fn keeps_fixed_times(self) -> bool {
        self.block.is_some()
    }
}
