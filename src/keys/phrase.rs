//! BIP-39 phrases.

use bip39::{Language, Mnemonic};
use zeroize::Zeroizing;

use crate::prelude::*;
use crate::values::entropy::Entropy;

/// Whether a secret is written as words, even if they are not a valid phrase.
pub(crate) fn is_phrase(secret: &str) -> bool {
    secret.split_whitespace().nth(1).is_some()
}

/// The BIP-39 seed of an English phrase. An error gives a word's place, never the word.
pub(crate) fn seed(phrase: &str, passphrase: &str) -> Result<Zeroizing<[u8; 64]>> {
    let mnemonic = Mnemonic::parse_in_normalized(Language::English, phrase).map_err(|cause| {
        let mend = "compare it with your backup: 12 to 24 English words, in lower case";
        match cause {
            bip39::Error::UnknownWord(index) => {
                Error::malformed(format!("word {} is not a BIP-39 word", index + 1), mend)
            }
            bip39::Error::BadWordCount(count) => {
                Error::malformed(format!("the phrase has {count} words"), mend)
            }
            _ => Error::checksum("the phrase fails its checksum", mend),
        }
    })?;
    let mut normalized = Cow::Borrowed(passphrase);
    Mnemonic::normalize_utf8_cow(&mut normalized);
    let normalized = Zeroizing::new(normalized.into_owned());
    Ok(Zeroizing::new(mnemonic.to_seed_normalized(&normalized)))
}

/// A new phrase of 12 words, which every wallet of these chains can restore.
pub(crate) fn generate(entropy: &mut dyn Entropy) -> Result<Zeroizing<String>> {
    let bytes = Zeroizing::new(entropy.array::<16>()?);
    let mnemonic = Mnemonic::from_entropy(&*bytes).expect("16 bytes make 12 words");
    Ok(Zeroizing::new(mnemonic.words().collect::<Vec<_>>().join(" ")))
}
