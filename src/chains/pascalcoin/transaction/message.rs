//! An operation's message, which the chain calls its payload.
//!
//! The type byte is 0 for no message. Otherwise it is 1 (plain), 2 (to the recipient), 4 (to the
//! sender) or 8 (by password), plus 16 if every byte is printable ASCII. It is signed, and no node
//! checks it.

use crate::chains::pascalcoin::{CHAIN, encryption};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::entropy::Entropy;

/// The most bytes in a message, after any encryption.
pub(crate) const LONGEST: usize = 255;

/// The bits of the type byte that say how to show the plaintext.
pub(crate) const ASCII: u8 = 0x10;
pub(crate) const HEX: u8 = 0x20;

/// Who can read a message, and the bit of the type byte that says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Plain = 0x01,
    Recipient = 0x02,
    Sender = 0x04,
    Password = 0x08,
}

impl Method {
    /// The type byte that the node would give this plaintext.
    pub(crate) fn type_byte(self, plaintext: &[u8]) -> u8 {
        match plaintext {
            [] => 0,
            _ if plaintext.iter().all(|byte| (b' '..=b'~').contains(byte)) => self as u8 | ASCII,
            _ => self as u8,
        }
    }
}

/// The bytes that travel with an operation, and a type byte that tells wallets how to show them.
/// The default is no message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Message {
    /// The type byte. Protocol 4 has none, so there it is 0.
    pub(crate) type_byte: u8,
    pub(crate) bytes: Vec<u8>,
    /// Whether the password was not ASCII, which programs encode differently. It is known only when
    /// we encrypted the message.
    pub(crate) has_non_ascii_password: bool,
}

impl Message {
    pub(crate) fn new(type_byte: u8, bytes: Vec<u8>) -> Self {
        Self { type_byte, bytes, has_non_ascii_password: false }
    }

    /// A message that anybody can read, of at most 255 bytes.
    pub fn plain(bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self::new(Method::Plain.type_byte(&bytes), bytes)
    }

    /// A message that only the holder of `key`, the recipient's key, can read.
    ///
    /// # Errors
    /// When it is empty or too long (192 bytes; 176 on P-384, 160 on P-521), the key is on none
    /// of the chain's curves, or the randomness fails.
    pub fn to_recipient(
        plaintext: &[u8],
        key: &PublicKey,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        Self::to_key(Method::Recipient, plaintext, key, entropy)
    }

    /// A note that only the holder of `key`, the sender's own, can read.
    ///
    /// # Errors
    /// As [`Self::to_recipient`].
    pub fn to_sender(plaintext: &[u8], key: &PublicKey, entropy: &mut dyn Entropy) -> Result<Self> {
        Self::to_key(Method::Sender, plaintext, key, entropy)
    }

    fn to_key(
        method: Method,
        plaintext: &[u8],
        key: &PublicKey,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        CHAIN.require_own(key).at("to_public_key")?;
        let bytes = encryption::seal_to_key(plaintext, key, entropy)?;
        Ok(Self::new(method.type_byte(plaintext), bytes))
    }

    /// A message that `password` opens. The chain's cipher makes guessing cheap, so choose a long
    /// password. Keep to ASCII: anything else is encoded as UTF-8, which the chain's daemon cannot
    /// open.
    ///
    /// # Errors
    /// When it is empty or over 223 bytes, the password is empty, or the randomness fails.
    pub fn with_password(
        plaintext: &[u8],
        password: &str,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        if password.is_empty() {
            let error = Error::missing("is empty, so anybody could read the message", "choose one");
            return Err(error.at("payload_password"));
        }
        let bytes = encryption::seal_with_password(plaintext, password, entropy)?;
        let type_byte = Method::Password.type_byte(plaintext);
        Ok(Self { type_byte, bytes, has_non_ascii_password: !password.is_ascii() })
    }

    /// Replaces the type byte, which is signed but changes nothing about the bytes.
    pub fn with_type_byte(self, type_byte: u8) -> Self {
        Self { type_byte, ..self }
    }
}
