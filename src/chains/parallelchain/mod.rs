//! ParallelChain: transfers, contracts, pools and deposits, alone or several in one transaction.
//!
//! ```
//! use coldsign::Derivation;
//! use coldsign::parallelchain::{self, Builder, Gas};
//!
//! // A published test key. Never keep coins on it.
//! let secret = "x6itq6F2u5_dFMiFiAPMRbq6ne0LOYuN_pyUUvRrBfM";
//! let key = parallelchain::CHAIN.secret_key(secret, Derivation::default())?;
//!
//! let to = "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g".parse()?;
//! let unsigned = Builder::transfer(to, "1.5 XPLL".parse()?)
//!     .build(key.public_key(), 7, Gas::new(200_000, "8 gray".parse()?))?;
//! assert_eq!(unsigned.review().fee.quantity.to_string(), "0.016 XPLL");
//! assert_eq!(unsigned.sign(&key)?.id(), "umKXrzoXgcXhdcCnrnr7Yej6Jhse5D9Qp0hCuK3quIU");
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! # Sources
//!
//! The bytes and the node calls are tested against `pchain-types`, the library of the chain's node,
//! and against stand-in nodes. The node itself is not public. Where the specification differs from
//! that library and the official clients, we follow the code.
//!
//! # Differences from the SDKs
//!
//! - `pchain-types-js` defaults the base fee to 0, which no block takes. We require 8 gray or more.
//! - It skips stray characters in an address, and drops an amount's sign. We refuse both, as either
//!   would pay what was not meant.
//! - The guide to `pchain_client` uses a gas limit of 100,000, which no block takes. We refuse it.
//! - `pchain_client` ignores unknown members of an argument. We refuse them as likely typing
//!   errors.
//! - The node verifies Ed25519 leniently. We also refuse keys and signatures of small order, which
//!   no honest signer makes.

mod address;
mod builder;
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
pub use self::builder::{Builder, Gas};
pub use self::transaction::Version;
pub use self::transaction::argument::Argument;
pub use self::transaction::command::Command;
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, AskPassword, Chain, Derivation, Extras, Facts, FeeGuard, Keys, Sequence, WalletEntry,
    unsigned_network,
};
use crate::transaction::document::{Envelope, Listed, Signed, Unsigned};
use crate::transaction::request::BuildContext;
use crate::transaction::review::Account;
use crate::values::amount::{Coin, coin};
use crate::values::decimal::Decimal;
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

coin! {
    /// XPLL, of 10<sup>8</sup> `gray`.
    Xpll(u64): "XPLL", 8, "gray" = 8
}

/// An amount of XPLL.
pub type Amount = crate::values::amount::Amount<Xpll>;

/// This chain as an [`AnyChain`], for functions that work on any chain.
pub const CHAIN: AnyChain = AnyChain(&ParallelChain);

const FACTS: Facts = Facts {
    name: "parallelchain",
    curves: &[Curve::Ed25519],
    units: Xpll::UNITS,
    requests: request::TYPES,
    read_only_types: &["next_epoch"],
    actions: &[],
    payment: "transfer",
    prepared_fields: |kind| match kind {
        "transfer" => &["nonce", "max_base_fee_per_gas", "gas_limit"],
        _ => &["nonce", "max_base_fee_per_gas"],
    },
    signs_network: false,
    fee_guard: Some(FeeGuard {
        coins: 100,
        decimals: Xpll::DECIMALS,
        usual: Decimal::scaled(15, 3),
    }),
    sequence: Sequence::Nonce { previous: None },
    pace: None,
    sender_fields: &["from"],
    carried_fields: &[],
    packs: false,
};

struct ParallelChain;

impl Chain for ParallelChain {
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
        address::spell(key.as_bytes())
    }

    fn describe_key(&self, key: &PublicKey) -> Result<Extras> {
        Ok(vec![("address", Address::from_public_key(key)?.to_string().into())])
    }

    fn parse_secret(&self, text: &str, derivation: Derivation<'_>) -> Result<Keys> {
        derivation.require_none()?;
        match wallet::read_export(text)? {
            Some(entry) => keys::parse_secret(&entry.secret).map(Keys::from),
            None => keys::parse_secret(text).map(Keys::from),
        }
    }

    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
        keys::new_secret(entropy)
    }

    fn open_wallet(&self, file: &[u8], ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
        wallet::open(file, ask)
    }

    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned> {
        request::build(request, context)
    }

    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned> {
        let tx = transaction::Tx::decode(signing_bytes, envelope)?;
        // Without the secret in memory this check costs as much as signing, so a batch does it only
        // once.
        if !envelope.is_own {
            rules::check_keeps_secret(&tx.body.steps, tx.is_multi, &BuildContext::new(&tx.signer))?;
        }
        Unsigned::new(tx)
    }

    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed> {
        signed::SignedTx::read(payload, envelope).map(Signed::new)
    }

    fn listed_in(&self, answer: &Json) -> Option<Vec<Listed>> {
        signed::listed::in_answer(answer)
    }
}
