//! Transactions as a node lists them, read with no network.

use super::{Decryption, Signed};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::json::Json;

/// One transaction out of what `query` gave. Anybody can put anything in an inbox, so one that
/// cannot be read is still an item, and does not spoil the list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listed {
    /// The transaction's chain.
    pub chain: AnyChain,
    /// The id that the node gives it, which nothing has checked.
    pub id: Option<String>,
    /// The transaction, if the node told enough to rebuild it. Call [`Signed::verify`] on it.
    pub signed: Result<Signed>,
    /// The recipient's key, where the node tells it. It is checked against the address before use.
    pub(crate) peer: Option<PublicKey>,
    /// The encrypted message, where the node lists it without a signature.
    pub(crate) sealed: Option<Vec<u8>>,
}

impl Listed {
    pub(crate) fn new(chain: AnyChain, id: Option<&str>, signed: Result<Signed>) -> Self {
        Self { chain, id: id.map(str::to_owned), signed, peer: None, sealed: None }
    }

    /// The transactions in a node's answer or in a list of them, as `query` gives it; `None` if
    /// `answer` is no such thing. `chain` is found from its shape if it is not given.
    pub fn in_answer(answer: &Json, chain: Option<AnyChain>) -> Option<Vec<Self>> {
        answer.check_members().ok()?;
        if let Some(items) = answer.as_array() {
            return Self::in_list(items, chain);
        }
        let mut chains =
            AnyChain::all().iter().filter(|it| chain.is_none_or(|chain| chain == **it));
        chains.find_map(|chain| chain.0.listed_in(answer))
    }

    /// One readable item shows that this is a list of transactions. The rest then count as
    /// unreadable ones.
    fn in_list(items: &[Json], chain: Option<AnyChain>) -> Option<Vec<Self>> {
        let read = |item: &Json| match item.get("payload").and(item.get("chain")) {
            Some(_) => Some(vec![Self::of_document(item).ok()?]),
            None => Self::in_answer(item, chain),
        };
        let lists: Vec<Option<Vec<Self>>> = items.iter().map(read).collect();
        let found = lists.iter().flatten().flatten().next().map(|listed| listed.chain);
        let stranger = |(index, item): (usize, &Json)| {
            let error =
                Error::malformed("not a transaction as a node lists it", "look at that item");
            let id = item.get("id").and_then(Json::as_str);
            Some(vec![Self::new(found?, id, Err(error.at_index(index)))])
        };
        let all = lists.into_iter().zip(items.iter().enumerate());
        let all = all.map(|(list, item)| list.or_else(|| stranger(item)));
        Some(all.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// A signed document, as one item among others.
    pub(crate) fn of_document(document: &Json) -> Result<Self> {
        let id = document.get("id").and_then(Json::as_str);
        Ok(Self::new(AnyChain::of(document)?, id, Signed::from_document(document)))
    }

    /// Whether it has a message to decrypt.
    pub fn is_encrypted(&self) -> bool {
        let has_ciphertext = |signed: &Signed| {
            let review = signed.review();
            let mut operations = review.with_earlier().flat_map(|review| &review.operations);
            review.field("ciphertext").is_some()
                || operations.any(|it| it.field("ciphertext").is_some())
        };
        self.sealed.is_some() || self.signed.as_ref().is_ok_and(has_ciphertext)
    }

    /// Opens its message. The sender needs no peer where the node told the recipient's key.
    ///
    /// # Errors
    /// As [`Signed::decrypt`], and when the transaction could not be rebuilt.
    pub fn decrypt(&self, with: &Decryption<'_>) -> Result<Vec<u8>> {
        let with = Decryption { peer: self.peer.or(with.peer), ..*with };
        match (&self.signed, &self.sealed) {
            (Ok(signed), _) => signed.decrypt(&with),
            (Err(_), Some(sealed)) => self.chain.0.open_message(sealed, &with),
            (Err(error), None) => Err(error.clone()),
        }
    }
}
