//! A transaction with its signature, and the payload that a node takes.

use alloc::sync::Arc;

use sha3::{Digest, Keccak256};

use super::transaction::{Body, Tx};
use super::{CHAIN, FullShardKey, Recipient, Version, review, rules};
use crate::chains::evm::rlp::{ListReader, require_canonical};
use crate::chains::evm::{Seal, is_same_id};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::legend::Legend;
use crate::transaction::review::Review;
use crate::values::bytes::{to_0x_hex, undecodable};
use crate::values::json::Json;
use crate::values::limits::{MIB, within};

const PAYLOAD_ITEMS: usize = 15;
/// The longest payload that is read. A whole block's gas pays for less data than this.
const LONGEST_READ: usize = 4 * MIB;

pub(super) struct SignedTx {
    pub tx: Arc<Tx>,
    seal: Seal,
    payload: Vec<u8>,
}

/// The v of a signature whose recovery bit is 0.
fn lowest_v(body: &Body) -> u32 {
    match body.version {
        Version::Native | Version::TypedData => 27,
        Version::Ethereum => 35 + 2 * body.network_id(),
    }
}

pub(super) fn encode(body: &Body, seal: &Seal) -> Vec<u8> {
    let v = lowest_v(body) + u32::from(seal.recovery_bit);
    body.write_items().integer(body.version.number()).integer(v).signature(&seal.signature).finish()
}

fn digest(body: &Body) -> [u8; 32] {
    body.version.digest(&body.encode())
}

impl SignedTx {
    pub(super) fn new(tx: Arc<Tx>, seal: Seal) -> Self {
        Self { payload: encode(&tx.body, &seal), tx, seal }
    }

    /// Reads a payload and recovers its sender. A high S, which one of the two nodes takes, can
    /// be read and reviewed, and does not verify.
    pub(super) fn decode(payload: Vec<u8>) -> Result<Self> {
        within(payload.len(), 0..=LONGEST_READ, "bytes")?;
        let mut list = ListReader::new(&payload);
        if list.item_count()? != PAYLOAD_ITEMS {
            return Err(undecodable("not the 15 items of a QuarkChain transaction"));
        }
        // The version comes after the items whose meaning it decides.
        let version = Version::from_number(ListReader::new(&payload).skip(11).integer()?)?;
        let body = Body::read_items(&mut list, version)?;
        let mut list = list.skip(1);
        let recovery_bit = match list.integer::<u32>()?.checked_sub(lowest_v(&body)) {
            Some(bit @ (0 | 1)) => bit == 1,
            _ => return Err(undecodable("the signature's v does not fit its version and chain")),
        };
        let seal = Seal { signature: list.signature()?, recovery_bit };
        require_canonical(&payload, &encode(&body, &seal))?;
        rules::check_unsigned_fields(&body, rules::Names::USUAL)
            .map_err(|error| error.blame("payload"))?;
        Ok(Self { tx: Tx::new(&seal.signer(&digest(&body))?, body).into(), seal, payload })
    }

    /// The transaction's id on the chain of `key`. The sender's chain records the transaction, and
    /// the destination's chain records its arrival.
    pub(super) fn id_at(&self, key: FullShardKey) -> String {
        let length = u32::try_from(self.payload.len()).expect("a payload's length is capped");
        let hash = Keccak256::new()
            .chain_update([0])
            .chain_update(length.to_be_bytes())
            .chain_update(&self.payload)
            .finalize();
        let mut id = [0; 36];
        id[..32].copy_from_slice(&hash);
        id[32..].copy_from_slice(&key.0);
        to_0x_hex(id)
    }
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.tx.body.network.name().into())
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.sender)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.seal.signature.to_vec())
    }

    fn id(&self) -> String {
        self.id_at(self.tx.body.from_key)
    }

    fn has_id(&self, id: &str) -> bool {
        is_same_id(&self.id(), id)
    }

    fn payload(&self) -> Json {
        to_0x_hex(&self.payload).into()
    }

    fn extras(&self) -> Extras {
        let address = self.tx.contract_address();
        address.map(|at| ("contract_address", at.to_string().into())).into_iter().collect()
    }

    fn review(&self) -> Review {
        self.review_with(&Legend::default())
    }

    fn review_with(&self, legend: &Legend) -> Review {
        let mut review = review::review(&self.tx, legend);
        if self.seal.has_high_s() {
            review.warn("the signature has a high S, which only one of the two nodes takes");
        }
        review
    }

    fn verify(&self, key_was_named: bool) -> Result<Vec<Text>> {
        let Tx { sender, from, body, .. } = &*self.tx;
        self.seal.verify(&digest(body), sender)?;
        let mut unchecked = Vec::new();
        if !key_was_named {
            let sentence = format!(
                "the sender: the signature yields {from}, and nothing was compared with it; an \
                 altered payload yields another, so give `public_key`"
            );
            unchecked.push(sentence.into());
        }
        if body.version == Version::TypedData && body.to == Some(Recipient::ZERO) {
            unchecked.push("whether a deploy was meant, which version 1 signs alike".into());
        }
        Ok(unchecked)
    }
}
