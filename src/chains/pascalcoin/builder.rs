//! The typed way to make an operation.

use super::transaction::operation::{Action, Body, Listing, Offer, Op, Protocol};
use super::transaction::payload::Payload;
use super::transaction::{Source, Tx};
use super::{Address, Amount, Change, Data, Multi, Payer};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::UnsignedNetwork;
use crate::transaction::document::Unsigned;

/// A PascalCoin operation that lacks only the key that is to sign it.
///
/// Where a call takes an `account` to act on, that is the payer's or another of the same key.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(super) payload: Payload,
    source: Source,
    /// What a multi-operation is meant to leave to the miner.
    stated_fee: Option<Amount>,
}

impl Builder {
    fn new(body: Body) -> Self {
        let payload = Payload::new(Vec::new(), Op { protocol: Protocol::CURRENT, body });
        Self { payload, source: Source::Fields, stated_fee: None }
    }

    fn single(payer: Payer, action: Action) -> Self {
        Self::new(Body::Single(payer, action))
    }

    /// Pays `to`.
    pub fn transfer(payer: Payer, to: Address, amount: Amount) -> Self {
        Self::single(payer, Action::Transfer { to, amount })
    }

    /// Hands `account`, with its coins, to `new_key`.
    pub fn change_key(payer: Payer, account: Address, new_key: &PublicKey) -> Self {
        let account = (account != payer.slot.account).then_some(account);
        Self::single(payer, Action::ChangeKey { account, key: *new_key })
    }

    /// Offers `account`, with its coins, for `price`, which goes to `seller`. With a `new_key`
    /// the sale is private, and can be taken only while the account is locked.
    pub fn list_account(
        payer: Payer,
        account: Address,
        price: Amount,
        seller: Address,
        new_key: Option<&PublicKey>,
        locked_until_block: u32,
    ) -> Self {
        let (offer, key, hash_lock) = (Offer::Sale, new_key.copied(), [0; 32]);
        let listing = Listing { account, offer, price, seller, key, locked_until_block, hash_lock };
        Self::single(payer, Action::List(listing))
    }

    /// Locks `account`, which goes to `new_key` if the secret whose SHA-256 is `hash_lock` is
    /// shown in time.
    pub fn list_account_swap(
        payer: Payer,
        account: Address,
        new_key: &PublicKey,
        hash_lock: [u8; 32],
        locked_until_block: u32,
    ) -> Self {
        let (offer, price, seller) = (Offer::AccountSwap, Amount::default(), account);
        let key = Some(*new_key);
        let listing = Listing { account, offer, price, seller, key, locked_until_block, hash_lock };
        Self::single(payer, Action::List(listing))
    }

    /// Locks `account`, which pays `to` if the secret whose SHA-256 is `hash_lock` is shown in
    /// time.
    pub fn list_coin_swap(
        payer: Payer,
        account: Address,
        to: Address,
        amount: Amount,
        hash_lock: [u8; 32],
        locked_until_block: u32,
    ) -> Self {
        let (offer, price, seller, key) = (Offer::CoinSwap, amount, to, None);
        let listing = Listing { account, offer, price, seller, key, locked_until_block, hash_lock };
        Self::single(payer, Action::List(listing))
    }

    /// Withdraws a sale or a swap whose lock has ended.
    pub fn delist_account(payer: Payer, account: Address) -> Self {
        Self::single(payer, Action::Delist { account })
    }

    /// Pays `amount` into somebody's listed `account` and takes it for `new_key`. `price` and
    /// `seller` must be those of the listing.
    pub fn buy_account(
        payer: Payer,
        account: Address,
        price: Amount,
        seller: Address,
        amount: Amount,
        new_key: &PublicKey,
    ) -> Self {
        Self::single(payer, Action::Buy { account, amount, price, seller, key: Some(*new_key) })
    }

    /// Changes the key, name, type or data of `account`.
    pub fn change_account_info(payer: Payer, account: Address, change: Change) -> Self {
        Self::single(payer, Action::ChangeInfo { account, change })
    }

    /// Sends the payer's message under labels that programs can search by.
    pub fn data(payer: Payer, data: Data) -> Self {
        Self::single(payer, Action::Data(data))
    }

    /// A multi-operation. The miner takes what is sent and not received, so that must be `fee`.
    pub fn multi(multi: Multi, fee: Amount) -> Self {
        Self { stated_fee: Some(fee), ..Self::new(Body::Multi(multi)) }
    }

    /// Adds a signature to the multi-operation that ends a partly signed payload. Name every
    /// signer's key with [`Self::with_key_of`].
    ///
    /// # Errors
    /// When `rawoperations` does not decode, or ends in another kind of operation.
    pub fn cosign(rawoperations: &str) -> Result<Self> {
        let payload = Payload::decode(rawoperations).at("rawoperations")?;
        if !matches!(payload.last.body, Body::Multi(_)) {
            let mend = "give the payload of a partly signed `multi`";
            return Err(Error::unsupported("is no multi-operation", mend).at("rawoperations"));
        }
        Ok(Self { payload, source: Source::Cosigned, stated_fee: None })
    }

    /// Puts the signed operations of an earlier payload in front.
    ///
    /// # Errors
    /// When `rawoperations` does not decode. Its signatures are checked by [`Self::build`].
    pub fn append_to(mut self, rawoperations: &str) -> Result<Self> {
        let Payload { mut earlier, last, .. } = Payload::decode(rawoperations).at("append_to")?;
        earlier.push(last);
        earlier.append(&mut self.payload.earlier);
        self.payload.earlier = earlier;
        Ok(self)
    }

    /// Notes the network in the documents. It is not signed.
    pub fn with_network(mut self, network: UnsignedNetwork) -> Self {
        self.payload.network = Some(network.name());
        self
    }

    /// Says which key signs for `account`. Once two keys are involved, every account that signs
    /// must be named, earlier operations' too.
    pub fn with_key_of(mut self, account: Address, key: &PublicKey) -> Self {
        self.payload.public_keys.insert(account, *key);
        self
    }

    /// The operation for `signer` to sign. Only the ledger can tell that the key owns the account.
    ///
    /// # Errors
    /// When a node would refuse it, or a signature that is already there does not verify. The
    /// error names the request field at fault.
    pub fn build(self, signer: &PublicKey) -> Result<Unsigned> {
        self.build_for(signer, false)
    }

    pub(super) fn build_for(self, signer: &PublicKey, is_stand_in: bool) -> Result<Unsigned> {
        let left_over = match &self.payload.last.body {
            Body::Multi(multi) => multi.fee(),
            Body::Single(..) => None,
        };
        let Self { payload, source, stated_fee } = self;
        let built = Unsigned::new(Tx { payload, signer: *signer, is_stand_in, source })?;
        match stated_fee.zip(left_over) {
            Some((fee, left_over)) if fee != left_over => {
                let problem = format!("the miner would take {left_over}, sent and not received");
                Err(Error::conflict(problem, "correct the amounts or the fee").at("fee"))
            }
            _ => Ok(built),
        }
    }
}
