//! Many transactions that differ only in their bytes.

use super::Unsigned;
use super::envelope::{Envelope, Head, disagreement};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Hex, Json};

/// What the transactions of a batch share. With it, each is read back from its own bytes alone.
pub(crate) struct Series {
    head: Head,
    pub scheme: Scheme,
    /// Whether each is given its row when it is read back.
    pub numbers_rows: bool,
}

impl Unsigned {
    pub(crate) fn series(&self) -> Series {
        Series { head: self.head(), scheme: self.scheme(), numbers_rows: false }
    }

    /// The members of its document that reading it back needs: the chain's own, its tag and its legend.
    pub(crate) fn carried_fields(&self) -> Option<Json> {
        let mut members = self.transaction.extras();
        members.extend(self.tag.members());
        members.extend(self.legend.members());
        members.extend(self.tag.signature.iter().map(|kept| ("signature", to_hex(kept).into())));
        (!members.is_empty()).then(|| Json::object(members))
    }
}

impl Series {
    pub(crate) fn chain(&self) -> AnyChain {
        self.head.chain
    }

    pub(crate) fn require_same(&self, unsigned: &Unsigned) -> Result<()> {
        self.require_same_but_for_key(unsigned)?;
        if Some(unsigned.public_key()) == self.head.public_key.as_ref() {
            return Ok(());
        }
        Err(Error::conflict("is not that of the first row", "make a batch for each")
            .at("public_key"))
    }

    pub(crate) fn require_same_but_for_key(&self, unsigned: &Unsigned) -> Result<()> {
        let (field, problem) = if unsigned.chain() != self.head.chain {
            ("chain", "is not that of the first row")
        } else if unsigned.scheme() != self.scheme {
            ("type", "is signed by another scheme than the first row, as native and EVM types are")
        } else if unsigned.transaction.network() != self.head.network {
            ("network", "is not that of the first row")
        } else {
            return Ok(());
        };
        Err(Error::conflict(problem, "make a batch for each").at(field))
    }

    /// Takes what [`Unsigned::signing_bytes`] and [`Unsigned::carried_fields`] gave, and the
    /// bytes of its public key unless that is the first row's.
    pub(crate) fn read(
        &self,
        row: u64,
        signing_bytes: &[u8],
        carried: &Json,
        other_key: &[u8],
    ) -> Result<Unsigned> {
        let Head { chain, network, public_key } = &self.head;
        let (network, fields) = (network.as_deref(), Fields::open(carried)?);
        let public_key = match other_key {
            [] => *public_key,
            bytes => Some(PublicKey::from_bytes(self.scheme.curve(), bytes)?),
        };
        let envelope = Envelope { network, public_key, fields, is_own: true };
        let mut unsigned = Unsigned::read(*chain, signing_bytes, &envelope)?;
        unsigned.tag.signature = fields.get_with("signature", |Hex(kept)| Ok(kept))?;
        unsigned.tag.row = unsigned.tag.row.or(self.numbers_rows.then_some(row));
        if Some(unsigned.public_key()) != public_key.as_ref() {
            return Err(disagreement("public_key"));
        }
        self.require_same_but_for_key(&unsigned).map(|()| unsigned)
    }
}
