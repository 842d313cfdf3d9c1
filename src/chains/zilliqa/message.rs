//! Signed messages, of either account.

use sha2::{Digest, Sha256};

use super::{Address, EvmAddress};
use crate::chains::evm::message::{personal_digest, recover};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::message::{Form, MessageRules};
use crate::transaction::review::Account;
use crate::values::bytes::utf8;

pub(super) struct Messages;

impl MessageRules for Messages {
    fn forms(&self) -> &'static [Form] {
        &[Form::Personal, Form::TypedData, Form::Native]
    }

    fn digest(&self, form: Form, content: &[u8]) -> Result<[u8; 32]> {
        match form {
            Form::Personal => Ok(personal_digest(content)),
            // A transaction's signing bytes are longer than this hash, so neither can be mistaken
            // for the other.
            Form::Native => Ok(Sha256::digest(utf8(content).at("message")?).into()),
            #[cfg(feature = "abi")]
            Form::TypedData => typed::TypedData::read(content).map(|data| data.digest),
            #[cfg(not(feature = "abi"))]
            Form::TypedData => Err(Error::needs_feature("typed data", "abi")),
        }
    }

    fn account(&self, form: Form, key: &PublicKey) -> (Account, String) {
        let account: Account = match form {
            Form::Native => Address::of(key).into(),
            Form::Personal | Form::TypedData => EvmAddress::of(key).into(),
        };
        (account, account.to_string())
    }

    fn recover(&self, digest: &[u8; 32], signature: &[u8]) -> Result<PublicKey> {
        recover(digest, signature)
    }

    #[cfg(feature = "abi")]
    fn explain(&self, content: &[u8], review: &mut typed::Review) -> Result<()> {
        typed::TypedData::read(content).map(|data| typed::explain(&data, review))
    }
}

#[cfg(feature = "abi")]
mod typed {
    pub(super) use crate::chains::evm::message::TypedData;
    use crate::chains::zilliqa::Network;
    use crate::chains::zilliqa::review::evm::{scope, warn_of_payee};
    use crate::prelude::*;
    use crate::transaction::legend::Legend;
    pub(super) use crate::transaction::review::Review;

    pub(super) fn explain(data: &TypedData, review: &mut Review) {
        for payee in data.explain(scope(&Legend::default()), review) {
            warn_of_payee(payee, review);
        }
        let Some(id) = data.chain_id() else {
            let sentence = "the network: its domain names none, so it is good on every chain";
            return review.not_signed.push(sentence.into());
        };
        match u64::try_from(id).ok().and_then(|id| Network::from_evm_id(id).ok()) {
            Some(network) => review.network = Some(network.name()),
            None => review.warn(format!(
                "this is for chain {id}, which is not Zilliqa, and where the key has the same address"
            )),
        }
    }
}
