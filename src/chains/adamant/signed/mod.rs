//! A transaction with its signature.

pub(super) mod listed;
pub(super) mod payload;

use alloc::sync::Arc;

use sha2::{Digest, Sha256};

use super::address::short_hash;
use super::transaction::{Body, Tx};
use super::{Address, CHAIN, SealedMessage, review};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, SignedTransaction};
use crate::transaction::document::Decryption;
use crate::transaction::review::{Review, Value};
use crate::values::json::Json;

pub(super) struct SignedTx {
    pub tx: Arc<Tx>,
    pub signature: [u8; 64],
    pub second_signature: Option<[u8; 64]>,
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.tx.network.map(Text::from)
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.sender)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.signature.to_vec())
    }

    fn id(&self) -> String {
        let mut bytes = self.tx.encode();
        bytes.extend([self.signature].iter().chain(&self.second_signature).flatten());
        short_hash(&bytes).to_string()
    }

    fn payload(&self) -> Json {
        payload::write(self)
    }

    fn review(&self) -> Review {
        let mut review = review::review(&self.tx);
        if let Some(signature) = self.second_signature {
            review.detail("second_signature", "second signature", Value::bytes(signature));
        }
        review
    }

    fn verify(&self, _: bool) -> Result<Vec<Text>> {
        self.tx.sender.verify(
            Scheme::Ed25519,
            &Sha256::digest(self.tx.encode()),
            &self.signature,
        )?;
        let unchecked = "the second signature, as the payload does not hold the second key";
        Ok(self.second_signature.iter().map(|_| unchecked.into()).collect())
    }

    fn decrypt(&self, with: &Decryption<'_>) -> Result<Vec<u8>> {
        let Body::Message { message, .. } = &self.tx.body else {
            return Err(Error::unsupported("it holds no message", "use `inspect`").at("payload"));
        };
        self.verify(true).at("payload")?;
        open(message, &self.tx.sender, with)
    }
}

fn open(message: &SealedMessage, sender: &PublicKey, with: &Decryption<'_>) -> Result<Vec<u8>> {
    let (own, other) = with.parties(sender, |key| Address::of(key) == message.to)?;
    message.open(own, &other)
}
