//! ECDSA and ECDH on P-384 and P-521, through the RustCrypto crates.

use p384::ecdsa::signature::hazmat::{PrehashSigner, PrehashVerifier};

use super::{Backend, Canonical, KeyPair, Scheme, SharedSecret, ecdsa_digest};
use crate::prelude::*;

/// The two crates have one interface, whose generic form needs a page of trait bounds.
///
/// The digest goes in unpadded: they read a short one as the integer that it is, whereas one
/// padded to P-521's 66 bytes would lose its last seven bits.
macro_rules! backend {
    ($name:ident, $curve:ident) => {
        pub(super) struct $name;

        impl Backend for $name {
            fn point(&self, encoded: &[u8]) -> Option<Vec<u8>> {
                // The crates also take a "compact" form, which is not SEC 1's.
                encoded.first().filter(|tag| matches!(tag, 2..=4))?;
                let key = $curve::ecdsa::VerifyingKey::from_sec1_bytes(encoded).ok()?;
                Some(key.to_sec1_point(false).as_bytes().to_vec())
            }

            fn secret(&self, bytes: &[u8]) -> Option<Box<dyn KeyPair>> {
                Some(Box::new($curve::ecdsa::SigningKey::from_slice(bytes).ok()?))
            }

            fn verify(&self, point: &[u8], _: Scheme, message: &[u8], signature: &[u8]) -> bool {
                let check = || {
                    let signature = $curve::ecdsa::Signature::from_slice(signature)?;
                    $curve::ecdsa::VerifyingKey::from_sec1_bytes(point)?
                        .verify_prehash(message, &signature)
                };
                ecdsa_digest(message).is_ok() && check().is_ok()
            }

            fn lower_s(&self, signature: &[u8]) -> Option<Vec<u8>> {
                Some($curve::ecdsa::Signature::from_slice(signature).ok()?.normalize_s().to_vec())
            }
        }

        impl KeyPair for $curve::ecdsa::SigningKey {
            fn point(&self) -> Vec<u8> {
                self.verifying_key().to_sec1_point(false).as_bytes().to_vec()
            }

            fn sign(&self, _: Scheme, message: &[u8]) -> Result<Canonical> {
                let signature: $curve::ecdsa::Signature =
                    self.sign_prehash(&ecdsa_digest(message)?).map_err(Error::signer)?;
                Ok(Canonical::new(signature.normalize_s().to_vec()))
            }

            fn agree(&self, point: &[u8]) -> Result<SharedSecret> {
                let peer = $curve::PublicKey::from_sec1_bytes(point).map_err(Error::signer)?;
                let shared =
                    $curve::ecdh::diffie_hellman(self.as_nonzero_scalar(), peer.as_affine());
                Ok(SharedSecret::new(shared.raw_secret_bytes()))
            }
        }
    };
}

backend!(P384, p384);
backend!(P521, p521);
