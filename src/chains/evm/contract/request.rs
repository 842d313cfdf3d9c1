//! A request's `data`, or its `function` and `args`.

use ruint::aliases::U256;

use crate::prelude::*;
use crate::transaction::legend::{Abi, AbiRole, Legend};
use crate::transaction::request::{Field, Kind};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Hex, Json};

#[rustfmt::skip]
pub(crate) const FUNCTION: Field = Field::optional("function", Kind::Token, "a canonical signature, in place of the data; beside an ABI, its name will do", r#""withdraw(uint256)""#);
#[rustfmt::skip]
pub(crate) const CONSTRUCTOR: Field = Field::optional("function", Kind::Token, "the constructor's canonical signature", r#""constructor(uint256)""#);
#[rustfmt::skip]
pub(crate) const ARGS: Field = Field::optional("args", Kind::List(&Kind::Any), "the function's arguments; none by default", r#"["1000"]"#);

/// Reads an `address` argument, by the chain's rules for addresses.
pub(crate) type ReadAddress = fn(&Json) -> Result<[u8; 20]>;

/// Reads the data of a request, with the legend that explains it.
#[derive(Clone, Copy)]
pub(crate) struct CallReader<'a> {
    #[cfg_attr(not(feature = "abi"), expect(dead_code))]
    pub address: ReadAddress,
    pub abi: Option<&'a Abi>,
}

impl CallReader<'_> {
    pub(crate) fn call(self, request: &Fields<'_>) -> Result<(Vec<u8>, Legend)> {
        request.at_most_one(&["function", "data"])?;
        if let Some((function, data)) = self.encoded(request, AbiRole::Function)? {
            return Ok((data, Legend { function: Some(function), ..Legend::default() }));
        }
        let Hex(data) = request.get("data")?.ok_or_else(|| {
            Error::missing("missing", "add it, or `function` and its arguments").at("data")
        })?;
        Ok((data, Legend::default()))
    }

    pub(crate) fn deploy(self, request: &Fields<'_>) -> Result<(Vec<u8>, Legend)> {
        let Hex(code) = request.require("data")?;
        // Arguments with no code would run as code. Leaving the data empty gets the deploy refused.
        let encoded = self.encoded(request, AbiRole::Constructor)?.filter(|_| !code.is_empty());
        let Some((function, arguments)) = encoded else { return Ok((code, Legend::default())) };
        let (function, code_length) = (Some(function), Some(code.len()));
        Ok(([code, arguments].concat(), Legend { function, code_length, ..Legend::default() }))
    }

    /// The whole signature, and what it and the arguments encode to.
    fn encoded(self, request: &Fields<'_>, role: AbiRole) -> Result<Option<(String, Vec<u8>)>> {
        let none = Json::Array(Vec::new());
        let args = request.get("args")?.unwrap_or(&none);
        let Some(function) = request.get::<&str>("function")? else {
            let error = || Error::missing("nothing gives their types", "add `function`").at("args");
            return if *args == none { Ok(None) } else { Err(error()) };
        };
        let signature = self.abi.map_or(Ok(function), |abi| abi.signature(function))?;
        self.encode(signature, args, role).map(|data| Some((signature.to_owned(), data)))
    }

    #[cfg(feature = "abi")]
    fn encode(self, signature: &str, args: &Json, role: AbiRole) -> Result<Vec<u8>> {
        super::encode::encode(signature, args, role == AbiRole::Constructor, self.address)
    }

    #[cfg(not(feature = "abi"))]
    #[expect(clippy::unused_self)]
    fn encode(self, _: &str, _: &Json, _: AbiRole) -> Result<Vec<u8>> {
        Err(Error::needs_feature("encoding arguments", "abi").at("function"))
    }
}

/// A token's `amount`, scaled by its `decimals`.
pub(crate) fn base_units(request: &Fields<'_>) -> Result<U256> {
    let decimals = match Legend::decimals_in(request)? {
        None if request.has("amount") => {
            let mend = "add the token's decimals; 0 means base units";
            return Err(Error::missing("missing", mend).at("decimals"));
        }
        decimals => decimals.unwrap_or_default(),
    };
    request.get_or_default::<Decimal>("amount")?.to_base_units(decimals).at("amount")
}
