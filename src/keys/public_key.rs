//! Public keys, in the forms that devices and key services give them.

use core::fmt;

use spki::der::{Decode, pem};
use spki::{ObjectIdentifier, SubjectPublicKeyInfoRef};

use super::{Curve, Scheme};
use crate::prelude::*;
use crate::values::bytes::to_hex;

/// An uncompressed point on P-521.
const LONGEST_POINT: usize = 1 + 2 * Curve::P521.size();

const EC_PUBLIC_KEY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
const CURVE_OIDS: [(Curve, ObjectIdentifier); 6] = [
    (Curve::Ed25519, ObjectIdentifier::new_unwrap("1.3.101.112")),
    // OpenPGP's name for it, which Thales Luna uses.
    (Curve::Ed25519, ObjectIdentifier::new_unwrap("1.3.6.1.4.1.11591.15.1")),
    (Curve::Secp256k1, ObjectIdentifier::new_unwrap("1.3.132.0.10")),
    (Curve::P384, ObjectIdentifier::new_unwrap("1.3.132.0.34")),
    (Curve::P521, ObjectIdentifier::new_unwrap("1.3.132.0.35")),
    (Curve::Sect283k1, ObjectIdentifier::new_unwrap("1.3.132.0.16")),
];

impl Curve {
    pub(crate) fn from_oid(oid: ObjectIdentifier) -> Option<Self> {
        CURVE_OIDS.iter().find(|(_, known)| *known == oid).map(|(curve, _)| *curve)
    }
}

/// A point that lies on its curve and is not of small order.
///
/// [`AnyChain::public_key`](crate::AnyChain::public_key) reads one in the format of its chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PublicKey {
    curve: Curve,
    point: [u8; LONGEST_POINT],
}

impl PublicKey {
    /// Reads 32 bytes on Ed25519. On other curves it reads SEC 1, compressed or not, or bare x and
    /// y.
    ///
    /// # Errors
    /// When that is no valid key on the curve, or this build lacks the curve.
    pub fn from_bytes(curve: Curve, bytes: &[u8]) -> Result<Self> {
        let backend = curve.backend()?;
        let point = if bytes.len() == 2 * curve.size() {
            backend.point(&[&[0x04], bytes].concat())
        } else {
            backend.point(bytes)
        };
        point.map(|point| Self::from_valid_point(curve, &point)).ok_or_else(|| {
            Error::malformed(format!("not a valid {curve} public key"), "copy the key again, whole")
        })
    }

    /// Reads an X.509 `SubjectPublicKeyInfo`, in DER or PEM.
    ///
    /// # Errors
    /// When it is malformed, or holds no valid key on a curve of this build.
    pub fn from_spki(spki: &[u8]) -> Result<Self> {
        let not_spki = || {
            let mend = "export it as `openssl pkey -pubout` does";
            Error::malformed("not a public key in SPKI form, on a curve that a chain uses", mend)
        };
        let decoded = pem::decode_vec(spki.trim_ascii()).ok();
        let der = decoded.as_ref().map_or(spki, |(_, der)| der);
        let info = SubjectPublicKeyInfoRef::from_der(der).map_err(|_| not_spki())?;
        let oid = match info.algorithm.oid {
            EC_PUBLIC_KEY => info.algorithm.parameters_oid().map_err(|_| not_spki())?,
            oid => oid,
        };
        let curve = Curve::from_oid(oid).ok_or_else(not_spki)?;
        Self::from_bytes(curve, info.subject_public_key.as_bytes().ok_or_else(not_spki)?)
    }

    pub(super) fn from_valid_point(curve: Curve, bytes: &[u8]) -> Self {
        let mut point = [0; LONGEST_POINT];
        point[..bytes.len()].copy_from_slice(bytes);
        Self { curve, point }
    }

    /// The curve that it lies on.
    pub fn curve(&self) -> Curve {
        self.curve
    }

    /// 32 bytes on Ed25519, and uncompressed SEC 1 (`04`, x, y) on other curves.
    pub fn as_bytes(&self) -> &[u8] {
        match self.curve {
            Curve::Ed25519 => &self.point[..32],
            curve => &self.point[..=2 * curve.size()],
        }
    }

    pub(crate) fn require_curve(&self, curve: Curve) -> Result<()> {
        if self.curve == curve {
            return Ok(());
        }
        Err(Error::wrong_key(
            format!("the key is on {}", self.curve),
            format!("use a key on {curve}"),
        ))
    }

    /// Checks a signature of two fixed-size halves. ECDSA takes either S, so a chain that
    /// refuses the high one checks that itself.
    pub(crate) fn verify(&self, scheme: Scheme, message: &[u8], signature: &[u8]) -> Result<()> {
        self.require_curve(scheme.curve())?;
        let holds = signature.len() == 2 * self.curve.size()
            && self.curve.backend()?.verify(self.as_bytes(), scheme, message, signature);
        if holds { Ok(()) } else { Err(Error::bad_signature()) }
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({}, {})", self.curve, to_hex(self.as_bytes()))
    }
}

/// Gives `$derive`, which follows from `$key` alone. Each thread keeps the last result, as a batch
/// asks for the same one at every row.
macro_rules! once_for_key {
    ($key:expr, $output:ty, $derive:expr) => {{
        #[cfg(feature = "std")]
        {
            std::thread_local! {
                static LAST: core::cell::Cell<Option<($crate::keys::PublicKey, $output)>> =
                    const { core::cell::Cell::new(None) };
            }
            let known = LAST.get().filter(|(last, _)| last == $key);
            let output = known.map_or_else(|| $derive, |(_, output)| output);
            LAST.set(Some((*$key, output)));
            output
        }
        #[cfg(not(feature = "std"))]
        $derive
    }};
}
pub(crate) use once_for_key;
