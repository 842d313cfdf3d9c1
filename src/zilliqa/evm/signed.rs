//! An EVM transaction with its signature.

use super::encoding::{self, Seal};
use super::{Tx, review};
use crate::bytes::{from_hex, to_0x_hex, undecodable};
use crate::chain::{AnyChain, SignedTransaction};
use crate::crypto::{PublicKey, secp256k1};
use crate::evm::keccak;
use crate::json::Json;
use crate::prelude::*;
use crate::review::Review;
use crate::zilliqa::{CHAIN, is_same_id};

pub(crate) struct SignedTx {
    pub tx: Tx,
    pub seal: Seal,
    /// The encoding of those two, which is both the payload and what the id hashes.
    pub bytes: Vec<u8>,
}

impl SignedTx {
    /// The sender is whichever key the signature recovers to.
    pub(crate) fn read(hex: &str) -> Result<Self> {
        let bytes = from_hex(hex)?;
        let (body, Some(seal)) = encoding::decode(&bytes)? else {
            return Err(undecodable("it has no signature"));
        };
        let digest = keccak(&encoding::encode(&body, None));
        let sender = secp256k1::recover_either_s(&digest, &seal.signature, seal.recovery_bit)?;
        Ok(Self { tx: Tx { sender, body }, seal, bytes })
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

    fn review(&self) -> Review {
        review::review(&self.tx)
    }

    fn verify(&self, key_was_named: bool) -> Result<Vec<Text>> {
        if !key_was_named {
            let problem = "an altered EVM payload would pass as some other key's";
            return Err(
                Error::missing(problem, "add the key that should have signed").at("public_key")
            );
        }
        let digest = keccak(&encoding::encode(&self.tx.body, None));
        let signer = secp256k1::recover(&digest, &self.seal.signature, self.seal.recovery_bit)?;
        if signer == self.tx.sender { Ok(Vec::new()) } else { Err(Error::bad_signature()) }
    }
}
