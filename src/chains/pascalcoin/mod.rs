//! PascalCoin: transfers, key changes, account sales and swaps, data and multi-operations.
//!
//! An account is a number that the ledger ties to a key, so every operation names its own.
//!
//! ```
//! use coldsign::pascalcoin::{self, Builder, Payer};
//! use coldsign::Derivation;
//!
//! // A published test key. Never keep coins on it.
//! let secret = "CA0220001C5F94EB900F11BB741C9C5C143FAE1A338340FE2756DC240D3D839634572112";
//! let key = pascalcoin::CHAIN.secret_key(secret, Derivation::default())?;
//!
//! let payer = Payer::new("77-44".parse()?, 7, "1 molina".parse()?);
//! let unsigned = Builder::transfer(payer, "1234-44".parse()?, "1.5 PASC".parse()?)
//!     .build(key.public_key())?;
//! assert_eq!(unsigned.review().totals()[0].to_string(), "1.5001 PASC");
//! let id = unsigned.sign(&key)?.id();
//! assert_eq!(id, "000000004D00000007000000E3EF66D98816966369550532DDB0AFDAFE776210");
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The rules follow the node's build 5.8. The tests use replies of builds 5.7 and 5.8 on a private
//! chain.
//!
//! # Differences from the npm SDK and the node's wallet
//!
//! - The SDK writes protocol 4. We write 5, which the chain has run since block 378,000.
//! - The SDK's ECIES has the padding's length in its header, and strips zeros from the shared
//!   secret. The node cannot open those messages, so we follow the node.
//! - The SDK defaults to a fee of 0, which is not relayed. We require a fee.
//! - The node's `signsendto` encrypts to the recipient by default. We encrypt only when asked, as
//!   it needs the recipient's key.
//! - The node's RPC rounds amounts, and wraps account 2^32 to 0. We refuse both.
//! - The node's wallet shuffles a multi-operation. We keep the order, so that the review follows
//!   the request.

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
mod wallet;

use zeroize::Zeroizing;

pub use self::address::Address;
pub use self::builder::Builder;
pub use self::transaction::change::Change;
pub use self::transaction::data::{Data, Guid};
pub use self::transaction::message::Message;
pub use self::transaction::multi::Multi;
pub use self::transaction::operation::Payer;
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, AskPassword, Chain, Derivation, Extras, Facts, FeeGuard, Keys, Sequence,
    ShownAddress, WalletEntry, unsigned_network,
};
use crate::transaction::document::{Decryption, Envelope, Listed, Signed, Unsigned};
use crate::transaction::request::BuildContext;
use crate::transaction::review::Account;
use crate::values::amount::{Coin, coin};
use crate::values::decimal::Decimal;
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

coin! {
    /// PASC, of 10<sup>4</sup> `molina`.
    Pasc(u64): "PASC", 4, "molina" = 4
}

/// An amount of PASC.
pub type Amount = crate::values::amount::Amount<Pasc>;

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&PascalCoin);

const FACTS: Facts = Facts {
    name: "pascalcoin",
    curves: &[Curve::Secp256k1, Curve::P384, Curve::P521, Curve::Sect283k1],
    units: Pasc::UNITS,
    requests: request::types::TYPES,
    read_only_types: &[],
    actions: &[],
    payment: "transfer",
    prepared_fields: |kind| match kind {
        "buy_account" => &["nonce", "to_public_key", "public_keys", "price", "seller_account"],
        _ => &["nonce", "to_public_key", "public_keys"],
    },
    signs_network: false,
    fee_guard: Some(FeeGuard { coins: 1, decimals: Pasc::DECIMALS, usual: Decimal::scaled(1, 4) }),
    sequence: Sequence::Nonce { previous: Some("last_n_operation") },
    pace: None,
    sender_fields: &["from"],
    carried_fields: &["unsigned_payload", "public_keys"],
    packs: true,
};

struct PascalCoin;

impl Chain for PascalCoin {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn parse_network(&self, text: &str) -> Result<Text> {
        unsigned_network(text).map(Text::from)
    }

    fn parse_account(&self, text: &str) -> Result<Account> {
        text.parse::<address::epasa::Epasa>()?.into_bare_account().map(Account::from)
    }

    fn parse_public_key(&self, text: &str) -> Result<PublicKey> {
        keys::parse_public_key(text)
    }

    fn spell_public_key(&self, key: &PublicKey) -> String {
        keys::spell_public_key(key)
    }

    fn describe_key(&self, key: &PublicKey) -> Result<Extras> {
        let encoded = transaction::encode::to_upper_hex(&keys::encode_public_key(key));
        Ok(vec![("address", Json::Null), ("enc_pubkey", encoded.into())])
    }

    fn shown_addresses(&self) -> &'static [ShownAddress] {
        const ADVICE: &str = "have an account given to the public key, and receive on its number";
        const { &[ShownAddress::new("address", ADVICE)] }
    }

    fn parse_secret(&self, text: &str, derivation: Derivation<'_>) -> Result<Keys> {
        derivation.require_none()?;
        keys::parse_secret(text).map(Keys::from)
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        let (scalar, _) = keys::generate(Curve::Secp256k1, entropy)?;
        Ok(keys::export(Curve::Secp256k1, &scalar))
    }

    fn open_wallet(&self, file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
        wallet::open(file, ask)
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    /// The signing bytes lack lengths, so the transaction is read from `unsigned_payload`.
    fn read_unsigned(&self, _: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        transaction::read(envelope)
    }

    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed> {
        signed::SignedTx::read(payload, envelope).map(Signed::new)
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        signed::listed::read(answer).map(|operation| vec![operation])
    }

    fn open_message(&self, sealed: &[u8], with: &Decryption<'_>) -> Result<Vec<u8>> {
        signed::listed::open(sealed, with)
    }

    fn pack(&self, transactions: &[Signed]) -> Result<Signed> {
        signed::SignedTx::pack(transactions).map(Signed::new)
    }
}
