//! The multi-operation: many senders, receivers and changes that stand or fall together.

use super::slot::Slot;
use crate::chains::pascalcoin::{Address, Amount, Change, Message};
use crate::prelude::*;

/// The parts of a multi-operation, kept in the order in which they are added.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Multi {
    pub(crate) senders: Vec<Sender>,
    pub(crate) receivers: Vec<Receiver>,
    pub(crate) changes: Vec<Changer>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sender {
    pub slot: Slot,
    pub amount: Amount,
    pub message: Message,
}

#[derive(Clone, Debug)]
pub(crate) struct Receiver {
    pub to: Address,
    pub amount: Amount,
    pub message: Message,
}

#[derive(Clone, Debug)]
pub(crate) struct Changer {
    pub slot: Slot,
    pub change: Change,
}

impl Multi {
    /// Takes `amount` from an account, which signs with `nonce`.
    pub fn sender(mut self, from: Address, nonce: u32, amount: Amount, message: Message) -> Self {
        self.senders.push(Sender { slot: Slot::new(from, nonce), amount, message });
        self
    }

    /// Pays `to`.
    pub fn receiver(mut self, to: Address, amount: Amount, message: Message) -> Self {
        self.receivers.push(Receiver { to, amount, message });
        self
    }

    /// Changes an account, which signs with `nonce`.
    pub fn change(mut self, account: Address, nonce: u32, change: Change) -> Self {
        self.changes.push(Changer { slot: Slot::new(account, nonce), change });
        self
    }

    /// What is sent and not received: the bytes have no fee of their own.
    pub(crate) fn fee(&self) -> Option<Amount> {
        let sent = total(self.senders.iter().map(|sender| sender.amount))?;
        let received = total(self.receivers.iter().map(|receiver| receiver.amount))?;
        sent.checked_sub(received).map(Amount::from_base_units)
    }
}

fn total(mut amounts: impl Iterator<Item = Amount>) -> Option<u64> {
    amounts.try_fold(0, |sum, amount| amount.base_units().checked_add(sum))
}
