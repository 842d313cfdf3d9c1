//! Base58 with Bitcoin's alphabet, for values of a known, small size.

use ruint::aliases::U512;

use crate::prelude::*;

const ALPHABET: &[u8; 58] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
/// As many digits as a `u64` holds.
const DIGITS_PER_WORD: u32 = 10;

/// Encodes at most 64 bytes. This divides a word at a time, where `bs58` divides a byte at a time
/// and takes a good part of the time of a signature for an id and a key.
pub(crate) fn encode<const N: usize>(bytes: &[u8; N]) -> String {
    const { assert!(N <= U512::BYTES) };
    let mut digits = Vec::with_capacity(2 * N);
    for mut word in U512::from_be_slice(bytes).to_base_le(58_u64.pow(DIGITS_PER_WORD)) {
        digits.extend((0..DIGITS_PER_WORD).map(|_| {
            let digit = ALPHABET[(word % 58) as usize];
            word /= 58;
            digit
        }));
    }
    while digits.pop_if(|digit| *digit == ALPHABET[0]).is_some() {}
    digits.extend(bytes.iter().take_while(|byte| **byte == 0).map(|_| ALPHABET[0]));
    digits.reverse();
    String::from_utf8(digits).expect("the alphabet is ASCII")
}

/// Decodes into the start of `buffer`, and returns the length. Decoding takes quadratic time, so
/// text that is too long to fit is refused first.
pub(crate) fn decode_into(text: &str, buffer: &mut [u8]) -> Option<usize> {
    (text.len() <= 2 * buffer.len()).then(|| bs58::decode(text).onto(buffer).ok()).flatten()
}

/// Reads exactly `N` bytes.
pub(crate) fn decode<const N: usize>(text: &str) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    if decode_into(text, &mut bytes) == Some(N) {
        return Ok(bytes);
    }
    Err(Error::malformed(format!("not {N} bytes of Base58"), "copy it again, whole"))
}

pub(crate) fn is_base58(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() && !b"0OIl".contains(&byte))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn spelling_agrees_with_bs58(mut bytes: [u8; 64], zeros in 0_usize..=64) {
            bytes[..zeros].fill(0);
            let text = encode(&bytes);
            prop_assert_eq!(&text, &bs58::encode(bytes).into_string());
            prop_assert_eq!(decode(&text), Ok(bytes));
            prop_assert!(is_base58(&text) && decode::<63>(&text).is_err() && decode::<65>(&text).is_err());
        }
    }
}
