//! ECDSA and ECDH on sect283k1, through the system's OpenSSL.

use openssl::bn::{BigNum, BigNumContext, BigNumRef};
use openssl::derive::Deriver;
use openssl::ec::{EcGroup, EcKey, EcKeyRef, EcPoint, PointConversionForm};
use openssl::ecdsa::EcdsaSig;
use openssl::error::ErrorStack;
use openssl::nid::Nid;
use openssl::pkey::{HasPublic, PKey, Private, Public};
use zeroize::Zeroizing;

use super::{Backend, Canonical, Curve, KeyPair, Scheme, SharedSecret, ecdsa_digest, join_halves};
use crate::prelude::*;

const SIZE: usize = Curve::Sect283k1.size();

type Outcome<T> = core::result::Result<T, ErrorStack>;

pub(super) struct Sect283k1;

impl Backend for Sect283k1 {
    fn point(&self, encoded: &[u8]) -> Option<Vec<u8>> {
        // OpenSSL also takes X9.62's hybrid forms, and the point at infinity.
        encoded.first().filter(|tag| matches!(tag, 2..=4))?;
        let key = public_key(encoded).ok()?;
        // The cofactor is 4, so three points in four lie outside the prime subgroup.
        key.check_key().ok()?;
        encode(&key, PointConversionForm::UNCOMPRESSED).ok()
    }

    fn secret(&self, bytes: &[u8]) -> Option<Box<dyn KeyPair>> {
        let key = secret_key(bytes).ok()?;
        let point = encode(&key, PointConversionForm::UNCOMPRESSED).ok()?;
        Some(Box::new(OpenSslPair { key, point }))
    }

    fn verify(&self, point: &[u8], _: Scheme, message: &[u8], signature: &[u8]) -> bool {
        let Some((r, s)) = halves(signature) else { return false };
        let check =
            || EcdsaSig::from_private_components(r, s)?.verify(message, &*public_key(point)?);
        ecdsa_digest(message).is_ok() && check().unwrap_or(false)
    }

    fn lower_s(&self, signature: &[u8]) -> Option<Vec<u8>> {
        let (r, s) = halves(signature)?;
        with_low_s(&r, &s)
    }

    /// Over a binary field the bit that stands for y is the last of y / x.
    fn compress(&self, point: &[u8]) -> Option<Vec<u8>> {
        public_key(point).and_then(|key| encode(&key, PointConversionForm::COMPRESSED)).ok()
    }
}

fn group() -> Outcome<EcGroup> {
    EcGroup::from_curve_name(Nid::SECT283K1)
}

fn order() -> Outcome<BigNum> {
    let mut order = BigNum::new()?;
    group()?.order(&mut order, &mut *BigNumContext::new()?)?;
    Ok(order)
}

fn public_key(encoded: &[u8]) -> Outcome<EcKey<Public>> {
    let group = group()?;
    let point = EcPoint::from_bytes(&group, encoded, &mut *BigNumContext::new()?)?;
    EcKey::from_public_key(&group, &point)
}

/// OpenSSL wipes a secure number, and a key's copy of it, when they are freed.
fn secret_key(bytes: &[u8]) -> Outcome<EcKey<Private>> {
    let (group, mut scalar) = (group()?, BigNum::new_secure()?);
    scalar.copy_from_slice(bytes)?;
    scalar.set_const_time();
    let mut point = EcPoint::new(&group)?;
    point.mul_generator2(&group, &scalar, &mut *BigNumContext::new_secure()?)?;
    let key = EcKey::from_private_components(&group, &scalar, &point)?;
    // This refuses 0, and a scalar that is not below the order.
    key.check_key().map(|()| key)
}

fn encode<T: HasPublic>(key: &EcKeyRef<T>, form: PointConversionForm) -> Outcome<Vec<u8>> {
    key.public_key().to_bytes(key.group(), form, &mut *BigNumContext::new()?)
}

fn halves(signature: &[u8]) -> Option<(BigNum, BigNum)> {
    let (r, s) = signature.split_at_checked(SIZE)?;
    BigNum::from_slice(r).ok().zip(BigNum::from_slice(s).ok())
}

fn with_low_s(r: &BigNumRef, s: &BigNumRef) -> Option<Vec<u8>> {
    let order = order().ok().filter(|order| s < order)?;
    let mut negated = BigNum::new().ok()?;
    negated.checked_sub(&order, s).ok()?;
    join_halves(&r.to_vec(), &s.min(&negated).to_vec(), SIZE)
}

struct OpenSslPair {
    key: EcKey<Private>,
    point: Vec<u8>,
}

impl KeyPair for OpenSslPair {
    fn point(&self) -> Vec<u8> {
        self.point.clone()
    }

    /// OpenSSL draws the nonce, so no two signatures are alike.
    fn sign(&self, _: Scheme, message: &[u8]) -> Result<Canonical> {
        let signature =
            EcdsaSig::sign(&ecdsa_digest(message)?, &self.key).map_err(Error::signer)?;
        let bytes = with_low_s(signature.r(), signature.s());
        bytes.map(Canonical::new).ok_or_else(Error::bad_signature)
    }

    fn agree(&self, point: &[u8]) -> Result<SharedSecret> {
        let derive = || {
            let own = PKey::from_ec_key(self.key.clone())?;
            let peer = PKey::from_ec_key(public_key(point)?)?;
            let mut deriver = Deriver::new(&own)?;
            deriver.set_peer(&peer)?;
            deriver.derive_to_vec().map(Zeroizing::new)
        };
        derive().map(|shared| SharedSecret::new(&shared)).map_err(Error::signer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_outside_the_prime_subgroup_is_no_key() {
        let (group, mut context) = (group().unwrap(), BigNumContext::new().unwrap());
        // (0, 1) has order 2.
        let small = [&[4][..], &[0; 2 * SIZE - 1], &[1]].concat();
        let torsion = EcPoint::from_bytes(&group, &small, &mut context).unwrap();
        let mut sum = EcPoint::new(&group).unwrap();
        sum.add(&group, group.generator_opt().unwrap(), &torsion, &mut context).unwrap();
        assert!(sum.is_on_curve(&group, &mut context).unwrap());
        let mixed = sum.to_bytes(&group, PointConversionForm::COMPRESSED, &mut context).unwrap();
        assert_eq!((Sect283k1.point(&small), Sect283k1.point(&mixed)), (None, None));
    }

    #[test]
    fn a_secret_is_above_zero_and_below_the_order() {
        let mut scalar = order().unwrap();
        scalar.sub_word(1).unwrap();
        for is_valid in [true, false, false] {
            assert_eq!(Sect283k1.secret(&scalar.to_vec()).is_some(), is_valid);
            scalar.add_word(1).unwrap();
        }
        assert!(Sect283k1.secret(&[0; SIZE]).is_none());
    }

    #[test]
    fn either_s_verifies_and_the_low_one_is_made() {
        let secret = Sect283k1.secret(&[1; SIZE]).unwrap();
        let low = secret.sign(Scheme::EcdsaSect283k1, &[7; 32]).unwrap().bytes;
        let (r, s) = halves(&low).unwrap();
        let negated = &order().unwrap() - &s;
        assert!(s < negated);
        let high = join_halves(&r.to_vec(), &negated.to_vec(), SIZE).unwrap();
        assert!(Sect283k1.verify(&secret.point(), Scheme::EcdsaSect283k1, &[7; 32], &high));
        assert_eq!(Sect283k1.lower_s(&high), Some(low));
    }
}
