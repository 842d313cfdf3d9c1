//! Many transactions that differ only in their bytes.

use super::Unsigned;
use super::envelope::{Envelope, Head};
use crate::keys::Scheme;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Hex, Json};

/// What the transactions of a batch share. With it, each is read back from its own bytes alone.
pub(crate) struct Series {
    head: Head,
    pub scheme: Scheme,
}

impl Unsigned {
    pub(crate) fn series(&self) -> Series {
        Series { head: self.head(), scheme: self.scheme() }
    }

    /// The members of its document that reading it back needs: the chain's own, and its tag.
    pub(crate) fn carried_fields(&self) -> Option<Json> {
        let mut members = self.transaction.extras();
        members.extend(self.tag.members());
        members.extend(self.tag.signature.iter().map(|kept| ("signature", to_hex(kept).into())));
        (!members.is_empty()).then(|| Json::object(members))
    }
}

impl Series {
    pub(crate) fn chain(&self) -> AnyChain {
        self.head.chain
    }

    pub(crate) fn require_same(&self, unsigned: &Unsigned) -> Result<()> {
        let (field, problem) = if unsigned.chain() != self.head.chain {
            ("chain", "is not that of the first row")
        } else if unsigned.scheme() != self.scheme {
            ("type", "is signed by another scheme than the first row, as native and EVM types are")
        } else if unsigned.transaction.network() != self.head.network {
            ("network", "is not that of the first row")
        } else if Some(unsigned.public_key()) != self.head.public_key.as_ref() {
            ("public_key", "is not that of the first row")
        } else {
            return Ok(());
        };
        Err(Error::conflict(problem, "make a batch for each").at(field))
    }

    /// Takes what [`Unsigned::signing_bytes`] and [`Unsigned::carried_fields`] gave.
    pub(crate) fn read(&self, signing_bytes: &[u8], carried: &Json) -> Result<Unsigned> {
        let Head { chain, network, public_key } = &self.head;
        let (network, fields) = (network.as_deref(), Fields::open(carried)?);
        let envelope = Envelope { network, public_key: *public_key, fields, is_own: true };
        let mut unsigned = Unsigned::read(*chain, signing_bytes, &envelope)?;
        unsigned.tag.signature = fields.get_with("signature", |Hex(kept)| Ok(kept))?;
        self.require_same(&unsigned).map(|()| unsigned)
    }
}
