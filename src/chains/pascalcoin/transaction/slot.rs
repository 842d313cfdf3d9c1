//! A signer's place in an operation.

use crate::chains::pascalcoin::{Address, keys};
use crate::keys::{PublicKey, join_halves};
use crate::prelude::*;
use crate::values::bytes::strip_leading_zeros;

/// An account that signs, its nonce, and its signature once it has signed.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub account: Address,
    pub nonce: u32,
    /// r and s are kept as they were encoded, since other wallets pad them. Both are empty until it
    /// is signed.
    pub r: Vec<u8>,
    pub s: Vec<u8>,
}

impl Slot {
    pub(crate) fn new(account: Address, nonce: u32) -> Self {
        Self { account, nonce, r: Vec::new(), s: Vec::new() }
    }

    pub(crate) fn is_signed(&self) -> bool {
        !self.r.is_empty() || !self.s.is_empty()
    }

    pub(crate) fn fill(&mut self, signature: &[u8]) {
        let (r, s) = signature.split_at(signature.len() / 2);
        (self.r, self.s) = (strip_leading_zeros(r).to_vec(), strip_leading_zeros(s).to_vec());
    }

    /// r and s at the size of the key's curve.
    pub(crate) fn signature(&self, key: &PublicKey) -> Option<Vec<u8>> {
        self.is_signed().then(|| join_halves(&self.r, &self.s, key.curve().size())).flatten()
    }

    pub(crate) fn verify(&self, key: &PublicKey, digest: &[u8; 32]) -> Result<()> {
        let account = self.account;
        if !self.is_signed() {
            let mend = "have its key sign first; a multi-operation takes a `cosign` request";
            return Err(Error::missing(format!("account {account} has not signed"), mend));
        }
        key.verify(keys::scheme(key), digest, &self.signature(key).unwrap_or_default()).map_err(
            |_| {
                let problem = format!("the signature of account {account} does not verify");
                let mend =
                    "check that nothing was altered; if it has another key, give `public_keys`";
                Error::new(ErrorKind::BadSignature, problem, mend)
            },
        )
    }
}
