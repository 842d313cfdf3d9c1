//! Keys, in the formats of PascalCoin's wallets and RPC (node `UAccounts`, `UCrypto`).
//!
//! A public key is `u16 curve, blob(x), blob(y)`, with no leading zeros in x and y. A blob is a u16
//! length and that many bytes. Its Base58 form adds `01` in front and four bytes of SHA-256 behind.
//! The wallet's plain export is `u16 curve, blob(d)`.
//!
//! A bare secret has 32 bytes on secp256k1, 35 or 36 on sect283k1, 48 on P-384, and 65 or 66 on
//! P-521. sect283k1 needs its feature and OpenSSL wherever such a key appears.

use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::encryption::SALTED;
use super::transaction::decode::Wire;
use super::transaction::encode::{put_blob, to_upper_hex};
use crate::keys::{Curve, PublicKey, Scheme, SecretKey, join_halves};
use crate::prelude::*;
use crate::values::bytes::{Reader, from_hex, secret_from_hex, strip_leading_zeros};
use crate::values::entropy::Entropy;

/// Each curve's scheme, and OpenSSL's number for the curve, by which the chain knows it.
const NIDS: [(Scheme, u16); 4] = [
    (Scheme::EcdsaSecp256k1, 714),
    (Scheme::EcdsaP384, 715),
    (Scheme::EcdsaP521, 716),
    (Scheme::EcdsaSect283k1, 729),
];
const BASE58_VERSION: u8 = 1;
/// A P-521 key has about 195 digits.
const LONGEST_BASE58: usize = 200;

/// The scheme and the number of a curve. Other curves are refused earlier, and here would fall back
/// to the first entry.
fn entry(curve: Curve) -> (Scheme, u16) {
    NIDS.into_iter().find(|(scheme, _)| scheme.curve() == curve).unwrap_or(NIDS[0])
}

pub(super) fn scheme(key: &PublicKey) -> Scheme {
    entry(key.curve()).0
}

fn curve(nid: u16) -> Option<Curve> {
    NIDS.into_iter().find(|(_, known)| *known == nid).map(|(scheme, _)| scheme.curve())
}

/// A public key as the chain encodes it, not yet checked.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct RawKey<'a> {
    pub nid: u16,
    pub x: &'a [u8],
    pub y: &'a [u8],
}

impl<'a> RawKey<'a> {
    pub(super) fn of(key: &'a PublicKey) -> Self {
        let coordinates = &key.as_bytes()[1..];
        let (x, y) = coordinates.split_at(coordinates.len() / 2);
        Self { nid: entry(key.curve()).1, x: strip_leading_zeros(x), y: strip_leading_zeros(y) }
    }

    pub(super) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Self { nid: reader.u16()?, x: reader.blob()?, y: reader.blob()? })
    }

    /// Reads a key that takes up all of `bytes`.
    pub(super) fn decode(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let key = Self::read(&mut reader)?;
        reader.finish().map(|()| key)
    }

    pub(super) fn encode(self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(6 + self.x.len() + self.y.len());
        bytes.extend(self.nid.to_le_bytes());
        put_blob(&mut bytes, self.x);
        put_blob(&mut bytes, self.y);
        bytes
    }

    pub(super) fn curve(self) -> Result<Curve> {
        curve(self.nid).ok_or_else(not_a_key)
    }

    /// Checks that the key is valid. The node does not, and would hand an account to a key that
    /// nobody holds.
    pub(super) fn checked(self) -> Result<PublicKey> {
        let curve = self.curve()?;
        if self.x.starts_with(&[0]) || self.y.starts_with(&[0]) {
            let problem = "a coordinate is padded with zeros, so the chain sees another key";
            return Err(Error::malformed(problem, "copy the key as its wallet shows it"));
        }
        let point = join_halves(self.x, self.y, curve.size()).ok_or_else(not_a_key)?;
        PublicKey::from_bytes(curve, &point)
    }

    /// The same as [`Self::checked`], but six zeros mean no key.
    pub(super) fn optional(self) -> Result<Option<PublicKey>> {
        (self != Self::default()).then(|| self.checked()).transpose()
    }
}

fn not_a_key() -> Error {
    let mend = "give it whole, in Base58 as wallets show it, or in hex as the node's enc_pubkey";
    Error::malformed("not a PascalCoin public key", mend)
}

pub(super) fn encode_public_key(key: &PublicKey) -> Vec<u8> {
    RawKey::of(key).encode()
}

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    // Every key in hex has a 0, which Base58 lacks.
    let encoded = from_hex(text).or_else(|_| from_base58(text))?;
    RawKey::decode(&encoded).map_err(|_| not_a_key())?.checked()
}

fn from_base58(text: &str) -> Result<Vec<u8>> {
    let bytes = (text.len() <= LONGEST_BASE58).then(|| bs58::decode(text).into_vec().ok());
    let bytes = bytes.flatten().unwrap_or_default();
    let Some(([BASE58_VERSION, key @ ..], checksum)) = bytes.split_last_chunk::<4>() else {
        return Err(not_a_key());
    };
    if !Sha256::digest(key).starts_with(checksum) {
        return Err(Error::checksum("the key fails its checksum", "copy it again, whole"));
    }
    Ok(key.to_vec())
}

pub(super) fn spell_public_key(key: &PublicKey) -> String {
    let key = encode_public_key(key);
    bs58::encode([&[BASE58_VERSION][..], &key, &Sha256::digest(&key)[..4]].concat()).into_string()
}

/// Reads the hex of the wallet's plain export, or of a bare scalar, whose length gives the curve.
pub(super) fn parse_secret(text: &str) -> Result<SecretKey> {
    let bytes = secret_from_hex(text).map_err(|_| not_a_secret())?;
    if bytes.starts_with(SALTED) {
        let problem = "this export is encrypted, and needs its password";
        return Err(Error::missing(problem, "open it as a key file").hinting(Setting::Password));
    }
    let (curve, scalar) = match (read_export(&bytes), bytes.len()) {
        (Some(export), _) => export,
        (None, 32) => (Curve::Secp256k1, &bytes[..]),
        (None, 35 | 36) => (Curve::Sect283k1, &bytes[..]),
        (None, 48) => (Curve::P384, &bytes[..]),
        (None, 65 | 66) => (Curve::P521, &bytes[..]),
        (None, _) => return Err(not_a_secret()),
    };
    secret_key(curve, scalar)
}

fn not_a_secret() -> Error {
    Error::malformed("not a PascalCoin secret", "give the wallet's export, or the scalar, in hex")
}

/// The curve and the scalar of a plain export.
pub(super) fn read_export(bytes: &[u8]) -> Option<(Curve, &[u8])> {
    let mut reader = Reader::new(bytes);
    let export = (curve(reader.u16().ok()?)?, reader.blob().ok()?);
    reader.finish().ok().map(|()| export)
}

/// Writes the plain export of a scalar, whose length must fit in 16 bits.
pub(super) fn export(curve: Curve, scalar: &[u8]) -> Zeroizing<String> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(4 + scalar.len()));
    bytes.extend(entry(curve).1.to_le_bytes());
    put_blob(&mut bytes, strip_leading_zeros(scalar));
    Zeroizing::new(to_upper_hex(&bytes))
}

/// The key of a scalar of any length.
pub(super) fn secret_key(curve: Curve, scalar: &[u8]) -> Result<SecretKey> {
    let scalar = strip_leading_zeros(scalar);
    let start = curve.size().checked_sub(scalar.len()).ok_or_else(not_a_secret)?;
    let mut padded = Zeroizing::new(vec![0; curve.size()]);
    padded[start..].copy_from_slice(scalar);
    SecretKey::from_bytes(curve, &padded)
}

/// A new scalar, and its key.
pub(super) fn generate(
    curve: Curve,
    entropy: &mut dyn Entropy,
) -> Result<(Zeroizing<Vec<u8>>, SecretKey)> {
    let mut scalar = Zeroizing::new(vec![0; curve.size()]);
    entropy.fill(&mut scalar)?;
    if matches!(curve, Curve::P521 | Curve::Sect283k1) {
        // The orders of these curves have only one bit in their first byte.
        scalar[0] &= 1;
    }
    // Each curve's order is so near a power of two that only a broken source gives a scalar above
    // it.
    let key = SecretKey::from_bytes(curve, &scalar);
    Ok((scalar, key.map_err(|_| Error::signer("the randomness gave no valid key"))?))
}
