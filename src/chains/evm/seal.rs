//! A signature that yields its sender.

use ruint::aliases::U256;
use secp256k1::constants::CURVE_ORDER;

use crate::keys::secp256k1::{recover, recover_either_s};
use crate::keys::{Canonical, PublicKey};
use crate::prelude::*;

/// r and s, with the bit that recovers their key.
pub(crate) struct Seal {
    pub signature: [u8; 64],
    pub recovery_bit: bool,
}

impl Seal {
    pub(crate) fn new(signature: &Canonical) -> Result<Self> {
        Ok(Self { signature: signature.to_array()?, recovery_bit: signature.recovery_bit })
    }

    /// Recovers the key that signed `digest`. A high S is allowed here, because some nodes accept
    /// it.
    pub(crate) fn signer(&self, digest: &[u8; 32]) -> Result<PublicKey> {
        recover_either_s(digest, &self.signature, self.recovery_bit)
    }

    pub(crate) fn has_high_s(&self) -> bool {
        U256::from_be_slice(&self.signature[32..]) > U256::from_be_bytes(CURVE_ORDER) >> 1_usize
    }

    /// Verifies the signature, and refuses a high S.
    pub(crate) fn verify(&self, digest: &[u8; 32], sender: &PublicKey) -> Result<()> {
        let signer = recover(digest, &self.signature, self.recovery_bit)?;
        if signer == *sender { Ok(()) } else { Err(Error::bad_signature()) }
    }
}
