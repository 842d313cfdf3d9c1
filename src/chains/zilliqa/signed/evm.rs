//! An EVM transaction with its signature.

use alloc::sync::Arc;

use crate::chains::evm::{Seal, is_same_id, keccak};
use crate::chains::zilliqa::transaction::encoding;
use crate::chains::zilliqa::transaction::evm::Tx;
use crate::chains::zilliqa::{CHAIN, review};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::legend::Legend;
use crate::transaction::review::Review;
use crate::values::bytes::{from_hex, to_0x_hex, undecodable};
use crate::values::json::Json;

pub(crate) struct SignedTx {
    pub tx: Arc<Tx>,
    pub seal: Seal,
    /// The encoded transaction and signature. This is the payload, and the id is its hash.
    pub bytes: Vec<u8>,
}

impl SignedTx {
    /// The sender is whichever key the signature recovers to.
    pub(crate) fn read(hex: &str) -> Result<Self> {
        let bytes = from_hex(hex)?;
        let (body, Some(seal)) = encoding::decode(&bytes)? else {
            return Err(undecodable("it has no signature"));
        };
        let sender = seal.signer(&keccak(&encoding::encode(&body, None)))?;
        Ok(Self { tx: Tx { sender, body }.into(), seal, bytes })
    }
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.tx.body.network.name())
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.sender)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.seal.signature.to_vec())
    }

    fn id(&self) -> String {
        to_0x_hex(keccak(&self.bytes))
    }

    fn has_id(&self, id: &str) -> bool {
        is_same_id(&self.id(), id)
    }

    fn payload(&self) -> Json {
        to_0x_hex(&self.bytes).into()
    }

    fn extras(&self) -> Extras {
        let address = self.tx.contract_address();
        address.map(|at| ("contract_address", at.to_string().into())).into_iter().collect()
    }

    fn review(&self) -> Review {
        self.review_with(&Legend::default())
    }

    fn review_with(&self, legend: &Legend) -> Review {
        review::evm::review(&self.tx, legend)
    }

    fn verify(&self, key_was_named: bool) -> Result<Vec<Text>> {
        if !key_was_named {
            let problem = "an altered EVM payload would pass as some other key's";
            return Err(
                Error::missing(problem, "add the key that should have signed").at("public_key")
            );
        }
        let digest = keccak(&encoding::encode(&self.tx.body, None));
        self.seal.verify(&digest, &self.tx.sender).map(|()| Vec::new())
    }
}
