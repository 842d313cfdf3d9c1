//! Whether a signed transaction is the one that a request asks for.

use super::BuildContext;
use super::preview::{StandIn, with_any_password};
use crate::keys::{KeyAgreement, PublicKey, SharedSecret};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Signed, Unsigned, Verified};
use crate::transaction::review::{Detail, Review};
use crate::values::json::Json;

const SEALED: &str = "the text of the encrypted message was not compared, as only a key opens it";

impl Signed {
    /// Does what [`Self::verify`] does, and checks that this is the very transaction that `request`
    /// makes. A request with no `from` matches any signer.
    ///
    /// The request is built for the signer's key, and must give the same bytes. Where it encrypts
    /// a message, all but the ciphertext is compared, and [`Verified::unchecked`] says so.
    ///
    /// # Errors
    /// [`ErrorKind::Conflict`] when it is another transaction, and otherwise as [`Self::verify`].
    pub fn verify_against(&self, request: &Json) -> Result<Verified> {
        let mut verified = self.verify()?;
        if AnyChain::of(request)? != self.chain() {
            return Err(another("chain"));
        }
        let (key, signature) =
            self.public_key().zip(self.signature()).ok_or_else(|| another("signer"))?;
        let (asked, again) = (build(request, &key, 0x5a)?, build(request, &key, 0xa5)?);
        let (mut wanted, mut found) = (asked.review_of_bytes(), self.review());
        let is_sealed = asked.signing_bytes() != again.signing_bytes();
        if is_sealed {
            // The ciphertext is whatever two builds do not agree on.
            let mut other = again.review_of_bytes();
            let pairs = details(&mut wanted).zip(details(&mut other));
            for ((wanted, other), found) in pairs.zip(details(&mut found)) {
                if wanted != other && wanted.name == found.name {
                    found.clone_into(wanted);
                }
            }
            verified.unchecked.push(SEALED.into());
        }
        if let Some(part) = difference(wanted, found) {
            return Err(another(part));
        }
        if asked.network() != self.network() {
            return Err(another("network"));
        }
        let is_same = |rebuilt: Signed| rebuilt.to_document() == self.to_document();
        if !is_sealed && !asked.attach(signature).is_ok_and(is_same) {
            return Err(another("payload"));
        }
        Ok(verified)
    }
}

/// Takes the place of the signer's secret in encrypting.
struct Locked(PublicKey, u8);

impl KeyAgreement for Locked {
    fn own_key(&self) -> &PublicKey {
        &self.0
    }

    fn agree(&self, _: &PublicKey) -> Result<SharedSecret> {
        Ok(SharedSecret::new(&vec![self.1; self.0.curve().size()]))
    }
}

/// Builds for `key`, with `filler` for every byte that is secret or random.
fn build(request: &Json, key: &PublicKey, filler: u8) -> Result<Unsigned> {
    let built = with_any_password(|password| {
        let (locked, mut entropy) = (Locked(*key, filler), StandIn(filler));
        let mut context =
            BuildContext::new(key).with_key_agreement(&locked).with_entropy(&mut entropy);
        context.payload_password = password;
        Unsigned::from_request(request, context)
    });
    built.map_err(
        |error| if error.kind() == ErrorKind::WrongKey { another("signer") } else { error },
    )
}

fn details(review: &mut Review) -> impl Iterator<Item = &mut Detail> {
    let of_operations = review.operations.iter_mut().flat_map(|operation| &mut operation.details);
    of_operations.chain(&mut review.details)
}

/// The first part that differs. Warnings are our own words, and no part of what is signed.
fn difference(mut wanted: Review, mut found: Review) -> Option<&'static str> {
    let operations = || wanted.operations.iter().zip(&found.operations);
    let parts = [
        ("network", wanted.network != found.network),
        ("type", wanted.kind != found.kind),
        ("sender", wanted.from != found.from),
        ("recipient", operations().any(|(wanted, found)| wanted.to != found.to)),
        ("amount", operations().any(|(wanted, found)| wanted.amounts != found.amounts)),
        ("fee", wanted.fee != found.fee),
        ("time", wanted.validity != found.validity),
        ("nonce", wanted.nonces != found.nonces),
        ("reference", wanted.reference != found.reference),
    ];
    let of_parts = parts.into_iter().find_map(|(part, differs)| differs.then_some(part));
    let of_details = details(&mut wanted)
        .zip(details(&mut found))
        .find_map(|(wanted, found)| (wanted != found).then_some(wanted.name));
    let found = Review { warnings: wanted.warnings.clone(), ..found };
    of_parts.or(of_details).or((wanted != found).then_some("content"))
}

fn another(part: &str) -> Error {
    let problem = format!("it is not the transaction that was asked for: its {part} differs");
    Error::conflict(problem, "do not send it; have the request itself signed")
}
