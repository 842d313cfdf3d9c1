//! The quicker signers of the features `aws-lc` and `fast`. They make the same bytes as
//! `ed25519-dalek`.

use aws_lc_rs::signature::Ed25519KeyPair;

use crate::prelude::*;

pub(super) enum QuickKey {
    AwsLc(Ed25519KeyPair),
    /// It has `aws-lc`'s assembly for the curve, and does not hash the seed again for each
    /// signature.
    #[cfg(all(feature = "fast", target_arch = "x86_64"))]
    Graviola(Box<graviola::signing::eddsa::Ed25519SigningKey>),
}

impl QuickKey {
    pub(super) fn new(seed: &[u8]) -> Option<Self> {
        // It would panic on a processor that lacks its instructions.
        #[cfg(all(feature = "fast", target_arch = "x86_64"))]
        if graviola::util::is_cpu_supported() && std::is_x86_feature_detected!("bmi2") {
            let key = graviola::signing::eddsa::Ed25519SigningKey::from_bytes(seed);
            return Some(Self::Graviola(Box::new(key.ok()?)));
        }
        Self::of_aws_lc(seed)
    }

    fn of_aws_lc(seed: &[u8]) -> Option<Self> {
        Ed25519KeyPair::from_seed_unchecked(seed).ok().map(Self::AwsLc)
    }

    pub(super) fn sign(&self, message: &[u8]) -> Result<Vec<u8>> {
        match self {
            Self::AwsLc(key) => Ok(key.try_sign(message).map_err(Error::signer)?.as_ref().to_vec()),
            #[cfg(all(feature = "fast", target_arch = "x86_64"))]
            Self::Graviola(key) => Ok(key.sign(message).to_vec()),
        }
    }
}

#[cfg(test)]
mod tests {
    use ed25519_dalek::{Signer, SigningKey};
    use sha2::{Digest, Sha256};

    use super::*;

    /// A signature with a badly derived nonce still verifies, so only its bytes can show that.
    #[test]
    fn the_bytes_are_those_of_dalek_at_every_length() {
        let text: Vec<u8> = (0..40_000u32).flat_map(|n| Sha256::digest(n.to_le_bytes())).collect();
        for length in (0..1200).chain([65_537, text.len()]) {
            let seed: [u8; 32] = Sha256::digest(length.to_le_bytes()).into();
            let message = &text[text.len() - length..];
            let expected = SigningKey::from_bytes(&seed).sign(message).to_bytes();
            for key in [QuickKey::new(&seed), QuickKey::of_aws_lc(&seed)] {
                assert_eq!(key.unwrap().sign(message).unwrap(), expected, "{length} bytes");
            }
        }
    }
}
