//! ERC-20's `transfer(address,uint256)`.

use ruint::aliases::U256;

use crate::prelude::*;

const SELECTOR: [u8; 4] = [0xa9, 0x05, 0x9c, 0xbb];

/// A call of it.
pub(crate) struct TokenTransfer {
    pub to: [u8; 20],
    pub base_units: U256,
}

impl TokenTransfer {
    pub(crate) fn encode(&self) -> Vec<u8> {
        [&SELECTOR[..], &[0; 12], &self.to, &self.base_units.to_be_bytes::<32>()].concat()
    }

    /// Reads `data` as the most lenient contract does: whatever follows the amount or pads the
    /// address is ignored, and an amount that is cut short ends in zeros.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let (to, rest) = data.strip_prefix(&SELECTOR)?.split_first_chunk::<32>()?;
        let amount = core::array::from_fn(|index| rest.get(index).copied().unwrap_or_default());
        Some(Self { to: *to.last_chunk()?, base_units: U256::from_be_bytes::<32>(amount) })
    }
}
