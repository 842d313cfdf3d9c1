//! Operations with their signatures, of which a multi-operation may still lack some.
//!
//! A signature covers neither its own encoding nor the protocol in the header, and `verify` accepts
//! the same forms as the node. One operation can therefore have several ids. The node's
//! `multioperationsignoffline` can also add to a partly signed payload.

pub(super) mod listed;

use super::transaction::operation::{Op, is_same_id};
use super::transaction::payload::{Nonces, Payload, PublicKeys};
use super::{CHAIN, encryption, review};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::document::{Decryption, Envelope, Signed};
use crate::transaction::review::Review;
use crate::values::json::{FromJson, Json};

pub(super) struct SignedTx {
    pub payload: Payload,
    /// The document's `public_key`.
    pub signer: Option<PublicKey>,
}

impl SignedTx {
    pub(super) fn read(payload: &Json, envelope: &Envelope<'_>) -> Result<Self> {
        if envelope.fields.has("unsigned_payload") {
            let error = Error::conflict("belongs in an unsigned document", "leave it out");
            return Err(error.at("unsigned_payload"));
        }
        let payload = Payload::decode(FromJson::from_json(payload)?)?.in_document(envelope)?;
        Ok(Self { payload, signer: envelope.public_key })
    }

    /// Joins payloads in order. Their signatures are copied without being verified.
    pub(super) fn pack(transactions: &[Signed]) -> Result<Self> {
        let (mut ops, mut nonces) = (Vec::with_capacity(transactions.len()), Nonces::default());
        let (mut public_keys, mut first) = (PublicKeys::new(), None);
        let mut signer = None;
        for (row, transaction) in (1..).zip(transactions) {
            let mut add = || {
                let part: &Self = transaction.typed().ok_or_else(|| unlike("chain"))?;
                if *first.get_or_insert(part.payload.network) != part.payload.network {
                    return Err(unlike("network"));
                }
                for slot in part.payload.ops().flat_map(Op::slots) {
                    nonces.advance(slot)?;
                    let key = part.payload.key_of(slot.account, part.signer.as_ref());
                    let key = key.ok_or_else(no_key)?;
                    if public_keys.entry(slot.account).or_insert(*key) != key {
                        return Err(unlike("public_key"));
                    }
                }
                ops.extend(part.payload.ops().cloned());
                signer = part.signer;
                Ok(())
            };
            add().map_err(|error| error.in_row(row))?;
        }
        let last =
            ops.pop().ok_or_else(|| Error::missing("there is nothing to pack", "add a row"))?;
        if public_keys.values().all(|key| Some(key) == signer.as_ref()) {
            public_keys.clear();
        }
        let payload = Payload { network: first.flatten(), earlier: ops, last, public_keys };
        Ok(Self { payload, signer })
    }
}

fn unlike(field: &str) -> Error {
    Error::conflict("differs from that of an earlier operation", "pack them apart").at(field)
}

fn no_key() -> Error {
    Error::missing("the payload does not hold its signers' keys", "add it, or `public_keys`")
        .at("public_key")
}

impl SignedTransaction for SignedTx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.payload.network.map(Text::from)
    }

    fn public_key(&self) -> Option<PublicKey> {
        self.signer
    }

    fn signature(&self) -> Option<Vec<u8>> {
        let signer = self.signer.as_ref()?;
        self.payload.last.slots().find(|slot| self.payload.is_for(slot, signer))?.signature(signer)
    }

    fn id(&self) -> String {
        self.payload.last.id()
    }

    fn earlier_ids(&self) -> Box<dyn ExactSizeIterator<Item = String> + '_> {
        Box::new(self.payload.earlier.iter().map(Op::id))
    }

    fn has_id(&self, id: &str) -> bool {
        is_same_id(&self.id(), id)
    }

    fn payload(&self) -> Json {
        self.payload.encode().into()
    }

    fn extras(&self) -> Extras {
        let unsigned = self.payload.ops().flat_map(Op::slots).filter(|slot| !slot.is_signed());
        let missing: Vec<String> = unsigned.map(|slot| slot.account.to_string()).collect();
        let missing = (!missing.is_empty()).then(|| ("missing", Json::array(missing)));
        self.payload.public_keys_member().into_iter().chain(missing).collect()
    }

    fn review(&self) -> Review {
        let mut review = review::review(&self.payload);
        review::warn_of_unsigned(&mut review, self.payload.ops().flat_map(Op::slots));
        review
    }

    fn verify(&self, _: bool) -> Result<Vec<Text>> {
        for op in self.payload.ops() {
            let digest = op.digest();
            for slot in op.slots() {
                let key = self.payload.key_of(slot.account, self.signer.as_ref());
                slot.verify(key.ok_or_else(no_key)?, &digest)?;
            }
        }
        Ok(Vec::new())
    }

    /// Decrypts without looking at the type byte. Protocol 4 has none, and a node never checks it.
    fn decrypt(&self, with: &Decryption<'_>) -> Result<Vec<u8>> {
        let messages = self.payload.last.messages();
        encryption::open_any(messages.iter().map(|message| message.bytes.as_slice()), with)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chains::pascalcoin::{Address, Amount, Builder, Payer};
    use crate::keys::{Curve, SecretKey};

    fn transfer(secret: u8, from: u32, nonce: u32) -> Signed {
        let key = SecretKey::from_bytes(Curve::Secp256k1, &[secret; 32]).unwrap();
        let one = Amount::from_base_units(1);
        let builder = Builder::transfer(Payer::new(Address(from), nonce, one), Address(0), one);
        builder.build(key.public_key()).unwrap().sign(&key).unwrap()
    }

    #[test]
    fn a_pack_verifies_and_lists_keys_only_if_they_differ() {
        for (secret, has_keys) in [(1, false), (2, true)] {
            let parts = [transfer(1, 5, 7), transfer(secret, 6, 1), transfer(1, 5, 8)];
            let document = CHAIN.0.pack(&parts).unwrap().to_document();
            assert_eq!(document.get("public_keys").is_some(), has_keys);
            let packed = Signed::from_document(&document).unwrap();
            assert!(packed.verify().is_ok());
            assert_eq!((packed.id(), packed.review().earlier.len()), (parts[2].id(), 2));
        }
    }

    #[test]
    fn a_pack_keeps_each_accounts_nonces_and_key() {
        for (second, field) in [
            (transfer(1, 5, 7), "nonce"),
            (transfer(1, 5, 9), "nonce"),
            (transfer(2, 5, 8), "public_key"),
        ] {
            let error = CHAIN.0.pack(&[transfer(1, 5, 7), second]).unwrap_err();
            assert_eq!((error.row(), error.field()), (Some(2), Some(field)));
        }
        assert!(CHAIN.0.pack(&[]).is_err());
    }
}
