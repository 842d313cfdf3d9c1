//! QuarkChain: transfers of QKC, native tokens and QRC-20 tokens, calls and deploys, within a
//! chain or across two.
//!
//! ```
//! use coldsign::quarkchain::{self, Amount, Builder, Network};
//! use coldsign::Derivation;
//!
//! // A published test key. Never keep coins on it.
//! let secret = "0x0d1824d876bf7caf0e9ccd9806f193a1943c55cd16b462e2802a4d7971630d68";
//! let key = quarkchain::CHAIN.secret_key(secret, Derivation::default())?;
//!
//! let to = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000".parse()?;
//! let (amount, gas_price): (Amount, Amount) = ("1.5 QKC".parse()?, "1 gwei".parse()?);
//! let unsigned =
//!     Builder::transfer(to, amount).build(key.public_key(), Network::Mainnet, 0, gas_price)?;
//! assert_eq!(unsigned.review().fee.quantity.to_string(), "0.000021 QKC");
//! assert!(unsigned.sign(&key)?.id().starts_with("0xa04678ba57aba9ea"));
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The test vectors and the stand-in node's replies come from pyquarkchain. What is said of
//! goquarkchain comes from its source. Where the two differ, we follow the stricter.
//!
//! # Differences from the SDK, `quarkchain-web3`
//!
//! - It defaults to devnet, no gas and a price of 0, which mainnet refuses. We require the network
//!   and the price.
//! - It encodes all 24 bytes of an `address` argument, so the contract reads another address. We
//!   refuse them.
//! - It has no tuples, gets nested dynamic types wrong, and lets 256 into a `uint8`. We encode as
//!   ethers does, and check ranges.
//! - It verifies every signature as version 0. We verify each by its version, as the nodes do.

mod address;
mod amount;
mod builder;
mod keys;
mod message;
mod network;
#[cfg(feature = "online")]
pub(crate) mod node;
mod request;
mod review;
mod rules;
mod signed;
mod transaction;

use ruint::aliases::U256;
use zeroize::Zeroizing;

pub use self::address::{Address, FullShardKey, Recipient};
pub use self::amount::{Token, TokenAmount};
pub use self::builder::Builder;
pub use self::network::Network;
pub use self::transaction::Version;
use crate::chains::evm::contract;
use crate::keys::{Curve, PublicKey, phrase};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, Chain, Derivation, Extras, Facts, FeeGuard, KeyTree, Keys, Sequence, ShownAddress,
};
#[cfg(feature = "keystore")]
use crate::transaction::chain::{AskPassword, WalletEntry};
use crate::transaction::document::{Envelope, Listed, Signed, Unsigned};
use crate::transaction::message::MessageRules;
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Account, Asset};
use crate::values::amount::{Coin, coin};
use crate::values::decimal::Decimal;
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, FromJson, Hex, Json};

coin! {
    /// QKC, of 10<sup>9</sup> `gwei` or 10<sup>18</sup> `wei`.
    Qkc(U256): "QKC", 18, "gwei" = 9, "wei" = 18
}

/// An amount of QKC.
pub type Amount = crate::values::amount::Amount<Qkc>;

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&QuarkChain);

const FACTS: Facts = Facts {
    name: "quarkchain",
    curves: &[Curve::Secp256k1],
    units: Qkc::UNITS,
    requests: request::TYPES,
    read_only_types: &[],
    actions: &[],
    payment: "transfer",
    prepared_fields: |_| &["nonce", "gas_price", "gas_limit"],
    signs_network: true,
    fee_guard: Some(FeeGuard { coins: 10, decimals: Qkc::DECIMALS, usual: Decimal::scaled(3, 5) }),
    sequence: Sequence::Nonce { previous: None },
    pace: None,
    sender_fields: &["from", "from_full_shard_key"],
    carried_fields: &[],
    packs: false,
};

struct QuarkChain;

impl Chain for QuarkChain {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn parse_network(&self, text: &str) -> Result<Text> {
        text.parse::<Network>().map(|network| network.name().into())
    }

    fn parse_account(&self, text: &str) -> Result<Account> {
        text.parse::<Address>().map(Account::from)
    }

    fn parse_sender(&self, text: &str) -> Result<Account> {
        let (recipient, key) = address::parse_either(text)?;
        Ok(recipient.at(key.unwrap_or_default()).into())
    }

    fn parse_asset(&self, text: &str) -> Result<Asset> {
        if text.len() <= amount::LONGEST_NAME {
            text.parse().map(Token::asset)
        } else {
            self.parse_account(text).map(Asset::Contract)
        }
    }

    fn parse_public_key(&self, text: &str) -> Result<PublicKey> {
        keys::parse_public_key(text)
    }

    fn spell_public_key(&self, key: &PublicKey) -> String {
        keys::spell_public_key(key)
    }

    fn describe_key(&self, key: &PublicKey) -> Result<Extras> {
        let recipient = Recipient::from_public_key(key)?;
        let address = |key| recipient.at(key).to_string().into();
        Ok(vec![
            ("address", address(recipient.default_key())),
            ("wallet_address", address(recipient.wallet_key())),
        ])
    }

    fn shown_addresses(&self) -> &'static [ShownAddress] {
        keys::ADDRESSES
    }

    fn wallet_paths(&self) -> &'static [&'static str] {
        keys::WALLET_PATHS
    }

    fn key_tree(&self) -> Option<&'static KeyTree> {
        Some(&keys::TREE)
    }

    fn parse_secret(&self, text: &str, derivation: Derivation<'_>) -> Result<Keys> {
        keys::parse_secret(text, derivation).map(Keys::from)
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        phrase::generate(entropy)
    }

    #[cfg(feature = "keystore")]
    fn open_wallet(&self, file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
        crate::chains::evm::keystore::open(file, ask, None, |key| vec![Recipient::of(key).0])
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        let sender = envelope.require_public_key()?;
        let body = transaction::Body::decode(signing_bytes)?;
        let legend = contract::legend_of(&envelope.fields, body.to.is_none(), &body.data)?;
        Ok(Unsigned::new(transaction::Tx::new(sender, body))?.with_legend(legend))
    }

    fn messages(&self) -> Option<&'static dyn MessageRules> {
        Some(&message::Messages)
    }

    fn parse_function(&self, signature: &str) -> Result<[u8; 4]> {
        contract::selector_of(signature)
    }

    fn read_signed(&self, payload: &Json, _: &Envelope<'_>) -> Result<Signed> {
        signed::SignedTx::decode(Hex::from_json(payload)?.0).map(Signed::new)
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        transaction::record::listed(answer).map(|one| vec![one])
    }
}
