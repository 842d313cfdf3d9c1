//! The self-check of many signatures at once.

use super::{Canonical, PublicKey, Scheme, Signature};
use crate::prelude::*;

/// A signature of ours that has not been verified yet.
pub(super) struct Unverified<'a> {
    pub key: &'a PublicKey,
    pub message: &'a [u8],
    pub signature: [u8; 64],
    /// The caller's number for it.
    place: usize,
}

/// Puts off the check of the Ed25519 signatures that keys in our own memory made. Checked together,
/// they take less than half the time.
#[derive(Default)]
#[must_use]
pub(crate) struct Group<'a> {
    unverified: Vec<Unverified<'a>>,
}

impl<'a> Group<'a> {
    /// Returns the signature in the chains' form. It must not be given out until [`Self::verify`]
    /// has passed. A signature that was made elsewhere is verified now, and strictly.
    pub(crate) fn take(
        &mut self,
        place: usize,
        signature: Signature,
        key: &'a PublicKey,
        scheme: Scheme,
        message: &'a [u8],
    ) -> Result<Canonical> {
        if scheme != Scheme::Ed25519 {
            return signature.verified(key, scheme, message);
        }
        match signature.into_own(key, scheme, message) {
            Ok(own) => {
                self.unverified.push(Unverified {
                    key,
                    message,
                    signature: own.to_array()?,
                    place,
                });
                Ok(own)
            }
            Err(foreign) => foreign.verified(key, scheme, message),
        }
    }

    /// Verifies all that were put off. The error is the place of the first invalid signature.
    pub(crate) fn verify(self) -> Result<(), usize> {
        #[cfg(feature = "_ed25519")]
        if super::ed25519::verify_group(&self.unverified) {
            return Ok(());
        }
        let fails = |it: &&Unverified<'_>| {
            it.key.verify(Scheme::Ed25519, it.message, &it.signature).is_err()
        };
        self.unverified.iter().find(fails).map_or(Ok(()), |one| Err(one.place))
    }
}

#[cfg(all(test, feature = "_ed25519"))]
mod tests {
    use super::*;
    use crate::keys::{Curve, SecretKey, Signer, ed25519};

    const ED25519: Scheme = Scheme::Ed25519;

    #[test]
    fn a_bit_that_a_fault_flipped_fails_the_group_and_is_found() {
        let keys = [7, 8].map(|seed| SecretKey::from_bytes(Curve::Ed25519, &[seed; 32]).unwrap());
        let messages: Vec<[u8; 1]> = (0..6).map(|byte| [byte]).collect();
        let group = |fault: Option<(usize, usize)>| {
            let mut group = Group::default();
            for (place, message) in messages.iter().enumerate() {
                let signer = &keys[place / 2 % 2];
                let mut bytes = signer.sign(ED25519, message).unwrap().as_bytes().to_vec();
                if let Some((_, byte)) = fault.filter(|(at, _)| *at == place) {
                    bytes[byte] ^= 1;
                }
                let key = signer.public_key();
                let made = match place {
                    0 => Signature::from_bytes(&bytes),
                    _ => Signature::made_here(Canonical::new(bytes), key, ED25519, message),
                };
                group.take(place, made, key, ED25519, message).unwrap();
            }
            group
        };
        let sound = group(None);
        assert_eq!(sound.unverified.len(), 5);
        assert!(ed25519::verify_group(&sound.unverified));
        assert_eq!(sound.verify(), Ok(()));
        for byte in 0..64 {
            let place = 1 + byte % 5;
            assert_eq!(group(Some((place, byte))).verify(), Err(place));
        }
    }

    #[test]
    fn a_large_group_is_checked_as_well() {
        let signer = SecretKey::from_bytes(Curve::Ed25519, &[7; 32]).unwrap();
        let messages: Vec<[u8; 2]> = (0..600).map(u16::to_le_bytes).collect();
        let mut group = Group::default();
        for (place, message) in messages.iter().enumerate() {
            let made = signer.sign(ED25519, message).unwrap();
            group.take(place, made, signer.public_key(), ED25519, message).unwrap();
        }
        assert!(ed25519::verify_group(&group.unverified));
        group.unverified[599].signature[32] ^= 1;
        assert_eq!(group.verify(), Err(599));
    }

    #[test]
    fn what_is_not_our_signature_of_these_bytes_is_refused_at_once() {
        let signer = SecretKey::from_bytes(Curve::Ed25519, &[7; 32]).unwrap();
        let of_others = signer.sign(ED25519, b"other bytes").unwrap();
        for signature in [Signature::from_bytes(of_others.as_bytes()), of_others] {
            assert!(
                Group::default().take(0, signature, signer.public_key(), ED25519, b"").is_err()
            );
        }
    }
}
