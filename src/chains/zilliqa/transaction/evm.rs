//! An EVM transaction.

use alloc::sync::Arc;

use super::encoding;
use crate::chains::evm::rlp::ListWriter;
use crate::chains::evm::{Seal, keccak};
use crate::chains::zilliqa::signed::evm::SignedTx;
use crate::chains::zilliqa::{CHAIN, EvmAddress, EvmAmount, Network, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Transaction};
use crate::transaction::document::Signed;
use crate::transaction::legend::Legend;
use crate::transaction::review::Review;
use crate::values::bytes::undecodable;

#[derive(Clone)]
pub(crate) struct Tx {
    /// The sender is not in the bytes. It is recovered from the signature.
    pub sender: PublicKey,
    pub body: Body,
}

/// All that is signed.
#[derive(Clone)]
pub(crate) struct Body {
    pub network: Network,
    pub nonce: u64,
    pub pricing: Pricing,
    pub gas_limit: u64,
    /// The recipient, or `None` in a deploy.
    pub to: Option<EvmAddress>,
    pub amount: EvmAmount,
    pub data: Vec<u8>,
    /// Accounts and their storage slots. coldsign reads this list but never builds one.
    pub access_list: Vec<(EvmAddress, Vec<[u8; 32]>)>,
}

/// How gas is priced, which also decides the encoding.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pricing {
    /// EIP-155.
    Legacy(EvmAmount),
    /// coldsign reads this type but never builds it.
    Eip2930(EvmAmount),
    Eip1559 {
        max_fee: EvmAmount,
        priority_fee: EvmAmount,
    },
}

impl Pricing {
    /// The most that one unit of gas can cost.
    pub(crate) fn highest(self) -> EvmAmount {
        match self {
            Self::Legacy(price) | Self::Eip2930(price) | Self::Eip1559 { max_fee: price, .. } => {
                price
            }
        }
    }
}

impl Tx {
    /// Where a deploy puts its contract.
    pub(crate) fn contract_address(&self) -> Option<EvmAddress> {
        let Body { to: None, nonce, .. } = self.body else { return None };
        let seed = ListWriter::new().bytes(&EvmAddress::of(&self.sender).0).integer(nonce).finish();
        Some(EvmAddress(*keccak(&seed).last_chunk().expect("Keccak-256 has 32 bytes")))
    }

    pub(crate) fn decode(signing_bytes: &[u8], sender: &PublicKey) -> Result<Self> {
        match encoding::decode(signing_bytes)? {
            (body, None) => Ok(Self { sender: *sender, body }),
            (_, Some(_)) => Err(undecodable("it is signed already")),
        }
    }
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.body.network.name())
    }

    fn public_key(&self) -> &PublicKey {
        &self.sender
    }

    fn scheme(&self) -> Scheme {
        Scheme::EcdsaSecp256k1
    }

    fn check(&self) -> Result<()> {
        rules::evm::check(&self.body)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        encoding::encode(&self.body, None)
    }

    fn digest(&self, signing_bytes: &[u8]) -> Option<[u8; 32]> {
        Some(keccak(signing_bytes))
    }

    fn review(&self) -> Review {
        self.review_with(&Legend::default())
    }

    fn review_with(&self, legend: &Legend) -> Review {
        review::evm::review(self, legend)
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        let seal = Seal::new(signature)?;
        let bytes = encoding::encode(&self.body, Some(&seal));
        Ok(Signed::new(SignedTx { tx: self, seal, bytes }))
    }
}
