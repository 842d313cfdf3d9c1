//! The recorder makes a record from a review.

use sha2::{Digest, Sha256};

use super::record::{CONTRACT, Fingerprint, NAMED, NUMBERED, Record, put_field, put_number};
use crate::prelude::*;
use crate::transaction::review::{ALLOW, Account, Asset, Operation, Quantity, Review};
use crate::values::time::Timestamp;

/// The parts of the latest record are kept, so that a batch formats its sender only once.
#[derive(Default)]
pub(super) struct Recorder {
    origin_of: Option<(&'static str, Option<Text>, Option<Account>)>,
    origin: Vec<u8>,
    nonces: Vec<u8>,
    effects: Vec<u8>,
    amounts: Vec<u8>,
}

impl Recorder {
    /// Records what is signed now. The review's earlier transactions were signed before.
    pub(super) fn record(
        &mut self,
        signing_bytes: &[u8],
        review: &Review,
        time: Timestamp,
    ) -> Record<'_> {
        self.write_origin(review);
        self.write_nonces(review);
        self.write_effects(review);
        let Self { origin, nonces, effects, .. } = self;
        Record { origin, nonces, effects, ..Record::bare(fingerprint(signing_bytes, review), time) }
    }

    fn write_origin(&mut self, review: &Review) {
        let origin_of = Some((review.chain, review.network.clone(), review.from));
        if self.origin_of != origin_of {
            self.origin_of = origin_of;
            self.origin.clear();
            put_field(&mut self.origin, review.chain);
            put_field(&mut self.origin, review.network.as_deref().unwrap_or_default());
            put_party(&mut self.origin, review.from);
        }
    }

    fn write_nonces(&mut self, review: &Review) {
        self.nonces.clear();
        for nonce in &review.nonces {
            put_party(&mut self.nonces, Some(nonce.account).filter(|a| Some(*a) != review.from));
            put_number(&mut self.nonces, nonce.value);
        }
    }

    fn write_effects<'r>(&mut self, review: &'r Review) {
        let Self { effects, amounts, .. } = self;
        effects.clear();
        put_field(effects, review.kind);
        put_amount(effects, &review.fee.quantity);
        // An allowance follows its call, as the call's own amounts do not hold it.
        let with_allowance = |call: &'r Operation| {
            let narrower = call.reads_as.as_deref().filter(|it| it.action == Some(ALLOW));
            [call].into_iter().chain(narrower)
        };
        for operation in review.operations.iter().flat_map(with_allowance) {
            put_field(effects, if operation.kind == review.kind { "" } else { operation.kind });
            put_field(effects, operation.action.unwrap_or_default());
            put_field(effects, spelling(operation.to));
            amounts.clear();
            for amount in &operation.amounts {
                put_amount(amounts, amount);
            }
            put_field(effects, &amounts);
        }
    }
}

/// The accounts are hashed too: signing bytes in Ethereum's manner do not name the sender, and
/// two senders' equal bytes are two payments.
pub(super) fn fingerprint(signing_bytes: &[u8], review: &Review) -> Fingerprint {
    let mut context = Vec::with_capacity(64);
    put_field(&mut context, review.chain);
    put_number(&mut context, review.nonces.len() as u64);
    for nonce in &review.nonces {
        put_field(&mut context, nonce.account.identity());
    }
    let hash = Sha256::new_with_prefix(context).chain_update(signing_bytes).finalize();
    *hash.first_chunk().expect("a fingerprint is shorter than a hash")
}

pub(super) fn asset_key(asset: &Asset) -> Cow<'static, [u8]> {
    let tagged = |tag: u8, rest: &[u8]| Cow::Owned([&[tag], rest].concat());
    match asset {
        Asset::Coin(symbol) => symbol.as_bytes().into(),
        Asset::Numbered(key) => tagged(NUMBERED, key.to_string().as_bytes()),
        Asset::Named(name) => tagged(NAMED, name.as_bytes()),
        Asset::Contract(contract) => tagged(CONTRACT, contract.identity()),
    }
}

fn spelling(account: Option<Account>) -> String {
    account.map(|account| account.to_string()).unwrap_or_default()
}

fn put_party(bytes: &mut Vec<u8>, account: Option<Account>) {
    put_field(bytes, account.as_ref().map(Account::identity).unwrap_or_default());
    put_field(bytes, spelling(account));
}

fn put_amount(bytes: &mut Vec<u8>, amount: &Quantity) {
    put_field(bytes, asset_key(&amount.asset));
    if let Asset::Contract(contract) = amount.asset {
        put_field(bytes, contract.to_string());
    }
    put_field(bytes, amount.value.to_string());
}
