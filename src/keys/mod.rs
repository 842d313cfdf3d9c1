//! Keys, signatures and signers. Nothing here knows of transactions.

#[cfg(feature = "age")]
pub(crate) mod age;
#[cfg(feature = "_ed25519")]
pub(crate) mod ed25519;
#[cfg(feature = "batch")]
mod group;
#[cfg(feature = "keystore")]
pub(crate) mod keystore;
#[cfg(feature = "_nist")]
mod nist;
#[cfg(feature = "_phrase")]
pub(crate) mod phrase;
#[cfg(feature = "pkcs11")]
pub mod pkcs11;
mod public_key;
#[cfg(feature = "_secp256k1")]
pub(crate) mod secp256k1;
mod secret_key;
#[cfg(feature = "sect283k1")]
mod sect283k1;
mod signature;
mod signer;

use core::fmt;

#[cfg(feature = "batch")]
pub(crate) use self::group::Group;
pub use self::public_key::PublicKey;
pub(crate) use self::public_key::once_for_key;
pub use self::secret_key::SecretKey;
pub use self::signature::Signature;
pub(crate) use self::signature::{Canonical, join_halves};
pub use self::signer::{KeyAgreement, SharedSecret, Signer};
use crate::prelude::*;
use crate::values::entropy::Entropy;

/// The curve that a key lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Curve {
    /// ADAMANT, Erachain and ParallelChain.
    Ed25519,
    /// PascalCoin, QuarkChain and Zilliqa.
    Secp256k1,
    /// NIST P-384, on PascalCoin.
    P384,
    /// NIST P-521, on PascalCoin.
    P521,
    /// NIST K-283, on PascalCoin. Needs the `sect283k1` feature.
    Sect283k1,
}

impl Curve {
    /// The bytes in a coordinate, a secret, and each half of a signature.
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::Ed25519 | Self::Secp256k1 => 32,
            Self::P384 => 48,
            Self::P521 => 66,
            Self::Sect283k1 => 36,
        }
    }

    /// Mixes fresh randomness into the blinding that hides this curve's secrets from side channels.
    /// Only secp256k1 has such a thing.
    ///
    /// With `std` this is done for you, on each thread before its first use of a secret. Without
    /// it, call this once at the start.
    ///
    /// # Errors
    /// When the randomness fails, or this build lacks the curve.
    #[doc(alias = "randomize")]
    pub fn blind(self, entropy: &mut dyn Entropy) -> Result<()> {
        self.backend()?.blind(entropy)
    }

    /// The one place that knows which curves this build has.
    fn backend(self) -> Result<&'static dyn Backend> {
        match self {
            #[cfg(feature = "_ed25519")]
            Self::Ed25519 => Ok(&ed25519::Ed25519),
            #[cfg(feature = "_secp256k1")]
            Self::Secp256k1 => Ok(&secp256k1::Secp256k1),
            #[cfg(feature = "_nist")]
            Self::P384 => Ok(&nist::P384),
            #[cfg(feature = "_nist")]
            Self::P521 => Ok(&nist::P521),
            #[cfg(feature = "sect283k1")]
            Self::Sect283k1 => Ok(&sect283k1::Sect283k1),
            #[cfg(not(feature = "sect283k1"))]
            Self::Sect283k1 => Err(Error::needs_feature("a sect283k1 key", "sect283k1")),
            #[allow(unreachable_patterns, reason = "a full build has every curve")]
            _ => Err(Error::unsupported(
                format!("no chain in this build uses {self}"),
                "build coldsign with the chain's feature",
            )),
        }
    }
}

impl fmt::Display for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ed25519 => "Ed25519",
            Self::Secp256k1 => "secp256k1",
            Self::P384 => "P-384",
            Self::P521 => "P-521",
            Self::Sect283k1 => "sect283k1",
        })
    }
}

/// How a [`Signer`] is to sign what it is handed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Pure Ed25519 (RFC 8032) over the bytes.
    Ed25519,
    /// ECDSA over a 32-byte digest, which is not hashed again.
    EcdsaSecp256k1,
    /// Zilliqa's own Schnorr signature over the bytes. It is not BIP-340.
    SchnorrZilliqa,
    /// ECDSA over a 32-byte digest. Pad it on the left where a longer one is wanted.
    EcdsaP384,
    /// ECDSA over a 32-byte digest. Pad it on the left where a longer one is wanted.
    EcdsaP521,
    /// ECDSA over a 32-byte digest.
    EcdsaSect283k1,
}

impl Scheme {
    /// The curve of the keys that sign this way.
    pub const fn curve(self) -> Curve {
        match self {
            Self::Ed25519 => Curve::Ed25519,
            Self::EcdsaSecp256k1 | Self::SchnorrZilliqa => Curve::Secp256k1,
            Self::EcdsaP384 => Curve::P384,
            Self::EcdsaP521 => Curve::P521,
            Self::EcdsaSect283k1 => Curve::Sect283k1,
        }
    }

    const fn is_ecdsa(self) -> bool {
        !matches!(self, Self::Ed25519 | Self::SchnorrZilliqa)
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ed25519 => "ed25519",
            Self::EcdsaSecp256k1 => "ecdsa-secp256k1",
            Self::SchnorrZilliqa => "schnorr-zilliqa",
            Self::EcdsaP384 => "ecdsa-p384",
            Self::EcdsaP521 => "ecdsa-p521",
            Self::EcdsaSect283k1 => "ecdsa-sect283k1",
        })
    }
}

/// One curve's arithmetic, from the crate that provides it.
///
/// A point is 32 bytes on Ed25519 and uncompressed SEC 1 elsewhere. A signature is its two
/// halves, each of [`Curve::size`] bytes. Callers have checked that the scheme is this curve's.
trait Backend: Sync {
    /// Converts a point from any standard encoding to that form, if it is a valid key.
    fn point(&self, encoded: &[u8]) -> Option<Vec<u8>>;

    /// The secret of [`Curve::size`] bytes, if it is in range.
    fn secret(&self, bytes: &[u8]) -> Option<Box<dyn KeyPair>>;

    /// Whether the signature is valid. ECDSA takes either S.
    fn verify(&self, point: &[u8], scheme: Scheme, message: &[u8], signature: &[u8]) -> bool;

    fn blind(&self, _entropy: &mut dyn Entropy) -> Result<()> {
        Ok(())
    }

    /// The ECDSA signature with the lower of its two values of S.
    fn lower_s(&self, _signature: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// An uncompressed SEC 1 point, compressed. Over a prime field the parity of y stands for y.
    fn compress(&self, point: &[u8]) -> Option<Vec<u8>> {
        Some([&[2 | (point.last()? & 1)], point.get(1..=point.len() / 2)?].concat())
    }

    /// The bit that recovers `point` from an ECDSA signature, where a chain needs one.
    /// `_likely` is tried first.
    fn recovery_bit(
        &self,
        _point: &[u8],
        _digest: &[u8],
        _signature: &[u8],
        _likely: bool,
    ) -> Option<bool> {
        None
    }
}

/// A secret in memory, wiped on drop, and its point.
trait KeyPair: Send + Sync {
    fn point(&self) -> Vec<u8>;

    /// Signs deterministically where the backend can, with low S.
    fn sign(&self, scheme: Scheme, message: &[u8]) -> Result<Canonical>;

    fn agree(&self, point: &[u8]) -> Result<SharedSecret>;

    /// Only an Ed25519 key has a seed.
    fn has_seed(&self, _: &[u8; 32]) -> bool {
        false
    }
}

/// The digest that ECDSA is handed. Libraries silently cut one of another length.
pub(crate) fn ecdsa_digest(message: &[u8]) -> Result<[u8; 32]> {
    message.try_into().map_err(|_| Error::signer("ECDSA signs a digest of 32 bytes"))
}

/// The compressed SEC 1 form of a key on any curve but Ed25519.
pub(crate) fn compressed_point(key: &PublicKey) -> Result<Vec<u8>> {
    let point = key.curve().backend()?.compress(key.as_bytes());
    point.ok_or_else(|| Error::signer("the key could not be compressed"))
}
