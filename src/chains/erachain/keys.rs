//! Keys, in the formats of the node and the SDKs (node `core/wallet/Wallet.java`).

use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::address::base58;
use crate::keys::{Curve, PublicKey, ed25519};
use crate::prelude::*;
use crate::transaction::chain::Keys;
use crate::values::entropy::Entropy;

const SEED_BYTES: usize = 32;
const MAYBE_A_WALLET_SEED: &str = "this was read as an account's seed. A wallet's seed looks the \
    same: if this is one, add /0 to it for the wallet's first account, /1 for the next";

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    PublicKey::from_bytes(Curve::Ed25519, &base58::decode::<32>(text)?)
}

pub(super) fn spell_public_key(key: &PublicKey) -> String {
    base58::encode(&ed25519::key_bytes(key).expect("the core passes only this chain's keys"))
}

/// Reads an account's seed, the SDKs' seed and public key, or a wallet's seed with `/` and an
/// index.
pub(super) fn parse_secret(text: &str) -> Result<Keys> {
    let (secret, index) = text.split_once('/').map_or((text, None), |(s, i)| (s, Some(i)));
    let mut buffer = Zeroizing::new([0; 2 * SEED_BYTES]);
    let length = base58::decode_into(secret, &mut *buffer).unwrap_or(0);
    let bytes = &buffer[..length];
    match (length, index) {
        (SEED_BYTES, Some(index)) => {
            ed25519::secret_key(&*account_seed(bytes, parse_index(index)?)).map(Keys::from)
        }
        (SEED_BYTES, None) => Ok(Keys {
            caution: Some(MAYBE_A_WALLET_SEED.into()),
            ..ed25519::secret_key(bytes)?.into()
        }),
        (64, None) => ed25519::secret_key(bytes).map(Keys::from),
        _ => Err(Error::malformed(
            "not an Erachain secret",
            "give in Base58 an account's seed, an SDK's secret key, or a wallet's seed and /0",
        )),
    }
}

fn parse_index(text: &str) -> Result<i32> {
    text.parse().ok().filter(|_| !text.starts_with(['+', '-'])).ok_or_else(|| {
        Error::malformed("what follows the / is not an account's number", "give one from 0 up")
    })
}

fn account_seed(wallet_seed: &[u8], index: i32) -> Zeroizing<[u8; SEED_BYTES]> {
    let index = index.to_be_bytes();
    let once = Sha256::new().chain_update(index).chain_update(wallet_seed).chain_update(index);
    let once = Zeroizing::new(<[u8; 32]>::from(once.finalize()));
    Zeroizing::new(Sha256::digest(once.as_slice()).into())
}

/// Makes an account's seed, which the node's wallet can import.
pub(super) fn new_secret(entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
    let mut seed = Zeroizing::new([0; SEED_BYTES]);
    entropy.fill(&mut *seed)?;
    let mut digits = Zeroizing::new([0; 2 * SEED_BYTES]);
    let length = bs58::encode(seed.as_slice()).onto(digits.as_mut_slice());
    let text = core::str::from_utf8(&digits[..length.expect("two digits a byte are enough")]);
    Ok(Zeroizing::new(text.expect("Base58 is ASCII").to_owned()))
}
