//! What every transaction starts with (node `core/transaction/Transaction.java`).
//!
//! Integers are big-endian. `p1` and `p2` are the two property bytes.
//!
//! ```text
//! type u8 | version u8 | p1 u8 | p2 u8 | timestamp i64 (ms) | flags i64 (not in type 22)
//!   | creator's key (32) | link (12, if p1 & 0x20) | fee_power u8 | signature (64) | body
//! ```
//!
//! The payload is all of that in Base64, and the id is the signature. What is signed, with no
//! hashing first, is all of it without the signature, and then the network's suffix: `00002356` on
//! mainnet, `0000236a` on testnet, or the signature of a sidechain's first block. An unsigned
//! document's network is read from that suffix. `body.rs` has the layout of each body.

pub(super) mod body;
pub(super) mod invoice;
pub(super) mod item;
pub(super) mod message;
pub(super) mod note;
pub(super) mod order;
pub(super) mod person;
pub(super) mod reference;
pub(super) mod send;
pub(super) mod settings;
pub(super) mod status;
pub(super) mod wire;

use alloc::sync::Arc;

use self::body::{Body, code};
use self::wire::{Header, Length, Sink, Source, rewritten, unsupported};
use super::signed::SignedTx;
use super::{Address, CHAIN, Id, Network, Record, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme, ed25519};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction};
use crate::transaction::document::{Envelope, Signed};
use crate::transaction::review::Review;
use crate::values::bytes::{Reader, undecodable};
use crate::values::time::Timestamp;

/// The member of a document that says to relay it as a telegram. It is not signed.
pub(super) const TELEGRAM: &str = "telegram";
pub(super) const HIGHEST_FEE_POWER: u8 = 6;
pub(super) const SIGNATURE_BYTES: usize = 64;
const HAS_LINK: u8 = 0x20;
const HAS_CONTRACT: u8 = 0x10;
/// An order uses this flag, because it keeps a scale in the bit of [`HAS_CONTRACT`].
const ORDER_HAS_CONTRACT: u8 = 0x40;

#[derive(Clone)]
pub(super) struct Tx {
    pub network: Network,
    /// The header as it was written. It differs from [`Body::header`] only if another program made
    /// it.
    pub header: Header,
    pub timestamp: Timestamp,
    /// The flags are zero, except that old software wrote a timestamp here.
    pub flags: u64,
    pub creator: PublicKey,
    /// The address of `creator`, kept so that it is hashed only once.
    pub from: Address,
    pub link: Option<Link>,
    pub fee_power: u8,
    pub body: Body,
    pub is_telegram: bool,
}

/// A link makes a transaction an appendix or a reply to another. coldsign reads links but never
/// builds them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub kind: u8,
    pub settings: [u8; 3],
    pub record: Record,
}

impl Link {
    pub(super) const APPENDIX: u8 = 1;
    const REPLY: u8 = 2;

    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let [kind @ (Self::APPENDIX | Self::REPLY), settings @ ..] = reader.array::<4>()? else {
            return Err(undecodable("its link is of no known kind"));
        };
        Ok(Self { kind, settings, record: Record::from_wire(reader.array()?) })
    }
}

impl Tx {
    /// The header that this body and link would normally have.
    pub(super) fn usual_header(&self) -> Header {
        let header = self.body.header();
        Header { p1: header.p1 | if self.link.is_some() { HAS_LINK } else { 0 }, ..header }
    }

    /// The size of the payload, on which the fee depends.
    pub(super) fn size(&self) -> usize {
        Length::of(|sink| self.write(sink, &[0; SIGNATURE_BYTES]))
    }

    pub(super) fn encode(&self, signature: &[u8]) -> Vec<u8> {
        // Signing bytes leave out the signature, and that leaves room for the longest suffix.
        let mut bytes = Vec::with_capacity(self.size());
        self.write(&mut bytes, signature);
        bytes
    }

    fn write(&self, sink: &mut impl Sink, signature: &[u8]) {
        let (code, Header { version, p1, p2 }) = (self.body.code(), self.header);
        sink.put(&[code, version, p1, p2]);
        sink.date(self.timestamp);
        if code != code::ISSUE_IMPRINT {
            sink.long(self.flags);
        }
        sink.put(self.creator.as_bytes());
        if let Some(Link { kind, settings, record }) = self.link {
            sink.put(&[kind]);
            sink.put(&settings);
            sink.put(&record.to_wire());
        }
        sink.put(&[self.fee_power]);
        sink.put(signature);
        self.body.write(sink, &self.creator);
    }

    pub(super) fn from_signing_bytes(bytes: &[u8], envelope: &Envelope<'_>) -> Result<Self> {
        let (bytes, network) = Network::split_off(bytes)?;
        let (tx, []) = Self::decode(bytes, network, envelope.public_key.as_ref())?;
        // Our own transactions were built from an `Address` that is already checked.
        if !envelope.is_own {
            tx.check_recipient()?;
        }
        Ok(Self { is_telegram: envelope.fields.get_or_default(TELEGRAM)?, ..tx })
    }

    /// Checks the recipient's address. Decoding does not, because a signature over any 25 bytes is
    /// valid.
    pub(super) fn check_recipient(&self) -> Result<()> {
        if let Body::Send(send) = &self.body { send.to.check().at("to") } else { Ok(()) }
    }

    /// Reads a transaction that has `N` bytes where its signature goes.
    pub(super) fn decode<const N: usize>(
        bytes: &[u8],
        network: Network,
        expected_key: Option<&PublicKey>,
    ) -> Result<(Self, [u8; N])> {
        let mut reader = Reader::new(bytes);
        let [code, version, p1, p2] = reader.array()?;
        let header = Header { version, p1, p2 };
        check_header(code, header)?;
        let timestamp = reader.date()?;
        rules::check_timestamp(timestamp)?;
        let flags = if code == code::ISSUE_IMPRINT { 0 } else { reader.long()? };
        if flags.cast_signed() < 0 {
            return Err(unsupported("a packet of several assets"));
        }
        let creator = ed25519::embedded_key(reader.take(32)?, expected_key)?;
        let link = (p1 & HAS_LINK != 0).then(|| Link::decode(&mut reader)).transpose()?;
        let fee_power = reader.byte()?;
        if fee_power > HIGHEST_FEE_POWER {
            return Err(rewritten("a fee power above 6"));
        }
        let signature = reader.array()?;
        let body = Body::decode(code, header, &creator, &mut reader)?;
        reader.finish()?;
        let (from, is_telegram) = (Address::of_signer(&creator), false);
        let tx = Self {
            network,
            header,
            timestamp,
            flags,
            creator,
            from,
            link,
            fee_power,
            body,
            is_telegram,
        };
        Ok((tx, signature))
    }
}

fn check_header(code: u8, Header { version, p1, p2 }: Header) -> Result<()> {
    if code != code::SEND && [version, p1, p2].contains(&0xff) {
        return Err(undecodable("its header has a byte of 255, which the node rejects"));
    }
    let is_order = matches!(code, code::CREATE_ORDER | code::CHANGE_ORDER);
    if p1 & if is_order { ORDER_HAS_CONTRACT } else { HAS_CONTRACT } != 0 {
        return Err(unsupported("a call to a contract"));
    }
    if p1 & HAS_LINK != 0 && matches!(code, code::SIGN_NOTE | code::SET_STATUS | code::CHANGE_ORDER)
    {
        return Err(rewritten("a link"));
    }
    Ok(())
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        Some(self.network.name())
    }

    fn public_key(&self) -> &PublicKey {
        &self.creator
    }

    fn scheme(&self) -> Scheme {
        Scheme::Ed25519
    }

    fn check(&self) -> Result<()> {
        rules::check(self)
    }

    fn signing_bytes(&self) -> Vec<u8> {
        let mut bytes = self.encode(&[]);
        bytes.put(self.network.suffix());
        bytes
    }

    fn digest(&self, _: &[u8]) -> Option<[u8; 32]> {
        None
    }

    fn review(&self) -> Review {
        review::review(self)
    }

    fn extras(&self) -> Extras {
        if self.is_telegram { vec![(TELEGRAM, true.into())] } else { Vec::new() }
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        let signature = Id(signature.to_array()?);
        Ok(Signed::new(SignedTx { tx: self, signature, is_network_known: true }))
    }
}
