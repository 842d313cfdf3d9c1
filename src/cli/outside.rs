//! Notes for the user about a signature that is made outside coldsign.

use super::terminal;
use crate::keys::Scheme;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Sequence};
use crate::transaction::document::Unsigned;

/// About the most that a YubiHSM 2 signs, which is the lowest limit that we know of.
const SHORT_BYTES: usize = 2000;

/// Reports the size of a `to_sign` that is not a digest, since devices limit it.
pub(super) fn note_size(unsigned: &Unsigned) {
    if unsigned.to_sign() != unsigned.signing_bytes() {
        return;
    }
    let bytes = unsigned.to_sign().len();
    let size = format!("`to_sign` is the whole transaction, of {bytes} bytes");
    if bytes > SHORT_BYTES && unsigned.scheme() == Scheme::Ed25519 {
        terminal::warning(format_args!("{size}, which is more than some HSMs and services sign"));
    } else {
        terminal::note(format_args!("note: {size}"));
    }
}

/// Prints a note for a signer that may use fresh randomness, when nothing keeps its first
/// signature. Every chain's id covers the signature, so signing again may give another id.
pub(super) fn note_signing_again(chain: AnyChain) {
    terminal::note(if chain.facts().sequence == Sequence::Unordered {
        "note: sign this only once. This chain has no nonce, so a second signature can be a second \
         payment; to retry, send the same signed document"
    } else {
        "note: keep the signed document. Signing again can give another id, and only one of the \
         two can reach the chain"
    });
}
