//! A transaction with its signature, and the payload that a node takes.

use ruint::aliases::U256;
use secp256k1::constants::CURVE_ORDER;
use sha3::{Digest, Keccak256};

use super::transaction::{Body, Tx};
use super::{CHAIN, FullShardKey, Recipient, Version, review, rules};
use crate::bytes::{strip_0x, to_0x_hex, undecodable};
use crate::chain::{AnyChain, Extras, SignedTransaction};
use crate::crypto::PublicKey;
use crate::crypto::secp256k1::recover;
use crate::evm::rlp::{ListReader, require_canonical};
use crate::json::Json;
use crate::limits::{MIB, within};
use crate::prelude::*;
use crate::review::Review;

const PAYLOAD_ITEMS: usize = 15;
/// A whole block's gas pays for less data than this.
const LONGEST_READ: usize = 4 * MIB;

pub(super) struct SignedTx {
    pub tx: Tx,
    signature: [u8; 64],
    recovery_bit: bool,
    payload: Vec<u8>,
}

/// The v of a signature whose recovery bit is 0.
fn lowest_v(body: &Body) -> u32 {
    match body.version {
        Version::Native | Version::TypedData => 27,
        Version::Ethereum => 35 + 2 * body.network_id(),
    }
}

pub(super) fn encode(body: &Body, signature: &[u8; 64], recovery_bit: bool) -> Vec<u8> {
    let v = lowest_v(body) + u32::from(recovery_bit);
    body.write_items().integer(body.version.number()).integer(v).signature(signature).finish()
}

/// The signature with the lower S, if this one has the higher.
fn lowered(signature: &[u8; 64]) -> Option<[u8; 64]> {
    let s = U256::from_be_slice(&signature[32..]);
    let other = U256::from_be_bytes(CURVE_ORDER).checked_sub(s).filter(|other| *other < s)?;
    let mut lowered = *signature;
    lowered[32..].copy_from_slice(&other.to_be_bytes::<32>());
    Some(lowered)
}

fn digest(body: &Body) -> [u8; 32] {
    body.version.digest(&body.encode())
}

impl SignedTx {
    pub(super) fn new(tx: Tx, signature: [u8; 64], recovery_bit: bool) -> Self {
        Self { payload: encode(&tx.body, &signature, recovery_bit), tx, signature, recovery_bit }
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
        let signature = list.signature()?;
        require_canonical(&payload, &encode(&body, &signature, recovery_bit))?;
        rules::check_unsigned_fields(&body).map_err(|error| error.blame("payload"))?;
        let sender = match lowered(&signature) {
            Some(lowered) => recover(&digest(&body), &lowered, !recovery_bit)?,
            None => recover(&digest(&body), &signature, recovery_bit)?,
        };
        Ok(Self { tx: Tx::new(&sender, body), signature, recovery_bit, payload })
    }

    /// The id under which the chain of `key` knows it: the sender's has the transaction, and
    /// the destination's its arrival.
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
        Some(self.signature.to_vec())
    }

    fn id(&self) -> String {
        self.id_at(self.tx.body.from_key)
    }

    fn has_id(&self, id: &str) -> bool {
        strip_0x(&self.id()).eq_ignore_ascii_case(strip_0x(id))
    }

    fn payload(&self) -> Json {
        to_0x_hex(&self.payload).into()
    }

    fn extras(&self) -> Extras {
        let address = self.tx.contract_address();
        address.map(|at| ("contract_address", at.to_string().into())).into_iter().collect()
    }

    fn review(&self) -> Review {
        let mut review = review::review(&self.tx);
        if lowered(&self.signature).is_some() {
            review.warn("the signature has a high S, which only one of the two nodes takes");
        }
        review
    }

    fn verify(&self, key_was_named: bool) -> Result<Vec<Text>> {
        let Tx { sender, from, body } = &self.tx;
        if recover(&digest(body), &self.signature, self.recovery_bit)? != *sender {
            return Err(Error::bad_signature());
        }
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
