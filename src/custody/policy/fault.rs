//! Why a rule does not allow an operation, and the words for it.

use alloc::collections::BTreeSet;

use super::Charge;
use super::explain::list;
use super::quorum::Quorum;
use super::rule::{Rule, Total, is_coin};
use crate::prelude::*;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::values::bytes::to_0x_hex;
use crate::values::decimal::Decimal;

pub(super) enum Fault<'a> {
    /// This holds the network that the rule is for.
    Network(&'a str),
    Signer(Option<&'a Account>),
    /// This also holds the narrower type, if naming that would allow the operation.
    Type(&'static str, Option<&'static str>),
    Function(Option<[u8; 4]>),
    Action(&'static str),
    Recipient(Option<&'a Account>),
    Asset(&'a Asset),
    Amount {
        sum: Box<Quantity>,
        limit: &'a Decimal,
    },
    FeeAsset(&'a Asset),
    Fee {
        fee: &'a Quantity,
        limit: &'a Decimal,
    },
    Total {
        asset: &'a Asset,
        total: &'a Total,
        charge: Box<Charge>,
    },
    Approvals {
        quorum: &'a Quorum,
        approved: &'a BTreeSet<String>,
    },
}

impl Fault<'_> {
    /// How many of a rule's checks lay ahead when it failed.
    pub(super) fn distance(&self) -> u8 {
        match self {
            Self::Network(_) => 9,
            Self::Signer(_) => 8,
            Self::Type(..) => 7,
            Self::Function(_) | Self::Action(_) => 6,
            Self::Recipient(_) => 5,
            Self::Asset(_) => 4,
            Self::Amount { .. } => 3,
            Self::FeeAsset(_) | Self::Fee { .. } => 2,
            Self::Total { .. } => 1,
            Self::Approvals { .. } => 0,
        }
    }

    /// `subject` is what was refused, as in "operation 2 of 3".
    pub(super) fn refusal(&self, subject: &str, closest: &Rule) -> Error {
        let problem =
            format!("the policy refuses {subject}: {closest} comes closest, but {}", self.reason());
        let mend = match self {
            Self::Total { .. } => "sign less, or wait for earlier payments to leave the period",
            Self::Approvals { .. } => "have them run `coldsign approve` on the unsigned document",
            Self::Recipient(None) => "allow it in a rule that has no `to`",
            _ => "change the transaction, or have the policy changed",
        };
        let error = Error::new(ErrorKind::Denied, problem, mend).at(self.field());
        if matches!(self, Self::Approvals { .. }) {
            error.hinting(Setting::Approval.set_to("FILE"))
        } else {
            error
        }
    }

    fn field(&self) -> &'static str {
        match self {
            Self::Network(_) => "network",
            Self::Signer(_) => "from",
            Self::Type(..) => "type",
            Self::Function(_) => "function",
            Self::Action(_) => "action",
            Self::Recipient(_) => "to",
            Self::Asset(Asset::Named(_) | Asset::Contract(_)) => "token",
            Self::Asset(Asset::Numbered(_)) => "asset",
            Self::Asset(Asset::Coin(_)) | Self::Amount { .. } | Self::Total { .. } => "amount",
            Self::FeeAsset(_) | Self::Fee { .. } => "fee",
            Self::Approvals { .. } => "approvals",
        }
    }

    fn reason(&self) -> String {
        let of = |value: &Decimal, asset: &Asset| Quantity::new(*value, asset.clone());
        match self {
            Self::Network(only) => format!("it is for {only} only"),
            Self::Signer(Some(from)) => format!("its `from` does not list {from}"),
            Self::Signer(None) => "it has a `from`, and the signer is not known".into(),
            Self::Type(kind, None) => format!("its `types` do not name {kind}"),
            Self::Type(kind, Some(narrower)) => {
                format!("its `types` do not name {kind} or {narrower}")
            }
            Self::Function(Some(selector)) => {
                format!("its `functions` have none with the selector {}", to_0x_hex(selector))
            }
            Self::Function(None) => "it has `functions`, and this calls none".into(),
            Self::Action(action) => format!("its `actions` do not name {action}"),
            Self::Recipient(Some(to)) => format!("its `to` does not list {to}"),
            Self::Recipient(None) => "it has a `to`, and this has no recipient".into(),
            Self::Asset(coin) if is_coin(coin) => {
                format!("it caps other amounts, and has no `max_amount` in {coin}")
            }
            Self::Asset(asset) => format!("its `assets` give no `max_amount` for {asset}"),
            Self::Amount { sum, limit } => {
                format!("{sum} is above its `max_amount` of {}", of(limit, &sum.asset))
            }
            Self::FeeAsset(asset) => format!("it has no `max_fee` for a fee in {asset}"),
            Self::Fee { fee, limit } => {
                format!("a fee of {fee} is above its `max_fee` of {}", of(limit, &fee.asset))
            }
            Self::Approvals { quorum, approved } => format!(
                "it lacks {} of its {} approvals, which can come from {}",
                quorum.missing(approved),
                quorum.least,
                list(quorum.absent(approved), "or")
            ),
            Self::Total { asset, total, charge } => format!(
                "its `max_total` is {} in any {}, fees included, and this takes the total from {} \
                 to {}",
                of(&total.limit, asset),
                total.period,
                charge.before,
                charge.after
            ),
        }
    }
}
