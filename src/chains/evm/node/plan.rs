//! Which parts of a built transaction come from the request. The gaps of a template are filled with
//! examples.

use ruint::aliases::U256;

use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Reply};
use crate::values::json::Fields;

/// These fields do not change what a transaction does.
const FILLED_IN: [&str; 3] = ["nonce", "gas_price", "gas_limit"];

pub(crate) struct Plan {
    /// The field that names the destination, where one does.
    destination: Option<Text>,
    /// Whether the destination is real and not an example.
    pub knows_destination: bool,
    /// Whether all that the transaction does is real, with no example in it.
    pub is_whole: bool,
    /// The `decimals` that the request gives, if the destination is a token.
    pub decimals: Option<u8>,
}

impl Plan {
    /// `completed` is the request that was built. `is_destination` says whether a text names the
    /// transaction's destination.
    pub(crate) fn new(
        draft: &Draft,
        completed: &Fields<'_>,
        is_destination: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let members = || completed.members().iter();
        let destination = members()
            .find(|(name, value)| name != "from" && value.as_str().is_some_and(&is_destination))
            .map(|(name, _)| name.clone());
        Ok(Self {
            knows_destination: destination.as_ref().is_none_or(|name| draft.has(name)),
            destination,
            is_whole: members().all(|(name, _)| draft.has(name) || FILLED_IN.contains(&&**name)),
            decimals: completed.get("decimals")?.filter(|_| draft.has("decimals")),
        })
    }

    pub(crate) fn at_destination(&self, failure: Failure) -> Failure {
        self.destination.iter().fold(failure, Failure::at)
    }

    /// Decimals are never filled in: they scale the amount, and no review could show that a node
    /// had lied about them.
    pub(crate) fn compare_decimals(
        &self,
        draft: &mut Draft,
        ask: impl FnOnce() -> Reply<Option<U256>>,
    ) -> Reply<()> {
        let Some(given) = self.decimals else { return Ok(()) };
        match ask()? {
            Some(told) if told != U256::from(given) => {
                let problem = format!("is {given}, and the contract has {told}");
                let mend = "check that it is the right token, and give its own decimals";
                return Err(Failure::Final(Error::conflict(problem, mend).at("decimals")));
            }
            Some(_) => {}
            None => draft.warn("`decimals` was not checked: the contract does not tell its own"),
        }
        Ok(())
    }
}
