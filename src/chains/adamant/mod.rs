//! ADAMANT: transfers, encrypted messages, states, votes and delegate registration.
//!
//! ```
//! use coldsign::adamant::{self, Builder};
//! use coldsign::Derivation;
//!
//! // A published test phrase. Never keep coins on it.
//! let phrase = "bridge pudding net pottery state front peanut shop cotton group lock crater";
//! let key = adamant::CHAIN.secret_key(phrase, Derivation::default())?;
//!
//! let unsigned = Builder::transfer("U15915297755869803838".parse()?, "10.09876543 ADM".parse()?)
//!     .build(key.public_key(), "2026-03-14T09:26:53Z".parse()?)?;
//! assert_eq!(unsigned.review().fee.quantity.to_string(), "0.5 ADM");
//! assert_eq!(unsigned.sign(&key)?.id(), "15291297947250039620");
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The rules follow the node 0.10.3 (`Adamant-im/adamant`, commit `9b64adcb`). The tests' stand-in
//! nodes answer with replies recorded from it on a private chain.
//!
//! # Differences from the SDK, `adamant-api` 3.1.0
//!
//! - It derives an account from any mistyped passphrase. We check the words and the checksum.
//! - It lists 10 ADM for a vote and 300 for a registration. The node charges 50 and 3000.
//! - It rounds extra decimals of an amount. We refuse them.
//! - It refuses amounts from 2^53 sat, and `.` in a name. We take both, as the node does.
//! - It drops emoji when it decrypts, and gives `""` for a box that does not open. We give every
//!   byte, or fail.
//! - It gets the id of a transaction with a second signature wrong. We give the node's id.

mod address;
mod builder;
mod encryption;
mod keys;
#[cfg(feature = "online")]
pub(crate) mod node;
mod request;
mod review;
mod rules;
mod signed;
mod transaction;

use zeroize::Zeroizing;

pub use self::address::Address;
pub use self::builder::Builder;
pub use self::encryption::{MessageType, SealedMessage};
pub use self::transaction::Vote;
use crate::keys::{Curve, PublicKey, phrase};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, Chain, Derivation, Extras, Facts, Keys, Pace, Sequence, unsigned_network,
};
use crate::transaction::document::{Decryption, Envelope, Listed, Signed, Unsigned};
use crate::transaction::request::BuildContext;
use crate::transaction::review::Account;
use crate::values::amount::{Coin, coin};
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

coin! {
    /// ADM, of 10<sup>8</sup> `sat`.
    Adm(u64): "ADM", 8, "sat" = 8, "sats" = 8
}

/// An amount of ADM.
pub type Amount = crate::values::amount::Amount<Adm>;

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&Adamant);

const FACTS: Facts = Facts {
    name: "adamant",
    curves: &[Curve::Ed25519],
    units: Adm::UNITS,
    requests: request::TYPES,
    read_only_types: &["register_second_key"],
    actions: &[],
    payment: "transfer",
    prepared_fields: |_| &["timestamp", "to_public_key"],
    signs_network: false,
    fee_guard: None,
    sequence: Sequence::Unordered,
    pace: Some(Pace {
        usual: rules::BLOCK,
        block: None,
        expires: |kind| rules::EXPIRING_TYPES.contains(&kind),
    }),
    sender_fields: &["from"],
    carried_fields: &[],
    packs: false,
};

struct Adamant;

impl Chain for Adamant {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn parse_network(&self, text: &str) -> Result<Text> {
        unsigned_network(text).map(Text::from)
    }

    fn parse_account(&self, text: &str) -> Result<Account> {
        text.parse::<Address>().map(Account::from)
    }

    fn parse_public_key(&self, text: &str) -> Result<PublicKey> {
        keys::parse_public_key(text)
    }

    fn spell_public_key(&self, key: &PublicKey) -> String {
        keys::spell_public_key(key)
    }

    fn describe_key(&self, key: &PublicKey) -> Result<Extras> {
        Ok(vec![("address", Address::from_public_key(key)?.to_string().into())])
    }

    fn parse_secret(&self, text: &str, derivation: Derivation<'_>) -> Result<Keys> {
        derivation.require_none()?;
        keys::parse_secret(text).map(Keys::from)
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        phrase::generate(entropy)
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        Unsigned::new(transaction::Tx::decode(signing_bytes, envelope)?)
    }

    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed> {
        signed::payload::read(payload, envelope).map(Signed::new)
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        signed::listed::in_answer(answer)
    }

    fn open_message(&self, sealed: &[u8], with: &Decryption<'_>) -> Result<Vec<u8>> {
        signed::listed::open_message(sealed, with)
    }
}
