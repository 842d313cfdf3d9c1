//! One operation, as typed values (node `UOpTransaction`).

use ripemd::Ripemd160;
use sha2::{Digest, Sha256};

use super::encode;
use super::slot::Slot;
use crate::chains::pascalcoin::{Address, Amount, Change, Data, Message, Multi};
use crate::keys::PublicKey;
use crate::prelude::*;

/// The node's numbers for the operations.
pub(crate) mod code {
    pub(crate) const TRANSFER: u8 = 1;
    pub(crate) const CHANGE_OWN_KEY: u8 = 2;
    pub(crate) const RECOVER: u8 = 3;
    pub(crate) const LIST: u8 = 4;
    pub(crate) const DELIST: u8 = 5;
    pub(crate) const BUY: u8 = 6;
    pub(crate) const CHANGE_KEY: u8 = 7;
    pub(crate) const CHANGE_INFO: u8 = 8;
    pub(crate) const MULTI: u8 = 9;
    pub(crate) const DATA: u8 = 10;
}

/// The number in an operation's header: 5, or for protocol 4 either 4 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Protocol(pub u16);

impl Protocol {
    pub(crate) const CURRENT: Self = Self(5);

    pub(crate) fn is_current(self) -> bool {
        self == Self::CURRENT
    }

    /// What a multi-operation's body starts with.
    pub(crate) fn multi_version(self) -> u16 {
        if self.is_current() { 5 } else { 3 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Op {
    pub protocol: Protocol,
    pub body: Body,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "the large one is the usual one")]
pub(crate) enum Body {
    Single(Payer, Action),
    Multi(Multi),
}

/// The account that signs an operation and pays its fee.
#[derive(Clone, Debug)]
#[must_use]
pub struct Payer {
    pub(crate) slot: Slot,
    pub(crate) fee: Amount,
    pub(crate) message: Message,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Transfer {
        to: Address,
        amount: Amount,
    },
    /// A key change. With no `account`, it changes the payer's own key.
    ChangeKey {
        account: Option<Address>,
        key: PublicKey,
    },
    List(Listing),
    Delist {
        account: Address,
    },
    /// A purchase. The SDK can leave `key` out, which a node refuses.
    Buy {
        account: Address,
        amount: Amount,
        price: Amount,
        seller: Address,
        key: Option<PublicKey>,
    },
    ChangeInfo {
        account: Address,
        change: Change,
    },
    Data(Data),
}

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub account: Address,
    pub offer: Offer,
    /// The price, or a coin swap's amount.
    pub price: Amount,
    /// Who gets the price.
    pub seller: Address,
    pub key: Option<PublicKey>,
    pub locked_until_block: u32,
    /// The hash of a swap's secret. It is all zeros in a sale.
    pub hash_lock: [u8; 32],
}

/// What is listed, and the state that it puts the account in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offer {
    Sale = 2,
    AccountSwap = 3,
    CoinSwap = 4,
}

impl Payer {
    /// `nonce` is one more than the account's present `n_operation`. Nodes do not relay an
    /// operation whose `fee` is zero.
    pub fn new(from: Address, nonce: u32, fee: Amount) -> Self {
        Self { slot: Slot::new(from, nonce), fee, message: Message::default() }
    }

    /// Sends a message with the operation.
    pub fn with_message(self, message: Message) -> Self {
        Self { message, ..self }
    }
}

impl Action {
    /// The account that it acts on, where it names one that the signer's key must own.
    pub(crate) fn owned_account(&self) -> Option<Address> {
        match self {
            Self::Transfer { .. } | Self::Buy { .. } => None,
            Self::ChangeKey { account, .. } => *account,
            Self::List(Listing { account, .. })
            | Self::Delist { account }
            | Self::ChangeInfo { account, .. }
            | Self::Data(Data { account, .. }) => Some(*account),
        }
    }
}

impl Op {
    pub(crate) fn code(&self) -> u8 {
        let Body::Single(_, action) = &self.body else { return code::MULTI };
        match action {
            Action::Transfer { .. } => code::TRANSFER,
            Action::ChangeKey { account: None, .. } => code::CHANGE_OWN_KEY,
            Action::ChangeKey { .. } => code::CHANGE_KEY,
            Action::List(_) => code::LIST,
            Action::Delist { .. } => code::DELIST,
            Action::Buy { .. } => code::BUY,
            Action::ChangeInfo { .. } => code::CHANGE_INFO,
            Action::Data(_) => code::DATA,
        }
    }

    /// Everyone who signs, in the order of the bytes.
    pub(crate) fn slots(&self) -> impl Iterator<Item = &Slot> {
        let (payer, senders, changes) = match &self.body {
            Body::Single(payer, _) => (Some(&payer.slot), &[][..], &[][..]),
            Body::Multi(multi) => (None, &multi.senders[..], &multi.changes[..]),
        };
        let senders = senders.iter().map(|sender| &sender.slot);
        payer.into_iter().chain(senders).chain(changes.iter().map(|changer| &changer.slot))
    }

    pub(crate) fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        let (payer, senders, changes) = match &mut self.body {
            Body::Single(payer, _) => (Some(&mut payer.slot), &mut [][..], &mut [][..]),
            Body::Multi(multi) => (None, &mut multi.senders[..], &mut multi.changes[..]),
        };
        let senders = senders.iter_mut().map(|sender| &mut sender.slot);
        payer.into_iter().chain(senders).chain(changes.iter_mut().map(|changer| &mut changer.slot))
    }

    /// The first signer, under which the chain records the operation.
    pub(crate) fn first_slot(&self) -> &Slot {
        self.slots().next().expect("the decoder and the rules refuse an operation with no signer")
    }

    pub(crate) fn fee(&self) -> Amount {
        match &self.body {
            Body::Single(payer, _) => payer.fee,
            Body::Multi(multi) => {
                multi.fee().expect("the decoder and the rules refuse sums that do not add up")
            }
        }
    }

    pub(crate) fn messages(&self) -> Vec<&Message> {
        match &self.body {
            Body::Single(payer, _) => vec![&payer.message],
            Body::Multi(Multi { senders, receivers, .. }) => {
                let sent = senders.iter().map(|sender| &sender.message);
                sent.chain(receivers.iter().map(|receiver| &receiver.message)).collect()
            }
        }
    }

    /// The accounts that it hands to a key at once.
    pub(crate) fn rekeyed_accounts(&self) -> Vec<Address> {
        match &self.body {
            Body::Single(payer, Action::ChangeKey { account, .. }) => {
                vec![account.unwrap_or(payer.slot.account)]
            }
            Body::Single(_, Action::ChangeInfo { account, change }) if change.key.is_some() => {
                vec![*account]
            }
            Body::Single(..) => Vec::new(),
            Body::Multi(multi) => {
                let changers = multi.changes.iter().filter(|changer| changer.change.key.is_some());
                changers.map(|changer| changer.slot.account).collect()
            }
        }
    }

    /// What every signer signs, on every curve.
    pub(crate) fn digest(&self) -> [u8; 32] {
        Sha256::digest(encode::signing_bytes(self)).into()
    }

    /// The ophash, with block 0 as while it is pending.
    pub(crate) fn id(&self) -> String {
        let Slot { account, nonce, .. } = self.first_slot();
        let hash = Ripemd160::digest(encode::id_bytes(self));
        let id = [&[0; 4][..], &account.0.to_le_bytes(), &nonce.to_le_bytes(), &hash].concat();
        encode::to_upper_hex(&id)
    }
}

/// Whether two ophashes name one operation. The first four bytes say only where it was mined.
pub(crate) fn is_same_id(ours: &str, theirs: &str) -> bool {
    theirs.split_at_checked(8).is_some_and(|(block, rest)| {
        block.bytes().all(|digit| digit.is_ascii_hexdigit())
            && ours.get(8..).is_some_and(|ours| ours.eq_ignore_ascii_case(rest))
    })
}
