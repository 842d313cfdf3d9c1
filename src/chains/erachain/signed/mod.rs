//! A transaction with its signature.

pub(super) mod described;
pub(super) mod payload;

use alloc::sync::Arc;

use super::address::base58;
use super::transaction::Tx;
use super::transaction::body::Body;
use super::transaction::note::content::Content;
use super::transaction::note::foreign::Parts;
use super::{Address, CHAIN, Id, encryption};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction, Transaction};
use crate::transaction::document::Decryption;
use crate::transaction::review::Review;
use crate::values::json::Json;

const ON_NO_NETWORK: &str =
    "the signature holds on neither mainnet nor testnet: it is a sidechain's, or was altered";

pub(super) struct SignedTx {
    pub tx: Arc<Tx>,
    pub signature: Id,
    /// This is false when the document named no network and the signature fits none. `tx.network`
    /// then means nothing.
    pub is_network_known: bool,
}

impl SignedTx {
    pub(super) fn check_signature(&self) -> Result<()> {
        self.tx.creator.verify(Scheme::Ed25519, &self.tx.signing_bytes(), &self.signature.0)
    }

    /// The cipher has no tag of its own, so only the signature shows that nothing was altered.
    fn require_unaltered(&self) -> Result<()> {
        self.check_signature().at("payload")
    }
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.is_network_known.then(|| self.tx.network.name())
    }

    fn public_key(&self) -> Option<PublicKey> {
        Some(self.tx.creator)
    }

    fn signature(&self) -> Option<Vec<u8>> {
        Some(self.signature.0.to_vec())
    }

    fn id(&self) -> String {
        base58::encode(&self.signature.0)
    }

    fn payload(&self) -> Json {
        payload::write(self)
    }

    fn extras(&self) -> Extras {
        self.tx.extras()
    }

    fn review(&self) -> Review {
        let mut review = self.tx.review();
        if !self.is_network_known {
            review.network = None;
            review.warn(ON_NO_NETWORK);
        }
        if self.tx.check_recipient().is_err() {
            review.warn("the recipient is not a valid address, so nodes refuse this");
        }
        review
    }

    fn verify(&self, _: bool) -> Result<Vec<Text>> {
        if !self.is_network_known {
            let error = Error::new(ErrorKind::BadSignature, ON_NO_NETWORK, "name the sidechain");
            return Err(error.at("network"));
        }
        self.check_signature().map(|()| Vec::new())
    }

    fn decrypt(&self, with: &Decryption<'_>) -> Result<Vec<u8>> {
        if let Body::ForeignNote(note) = &self.tx.body
            && let Some(Parts { basic, content: Content::Sealed { secrets, ciphertext }, .. }) =
                &note.parts
        {
            self.require_unaltered()?;
            let readers = basic.recipients.iter().copied().chain([self.tx.from.key_hash()]);
            let secret_of = |key: &PublicKey| {
                let own = Address::of(key.as_bytes()).key_hash();
                Some(readers.clone().zip(secrets).find(|(reader, _)| *reader == own)?.1.as_slice())
            };
            let (own, creator) = with.parties(&self.tx.creator, |key| secret_of(key).is_some())?;
            let secret = secret_of(own.own_key()).unwrap_or_default();
            let content = encryption::decrypt_note(secret, ciphertext, own, &creator)?;
            // Without its length prefix the JSON is plain text, and its end can still be found.
            return Ok(content.get(size_of::<u32>()..).unwrap_or_default().to_vec());
        }
        let send = match &self.tx.body {
            Body::Send(send) if send.message.is_encrypted() => send,
            _ => {
                let error = Error::unsupported("it holds no encrypted message", "use `inspect`");
                return Err(error.at("payload"));
            }
        };
        self.require_unaltered()?;
        let is_recipient = |key: &PublicKey| Address::of(key.as_bytes()) == send.to;
        let (own, other) = with.parties(&self.tx.creator, is_recipient)?;
        encryption::decrypt(&send.message.data, own, &other)
    }
}
