//! A remark is what a journal has to say about a transaction that it admits.

use crate::prelude::*;
use crate::values::setting::Warning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    GivenBack,
    Expired,
    NotRenewed,
    Renewed,
    Mended,
    BothCanLand,
    PaidLately,
    PaidLatelyAsAnother,
    TakesNonce,
    CountedAgain,
    IdMayDiffer,
}

impl Remark {
    /// Returns a sentence that can stand alone, or before a list of rows.
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::GivenBack => {
                "the journal has this reference, so this is the same transaction again, and no \
                 new payment"
            }
            Self::Expired => "it has expired, and only a node knows whether it was paid",
            Self::NotRenewed => "it is not renewed, as it has not expired and can still be paid",
            Self::Renewed => {
                "it is signed anew in place of one that has expired: if that was paid, this pays \
                 again"
            }
            Self::Mended => {
                "it takes the place and the nonce of its reference's earlier transaction: if that \
                 was sent, it may be the one that counts"
            }
            Self::BothCanLand => {
                "both this and its reference's earlier transaction can reach the chain, as they \
                 share no nonce: make sure that the earlier one was not paid, and is never sent"
            }
            Self::PaidLately => {
                "the journal lately recorded the same sender, recipient and amount, and this is \
                 a new payment; a `reference` keeps one from being paid twice"
            }
            Self::PaidLatelyAsAnother => {
                "this reference is new, so this is a new payment, but the journal lately recorded \
                 the same sender, recipient and amount with no reference or a very similar one"
            }
            Self::TakesNonce => {
                "it has no reference, and takes the nonce of another transaction in the journal"
            }
            Self::CountedAgain => {
                "the journal has this transaction, and counts it again: this chain has no nonce, \
                 so a new signature can be a new payment"
            }
            Self::IdMayDiffer => {
                "the journal has this transaction, and a new signature may give it another id: \
                 only one of the two can reach the chain, so follow both"
            }
        }
    }

    pub(crate) fn advice(self) -> Option<Warning> {
        (self == Self::Expired).then(|| {
            Warning::new("an expired payment is signed anew only when its reference is named")
                .hinting(Setting::Renew.set_to("REFERENCE"))
        })
    }
}
