//! What helps to read a transaction, and is not signed.

mod abi;

pub use self::abi::Abi;
pub(crate) use self::abi::{AbiItem, AbiParameter, AbiRole};
use super::chain::Extras;
use super::review::{Detail, Review, Value};
use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::json::Fields;

/// 10^78 does not fit a token's amount.
const MOST_DECIMALS: u8 = 77;

/// Names and decimals that come beside the bytes. No policy or journal reads them, and a review
/// marks everything that it takes from them.
#[derive(Clone, Default)]
pub(crate) struct Legend {
    /// The canonical signature of the function or the constructor.
    pub function: Option<String>,
    /// How many of a deploy's bytes come before its constructor's arguments.
    pub code_length: Option<usize>,
    /// The decimals of the token that is sent or allowed.
    pub decimals: Option<u8>,
    /// No document holds the ABI.
    pub abi: Option<Abi>,
}

impl Legend {
    /// Reads the legend of an unsigned document.
    pub(crate) fn read(document: &Fields<'_>) -> Result<Self> {
        Ok(Self {
            function: document.get("function")?,
            code_length: document.get("code_length")?,
            decimals: Self::decimals_in(document)?,
            abi: None,
        })
    }

    pub(crate) fn decimals_in(fields: &Fields<'_>) -> Result<Option<u8>> {
        fields.get_with("decimals", |decimals: u8| match decimals {
            0..=MOST_DECIMALS => Ok(decimals),
            _ => Err(Error::out_of_range("is more than any token has", "give 0 to 77")),
        })
    }

    /// The decimals that [`Self::scale`] gave an operation.
    #[cfg(feature = "batch")]
    pub(crate) fn decimals_of(operation: &super::review::Operation) -> Option<u8> {
        match operation.field("decimals")? {
            Value::Number(decimals) => u64::try_from(decimals).ok()?.try_into().ok(),
            _ => None,
        }
    }

    /// The members that the legend adds to an unsigned document.
    pub(crate) fn members(&self) -> Extras {
        let function = self.function.as_deref().map(|it| ("function", it.into()));
        let code_length = self.code_length.map(|it| ("code_length", (it as u64).into()));
        let decimals = self.decimals.map(|it| ("decimals", it.into()));
        [function, code_length, decimals].into_iter().flatten().collect()
    }

    /// Puts the amount in whole tokens beside the base units. `decimals` is of one token, which is
    /// the last that the review names.
    pub(crate) fn scale(&self, review: &mut Review) {
        let (Some(decimals), Some(operation)) = (self.decimals, review.operations.last_mut())
        else {
            return;
        };
        let tokens = operation.narrowest().amounts.iter().find(|it| it.asset.is_in_base_units());
        let Some(tokens) = tokens.filter(|it| !it.is_unlimited()) else { return };
        let Some(words) = in_tokens(tokens.value, decimals).map(Value::words) else { return };
        let shows_them = |detail: &Detail| detail.value == Value::Quantity(tokens.clone());
        let place = operation.details.iter().position(shows_them).map_or(0, |before| before + 1);
        let detail = Detail::new("decimals", "in tokens", words).with_data(decimals).not_signed();
        operation.details.insert(place, detail);
    }
}

/// Shows base units as whole tokens, and says that this depends on the decimals.
pub(crate) fn in_tokens(base_units: Decimal, decimals: u8) -> Option<String> {
    Some(format!(
        "{}, if it has {decimals} decimals (not signed)",
        base_units.shift_down(decimals)?
    ))
}
