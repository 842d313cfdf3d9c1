//! The operations of one `rawoperations`, and what a document says beside them.

use alloc::collections::BTreeMap;

use super::operation::Op;
use super::slot::Slot;
use super::{decode, encode};
use crate::chains::pascalcoin::{Address, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::unsigned_network;
use crate::transaction::document::Envelope;
use crate::values::json::{Fields, FromJson, Json};
use crate::values::text::echo;

/// The key of each account that signs. Payloads hold none.
pub(crate) type PublicKeys = BTreeMap<Address, PublicKey>;

#[derive(Clone, Debug)]
pub(crate) struct Payload {
    /// The network is only a note, and is not signed.
    pub network: Option<&'static str>,
    pub earlier: Vec<Op>,
    /// The operation that a document's `id`, `signing_bytes` and `signature` are of.
    pub last: Op,
    /// The signers' keys. This is empty while one key signs everything.
    pub public_keys: PublicKeys,
}

impl Payload {
    pub(crate) fn new(earlier: Vec<Op>, last: Op) -> Self {
        Self { network: None, earlier, last, public_keys: PublicKeys::new() }
    }

    pub(crate) fn decode(rawoperations: &str) -> Result<Self> {
        decode::rawoperations(rawoperations).map(|(earlier, last)| Self::new(earlier, last))
    }

    /// Adds what a document says of the network and the keys.
    pub(crate) fn in_document(self, envelope: &Envelope<'_>) -> Result<Self> {
        let network = envelope.network.map(unsigned_network).transpose().at("network")?;
        Ok(Self { network, public_keys: read_public_keys(&envelope.fields)?, ..self })
    }

    pub(crate) fn encode(&self) -> String {
        encode::rawoperations(&self.earlier, &self.last)
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = &Op> {
        self.earlier.iter().chain([&self.last])
    }

    /// The key that is listed for `account`, or else the signer's.
    pub(crate) fn key_of<'a>(
        &'a self,
        account: Address,
        signer: Option<&'a PublicKey>,
    ) -> Option<&'a PublicKey> {
        self.public_keys.get(&account).or(signer)
    }

    /// Whether `signer` is the one to fill `slot`.
    pub(crate) fn is_for(&self, slot: &Slot, signer: &PublicKey) -> bool {
        self.key_of(slot.account, Some(signer)) == Some(signer)
    }

    pub(crate) fn public_keys_member(&self) -> Option<(&'static str, Json)> {
        let member = |(account, key): (&Address, &PublicKey)| {
            (account.to_string().into(), keys::spell_public_key(key).into())
        };
        let members = self.public_keys.iter().map(member);
        (members.len() > 0).then(|| ("public_keys", Json::Object(members.collect())))
    }
}

/// The `public_keys` of a request or a document.
pub(crate) fn read_public_keys(object: &Fields<'_>) -> Result<PublicKeys> {
    let read = |map: &Json| {
        let mut public_keys = PublicKeys::new();
        for (account, key) in Fields::open(map)?.members() {
            let key = <&str>::from_json(key).and_then(keys::parse_public_key).at(echo(account))?;
            if public_keys.insert(account.parse().at(echo(account))?, key).is_some() {
                let error = Error::new(ErrorKind::RepeatedField, "given twice", "keep one");
                return Err(error.at(account));
            }
        }
        Ok(public_keys)
    };
    object.get_with("public_keys", read).map(Option::unwrap_or_default)
}

/// The last nonce that each account has signed with.
#[derive(Default)]
pub(crate) struct Nonces(BTreeMap<Address, u32>);

impl Nonces {
    pub(crate) fn after<'a>(ops: impl IntoIterator<Item = &'a Op>) -> Self {
        Self(ops.into_iter().flat_map(Op::slots).map(|slot| (slot.account, slot.nonce)).collect())
    }

    /// The nonce that `account` must sign with next, if it has signed at all.
    pub(crate) fn next(&self, account: Address) -> Option<u64> {
        self.0.get(&account).map(|last| u64::from(*last) + 1)
    }

    /// Refuses a nonce that is not the next: a node does not queue later ones.
    pub(crate) fn advance(&mut self, slot: &Slot) -> Result<()> {
        let Slot { account, nonce, .. } = *slot;
        if let Some(next) = self.next(account).filter(|next| *next != u64::from(nonce)) {
            let problem = format!("{nonce} does not follow the earlier operation of {account}");
            return Err(Error::conflict(problem, format!("give {next}")).at("nonce"));
        }
        self.0.insert(account, nonce);
        Ok(())
    }
}
