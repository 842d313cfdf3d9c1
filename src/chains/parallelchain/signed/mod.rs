//! A transaction with its signature, and its payload (types `src/rpc.rs`).

pub(super) mod listed;

use alloc::sync::Arc;

use sha2::{Digest, Sha256};

use super::transaction::command::Step;
use super::transaction::{SEAL_BYTES, Tx};
use super::{CHAIN, Version, address, review};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction, Transaction};
use crate::transaction::document::Envelope;
use crate::transaction::review::Review;
use crate::values::bytes::{Reader, to_hex, undecodable};
use crate::values::json::{FromJson, Hex, Json};

/// What a version 2 payload begins with.
const PAYLOAD_TAG_V2: u8 = 1;

pub(super) struct SignedTx {
    pub tx: Arc<Tx>,
    signature: [u8; 64],
    /// The id. It must be the hash of the signature.
    pub hash: [u8; 32],
}

impl SignedTx {
    pub(super) fn new(tx: Arc<Tx>, signature: [u8; 64]) -> Self {
        Self { tx, signature, hash: Sha256::digest(signature).into() }
    }

    /// The body of the HTTP request that submits it.
    pub(super) fn encode(&self) -> Vec<u8> {
        let tag: &[u8] = if self.tx.version == Version::V2 { &[PAYLOAD_TAG_V2] } else { &[] };
        let mut bytes = self.tx.encode(tag, &self.signature);
        bytes.extend(self.hash);
        bytes
    }

    /// Reads a payload. A version 1 signer's key may begin with the tag of version 2. If both
    /// readings use every byte, the signature decides.
    pub(super) fn read(payload: &Json, envelope: &Envelope<'_>) -> Result<Self> {
        let Hex(bytes) = Hex::from_json(payload)?;
        let first = Self::decode(Version::V1, &bytes, envelope);
        let [PAYLOAD_TAG_V2, untagged @ ..] = bytes.as_slice() else { return first };
        match (first, Self::decode(Version::V2, untagged, envelope)) {
            (Ok(first), Ok(second)) => Ok(if first.verify(true).is_ok() { first } else { second }),
            (Ok(only), Err(_)) => Ok(only),
            (Err(_), second) => second,
        }
    }

    fn decode(version: Version, bytes: &[u8], envelope: &Envelope<'_>) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let tx = Tx::from_body(version, reader.take_all_but(SEAL_BYTES)?, envelope)?;
        Ok(Self { tx: tx.into(), signature: reader.array()?, hash: reader.array()? })
    }
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.tx.network()
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.signer)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.signature.to_vec())
    }

    fn id(&self) -> String {
        address::spell(&self.hash)
    }

    fn payload(&self) -> Json {
        to_hex(self.encode()).into()
    }

    fn extras(&self) -> Extras {
        let steps = self.tx.body.steps.iter().enumerate();
        let deploys = steps.filter(|(_, step)| matches!(step, Step::Deploy { .. }));
        let addresses: Vec<String> =
            deploys.map(|(index, _)| self.tx.contract_address(index).to_string()).collect();
        if addresses.is_empty() {
            return Vec::new();
        }
        vec![("contract_addresses", Json::array(addresses))]
    }

    fn review(&self) -> Review {
        review::review(&self.tx)
    }

    fn verify(&self, _: bool) -> Result<Vec<Text>> {
        self.tx.signer.verify(Scheme::Ed25519, &self.tx.signing_bytes(), &self.signature)?;
        if Sha256::digest(self.signature)[..] != self.hash {
            return Err(undecodable("the hash at its end is not that of its signature"));
        }
        Ok(Vec::new())
    }
}
