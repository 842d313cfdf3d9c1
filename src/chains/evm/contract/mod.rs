//! Contract calls: making their data from a request, and putting it in words again.

#[cfg(feature = "online")]
pub(crate) mod answer;
mod decode;
#[cfg(feature = "abi")]
pub(crate) mod encode;
mod explain;
mod known;
mod named;
mod request;
mod safe;

pub(crate) use self::decode::Argument;
pub(crate) use self::explain::{Explanation, Reading, Scope, with_selector};
#[cfg(feature = "online")]
pub(crate) use self::known::TRANSFER_FROM;
pub(crate) use self::known::{
    APPROVE, CLAIM, Function, STAKE, STAKE_REWARDS, TRANSFER, UNSTAKE, WITHDRAW_REWARDS,
};
pub(crate) use self::named::{legend_of, selector_of};
pub(crate) use self::request::{ARGS, CONSTRUCTOR, CallReader, FUNCTION, base_units};

/// The first four bytes of a call, which name its function.
pub(crate) type Selector = [u8; 4];
