//! ERC-20's `transfer(address,uint256)`.

use ruint::aliases::U256;

use super::contract::TRANSFER;
use crate::prelude::*;

/// A call of `transfer`.
pub(crate) struct TokenTransfer {
    pub to: [u8; 20],
    pub base_units: U256,
}

impl TokenTransfer {
    pub(crate) fn encode(&self) -> Vec<u8> {
        TRANSFER.call(&[U256::from_be_slice(&self.to), self.base_units])
    }

    /// Reads `data` as the most lenient contract does: whatever follows the amount or pads the
    /// address is ignored, and an amount that is cut short ends in zeros.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let (to, rest) = data.strip_prefix(&TRANSFER.selector)?.split_first_chunk::<32>()?;
        let amount = core::array::from_fn(|index| rest.get(index).copied().unwrap_or_default());
        Some(Self { to: *to.last_chunk()?, base_units: U256::from_be_bytes::<32>(amount) })
    }
}
