//! Operations from their bytes. Whatever decodes here encodes to the same bytes again.
//!
//! We refuse some bytes that a node takes: anything after the last operation, a signer's key in the
//! place that wallets leave empty, and a change whose flags disagree with its contents. We also
//! refuse a recovery, which has no signature, and protocols 1 to 3 and protocol 4's data operation,
//! whose signatures do not cover all of their bytes.

use super::encode::{NO_KEY, PURCHASE};
use super::multi::{Changer, Receiver, Sender};
use super::operation::{Action, Body, Listing, Offer, Op, Protocol, code};
use super::slot::Slot;
use crate::chains::pascalcoin::keys::RawKey;
use crate::chains::pascalcoin::{Address, Amount, Change, Data, Guid, Message, Multi, Payer};
use crate::prelude::*;
use crate::values::bytes::{Reader, from_hex, undecodable};

/// The chain's integers, which are little-endian, and its byte strings.
pub(crate) trait Wire<'a> {
    fn u16(&mut self) -> Result<u16>;
    fn u32(&mut self) -> Result<u32>;
    fn blob(&mut self) -> Result<&'a [u8]>;
}

impl<'a> Wire<'a> for Reader<'a> {
    fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn blob(&mut self) -> Result<&'a [u8]> {
        let length = self.u16()?;
        self.take(length.into())
    }
}

/// The node's `rawoperations`: the earlier operations, and the last.
pub(crate) fn rawoperations(text: &str) -> Result<(Vec<Op>, Op)> {
    let bytes = from_hex(text)?;
    let mut decoder = Decoder { reader: Reader::new(&bytes), protocol: Protocol::CURRENT };
    let count = decoder.reader.u32()?;
    if count == 0 {
        return Err(undecodable("it holds no operation"));
    }
    let earlier = (1..count).map(|_| decoder.op()).collect::<Result<_>>()?;
    let last = decoder.op()?;
    decoder.reader.finish().map(|()| (earlier, last))
}

fn refused(problem: impl Into<Text>) -> Error {
    Error::unsupported(problem, "have it made again, in protocol 5")
}

struct Decoder<'a> {
    reader: Reader<'a>,
    protocol: Protocol,
}

impl Decoder<'_> {
    fn op(&mut self) -> Result<Op> {
        let (number, protocol) = (self.reader.u16()?, self.reader.u16()?);
        if !matches!(protocol, 0 | 4 | 5) {
            return Err(refused(format!(
                "it is in protocol {protocol}, and only 4 and 5 are read"
            )));
        }
        self.protocol = Protocol(protocol);
        let (mut payer, action) = match u8::try_from(number) {
            Ok(code::TRANSFER) => self.transfer(false)?,
            Ok(code::BUY) => self.transfer(true)?,
            Ok(code::CHANGE_OWN_KEY) => self.change_key(false)?,
            Ok(code::CHANGE_KEY) => self.change_key(true)?,
            Ok(code::LIST) => self.list()?,
            Ok(code::DELIST) => self.delist()?,
            Ok(code::CHANGE_INFO) => self.change_info()?,
            Ok(code::DATA) => self.data()?,
            Ok(code::MULTI) => {
                return Ok(Op { protocol: self.protocol, body: Body::Multi(self.multi()?) });
            }
            Ok(code::RECOVER) => {
                let problem = "it recovers a dead account, which nobody signs";
                return Err(Error::unsupported(problem, "leave that operation out"));
            }
            _ => return Err(undecodable(format!("there is no operation {number}"))),
        };
        payer.slot = self.signed(payer.slot.account, payer.slot.nonce)?;
        Ok(Op { protocol: self.protocol, body: Body::Single(payer, action) })
    }

    fn transfer(&mut self, is_purchase: bool) -> Result<(Payer, Action)> {
        let (from, nonce) = (self.account()?, self.reader.u32()?);
        let (to, amount) = (self.account()?, self.amount()?);
        let payer = self.payer(from, nonce)?;
        self.no_signers_key()?;
        if !is_purchase {
            return Ok((payer, Action::Transfer { to, amount }));
        }
        self.marker(&[PURCHASE])?;
        let (price, seller) = (self.amount()?, self.account()?);
        // The signature does not say where x ends, so only the curve shows that this is the key.
        let key = RawKey::read(&mut self.reader)?.optional()?;
        Ok((payer, Action::Buy { account: to, amount, price, seller, key }))
    }

    fn change_key(&mut self, names_account: bool) -> Result<(Payer, Action)> {
        let from = self.account()?;
        let account = names_account.then(|| self.account()).transpose()?;
        let nonce = self.reader.u32()?;
        let payer = self.payer(from, nonce)?;
        self.no_signers_key()?;
        let key = RawKey::decode(self.reader.blob()?)?.checked()?;
        Ok((payer, Action::ChangeKey { account, key }))
    }

    fn list(&mut self) -> Result<(Payer, Action)> {
        let (from, account) = (self.account()?, self.account()?);
        self.marker(&[code::LIST, 0])?;
        let (nonce, price, seller) = (self.reader.u32()?, self.amount()?, self.account()?);
        self.no_signers_key()?;
        let key = RawKey::decode(self.reader.blob()?)?.optional()?;
        let locked_until_block = self.reader.u32()?;
        let (offer, hash_lock) =
            if self.protocol.is_current() { self.state()? } else { (Offer::Sale, [0; 32]) };
        let listing = Listing { account, offer, price, seller, key, locked_until_block, hash_lock };
        Ok((self.payer(from, nonce)?, Action::List(listing)))
    }

    fn state(&mut self) -> Result<(Offer, [u8; 32])> {
        let state = self.reader.u16()?;
        let offers = [Offer::Sale, Offer::AccountSwap, Offer::CoinSwap];
        let offer = offers.into_iter().find(|offer| *offer as u16 == state);
        let hash_lock = self.reader.blob()?.try_into().ok();
        offer.zip(hash_lock).ok_or_else(|| undecodable("a listing is neither a sale nor a swap"))
    }

    fn delist(&mut self) -> Result<(Payer, Action)> {
        let (from, account) = (self.account()?, self.account()?);
        self.marker(&[code::DELIST, 0])?;
        let nonce = self.reader.u32()?;
        Ok((self.payer(from, nonce)?, Action::Delist { account }))
    }

    fn change_info(&mut self) -> Result<(Payer, Action)> {
        let (from, account, nonce) = (self.account()?, self.account()?, self.reader.u32()?);
        let payer = self.payer(from, nonce)?;
        self.no_signers_key()?;
        Ok((payer, Action::ChangeInfo { account, change: self.change()? }))
    }

    fn data(&mut self) -> Result<(Payer, Action)> {
        if !self.protocol.is_current() {
            return Err(refused("protocol 4 signs only the first bytes of a data operation"));
        }
        let (from, account, to) = (self.account()?, self.account()?, self.account()?);
        let (nonce, guid) = (self.reader.u32()?, Guid(self.reader.array()?));
        let (kind, sequence, amount) = (self.reader.u16()?, self.reader.u16()?, self.amount()?);
        let data = Data { account, to, amount, guid, kind, sequence };
        Ok((self.payer(from, nonce)?, Action::Data(data)))
    }

    fn multi(&mut self) -> Result<Multi> {
        self.marker(&self.protocol.multi_version().to_le_bytes())?;
        let mut multi = Multi::default();
        for _ in 0..self.reader.u16()? {
            let (from, amount, nonce) = (self.account()?, self.amount()?, self.reader.u32()?);
            let message = self.message()?;
            multi.senders.push(Sender { slot: self.signed(from, nonce)?, amount, message });
        }
        for _ in 0..self.reader.u16()? {
            let (to, amount, message) = (self.account()?, self.amount()?, self.message()?);
            multi.receivers.push(Receiver { to, amount, message });
        }
        for _ in 0..self.reader.u16()? {
            let (account, nonce, change) = (self.account()?, self.reader.u32()?, self.change()?);
            multi.changes.push(Changer { slot: self.signed(account, nonce)?, change });
        }
        if multi.senders.is_empty() && multi.changes.is_empty() {
            return Err(undecodable("a multi-operation has no signer"));
        }
        if multi.fee().is_none() {
            return Err(undecodable("a multi-operation's amounts do not add up"));
        }
        Ok(multi)
    }

    fn change(&mut self) -> Result<Change> {
        let (flags, key) = (self.reader.byte()?, RawKey::read(&mut self.reader)?.optional()?);
        let (name, kind) = (self.reader.blob()?, self.reader.u16()?);
        let data = self.protocol.is_current().then(|| self.reader.blob()).transpose()?;
        // A part counts as present if it is flagged or not blank. The flags must then agree with
        // that.
        let part =
            |bytes: &[u8], flag| (flags & flag != 0 || !bytes.is_empty()).then(|| bytes.into());
        let change = Change {
            key,
            name: part(name, 2),
            kind: (flags & 4 != 0 || kind != 0).then_some(kind),
            data: data.and_then(|data| part(data, 8)),
        };
        if change.flags() != flags {
            return Err(undecodable("the flags of an account's change disagree with its contents"));
        }
        Ok(change)
    }

    /// The fee and the message.
    fn payer(&mut self, from: Address, nonce: u32) -> Result<Payer> {
        Ok(Payer::new(from, nonce, self.amount()?).with_message(self.message()?))
    }

    fn message(&mut self) -> Result<Message> {
        let type_byte = if self.protocol.is_current() { self.reader.byte()? } else { 0 };
        Ok(Message::new(type_byte, self.reader.blob()?.to_vec()))
    }

    fn signed(&mut self, account: Address, nonce: u32) -> Result<Slot> {
        Ok(Slot {
            account,
            nonce,
            r: self.reader.blob()?.to_vec(),
            s: self.reader.blob()?.to_vec(),
        })
    }

    fn no_signers_key(&mut self) -> Result<()> {
        match self.reader.array()? {
            NO_KEY => Ok(()),
            _ => Err(refused("it holds its signer's key, as only very old wallets' operations do")),
        }
    }

    fn marker(&mut self, expected: &[u8]) -> Result<()> {
        if self.reader.take(expected.len())? == expected {
            return Ok(());
        }
        Err(undecodable("an operation's body disagrees with its header"))
    }

    fn account(&mut self) -> Result<Address> {
        self.reader.u32().map(Address)
    }

    fn amount(&mut self) -> Result<Amount> {
        self.reader.array().map(u64::from_le_bytes).map(Amount::from_base_units)
    }
}
