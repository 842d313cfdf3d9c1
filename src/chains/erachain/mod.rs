//! Erachain: transfers, messages and telegrams, bank invoices, orders, records and issued items.
//!
//! ```
//! use coldsign::erachain::{self, Amount, Builder, Network};
//! use coldsign::Derivation;
//!
//! // A published test seed. Never keep coins on it.
//! let seed = "8vSuvvHMpkSNCVthkRg4S2w34P2LJMCFbCYzeBnEHPyh";
//! let key = erachain::CHAIN.secret_key(seed, Derivation::default())?;
//!
//! let amount = Amount::new(erachain::COMPU, "1.5".parse()?)?;
//! let unsigned = Builder::transfer("7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84".parse()?, amount)
//!     .build(Network::Mainnet, key.public_key(), "2026-03-14T09:27:54.590Z".parse()?)?;
//! assert_eq!(unsigned.review().fee.quantity.to_string(), "0.000159 COMPU");
//! assert!(unsigned.sign(&key)?.id().starts_with("2L9squhwWHkw5wTkBTA2Lbh6"));
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The rules follow the node 6.8.01 (`erachain/Erachain`, commit `7860540f`), whose own classes
//! made the test vectors. Broadcasts, statuses, balances and telegrams are tested against replies
//! recorded from it on a private network. The calls for orders, items, the pool, an account's
//! history and block times come from reading its source.
//!
//! # Differences from `erachain-js-api` 2.11.0 and the guide for banks
//!
//! - The SDK passes amounts through floats, so 0.29 is signed as 0.28. Ours are exact.
//! - Asked to encrypt to an address, it sends clear text. We require the public key.
//! - It lets a title's length wrap at 256 bytes. We refuse more than the node's 254.
//! - It writes empty messages, which the node rejects. We leave them out.
//! - It writes messages in version 0 and payloads in Base58. We write version 2, as the node's
//!   wallet does, and Base64.
//! - The guide defaults the asset to 2. We have no default.
//! - The bank's service puts an invoice's sum in as a real amount. Our invoices have no amount.

mod address;
mod amount;
mod builder;
mod encryption;
mod keys;
mod network;
#[cfg(feature = "online")]
pub(crate) mod node;
mod request;
mod review;
mod rules;
mod signed;
mod transaction;

use zeroize::Zeroizing;

pub use self::address::Address;
pub use self::amount::{Amount, COMPU, ERA};
pub use self::builder::Builder;
pub use self::network::Network;
pub use self::transaction::invoice::{Invoice, PaymentNotice};
pub use self::transaction::item::Item;
pub use self::transaction::message::Message;
pub use self::transaction::note::Note;
pub use self::transaction::order::OrderSide;
pub use self::transaction::person::Person;
pub use self::transaction::reference::{Id, Record};
pub use self::transaction::send::Action;
pub use self::transaction::status::{ItemType, Status};
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, Chain, Derivation, Extras, Facts, Keys, Pace, Rate, Sequence,
};
use crate::transaction::document::{Envelope, Listed, Signed, Unsigned};
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Account, Asset};
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&Erachain);

const FACTS: Facts = Facts {
    name: "erachain",
    curves: &[Curve::Ed25519],
    units: amount::UNITS,
    requests: request::TYPES,
    read_only_types: &[],
    actions: request::ACTIONS,
    payment: "transfer",
    prepared_fields: |_| &["timestamp", "to_public_key"],
    signs_network: true,
    fee_guard: None,
    sequence: Sequence::Millisecond,
    pace: Some(Pace {
        usual: Rate::LINK,
        // The node's `BlockChain.MAX_BLOCK_SIZE_GEN`, for a forger with the default settings.
        block: Some(Rate { rows: 13_107, millis: rules::BLOCK_MILLIS }),
        expires: |_| true,
    }),
    sender_fields: &["from"],
    carried_fields: &[transaction::TELEGRAM],
    packs: false,
};

struct Erachain;

impl Chain for Erachain {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn parse_network(&self, text: &str) -> Result<Text> {
        text.parse().map(Network::name)
    }

    fn parse_account(&self, text: &str) -> Result<Account> {
        text.parse::<Address>().map(Account::from)
    }

    fn parse_asset(&self, text: &str) -> Result<Asset> {
        amount::parse_asset(text)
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
        keys::parse_secret(text)
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        keys::new_secret(entropy)
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        Unsigned::new(transaction::Tx::from_signing_bytes(signing_bytes, envelope)?)
    }

    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed> {
        signed::payload::read(payload, envelope).map(Signed::new)
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        signed::described::listed(answer).map(|listed| vec![listed])
    }
}
