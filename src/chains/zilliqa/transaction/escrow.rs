//! The escrow, through which ZIL leaves a native account (node `contracts/escrow/escrow_v1.sol`).

use ruint::aliases::U256;

use crate::chains::zilliqa::{Address, EvmAddress};

/// `0x00000000005A494c31455343524f5750524f5859`, on every network.
pub(crate) const ESCROW: [u8; 20] = *b"\0\0\0\0\0ZIL1ESCROWPROXY";

const CLAIM_SELECTOR: [u8; 4] = [0xcf, 0x1c, 0x94, 0x61];
const PROOF_BYTES: usize = 8 * 32;

/// A call that releases a native account's deposits to an EVM account.
pub(crate) struct Claim {
    pub old_address: Address,
    pub new_address: EvmAddress,
    pub evm_chain_id: U256,
}

impl Claim {
    /// Gives `None` unless `data` is exactly such a call. The proof is not checked.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let signals = data.strip_prefix(&CLAIM_SELECTOR)?.get(PROOF_BYTES..)?;
        let ([old, new, chain_id, _], []) = signals.as_chunks::<32>() else { return None };
        Some(Self {
            old_address: Address(address_in(old)?),
            new_address: EvmAddress(address_in(new)?),
            evm_chain_id: U256::from_be_bytes(*chain_id),
        })
    }
}

/// The address that an ABI word holds, if it holds nothing more.
fn address_in(word: &[u8; 32]) -> Option<[u8; 20]> {
    word.strip_prefix(&[0; 12])?.try_into().ok()
}
