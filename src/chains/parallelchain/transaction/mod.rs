//! The transaction, and the bytes that are signed (types `src/blockchain.rs`).
//!
//! Everything is Borsh. Integers are little-endian, a list or a string starts with a u32 count, and
//! an option is `00`, or `01` and its value. A command starts with its index in `Step`.
//!
//! ```text
//! body = signer (32) | nonce u64 | commands | gas_limit u64 | max_base_fee u64 | priority_fee u64
//! tx   = body | signature (64) | SHA-256 of the signature (32)
//!
//!                 version 1              version 2
//! signing bytes   body, 96 zero bytes    02, body
//! payload         tx                     01, tx
//! ```
//!
//! The signing bytes are signed with no hashing first, and the id is the base64url of the last 32
//! bytes of `tx`. Every transaction has exactly one encoding.
//!
//! A contract's address is the SHA-256 of the signer, the nonce as a u64 and, in version 2 only,
//! the deploy's index among all the commands as a u32.

pub(super) mod argument;
pub(super) mod command;

use alloc::sync::Arc;

use borsh::{BorshDeserialize, BorshSerialize};
use sha2::{Digest, Sha256};

use self::command::Step;
use super::signed::SignedTx;
use super::{Address, CHAIN, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme, ed25519};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Transaction, unsigned_network};
use crate::transaction::document::{Envelope, Signed};
use crate::transaction::review::Review;
use crate::values::bytes::{Reader, undecodable};

/// The signature and its hash, which follow the body.
pub(super) const SEAL_BYTES: usize = 64 + 32;
/// The length of a body without its commands and their count.
pub(super) const FIXED_BYTES: usize = 32 + 4 * 8;
/// What version 2 signs ahead of the body. It is not the byte that tags its payload.
const SIGNED_TAG_V2: u8 = 2;

/// The format of a transaction. A node that does not take it refuses it, at no cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Version {
    /// The format of protocol 0.4, which every published transaction uses.
    #[default]
    V1,
    /// The format of protocol 0.5, which no network is known to run.
    V2,
}

#[derive(Clone)]
pub(super) struct Tx {
    /// The network is only a note, and is not signed.
    pub network: Option<&'static str>,
    pub version: Version,
    /// The key whose bytes are `body.signer`.
    pub signer: PublicKey,
    pub body: Body,
    /// Whether an error names a command's place. The bytes are the same either way.
    pub is_multi: bool,
}

/// The order of the fields is the encoding. Fees are in gray for each unit of gas.
#[derive(Clone, BorshSerialize, BorshDeserialize)]
pub(super) struct Body {
    pub signer: [u8; 32],
    pub nonce: u64,
    pub steps: Vec<Step>,
    pub gas_limit: u64,
    pub max_base_fee: u64,
    pub priority_fee: u64,
}

impl Body {
    fn decode(bytes: &[u8]) -> Result<Self> {
        // A command of one byte takes a hundred in memory, so they are counted first.
        let mut reader = Reader::new(bytes);
        reader.take(32 + 8)?;
        let commands = u32::from_le_bytes(reader.array()?) as usize;
        if commands > bytes.len() {
            return Err(not_a_transaction());
        }
        rules::check_size(commands, bytes.len() + SEAL_BYTES)?;
        borsh::from_slice(bytes).map_err(|_| not_a_transaction())
    }
}

fn not_a_transaction() -> Error {
    undecodable("not a whole ParallelChain transaction")
}

impl Tx {
    /// The body, between `before` and `after`.
    pub(super) fn encode(&self, before: &[u8], after: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(256);
        bytes.extend_from_slice(before);
        self.body.serialize(&mut bytes).expect("`check_size` keeps every length within a u32");
        bytes.extend_from_slice(after);
        bytes
    }

    /// Reads signing bytes. A key may begin with any byte, so only the signer's key tells the
    /// version.
    pub(super) fn decode(bytes: &[u8], envelope: &Envelope<'_>) -> Result<Self> {
        let key = envelope.require_public_key()?.as_bytes();
        match bytes {
            _ if bytes.starts_with(key) => {
                let body = bytes.strip_suffix(&[0; SEAL_BYTES]).ok_or_else(not_a_transaction)?;
                Self::from_body(Version::V1, body, envelope)
            }
            [SIGNED_TAG_V2, body @ ..] if body.starts_with(key) => {
                Self::from_body(Version::V2, body, envelope)
            }
            _ => Err(Error::wrong_key(
                "`signing_bytes` are not that key's transaction",
                "do not use this document; get it again from where it was made",
            )
            .at("public_key")),
        }
    }

    pub(super) fn from_body(
        version: Version,
        bytes: &[u8],
        envelope: &Envelope<'_>,
    ) -> Result<Self> {
        let body = Body::decode(bytes)?;
        let signer = ed25519::embedded_key(&body.signer, envelope.public_key.as_ref())?;
        let network = envelope.network.map(unsigned_network).transpose().at("network")?;
        Ok(Self { network, version, signer, is_multi: body.steps.len() != 1, body })
    }

    /// Where the command at `index` would put a contract (types `src/cryptography.rs`).
    pub(super) fn contract_address(&self, index: usize) -> Address {
        let mut hash = Sha256::new_with_prefix(self.body.signer);
        hash.update(self.body.nonce.to_le_bytes());
        if self.version == Version::V2 {
            hash.update(u32::try_from(index).expect("a u32 counts the commands").to_le_bytes());
        }
        Address(hash.finalize().into())
    }
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.network.map(Text::from)
    }

    fn public_key(&self) -> &PublicKey {
        &self.signer
    }

    fn scheme(&self) -> Scheme {
        Scheme::Ed25519
    }

    fn check(&self) -> Result<()> {
        rules::check(self)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        match self.version {
            Version::V1 => self.encode(&[], &[0; SEAL_BYTES]),
            Version::V2 => self.encode(&[SIGNED_TAG_V2], &[]),
        }
    }

    fn digest(&self, _: &[u8]) -> Option<[u8; 32]> {
        None
    }

    fn review(&self) -> Review {
        review::review(self)
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        Ok(Signed::new(SignedTx::new(self, signature.to_array()?)))
    }
}
