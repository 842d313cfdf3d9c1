//! A native transaction with its signature.

use alloc::sync::Arc;

use sha2::{Digest, Sha256};

use crate::chains::evm::is_same_id;
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::{CHAIN, review};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::review::Review;
use crate::values::bytes::to_0x_hex;
use crate::values::json::Json;

pub(crate) struct SignedTx {
    pub tx: Arc<Tx>,
    pub signature: [u8; 64],
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.tx.network.name())
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.sender)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.signature.to_vec())
    }

    fn id(&self) -> String {
        to_0x_hex(Sha256::digest(self.tx.encode()))
    }

    fn has_id(&self, id: &str) -> bool {
        is_same_id(&self.id(), id)
    }

    fn payload(&self) -> Json {
        self.write()
    }

    fn extras(&self) -> Extras {
        let contract = self.tx.contract_address();
        contract.iter().map(|address| ("contract_address", address.to_string().into())).collect()
    }

    fn review(&self) -> Review {
        review::native::review(&self.tx)
    }

    fn verify(&self, _: bool) -> Result<Vec<Text>> {
        self.tx.sender.verify(Scheme::SchnorrZilliqa, &self.tx.encode(), &self.signature)?;
        Ok(Vec::new())
    }
}
