//! The feature `fast`: secret operations that do not blind the context after each use.
//!
//! libsecp256k1 multiplies in constant time, and also hides the scalar behind a random offset in
//! case the hardware leaks all the same. It advises a new offset every few operations. The
//! `secp256k1` crate makes one after every operation, which takes as long as the operation. Here a
//! thread draws one from the system at its first use, and again every [`USES`] uses.
//!
//! The crate has no safe call that leaves the blinding out. So this is the only `unsafe` code in
//! coldsign: the two C calls that the crate itself makes, with the same arguments.
#![allow(unsafe_code, reason = "the crate offers these calls only through a raw context")]

use core::cell::Cell;
use core::ptr;

use secp256k1::ecdsa::RecoverableSignature;
use secp256k1::{PublicKey, SecretKey, ffi, with_raw_global_context};

use super::Secp256k1;
use crate::keys::Backend;
use crate::values::entropy::{Entropy, OsEntropy};

const USES: u8 = 32;

std::thread_local!(static USES_LEFT: Cell<u8> = const { Cell::new(0) });

/// Counts one use of this thread's offset, after drawing a new one if that is due.
fn count_use(entropy: &mut dyn Entropy) -> Option<()> {
    if USES_LEFT.get() == 0 {
        Secp256k1.blind(entropy).ok()?;
        USES_LEFT.set(USES);
    }
    USES_LEFT.set(USES_LEFT.get() - 1);
    Some(())
}

/// An ECDSA signature with RFC 6979's nonce. Where the system has no randomness this gives `None`,
/// and the caller takes the crate's own way.
pub(super) fn sign(digest: &[u8; 32], secret: &SecretKey) -> Option<RecoverableSignature> {
    count_use(&mut OsEntropy)?;
    let mut signature = ffi::recovery::RecoverableSignature::new();
    // SAFETY: The crate lends this thread's context, which can sign, for the length of the call.
    // The digest and the secret are 32 bytes each and are only read, and `signature` is ours alone
    // to write. The nonce function is the library's own, and it takes null for no extra data.
    let sign = |context: ptr::NonNull<ffi::Context>| unsafe {
        ffi::recovery::secp256k1_ecdsa_sign_recoverable(
            context.as_ptr(),
            &raw mut signature,
            digest.as_ptr(),
            secret.as_secret_bytes().as_ptr(),
            ffi::secp256k1_nonce_function_rfc6979,
            ptr::null(),
        )
    };
    (with_raw_global_context(sign, None) == 1).then(|| signature.into())
}

/// The secret times the generator, or `None` as for [`sign`].
pub(super) fn times_generator(secret: &SecretKey) -> Option<PublicKey> {
    count_use(&mut OsEntropy)?;
    // SAFETY: The context and the secret are as in `sign`. The blank `point` goes to no other call
    // than this one, which writes all of it, and it is given out only if that call succeeds.
    let multiply = |context: ptr::NonNull<ffi::Context>| unsafe {
        let mut point = ffi::PublicKey::new();
        let secret = secret.as_secret_bytes().as_ptr();
        let status = ffi::secp256k1_ec_pubkey_create(context.as_ptr(), &raw mut point, secret);
        (status == 1).then(|| point.into())
    };
    with_raw_global_context(multiply, None)
}

#[cfg(test)]
mod tests {
    use secp256k1::Message;
    use sha2::{Digest, Sha256};

    use super::*;
    use crate::prelude::*;

    #[test]
    fn the_bytes_are_those_of_the_safe_calls() {
        let hash = |seed: u32| <[u8; 32]>::from(Sha256::digest(seed.to_le_bytes()));
        let edges = [[0; 32], [0xff; 32], secp256k1::constants::CURVE_ORDER];
        for (seed, digest) in (0..).zip(edges.into_iter().chain((1000..2000).map(hash))) {
            let secret = SecretKey::from_secret_bytes(hash(seed)).unwrap();
            let safe =
                RecoverableSignature::sign_ecdsa_recoverable(Message::from_digest(digest), &secret);
            assert_eq!(
                sign(&digest, &secret).unwrap().serialize_compact(),
                safe.serialize_compact()
            );
            assert_eq!(times_generator(&secret), Some(PublicKey::from_secret_key(&secret)));
        }
    }

    /// Serves that many draws, and then fails.
    struct Rationed(u8);

    impl Entropy for Rationed {
        fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
            self.0 = self.0.checked_sub(1).ok_or_else(|| Error::signer("no more"))?;
            bytes.fill(self.0);
            Ok(())
        }
    }

    #[test]
    fn each_thread_draws_at_its_first_use_and_after_every_32() {
        for draws in [2, 0, 1] {
            let mut entropy = Rationed(draws);
            let uses = move || (0..1000).map_while(|_| count_use(&mut entropy)).count();
            assert_eq!(std::thread::spawn(uses).join().unwrap(), 32 * usize::from(draws));
        }
    }
}
