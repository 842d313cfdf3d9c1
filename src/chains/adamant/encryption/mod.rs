//! Messages, sealed with NaCl's `crypto_box` (AIP-4).
//!
//! The box is between the two accounts' keys, converted to X25519, under a random nonce. A
//! transaction holds only the recipient's address, so the sender needs the recipient's key to
//! decrypt, and that key is checked against the address. A box depends on its sender's key, so the
//! review of a request leaves it out.

pub(super) mod rich;

use crypto_secretbox::aead::{Aead, KeyInit};
use crypto_secretbox::{Kdf, Key, XSalsa20Poly1305};
use zeroize::Zeroizing;

use super::Address;
use crate::keys::{KeyAgreement, PublicKey};
use crate::prelude::*;
use crate::values::entropy::Entropy;

pub(super) const TAG_BYTES: usize = 16;
pub(super) const NONCE_BYTES: usize = 24;
pub(super) const LONGEST_BOX: usize = 10_240;

/// How wallets treat a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageType {
    /// Text for a chat.
    #[default]
    Basic,
    /// A JSON object (AIP-5), such as a reply, a reaction or a link to files.
    Rich,
    /// A message for programs, which chats hide.
    Signal,
}

impl MessageType {
    pub(super) const NAMES: [(&str, Self); 3] =
        [("basic", Self::Basic), ("rich", Self::Rich), ("signal", Self::Signal)];

    pub(super) fn code(self) -> u32 {
        match self {
            Self::Basic => 1,
            Self::Rich => 2,
            Self::Signal => 3,
        }
    }
}

/// An encrypted message and its recipient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SealedMessage {
    pub(super) to: Address,
    /// The tag, then the ciphertext.
    pub(super) sealed: Vec<u8>,
    /// The nonce, which has [`NONCE_BYTES`] except in a legacy message.
    pub(super) nonce: Vec<u8>,
    /// A [`MessageType::code`], or 0 for a legacy message.
    pub(super) type_code: u32,
}

impl SealedMessage {
    /// Encrypts `plaintext` from `sender` to `recipient`.
    ///
    /// # Errors
    /// When it is over 10,224 bytes, a rich message is no JSON object or breaks AIP-12, or the key
    /// agreement or the randomness fails.
    pub fn seal(
        plaintext: &[u8],
        message_type: MessageType,
        recipient: &PublicKey,
        sender: &dyn KeyAgreement,
        entropy: &mut dyn Entropy,
    ) -> Result<Self> {
        let to = Address::from_public_key(recipient).at("to_public_key")?;
        check_length(plaintext).at("message")?;
        if message_type == MessageType::Rich {
            rich::check(plaintext).at("message")?;
        }
        let nonce = entropy.array()?;
        let sealed = cipher(sender, recipient)?.encrypt(&nonce.into(), plaintext);
        Ok(Self::from_box(to, message_type, sealed.map_err(Error::signer)?, nonce))
    }

    /// Takes a box that was sealed elsewhere, as it is.
    pub fn from_box(
        to: Address,
        message_type: MessageType,
        sealed: Vec<u8>,
        nonce: [u8; 24],
    ) -> Self {
        Self { to, sealed, nonce: nonce.into(), type_code: message_type.code() }
    }

    pub(super) fn is_legacy(&self) -> bool {
        self.type_code == 0
    }

    pub(super) fn type_name(&self) -> Option<&'static str> {
        let known = MessageType::NAMES.into_iter().find(|(_, kind)| kind.code() == self.type_code);
        known.map(|(name, _)| name)
    }

    pub(super) fn open(&self, own: &dyn KeyAgreement, other: &PublicKey) -> Result<Vec<u8>> {
        let nonce = <[u8; NONCE_BYTES]>::try_from(self.nonce.as_slice()).ok();
        let nonce = nonce.filter(|_| !self.is_legacy()).ok_or_else(|| {
            let mend = "open it with the wallet that made it";
            Error::unsupported("the cipher of legacy messages is not known", mend)
        })?;
        cipher(own, other)?.decrypt(&nonce.into(), self.sealed.as_slice()).map_err(|_| {
            Error::wrong_key("the message does not open with these keys", "ask for it again")
        })
    }
}

/// NaCl's `crypto_box_beforenm`: HSalsa20 over the shared secret, with a nonce of zeros.
fn cipher(own: &dyn KeyAgreement, other: &PublicKey) -> Result<XSalsa20Poly1305> {
    let shared = own.agree(other)?;
    let shared: &[u8; 32] =
        shared.as_bytes().try_into().map_err(|_| Error::signer("X25519 gives 32 bytes"))?;
    let key = XSalsa20Poly1305::kdf(shared.into(), &[0; 16].into());
    let key = Zeroizing::new(<[u8; 32]>::from(key));
    Ok(XSalsa20Poly1305::new(<&Key>::from(&*key)))
}

pub(super) fn check_length(plaintext: &[u8]) -> Result<()> {
    let longest = LONGEST_BOX - TAG_BYTES;
    if plaintext.len() > longest {
        let problem = format!("has {} bytes, and a `message` holds {longest}", plaintext.len());
        return Err(Error::out_of_range(problem, "shorten it"));
    }
    Ok(())
}
