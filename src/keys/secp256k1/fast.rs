//! The feature `fast`: libsecp256k1's secret operations, without two costs that its crate adds.
//!
//! libsecp256k1 multiplies in constant time, and also hides the scalar behind a random offset in
//! case the hardware leaks all the same. It advises a new offset every few operations. The
//! `secp256k1` crate makes one after every operation, which takes as long as the operation. Here a
//! thread draws one from the system at its first use, and again every [`USES`] uses.
//!
//! A fifth of what remains is the library's portable SHA-256, from which it derives each nonce. It
//! has a hook for a quicker one, and we give it `sha2`'s, which uses the processor's instructions.
//!
//! The crate has no safe call for either, so this is the only `unsafe` code in coldsign.
#![allow(unsafe_code, reason = "the crate offers these calls only through a raw context")]

use core::cell::Cell;
use core::{ptr, slice};

use secp256k1::ecdsa::RecoverableSignature;
use secp256k1::{PublicKey, SecretKey, ffi, with_raw_global_context};

use super::Secp256k1;
use crate::keys::Backend;
use crate::values::entropy::{Entropy, OsEntropy};

const USES: u8 = 32;

std::thread_local! {
    /// The uses that this thread's offset has left. It is `None` before the thread's first use.
    static USES_LEFT: Cell<Option<u8>> = const { Cell::new(None) };
}

unsafe extern "C" {
    /// The crate builds this function and does not declare it. Its name holds the version of
    /// `secp256k1-sys`, so another version fails to link and cannot be called wrongly.
    #[link_name = "rustsecp256k1_v0_14_context_set_sha256_compression"]
    fn set_sha256(
        context: *mut ffi::Context,
        compress: unsafe extern "C" fn(*mut [u32; 8], *const [u8; 64], usize),
    );
}

/// # Safety
/// `state` must be valid to write, and `blocks` to read for `count` blocks. The library's header
/// promises both.
unsafe extern "C" fn compress(state: *mut [u32; 8], blocks: *const [u8; 64], count: usize) {
    // SAFETY: The caller has promised this, and blocks of bytes need no alignment.
    let (state, blocks) = unsafe { (&mut *state, slice::from_raw_parts(blocks, count)) };
    sha2::block_api::compress256(state, blocks);
}

/// Counts one use of this thread's offset, after drawing a new one if that is due.
fn count_use(entropy: &mut dyn Entropy) -> Option<()> {
    let left = USES_LEFT.get().unwrap_or_else(|| {
        // SAFETY: The context is this thread's own, and no other call is using it. The library
        // tries `compress` on known digests before it takes it.
        with_raw_global_context(|context| unsafe { set_sha256(context.as_ptr(), compress) }, None);
        0
    });
    if left == 0 {
        USES_LEFT.set(Some(0));
        Secp256k1.blind(entropy).ok()?;
    }
    USES_LEFT.set(Some(left.checked_sub(1).unwrap_or(USES - 1)));
    Some(())
}

/// Makes an ECDSA signature with RFC 6979's nonce. If the system has no randomness this gives
/// `None`, and the caller falls back on the crate's safe call.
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
        let digests = edges.into_iter().chain((1000..2000).map(hash));
        let secrets = (0..).map(|seed| SecretKey::from_secret_bytes(hash(seed)).unwrap());
        let cases: Vec<_> = digests.zip(secrets).collect();
        let safe = |(digest, secret): &([u8; 32], SecretKey)| {
            let digest = Message::from_digest(*digest);
            (RecoverableSignature::sign_ecdsa_recoverable(digest, secret), secret.public_key())
        };
        // Another thread's context still has the library's own SHA-256.
        let expected: Vec<_> =
            std::thread::scope(|s| s.spawn(|| cases.iter().map(safe).collect()).join().unwrap());
        for ((digest, secret), (signature, point)) in cases.iter().zip(expected) {
            assert_eq!(
                sign(digest, secret).unwrap().serialize_compact(),
                signature.serialize_compact()
            );
            assert_eq!(times_generator(secret), Some(point));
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
