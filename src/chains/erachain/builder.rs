//! The typed way to make a transaction.

use super::transaction::Tx;
use super::transaction::body::Body;
use super::transaction::item::{Class, Issue, MARKED, Series, Supply};
use super::transaction::order::OrderChange;
use super::transaction::send::Parcel;
use super::{
    Action, Address, Amount, Id, Item, Message, Network, Note, OrderSide, Person, Record, Status,
};
use crate::keys::{PublicKey, ed25519};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

/// An Erachain transaction that lacks only its network, its creator and its time.
///
/// Assets, persons, polls and statuses are named by their keys, which count from 1.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    body: Body,
    fee_power: u8,
    is_telegram: bool,
}

impl Builder {
    fn new(body: Body) -> Self {
        Self { body, fee_power: 0, is_telegram: false }
    }

    /// Pays `to`.
    pub fn transfer(to: Address, amount: Amount) -> Self {
        Self::transfer_with(to, amount, Action::Send, Message::default())
    }

    /// A transfer with any action, and a message.
    pub fn transfer_with(to: Address, amount: Amount, action: Action, message: Message) -> Self {
        Self::new(Body::Send(Parcel { to, payment: Some((amount, action.signs())), message }))
    }

    /// Puts a message on the chain, such as a [`PaymentNotice`](super::PaymentNotice).
    pub fn message(to: Address, message: Message) -> Self {
        Self::new(Body::Send(Parcel { to, payment: None, message }))
    }

    /// A message, such as an [`Invoice`](super::Invoice), for nodes to relay free of charge.
    /// Only its document says so: anyone who sees it can put it on the chain, at the sender's cost.
    pub fn telegram(to: Address, message: Message) -> Self {
        Self { is_telegram: true, ..Self::message(to, message) }
    }

    /// Offers `have` for `want` on the chain's exchange.
    pub fn create_order(have: Amount, want: Amount) -> Self {
        Self::new(Body::CreateOrder { have, want })
    }

    /// Withdraws the order that the transaction with this id created, or last changed.
    pub fn cancel_order(order: Id) -> Self {
        Self::new(Body::CancelOrder(order))
    }

    /// Gives one side of an open order a new `total`, which counts what is already filled. The
    /// other side stays, so the price changes. The order then has this transaction's id.
    ///
    /// # Errors
    /// When `total` has over 23 decimals, or its digits make a number above 2<sup>63</sup> - 1.
    pub fn change_order(order: Id, side: OrderSide, total: Decimal) -> Result<Self> {
        OrderChange::new(order, side, total).map(Body::ChangeOrder).map(Self::new)
    }

    /// Vouches for a confirmed transaction.
    pub fn vouch(record: Record) -> Self {
        Self::new(Body::Vouch(record))
    }

    /// Votes for a poll's `option`, counted from 0.
    pub fn vote(poll: u64, option: u32) -> Self {
        Self::new(Body::Vote { poll, option })
    }

    /// Records the hashes of documents. `url` and `description` may be empty.
    pub fn hashes(
        hashes: impl IntoIterator<Item = [u8; 32]>,
        url: &str,
        description: &str,
    ) -> Self {
        let hashes = hashes.into_iter().collect();
        Self::new(Body::Hashes { hashes, url: url.into(), description: description.into() })
    }

    /// Certifies that one to three keys are a person's. The node reads only the sign of `days`:
    /// a negative number revokes, and any other certifies for 1825 days.
    ///
    /// # Errors
    /// When a key is not on Ed25519.
    pub fn certify_keys(person: u64, keys: &[PublicKey], days: i32) -> Result<Self> {
        let keys = keys.iter().map(ed25519::key_bytes).collect::<Result<_>>().at("public_keys")?;
        Ok(Self::new(Body::CertifyKeys { person, keys, days }))
    }

    /// Gives a status to an asset, a person or a union.
    pub fn set_status(status: Status) -> Self {
        Self::new(Body::SetStatus(Box::new(status)))
    }

    /// Publishes a note.
    pub fn sign_note(note: Note) -> Self {
        Self::new(Body::Note(note))
    }

    fn issue(item: Item, class: Class, subtype: u8) -> Self {
        Self::new(Body::Issue(Box::new(Issue::new(item, class, subtype))))
    }

    /// Issues `quantity` whole units of an asset: 0 is unlimited, and 1 takes no `decimals`.
    /// `asset_type` is the node's number, such as 0 for goods or 1 for a digital asset.
    pub fn issue_asset(item: Item, asset_type: u8, quantity: u64, decimals: u8) -> Self {
        let supply = ((quantity, decimals) != (1, 0)).then_some(Supply { quantity, decimals });
        Self::issue(item, Class::Asset { asset_type, supply }, 0)
    }

    /// Issues 5 to 100 numbered `copies`, each a unique NFT. `original` is the id of the transaction
    /// that issued the NFT which they are copies of, if there is one.
    pub fn issue_asset_series(item: Item, copies: u64, original: Option<Id>) -> Self {
        Self::issue(item, Class::Series(Series { copies, ignored: Series::USUAL, original }), 0)
    }

    /// Issues an imprint, whose name is by custom a hash in Base58, of 20 to 40 bytes.
    pub fn issue_imprint(item: Item) -> Self {
        Self::issue(item, Class::Imprint, 0)
    }

    /// Issues a template for notes, whose text is the description.
    pub fn issue_template(item: Item) -> Self {
        Self::issue(item, Class::Template, 0)
    }

    /// Issues a status, which may be marked as `unique`.
    pub fn issue_status(item: Item, unique: bool) -> Self {
        Self::issue(item, Class::Status, if unique { MARKED } else { 0 })
    }

    /// Issues a union, under the union `parent` if any.
    pub fn issue_union(item: Item, founded: Timestamp, parent: Option<u64>) -> Self {
        Self::issue(item, Class::Union { founded, parent: parent.unwrap_or(0) }, 0)
    }

    /// Issues a poll.
    pub fn issue_poll(item: Item, options: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::issue(item, Class::Poll(options.into_iter().map(Into::into).collect()), 0)
    }

    /// Issues a person. A living one needs a photograph as the item's image.
    pub fn issue_person(item: Item, person: Person) -> Self {
        Self::issue(item, Class::Person(person), 0)
    }

    /// Multiplies the fee by 1.5 to this power, from 0 to 6.
    pub fn with_fee_power(self, fee_power: u8) -> Self {
        Self { fee_power, ..self }
    }

    /// The transaction of `creator` on `network`. Nodes take it for about two minutes after
    /// `timestamp`, so give the time at which it will be broadcast.
    ///
    /// # Errors
    /// When a node would refuse it. The error names the request field at fault.
    pub fn build(
        self,
        network: Network,
        creator: &PublicKey,
        timestamp: Timestamp,
    ) -> Result<Unsigned> {
        let Self { body, fee_power, is_telegram } = self;
        Unsigned::new(Tx {
            network,
            header: body.header(),
            timestamp,
            flags: 0,
            creator: *creator,
            from: Address::of_signer(creator),
            link: None,
            fee_power,
            body,
            is_telegram,
        })
    }
}
