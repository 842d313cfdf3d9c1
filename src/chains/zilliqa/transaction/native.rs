//! The transaction, and the bytes that are signed (node `transaction.rs`, `zq1_proto.rs`).

use alloc::sync::Arc;

use prost::Message;

use crate::chains::zilliqa::signed::native::SignedTx;
use crate::chains::zilliqa::{Address, Amount, CHAIN, Network, keys, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Transaction};
use crate::transaction::document::Signed;
use crate::transaction::review::Review;
use crate::values::bytes::undecodable;

/// The protobuf tag of the version. No EVM transaction starts with it.
const FIRST_BYTE: u8 = 0x08;

#[derive(Clone)]
pub(crate) struct Tx {
    pub network: Network,
    /// One more than the account's nonce.
    pub nonce: u64,
    pub to: Address,
    pub sender: PublicKey,
    pub amount: Amount,
    pub gas_price: Amount,
    pub gas_limit: u64,
    pub code: String,
    pub data: String,
}

/// A field that is not `required` is left out when it is zero or empty, as the node leaves it.
#[derive(Message)]
struct Wire {
    #[prost(uint32, required, tag = "1")]
    version: u32,
    #[prost(uint64, required, tag = "2")]
    nonce: u64,
    #[prost(bytes = "vec", required, tag = "3")]
    to: Vec<u8>,
    #[prost(message, required, tag = "4")]
    sender: Wrapped,
    #[prost(message, required, tag = "5")]
    amount: Wrapped,
    #[prost(message, required, tag = "6")]
    gas_price: Wrapped,
    #[prost(uint64, tag = "7")]
    gas_limit: u64,
    #[prost(string, tag = "8")]
    code: String,
    #[prost(string, tag = "9")]
    data: String,
}

/// Bytes that are wrapped in a protobuf message of their own.
#[derive(Message)]
struct Wrapped {
    #[prost(bytes = "vec", required, tag = "1")]
    bytes: Vec<u8>,
}

fn not_a_message<E>(_: E) -> Error {
    undecodable("not the protobuf message of a transaction")
}

fn exactly<const N: usize>(bytes: Vec<u8>) -> Result<[u8; N]> {
    bytes.try_into().map_err(not_a_message)
}

impl Tx {
    /// Whether signing bytes start as those of a native transaction do.
    pub(crate) fn begins(bytes: &[u8]) -> bool {
        bytes.first() == Some(&FIRST_BYTE)
    }

    pub(crate) fn is_deploy(&self) -> bool {
        self.to == Address::ZERO
    }

    /// Where a deploy's contract will live.
    pub(crate) fn contract_address(&self) -> Option<Address> {
        let earlier = self.nonce.checked_sub(1).filter(|_| self.is_deploy())?;
        Some(Address::of(&self.sender).of_contract(earlier))
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let wrap = |amount: Amount| Wrapped { bytes: amount.base_units().to_be_bytes().into() };
        let wire = Wire {
            version: self.network.version(),
            nonce: self.nonce,
            to: self.to.0.into(),
            sender: Wrapped { bytes: keys::compress(&self.sender).into() },
            amount: wrap(self.amount),
            gas_price: wrap(self.gas_price),
            gas_limit: self.gas_limit,
            code: self.code.clone(),
            data: self.data.clone(),
        };
        wire.encode_to_vec()
    }

    /// Reads signing bytes. Protobuf lets fields be unknown, repeated, padded or out of order.
    /// Encoding the result again and comparing refuses all of those.
    pub(crate) fn decode(bytes: &[u8], known_key: Option<&PublicKey>) -> Result<Self> {
        let wire = Wire::decode(bytes).map_err(not_a_message)?;
        let amount = |Wrapped { bytes }| {
            exactly(bytes).map(u128::from_be_bytes).map(Amount::from_base_units)
        };
        Ok(Self {
            network: Network::from_version(wire.version)?,
            nonce: wire.nonce,
            to: Address(exactly(wire.to)?),
            sender: keys::decompress(&exactly(wire.sender.bytes)?, known_key)?,
            amount: amount(wire.amount)?,
            gas_price: amount(wire.gas_price)?,
            gas_limit: wire.gas_limit,
            code: wire.code,
            data: wire.data,
        })
    }
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.network.name())
    }

    fn public_key(&self) -> &PublicKey {
        &self.sender
    }

    fn scheme(&self) -> Scheme {
        Scheme::SchnorrZilliqa
    }

    fn check(&self) -> Result<()> {
        rules::native::check(self)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        self.encode()
    }

    fn digest(&self, _: &[u8]) -> Option<[u8; 32]> {
        None
    }

    fn review(&self) -> Review {
        review::native::review(self)
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        Ok(Signed::new(SignedTx { tx: self, signature: signature.to_array()? }))
    }
}
