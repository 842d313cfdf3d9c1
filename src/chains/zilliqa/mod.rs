//! Zilliqa: EVM transfers and calls, and the native transactions of its retired accounts.
//!
//! One key controls two unrelated accounts. The [`EvmAddress`] pays anyone, through an
//! [`EvmBuilder`]. The native [`Address`] spends through a [`Builder`], and the public networks
//! now let it pay only their escrow: read [`Builder::escrow_deposit`] first.
//!
//! ```
//! use coldsign::zilliqa::{self, Builder, EvmBuilder, Network};
//! use coldsign::Derivation;
//!
//! // A published test key. Never keep coins on it.
//! let secret = "11c8cb2e7fcb87dd8d2b3fe1dece5827cc479532bf6c2227a3b2a7836eba65e0";
//! let key = zilliqa::CHAIN.secret_key(secret, Derivation::default())?;
//!
//! let to = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562".parse()?;
//! let payment = EvmBuilder::transfer(to, "1.5 ZIL".parse()?)
//!     .build(key.public_key(), Network::MAINNET, 0)?;
//! assert_eq!(payment.review().fee.quantity.to_string(), "0.1000000008 ZIL");
//! assert!(payment.sign(&key)?.id().starts_with("0x6f2c1fbfb3dab825"));
//!
//! let deposit = Builder::escrow_deposit("999.8999999992 ZIL".parse()?)
//!     .build(key.public_key(), Network::MAINNET, 12)?;
//! assert!(deposit.review().warnings[0].contains("recovery phrase"));
//! assert!(deposit.sign(&key)?.id().starts_with("0x011a9c1dee401a9c"));
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The rules follow the node zq2 v0.21.8, and the fork heights of a later chain spec. Native
//! transactions reach only the escrow from mainnet block 36,383,379 and testnet block 40,409,000.
//! The node calls are written from the node's source and tested against a stand-in, and the EVM
//! ones also against Hardhat.
//!
//! # Differences from the SDKs
//!
//! - `@zilliqa-js` 3.5.0 signs the low byte of each character of `code` and `data`, and 32 bits of
//!   the nonce. The node rejects those signatures, so we sign UTF-8 and 64 bits.
//! - It turns `\"` into `"` in a deploy's `init`, which breaks a value with a quote. We leave it.
//! - It refuses an EIP-55 recipient in a native transaction. We take it, as the node does.
//! - It draws the Schnorr nonce at random. We derive it by RFC 6979, so signing needs no
//!   randomness.
//! - wallet-core derives that nonce with no additional data. We add a tag, because the key also
//!   signs ECDSA and the two must never share a nonce.

mod address;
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
#[cfg(feature = "keystore")]
mod wallet;

use zeroize::Zeroizing;

pub use self::address::{Address, EvmAddress};
pub use self::builder::evm::EvmBuilder;
pub use self::builder::native::Builder;
pub use self::network::Network;
pub use self::transaction::scilla::{Param, ScillaValue};
use crate::chains::evm::contract;
use crate::keys::{Curve, PublicKey, phrase};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, Chain, Derivation, Extras, Facts, FeeGuard, KeyTree, Keys, PublicKeys, Sequence,
    ShownAddress,
};
#[cfg(feature = "keystore")]
use crate::transaction::chain::{AskPassword, WalletEntry};
use crate::transaction::document::{Envelope, Listed, Signed, Unsigned};
use crate::transaction::legend::Legend;
use crate::transaction::message::MessageRules;
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Account, Asset};
use crate::values::amount::{Coin, Unit, coin};
use crate::values::decimal::Decimal;
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

coin! {
    /// ZIL as native transactions count it: 10<sup>6</sup> `Li`, or 10<sup>12</sup> `Qa`.
    Zil(u128): "ZIL", 12, "Li" = 6, "Qa" = 12
}

coin! {
    /// ZIL as EVM transactions count it: 10<sup>9</sup> `gwei`, or 10<sup>18</sup> `wei`.
    EvmZil(u128): "ZIL", 18, "gwei" = 9, "wei" = 18
}

/// An amount of ZIL in a native transaction.
pub type Amount = crate::values::amount::Amount<Zil>;

/// An amount of ZIL in an EVM transaction.
pub type EvmAmount = crate::values::amount::Amount<EvmZil>;

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&Zilliqa);

/// The units of both kinds of amount. They share the first, ZIL.
const UNITS: &[Unit] =
    &[Zil::UNITS[0], Zil::UNITS[1], Zil::UNITS[2], EvmZil::UNITS[1], EvmZil::UNITS[2]];

/// The decimals of every liquid pool's token, which are the same as the coin's.
const SHARE_DECIMALS: u8 = 18;

const FACTS: Facts = Facts {
    name: "zilliqa",
    curves: &[Curve::Secp256k1],
    units: UNITS,
    requests: request::TYPES,
    read_only_types: &[],
    actions: &[],
    payment: "evm_transfer",
    prepared_fields: |kind| {
        if request::is_evm(kind) { &["nonce", "gas_limit"] } else { &["nonce"] }
    },
    signs_network: true,
    fee_guard: Some(FeeGuard {
        coins: 1000,
        decimals: Zil::DECIMALS,
        usual: Decimal::scaled(1, 1),
    }),
    sequence: Sequence::Nonce { previous: None },
    pace: None,
    sender_fields: &["from"],
    carried_fields: &[],
    packs: false,
};

struct Zilliqa;

impl Chain for Zilliqa {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn parse_network(&self, text: &str) -> Result<Text> {
        text.parse().map(Network::name)
    }

    fn parse_account(&self, text: &str) -> Result<Account> {
        let evm = text.parse::<EvmAddress>().map(Account::from);
        evm.or_else(|_| text.parse::<Address>().map(Account::from))
    }

    fn parse_asset(&self, text: &str) -> Result<Asset> {
        self.parse_account(text).map(Asset::Contract)
    }

    fn parse_public_key(&self, text: &str) -> Result<PublicKey> {
        keys::parse_public_key(text)
    }

    fn spell_public_key(&self, key: &PublicKey) -> String {
        keys::spell_public_key(key)
    }

    fn describe_key(&self, key: &PublicKey) -> Result<Extras> {
        keys::describe(key, key)
    }

    fn describe_keys(&self, keys: &PublicKeys) -> Result<Extras> {
        keys::describe(&keys.key(None), &keys.key(Some(keys::EVM_SCHEME)))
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
        keys::parse_secret(text, derivation)
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        phrase::generate(entropy)
    }

    #[cfg(feature = "keystore")]
    fn open_wallet(&self, file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
        wallet::open(file, ask)
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        let fields = &envelope.fields;
        if transaction::native::Tx::begins(signing_bytes) {
            let tx = transaction::native::Tx::decode(signing_bytes, envelope.public_key.as_ref())?;
            let legend = Legend { decimals: Legend::decimals_in(fields)?, ..Legend::default() };
            return Ok(Unsigned::new(tx)?.with_legend(legend));
        }
        let tx = transaction::evm::Tx::decode(signing_bytes, envelope.require_public_key()?)?;
        let legend = contract::legend_of(fields, tx.body.to.is_none(), &tx.body.data)?;
        Ok(Unsigned::new(tx)?.with_legend(legend))
    }

    fn messages(&self) -> Option<&'static dyn MessageRules> {
        Some(&message::Messages)
    }

    fn parse_function(&self, signature: &str) -> Result<[u8; 4]> {
        contract::selector_of(signature)
    }

    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed> {
        let signed = match payload.as_str() {
            Some(hex) => signed::evm::SignedTx::read(hex).map(Signed::new),
            None => signed::native::SignedTx::read(payload, envelope.public_key.as_ref())
                .map(Signed::new),
        };
        signed.at("payload")
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        signed::record::listed(answer).map(|one| vec![one])
    }
}
