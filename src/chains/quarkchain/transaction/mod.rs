//! The transaction, and the bytes that are signed (pyquarkchain `evm/transactions.py`).
//!
//! The payload is `0x` and the hex of an RLP list. Only its canonical encoding is read.
//!
//! ```text
//! 0, 1, 2     nonce, gas price, gas limit
//! 3           the destination's recipient; empty in a deploy
//! 4, 5        value, data
//! 6           network id; in version 2, the Ethereum chain id
//! 7, 8        from key and to key, always 4 bytes each
//! 9, 10       ids of the gas token and of the value's token
//! 11          version
//! 12, 13, 14  v, r, s
//! ```
//!
//! Every version is ECDSA on secp256k1 with a low S:
//!
//! - Version 0 signs Keccak-256 of the RLP list of items 0 to 10. v is 27 plus the recovery bit.
//! - Version 1 packs those items at fixed widths, followed by `bottom-quark`. It signs Keccak-256
//!   of the schema's hash and their hash, and has the same v.
//! - Version 2 signs Keccak-256 of the RLP list of items 0 to 6, 0 and 0. v is 35, plus twice the
//!   chain id, plus the recovery bit. It does not sign the keys or the tokens, so `verify` refuses
//!   any but their fixed values.
//!
//! Item 11 is not signed, but each version has its own digest. The id is Keccak-256 of a zero byte,
//! the payload's length in 4 big-endian bytes and the payload, followed by the from key.
//!
//! A new contract's recipient is the last 20 bytes of Keccak-256 of an RLP list: the sender's
//! recipient, the to key as an integer, and the nonce. Across chains the list has the from key and
//! the nonce plus one.

pub(super) mod record;
pub(super) mod typed_data;

use alloc::sync::Arc;

use super::signed::SignedTx;
use super::{Address, CHAIN, FullShardKey, Network, Recipient, Token, TokenAmount, review, rules};
use crate::chains::evm::rlp::{ListReader, ListWriter};
use crate::chains::evm::{Seal, keccak};
use crate::keys::{Canonical, PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction};
use crate::transaction::document::Signed;
use crate::transaction::legend::Legend;
use crate::transaction::review::Review;
use crate::values::bytes::undecodable;

/// How many RLP items version 2 signs. Version 0 signs 11.
const ETHEREUM_ITEMS: usize = 9;

/// What a transaction's signature is made over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Version 0: QuarkChain's own RLP.
    #[default]
    Native,
    /// Version 1: typed data, which a wallet signs with the first `eth_signTypedData`.
    TypedData,
    /// Version 2: an EIP-155 Ethereum transaction. It stays on one chain and knows only QKC.
    Ethereum,
}

impl Version {
    pub(super) fn number(self) -> u8 {
        match self {
            Self::Native => 0,
            Self::TypedData => 1,
            Self::Ethereum => 2,
        }
    }

    pub(super) fn from_number(number: u64) -> Result<Self> {
        match number {
            0 => Ok(Self::Native),
            1 => Ok(Self::TypedData),
            2 => Ok(Self::Ethereum),
            _ => Err(Error::unsupported(format!("there is no version {number}"), "use 0, 1 or 2")),
        }
    }

    pub(super) fn digest(self, signing_bytes: &[u8]) -> [u8; 32] {
        match self {
            Self::TypedData => typed_data::digest(signing_bytes),
            Self::Native | Self::Ethereum => keccak(signing_bytes),
        }
    }
}

/// A transaction and its sender, whom the bytes do not name.
#[derive(Clone)]
pub(super) struct Tx {
    pub sender: PublicKey,
    pub from: Address,
    pub body: Body,
    pub names: rules::Names,
}

/// All of a payload but its signature.
#[derive(Clone)]
pub(super) struct Body {
    pub version: Version,
    pub network: Network,
    pub nonce: u64,
    pub gas_price: TokenAmount,
    pub gas_limit: u64,
    pub from_key: FullShardKey,
    /// The recipient, or `None` in a deploy.
    pub to: Option<Recipient>,
    pub to_key: FullShardKey,
    pub value: TokenAmount,
    pub data: Vec<u8>,
}

impl Body {
    pub(super) fn is_cross_shard(&self) -> bool {
        self.from_key.chain() != self.to_key.chain()
    }

    /// The number that stands for the network.
    pub(super) fn network_id(&self) -> u32 {
        match self.version {
            Version::Ethereum => self.network.ethereum_id(self.from_key.chain()),
            Version::Native | Version::TypedData => self.network.id(),
        }
    }

    /// The 7 items that every RLP form starts with.
    fn write_head(&self) -> ListWriter {
        ListWriter::new()
            .integer(self.nonce)
            .integer(self.gas_price.base_units)
            .integer(self.gas_limit)
            .bytes(self.to.as_ref().map_or(&[], |to| &to.0))
            .integer(self.value.base_units)
            .bytes(&self.data)
            .integer(self.network_id())
    }

    /// The 11 items that version 0 signs and every payload starts with.
    pub(super) fn write_items(&self) -> ListWriter {
        self.write_head()
            .bytes(&self.from_key.0)
            .bytes(&self.to_key.0)
            .integer(self.gas_price.token.id())
            .integer(self.value.token.id())
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        match self.version {
            Version::Native => self.write_items().finish(),
            Version::TypedData => typed_data::pack(self),
            Version::Ethereum => self.write_head().integer(0_u8).integer(0_u8).finish(),
        }
    }

    /// Reads signing bytes. The caller encodes them again and compares, which refuses any encoding
    /// but the canonical one.
    pub(super) fn decode(bytes: &[u8]) -> Result<Self> {
        // Version 1 starts with a 64-bit nonce in 32 bytes, and no RLP list starts with a zero.
        if bytes.first() == Some(&0) {
            return typed_data::unpack(bytes);
        }
        let mut list = ListReader::new(bytes);
        match list.item_count()? {
            ETHEREUM_ITEMS => Self::read_head(&mut list, Version::Ethereum),
            11 => Self::read_items(&mut list, Version::Native),
            _ => Err(undecodable("not the signing bytes of any version")),
        }
    }

    /// Reads the 7 items that every RLP form starts with. The keys and the tokens get the values
    /// that version 2 implies.
    fn read_head(list: &mut ListReader<'_>, version: Version) -> Result<Self> {
        let nonce = list.integer()?;
        let gas_price = TokenAmount::new(Token::QKC, list.integer()?);
        let gas_limit = list.integer()?;
        let to = list.recipient()?.map(Recipient);
        let value = TokenAmount::new(Token::QKC, list.integer()?);
        let data = list.bytes()?.to_vec();
        let (network, key) = match (version, list.integer()?) {
            (Version::Ethereum, id) => Network::from_ethereum_id(id)?,
            (_, id) => (Network::from_id(id)?, FullShardKey::default()),
        };
        let (from_key, to_key) = (key, key);
        Ok(Self {
            version,
            network,
            nonce,
            gas_price,
            gas_limit,
            from_key,
            to,
            to_key,
            value,
            data,
        })
    }

    pub(super) fn read_items(list: &mut ListReader<'_>, version: Version) -> Result<Self> {
        let mut body = Self::read_head(list, version)?;
        body.from_key = FullShardKey::from_bytes(list.array()?)?;
        body.to_key = FullShardKey::from_bytes(list.array()?)?;
        body.gas_price.token = Token::from_id(list.integer()?)?;
        body.value.token = Token::from_id(list.integer()?)?;
        Ok(body)
    }
}

impl Tx {
    pub(super) fn new(sender: &PublicKey, body: Body) -> Self {
        Self {
            sender: *sender,
            from: Recipient::of(sender).at(body.from_key),
            body,
            names: rules::Names::USUAL,
        }
    }

    /// Where a deploy's contract will live (pyquarkchain `evm/messages.py`).
    pub(super) fn contract_address(&self) -> Option<Address> {
        let Body { to: None, from_key, to_key, nonce, .. } = self.body else { return None };
        // Across chains, the address is made on the sender's chain after its nonce has gone up.
        let (key, nonce) = if self.body.is_cross_shard() {
            (from_key, u128::from(nonce) + 1)
        } else {
            (to_key, nonce.into())
        };
        let seed = ListWriter::new().bytes(&self.from.recipient.0).integer(key.number());
        let hash = keccak(&seed.integer(nonce).finish());
        Some(Recipient(*hash.last_chunk().expect("Keccak-256 has 32 bytes")).at(to_key))
    }
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.body.network.name().into())
    }

    fn public_key(&self) -> &PublicKey {
        &self.sender
    }

    fn scheme(&self) -> Scheme {
        Scheme::EcdsaSecp256k1
    }

    fn check(&self) -> Result<()> {
        rules::check_for_signing(&self.body, self.names)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        self.body.encode()
    }

    fn digest(&self, signing_bytes: &[u8]) -> Option<[u8; 32]> {
        Some(self.body.version.digest(signing_bytes))
    }

    fn review(&self) -> Review {
        self.review_with(&Legend::default())
    }

    fn review_with(&self, legend: &Legend) -> Review {
        review::review(self, legend)
    }

    fn extras(&self) -> Extras {
        match self.body.version {
            Version::TypedData => vec![("typed_data", typed_data::to_json(&self.body))],
            Version::Native | Version::Ethereum => Vec::new(),
        }
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        Ok(Signed::new(SignedTx::new(self, Seal::new(signature)?)))
    }
}
