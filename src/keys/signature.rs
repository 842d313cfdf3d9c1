//! Signatures, and the one place that repairs those made elsewhere.

use core::fmt;

use spki::der::Decode;
use spki::der::asn1::UintRef;

use super::{PublicKey, Scheme};
use crate::prelude::*;
use crate::values::bytes::{strip_leading_zeros, to_hex};

/// What a [`Signer`](crate::Signer) returned. It is repaired and verified before it is used.
#[derive(Clone, PartialEq, Eq)]
pub struct Signature(Made);

impl fmt::Debug for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Signature").field(&to_hex(self.as_bytes())).finish()
    }
}

#[derive(Clone, PartialEq, Eq)]
enum Made {
    /// A key in our own memory made it, for this [`purpose`].
    Here(Canonical, Vec<u8>),
    Elsewhere(Vec<u8>),
}

/// A signature as the chains want it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Canonical {
    /// The two halves, each at the curve's size; for ECDSA, with low S.
    pub bytes: Vec<u8>,
    /// On secp256k1 ECDSA, which of two keys the signature recovers to.
    pub recovery_bit: bool,
}

impl Canonical {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, recovery_bit: false }
    }

    /// The bytes of a signature on Ed25519 or secp256k1.
    pub(crate) fn to_array(&self) -> Result<[u8; 64]> {
        self.bytes.as_slice().try_into().map_err(|_| Error::bad_signature())
    }
}

impl Signature {
    /// Takes a signature as a device gave it, which is two halves at the curve's size. For ECDSA it
    /// may also be DER, or r, s and v, and it may have either S.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(Made::Elsewhere(bytes.to_vec()))
    }

    /// The signature as it was made.
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Made::Here(Canonical { bytes, .. }, _) | Made::Elsewhere(bytes) => bytes,
        }
    }

    pub(super) fn made_here(
        signature: Canonical,
        key: &PublicKey,
        scheme: Scheme,
        bytes: &[u8],
    ) -> Self {
        Self(Made::Here(signature, purpose(key, scheme, bytes)))
    }

    /// The signature in the chains' form, once it is seen to verify.
    pub(crate) fn verified(
        self,
        key: &PublicKey,
        scheme: Scheme,
        bytes: &[u8],
    ) -> Result<Canonical> {
        let backend = key.curve().backend()?;
        let likely_bit = matches!(self.0, Made::Here(Canonical { recovery_bit: true, .. }, _));
        let repair = |mut raw: Vec<u8>| {
            if scheme.is_ecdsa() {
                raw = backend.lower_s(&raw)?;
            }
            // Recovering the key proves the signature, and the bit with it.
            if scheme == Scheme::EcdsaSecp256k1 {
                let recovery_bit = backend.recovery_bit(key.as_bytes(), bytes, &raw, likely_bit)?;
                return Some(Canonical { bytes: raw, recovery_bit });
            }
            key.verify(scheme, bytes, &raw).is_ok().then(|| Canonical::new(raw))
        };
        readings(self.as_bytes(), scheme).find_map(repair).ok_or_else(Error::bad_signature)
    }

    /// Does what [`Self::verified`] does, but trusts a key in our own memory if it is the right key
    /// and signed exactly these bytes. That is checked because another signer may wrap such a key.
    pub(crate) fn trusted(
        self,
        key: &PublicKey,
        scheme: Scheme,
        bytes: &[u8],
    ) -> Result<Canonical> {
        self.into_own(key, scheme, bytes).or_else(|foreign| foreign.verified(key, scheme, bytes))
    }

    /// Returns the signature if that key in our own memory made it of exactly these bytes. Any
    /// other signature is given back as the error.
    pub(super) fn into_own(
        self,
        key: &PublicKey,
        scheme: Scheme,
        bytes: &[u8],
    ) -> Result<Canonical, Self> {
        match self.0 {
            Made::Here(signature, made_for) if is_purpose(&made_for, key, scheme, bytes) => {
                Ok(signature)
            }
            _ => Err(self),
        }
    }
}

/// Joins the scheme, the key and the bytes. The scheme fixes the key's length, so the result is not
/// ambiguous.
fn purpose(key: &PublicKey, scheme: Scheme, bytes: &[u8]) -> Vec<u8> {
    [&[scheme as u8], key.as_bytes(), bytes].concat()
}

fn is_purpose(made_for: &[u8], key: &PublicKey, scheme: Scheme, bytes: &[u8]) -> bool {
    let rest = made_for.strip_prefix(&[scheme as u8]);
    rest.and_then(|rest| rest.strip_prefix(key.as_bytes())) == Some(bytes)
}

/// Each way to read `bytes` as two halves. DER with short integers can be as long as a raw
/// signature, so only verifying tells them apart.
fn readings(bytes: &[u8], scheme: Scheme) -> impl Iterator<Item = Vec<u8>> {
    let size = scheme.curve().size();
    let has_v = scheme == Scheme::EcdsaSecp256k1 && bytes.len() == 2 * size + 1;
    let raw = (has_v || bytes.len() == 2 * size).then(|| bytes[..2 * size].to_vec());
    let der = (scheme != Scheme::Ed25519).then(|| from_der(bytes, size)).flatten();
    raw.into_iter().chain(der)
}

fn from_der(der: &[u8], size: usize) -> Option<Vec<u8>> {
    let [r, s] = Vec::<UintRef<'_>>::from_der(der).ok()?[..] else { return None };
    join_halves(r.as_bytes(), s.as_bytes(), size)
}

/// Big-endian r and s of any length, as two halves of `size` bytes, if they fit.
pub(crate) fn join_halves(r: &[u8], s: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut joined = Vec::with_capacity(2 * size);
    for half in [r, s].map(strip_leading_zeros) {
        joined.resize(joined.len() + size.checked_sub(half.len())?, 0);
        joined.extend_from_slice(half);
    }
    Some(joined)
}
