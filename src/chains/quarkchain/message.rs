//! Signed messages.

use super::Recipient;
use crate::chains::evm::message::{personal_digest, recover};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::message::{Form, MessageRules};
use crate::transaction::review::Account;

pub(super) struct Messages;

impl MessageRules for Messages {
    fn forms(&self) -> &'static [Form] {
        &[Form::Personal]
    }

    fn digest(&self, _: Form, content: &[u8]) -> Result<[u8; 32]> {
        Ok(personal_digest(content))
    }

    /// A message names no chain, so a policy knows its signer on chain 0.
    fn account(&self, _: Form, key: &PublicKey) -> (Account, String) {
        let recipient = Recipient::of(key);
        (recipient.at(recipient.default_key()).into(), recipient.to_string())
    }

    fn recover(&self, digest: &[u8; 32], signature: &[u8]) -> Result<PublicKey> {
        recover(digest, signature)
    }
}
