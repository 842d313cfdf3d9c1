//! The transaction, and the bytes that are signed (node `logic/transaction.js`).
//!
//! ```text
//! type u8 | timestamp i32 | sender's key (32) | recipient u64 | amount u64 | asset
//! ```
//!
//! Integers are little-endian, except the recipient, which is big-endian. The recipient is zero in
//! types 1, 2 and 9, and is the sender in a vote. The timestamp counts seconds from
//! 2017-09-02T17:00:00Z. The asset has no lengths or separators:
//!
//! ```text
//! 0 transfer           nothing
//! 1 second key         that key
//! 2 register_delegate  the name
//! 3 vote               each vote as its 65 characters
//! 8 message            box, nonce (24), type i32: 1 basic, 2 rich, 3 signal, 0 legacy
//! 9 state              value, key, state type i32
//! ```
//!
//! `to_sign` is SHA-256 of those bytes, and is the message of plain Ed25519. The id is the first 8
//! bytes of SHA-256 of the bytes and the signatures, as a little-endian number.
//!
//! The bytes do not show where a state's value ends, so an unsigned document carries the key's
//! length as `state_key_bytes`. Nor do they show where a legacy message's nonce begins.

use alloc::sync::Arc;
use core::fmt;
use core::str::FromStr;

use sha2::{Digest, Sha256};

use super::encryption::NONCE_BYTES;
use super::encryption::rich;
use super::signed::SignedTx;
use super::{Address, Amount, CHAIN, MessageType, SealedMessage, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme, ed25519};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction, unsigned_network};
use crate::transaction::document::{Envelope, Signed};
use crate::transaction::review::Review;
use crate::values::bytes::{Reader, array_from_hex, to_hex, undecodable, utf8};
use crate::values::json::Textual;

/// A vote is signed as text: a sign and 64 hex digits.
const VOTE_BYTES: usize = 65;

#[derive(Clone)]
pub(super) struct Tx {
    /// The network is only a note, and is not signed.
    pub network: Option<&'static str>,
    /// Seconds of chain time.
    pub time: u32,
    pub sender: PublicKey,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    Transfer {
        to: Address,
        amount: Amount,
    },
    /// coldsign reads this type but never builds it.
    SecondKey([u8; 32]),
    Delegate {
        username: String,
    },
    Votes(Vec<Vote>),
    Message {
        message: SealedMessage,
        amount: Amount,
    },
    State {
        key: String,
        value: String,
        state_type: u32,
    },
}

/// The node's numbers for the types.
pub(super) mod code {
    pub(crate) const TRANSFER: u8 = 0;
    pub(crate) const SECOND_KEY: u8 = 1;
    pub(crate) const DELEGATE: u8 = 2;
    pub(crate) const VOTES: u8 = 3;
    pub(crate) const MESSAGE: u8 = 8;
    pub(crate) const STATE: u8 = 9;
}

pub(super) fn unsupported_type(code: u8) -> Error {
    Error::unsupported(format!("type {code} is not supported"), "use a wallet for it").at("type")
}

/// A vote for a delegate, or its withdrawal. It parses from `+` or `-` and the key in hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vote {
    pub(super) adds: bool,
    pub(super) delegate: [u8; 32],
}

impl Vote {
    /// Starts voting for `delegate`.
    ///
    /// # Errors
    /// When the key is not on Ed25519.
    pub fn add(delegate: &PublicKey) -> Result<Self> {
        Ok(Self { adds: true, delegate: ed25519::key_bytes(delegate)? })
    }

    /// Stops voting for `delegate`.
    ///
    /// # Errors
    /// When the key is not on Ed25519.
    pub fn remove(delegate: &PublicKey) -> Result<Self> {
        Ok(Self { adds: false, ..Self::add(delegate)? })
    }

    /// Reads a vote in lower case only, because its text is signed exactly as written.
    pub(super) fn parse_exact(text: &str) -> Result<Self> {
        let vote: Self = text.parse()?;
        if vote.to_string() == text { Ok(vote) } else { Err(undecodable("not lower-case hex")) }
    }
}

impl Textual for Vote {}

impl FromStr for Vote {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let delegate = text.strip_prefix(['+', '-']).and_then(|key| array_from_hex(key).ok());
        delegate.map(|delegate| Self { adds: text.starts_with('+'), delegate }).ok_or_else(|| {
            let mend = "give + or - and a delegate's public key; `prepare` looks names up";
            Error::malformed("not a vote", mend)
        })
    }
}

impl fmt::Display for Vote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.adds { '+' } else { '-' }, to_hex(self.delegate))
    }
}

crate::values::text::debug_as_display!(Vote);

impl Body {
    pub(super) fn code(&self) -> u8 {
        match self {
            Self::Transfer { .. } => code::TRANSFER,
            Self::SecondKey(_) => code::SECOND_KEY,
            Self::Delegate { .. } => code::DELEGATE,
            Self::Votes(_) => code::VOTES,
            Self::Message { .. } => code::MESSAGE,
            Self::State { .. } => code::STATE,
        }
    }

    pub(super) fn amount(&self) -> Amount {
        match self {
            Self::Transfer { amount, .. } | Self::Message { amount, .. } => *amount,
            _ => Amount::default(),
        }
    }
}

impl Tx {
    pub(super) fn recipient(&self) -> Option<Address> {
        match &self.body {
            Body::Transfer { to, .. } => Some(*to),
            Body::Message { message, .. } => Some(message.to),
            Body::Votes(_) => Some(Address::of(&self.sender)),
            Body::SecondKey(_) | Body::Delegate { .. } | Body::State { .. } => None,
        }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(128);
        bytes.push(self.body.code());
        bytes.extend(self.time.to_le_bytes());
        bytes.extend(self.sender.as_bytes());
        // The recipient is the only big-endian number in the format.
        bytes.extend(self.recipient().map_or(0, |address| address.0).to_be_bytes());
        bytes.extend(self.body.amount().base_units().to_le_bytes());
        match &self.body {
            Body::Transfer { .. } => {}
            Body::SecondKey(key) => bytes.extend(key),
            Body::Delegate { username } => bytes.extend(username.bytes()),
            Body::Votes(votes) => {
                bytes.extend(votes.iter().flat_map(|v| v.to_string().into_bytes()));
            }
            Body::Message { message, .. } => {
                bytes.extend(message.sealed.iter().chain(&message.nonce));
                bytes.extend(message.type_code.to_le_bytes());
            }
            Body::State { key, value, state_type } => {
                bytes.extend(value.bytes().chain(key.bytes()).chain(state_type.to_le_bytes()));
            }
        }
        bytes
    }

    /// Decodes signing bytes. A recipient or an amount that the type does not use is dropped here,
    /// so the caller refuses it when it encodes the transaction again and compares.
    pub(super) fn decode(bytes: &[u8], envelope: &Envelope<'_>) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let type_code = reader.byte()?;
        let time = u32::from_le_bytes(reader.array()?);
        let sender = ed25519::embedded_key(reader.take(32)?, envelope.public_key.as_ref())?;
        let to = Address(u64::from_be_bytes(reader.array()?));
        let amount = Amount::from_base_units(u64::from_le_bytes(reader.array()?));
        let body = match type_code {
            code::TRANSFER => Body::Transfer { to, amount },
            code::DELEGATE => Body::Delegate { username: utf8(reader.rest())?.to_owned() },
            code::VOTES => {
                let votes = reader.rest().chunks(VOTE_BYTES).map(|v| Vote::parse_exact(utf8(v)?));
                Body::Votes(votes.collect::<Result<_>>()?)
            }
            code::MESSAGE => {
                let sealed = reader.take_all_but(NONCE_BYTES + 4)?.to_vec();
                let nonce = reader.take(NONCE_BYTES)?.to_vec();
                let type_code = u32::from_le_bytes(reader.array()?);
                Body::Message { message: SealedMessage { to, sealed, nonce, type_code }, amount }
            }
            code::STATE => {
                let key_bytes: u8 = envelope.fields.require("state_key_bytes")?;
                let value = utf8(reader.take_all_but(usize::from(key_bytes) + 4)?)?.to_owned();
                let key = utf8(reader.take(key_bytes.into())?)?.to_owned();
                Body::State { key, value, state_type: u32::from_le_bytes(reader.array()?) }
            }
            other => return Err(unsupported_type(other)),
        };
        reader.finish()?;
        let network = envelope.network.map(unsigned_network).transpose().at("network")?;
        Ok(Self { network, time, sender, body })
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
        &self.sender
    }

    fn scheme(&self) -> Scheme {
        Scheme::Ed25519
    }

    fn check(&self) -> Result<()> {
        rules::check_for_signing(self)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        self.encode()
    }

    fn digest(&self, signing_bytes: &[u8]) -> Option<[u8; 32]> {
        Some(Sha256::digest(signing_bytes).into())
    }

    fn review(&self) -> Review {
        review::review(self)
    }

    fn explain_plaintext(&self, plaintext: &[u8], review: &mut Review) {
        if let Body::Message { message, .. } = &self.body
            && message.type_code == MessageType::Rich.code()
        {
            rich::explain(plaintext, review);
        }
    }

    fn extras(&self) -> Extras {
        match &self.body {
            Body::State { key, .. } => vec![("state_key_bytes", key.len().into())],
            _ => Vec::new(),
        }
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        let signature = signature.to_array()?;
        Ok(Signed::new(SignedTx { tx: self, signature, second_signature: None }))
    }
}
