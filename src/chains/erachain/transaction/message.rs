//! The title and the data that go with a transfer, or alone.

use crate::chains::erachain::{Address, encryption};
use crate::keys::{KeyAgreement, PublicKey};
use crate::prelude::*;

/// A title, and text or bytes. The default has neither.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Message {
    pub(crate) title: String,
    pub(crate) data: Vec<u8>,
    /// This flag and the next are true when they are not zero. They are signed as they are.
    pub(crate) encrypted: u8,
    pub(crate) is_text: u8,
    /// The address whose key the message was encrypted to, if we encrypted it.
    pub(crate) reader: Option<Address>,
}

impl Message {
    /// Text, which anyone can read unless it is [encrypted](Self::encrypt).
    pub fn text(text: impl Into<String>) -> Self {
        Self { is_text: 1, ..Self::bytes(text.into()) }
    }

    /// Bytes, which anyone can read unless they are [encrypted](Self::encrypt).
    pub fn bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self { data: bytes.into(), ..Self::default() }
    }

    /// Sets the title, of at most 254 bytes. It is never encrypted.
    pub fn with_title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Encrypts the text or bytes from `sender` to `recipient`. The chain's cipher draws no
    /// randomness, so messages between the same two keys show where they begin alike.
    ///
    /// # Errors
    /// When there is nothing left to encrypt, or the key agreement fails.
    pub fn encrypt(self, recipient: &PublicKey, sender: &dyn KeyAgreement) -> Result<Self> {
        self.require_plaintext()?;
        let reader = Some(Address::from_public_key(recipient).at("to_public_key")?);
        let data = encryption::encrypt(&self.data, sender, recipient)?;
        Ok(Self { data, encrypted: 1, reader, ..self })
    }

    pub(crate) fn require_plaintext(&self) -> Result<()> {
        if self.data.is_empty() || self.is_encrypted() {
            let problem = "there is no message to encrypt, and a title is never encrypted";
            return Err(Error::conflict(problem, "add a message, or leave this out").at("encrypt"));
        }
        Ok(())
    }

    pub(crate) fn is_encrypted(&self) -> bool {
        self.encrypted != 0
    }

    /// The data, if it is text that anyone can read.
    pub(crate) fn clear_text(&self) -> Option<&str> {
        let is_clear_text = self.is_text != 0 && !self.is_encrypted();
        is_clear_text.then(|| core::str::from_utf8(&self.data).ok()).flatten()
    }
}
