//! Operations as bytes. The bytes that are sent differ from those that are signed.
//!
//! Integers are little-endian. Accounts, nonces and the lock are u32, and amounts are u64.
//! `blob(x)` is a u16 length and x, and `Z(n)` is n zeros. `msg` is `u8 type, blob(bytes)`, and
//! `msg'` is the same with no length. `key'` is a key with no lengths, and no key is `Z(6)`. `sig`
//! is `blob(r), blob(s)`.
//!
//! The payload is upper-case hex of `u32 count`, and then `u16 op, u16 5, body` for each operation.
//! The signing bytes are the signed form, followed by `u8 op`.
//!
//! ```text
//! 1 transfer
//!     body    from, nonce, to, amount, fee, msg, Z(6), sig
//!     signed  from, nonce, to, amount, fee, msg', Z(2)
//! 2 change own key
//!     body    from, nonce, fee, msg, Z(6), blob(key), sig
//!     signed  from, nonce, fee, msg', Z(2), key
//! 4 list
//!     body    from, account, u16 4, nonce, price, seller, Z(6), blob(key), lock, u16 state,
//!             blob(hash_lock), fee, msg, sig
//!     signed  from, account, nonce, price, seller, fee, msg', Z(2), key, lock, u16 state,
//!             blob(hash_lock)
//! 5 delist
//!     body    from, account, u16 5, nonce, fee, msg, sig
//!     signed  as op 4, with zeros for all of a listing
//! 6 buy
//!     body    from, nonce, account, amount, fee, msg, Z(6), u8 2, price, seller, key, sig
//!     signed  from, nonce, account, amount, fee, msg', Z(2), price, seller, key'
//! 7 change key
//!     as op 2 with `account` after `from`, where it is signed only if the two differ
//! 8 change info
//!     body    from, account, nonce, fee, msg, Z(6), change, sig
//! 9 multi
//!     body    u16 5, and then three lists with u16 counts:
//!             senders    from, amount, nonce, msg, sig
//!             receivers  to, amount, msg
//!             changes    account, nonce, change, sig
//! 10 data
//!     body    from, account, to, nonce, guid, u16 type, u16 sequence, amount, fee, msg, sig
//! ```
//!
//! Ops 8 to 10 sign the body without any `sig`. `state` is 2 for a sale, 3 for an account swap and
//! 4 for a coin swap. `change` is `u8 flags` (1 key, 2 name, 4 type, 8 data), `key, blob(name), u16
//! type, blob(data)`.
//!
//! `to_sign` is one SHA-256 of the signing bytes on every curve, taken as the ECDSA integer as it
//! is. Our signatures have a low S and follow RFC 6979, except on sect283k1, where OpenSSL draws
//! the nonce. The id is the ophash: `u32 block, from, nonce, RIPEMD-160(body)`, with block 0.
//!
//! The signing bytes lack lengths and cannot be read back. So an unsigned document also has
//! `unsigned_payload`, which is the payload with `Z(4)` for each missing signature.
//!
//! Protocol 4 has 0 or 4 in the header and 3 at the start of a multi-operation. It has no type
//! byte, `state`, `hash_lock` or account data.

use super::operation::{Action, Body, Listing, Op, Protocol, code};
use super::slot::Slot;
use crate::chains::pascalcoin::keys::RawKey;
use crate::chains::pascalcoin::{Address, Amount, Change, Data, Message, Multi, Payer};

use crate::keys::PublicKey;
use crate::prelude::*;

/// Room for a transfer with its signature and a short message.
const USUAL_BYTES: usize = 160;
/// Marks a transfer's bytes as a purchase.
pub(crate) const PURCHASE: u8 = 2;
/// The encoding of no key. Most operations have a place for the signer's key, which no wallet
/// fills.
pub(crate) const NO_KEY: [u8; 6] = [0; 6];

pub(crate) fn to_upper_hex(bytes: &[u8]) -> String {
    const_hex::encode_upper(bytes)
}

fn length(count: usize) -> u16 {
    count.try_into().expect("it was read with such a length, or the rules have capped it")
}

pub(crate) fn put_blob(bytes: &mut Vec<u8>, blob: &[u8]) {
    bytes.extend(length(blob.len()).to_le_bytes());
    bytes.extend(blob);
}

/// The node's `rawoperations`.
pub(crate) fn rawoperations(earlier: &[Op], last: &Op) -> String {
    let count = u32::try_from(earlier.len() + 1).expect("no memory holds 2^32 operations");
    let mut writer = Writer::new(last.protocol, Form::Wire);
    writer.u32(count);
    for op in earlier.iter().chain([last]) {
        writer.protocol = op.protocol;
        writer.u16(op.code().into()).u16(op.protocol.0).body(op);
    }
    to_upper_hex(&writer.bytes)
}

pub(crate) fn signing_bytes(op: &Op) -> Vec<u8> {
    let mut writer = Writer::new(op.protocol, Form::Signed);
    writer.body(op).raw(&[op.code()]);
    writer.bytes
}

/// The bytes that the ophash covers. For a multi-operation they leave out the signatures.
pub(crate) fn id_bytes(op: &Op) -> Vec<u8> {
    let form = if op.code() == code::MULTI { Form::Signed } else { Form::Wire };
    let mut writer = Writer::new(op.protocol, form);
    writer.body(op);
    writer.bytes
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Wire,
    Signed,
}

struct Writer {
    bytes: Vec<u8>,
    protocol: Protocol,
    form: Form,
}

impl Writer {
    fn new(protocol: Protocol, form: Form) -> Self {
        Self { bytes: Vec::with_capacity(USUAL_BYTES), protocol, form }
    }

    fn body(&mut self, op: &Op) -> &mut Self {
        match &op.body {
            Body::Single(payer, action) => self.single(payer, action).signature(&payer.slot),
            Body::Multi(multi) => self.multi(multi),
        }
    }

    fn single(&mut self, payer: &Payer, action: &Action) -> &mut Self {
        let Slot { account: from, nonce, .. } = payer.slot;
        self.account(from);
        match (action, self.form) {
            (Action::Transfer { to, amount }, _) => {
                self.u32(nonce).account(*to).amount(*amount).terms(payer)
            }
            (Action::Buy { account, amount, price, seller, key }, form) => {
                self.u32(nonce).account(*account).amount(*amount).terms(payer);
                if form == Form::Wire {
                    return self.raw(&[PURCHASE]).amount(*price).account(*seller).key(key.as_ref());
                }
                let RawKey { nid, x, y } = key.as_ref().map(RawKey::of).unwrap_or_default();
                self.amount(*price).account(*seller).u16(nid).raw(x).raw(y)
            }
            (Action::ChangeKey { account, key }, form) => {
                if let Some(account) = account.filter(|a| form == Form::Wire || *a != from) {
                    self.account(account);
                }
                self.u32(nonce).terms(payer).new_key(Some(key))
            }
            (Action::List(listing), Form::Wire) => {
                self.account(listing.account).u16(code::LIST.into()).u32(nonce);
                self.amount(listing.price).account(listing.seller).raw(&NO_KEY).offer(listing);
                self.amount(payer.fee).message(&payer.message)
            }
            (Action::List(listing), Form::Signed) => {
                self.account(listing.account).u32(nonce);
                self.amount(listing.price).account(listing.seller).terms(payer).offer(listing)
            }
            (Action::Delist { account }, Form::Wire) => {
                self.account(*account).u16(code::DELIST.into()).u32(nonce);
                self.amount(payer.fee).message(&payer.message)
            }
            // A delisting is signed as a listing in which everything is zero.
            (Action::Delist { account }, Form::Signed) => {
                self.account(*account).u32(nonce).raw(&[0; 12]).terms(payer);
                self.key(None).u32(0).state(0, &[0; 32])
            }
            (Action::ChangeInfo { account, change }, _) => {
                self.account(*account).u32(nonce).amount(payer.fee).message(&payer.message);
                self.raw(&NO_KEY).change(change)
            }
            (Action::Data(Data { account, to, amount, guid, kind, sequence }), _) => {
                self.account(*account).account(*to).u32(nonce).raw(&guid.0);
                self.u16(*kind).u16(*sequence).amount(*amount);
                self.amount(payer.fee).message(&payer.message)
            }
        }
    }

    fn multi(&mut self, Multi { senders, receivers, changes }: &Multi) -> &mut Self {
        self.u16(self.protocol.multi_version()).u16(length(senders.len()));
        for sender in senders {
            self.account(sender.slot.account).amount(sender.amount).u32(sender.slot.nonce);
            self.message(&sender.message).signature(&sender.slot);
        }
        self.u16(length(receivers.len()));
        for receiver in receivers {
            self.account(receiver.to).amount(receiver.amount).message(&receiver.message);
        }
        self.u16(length(changes.len()));
        for changer in changes {
            self.account(changer.slot.account).u32(changer.slot.nonce);
            self.change(&changer.change).signature(&changer.slot);
        }
        self
    }

    /// The fee, the message and the place for the signer's key, which the older operations sign
    /// without their lengths.
    fn terms(&mut self, payer: &Payer) -> &mut Self {
        self.amount(payer.fee);
        match self.form {
            Form::Wire => self.message(&payer.message).raw(&NO_KEY),
            Form::Signed => self.type_byte(&payer.message).raw(&payer.message.bytes).u16(0),
        }
    }

    fn offer(&mut self, listing: &Listing) -> &mut Self {
        self.new_key(listing.key.as_ref()).u32(listing.locked_until_block);
        self.state(listing.offer as u16, &listing.hash_lock)
    }

    fn state(&mut self, state: u16, hash_lock: &[u8; 32]) -> &mut Self {
        if self.protocol.is_current() { self.u16(state).blob(hash_lock) } else { self }
    }

    fn change(&mut self, change: &Change) -> &mut Self {
        self.raw(&[change.flags()]).key(change.key.as_ref());
        self.blob(change.name.as_deref().unwrap_or_default()).u16(change.kind.unwrap_or_default());
        if self.protocol.is_current() {
            self.blob(change.data.as_deref().unwrap_or_default());
        }
        self
    }

    fn message(&mut self, message: &Message) -> &mut Self {
        self.type_byte(message).blob(&message.bytes)
    }

    fn type_byte(&mut self, message: &Message) -> &mut Self {
        if self.protocol.is_current() { self.raw(&[message.type_byte]) } else { self }
    }

    fn signature(&mut self, slot: &Slot) -> &mut Self {
        if self.form == Form::Wire { self.blob(&slot.r).blob(&slot.s) } else { self }
    }

    fn key(&mut self, key: Option<&PublicKey>) -> &mut Self {
        self.raw(&key.map(RawKey::of).unwrap_or_default().encode())
    }

    /// Writes a key, which is sent with its length but signed without it.
    fn new_key(&mut self, key: Option<&PublicKey>) -> &mut Self {
        match self.form {
            Form::Wire => self.blob(&key.map(RawKey::of).unwrap_or_default().encode()),
            Form::Signed => self.key(key),
        }
    }

    fn account(&mut self, account: Address) -> &mut Self {
        self.u32(account.0)
    }

    fn amount(&mut self, amount: Amount) -> &mut Self {
        self.raw(&amount.base_units().to_le_bytes())
    }

    fn u16(&mut self, number: u16) -> &mut Self {
        self.raw(&number.to_le_bytes())
    }

    fn u32(&mut self, number: u32) -> &mut Self {
        self.raw(&number.to_le_bytes())
    }

    fn blob(&mut self, blob: &[u8]) -> &mut Self {
        put_blob(&mut self.bytes, blob);
        self
    }

    fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend(bytes);
        self
    }
}
