//! Filling in nonces, keys and a listing's terms.

use alloc::collections::BTreeSet;

use super::survey::Survey;
use crate::chains::pascalcoin::address::epasa::Epasa;
use crate::chains::pascalcoin::transaction::encode::to_upper_hex;
use crate::chains::pascalcoin::transaction::message::Method;
use crate::chains::pascalcoin::transaction::operation::Op;
use crate::chains::pascalcoin::transaction::payload::{Nonces, Payload, read_public_keys};
use crate::chains::pascalcoin::{Address, Amount, keys, request};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::json::{Fields, Json};

/// What is to be added to a request, or to an entry of a multi-operation.
type Additions = Vec<(&'static str, Json)>;

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    let is_cosign = draft.kind() == "cosign";
    let source = if is_cosign { "rawoperations" } else { "append_to" };
    let given = draft.read(|request| request.get_with(source, Payload::decode))?;
    let mut filler = Filler {
        survey: Survey::new(node)?,
        earlier: Nonces::after(given.iter().flat_map(Payload::ops)),
        signers: BTreeSet::new(),
    };
    if let Some(payload) = &given {
        filler.survey.signed_operations(payload, source)?;
    }
    let additions = match (draft.kind(), &given) {
        ("cosign", Some(payload)) => {
            filler.signers.extend(payload.last.slots().map(|slot| slot.account));
            Vec::new()
        }
        ("cosign", None) => Vec::new(),
        ("multi", _) => filler.multi(draft).map(|()| Vec::new())?,
        _ => filler.single(draft)?,
    };
    filler.check_signer(draft)?;
    let slots = given.iter().flat_map(Payload::ops).flat_map(Op::slots);
    filler.signers.extend(slots.map(|slot| slot.account));
    for (name, value) in additions.into_iter().chain(filler.public_keys(draft, is_cosign)?) {
        draft.fill(name, |_| Ok(value))?;
    }
    filler.survey.into_warnings().for_each(|warning| draft.warn(warning));
    Ok(())
}

/// One pass over a request.
struct Filler<'a> {
    survey: Survey<'a>,
    earlier: Nonces,
    signers: BTreeSet<Address>,
}

/// Marks an error in the request as the user's fault, and not the node's.
fn given<T>(read: Result<T>) -> Reply<T> {
    read.map_err(Failure::Final)
}

fn in_hex(key: &PublicKey) -> String {
    to_upper_hex(&keys::encode_public_key(key))
}

impl Filler<'_> {
    fn key_of(&mut self, address: Address, field: &str) -> Reply<Json> {
        let key = keys::parse_public_key(&self.survey.require(address, field)?.key);
        Ok(keys::spell_public_key(&given(key.at(field))?).into())
    }

    fn single(&mut self, draft: &Draft) -> Reply<Additions> {
        let (request, kind) = (draft.read(|request| Ok(*request))?, draft.kind());
        let from: Address = given(request.require("from"))?;
        let account = given(request.get("account"))?.unwrap_or(from);
        let mut additions = self.nonce(&request, "from")?;
        additions.extend(self.recipients_key(&request)?);
        // The buyer in a private sale may sign as the account itself, which is locked.
        if kind != "buy_account" || account != from {
            self.survey.actor(from, "from")?;
        }
        if kind == "buy_account" {
            // A template may leave the account out, and here it does not default to `from`.
            if request.has("account") {
                additions.extend(self.purchase(&request, account, from)?);
            }
        } else if account != from {
            self.survey.owned_beside(account, from)?;
        }
        match given(request.get("to"))? {
            Some(Epasa { account: to, .. }) if kind == "transfer" => self.survey.payee(to)?,
            Some(Epasa { account: to, .. }) => self.survey.receiver(to)?,
            None => {}
        }
        match kind {
            "list_account" | "list_account_swap" | "list_coin_swap" => {
                let is_private = kind != "list_account" || request.has("new_public_key");
                self.survey.lock(given(request.get_or_default("locked_until_block"))?, is_private);
                if let Some(seller) = given(request.get("seller_account"))? {
                    self.survey.receiver(seller)?;
                }
            }
            "delist_account" => self.survey.terms(account).map(drop)?,
            // The chain's wallets treat the new owner as the recipient.
            "change_key" if given(request.get("encrypt"))? == Some(Method::Recipient) => {
                let key = given(request.get::<&Json>("new_public_key"))?;
                additions.extend(key.map(|key| ("to_public_key", key.clone())));
            }
            _ => self.survey.name(given(request.get_or_default("new_name"))?)?,
        }
        Ok(additions)
    }

    fn multi(&mut self, draft: &mut Draft) -> Reply<()> {
        for list in ["senders", "receivers", "changes"] {
            let entries = draft.read(|request| request.get::<Vec<&Json>>(list))?;
            let Some(entries) = entries else { continue };
            let filled = entries.into_iter().enumerate().map(|(index, entry)| {
                self.entry(list, entry).map_err(|failure| match failure {
                    Failure::Final(error) => Failure::Final(error.at_index(index).at(list)),
                    other => other,
                })
            });
            let filled = filled.collect::<Reply<_>>()?;
            draft.resolve(list, Json::Array(filled));
        }
        Ok(())
    }

    fn entry(&mut self, list: &str, entry: &Json) -> Reply<Json> {
        let fields = given(Fields::open(entry))?;
        let additions = if list == "receivers" {
            if let Some(Epasa { account, .. }) = given(fields.get("to"))? {
                self.survey.receiver(account)?;
            }
            self.recipients_key(&fields)?
        } else {
            let signer = if list == "changes" { "account" } else { "from" };
            self.survey.actor(given(fields.require(signer))?, signer)?;
            self.survey.name(given(fields.get_or_default("new_name"))?)?;
            self.nonce(&fields, signer)?
        };
        let mut filled = entry.clone();
        for (name, value) in additions {
            filled.set(name, value);
        }
        Ok(filled)
    }

    /// Notes a signer, and gives it its next nonce unless it has one.
    fn nonce(&mut self, fields: &Fields<'_>, signer: &str) -> Reply<Additions> {
        let address = given(fields.require(signer))?;
        self.signers.insert(address);
        let on_ledger = u64::from(self.survey.require(address, signer)?.n_operation) + 1;
        let next = self.earlier.next(address).unwrap_or(on_ledger);
        if !fields.has("nonce") && !fields.has("last_n_operation") {
            return Ok(vec![("nonce", next.into())]);
        }
        let nonce = given(request::nonce(fields))?;
        if u64::from(nonce) != next {
            self.survey
                .warn(format!("the next nonce of {address} is {next}, and this has {nonce}"));
        }
        Ok(Vec::new())
    }

    fn recipients_key(&mut self, fields: &Fields<'_>) -> Reply<Additions> {
        let Some(Epasa { account, content }) = given(fields.get("to"))? else {
            return Ok(Vec::new());
        };
        let method = content.map(|content| content.method).or(given(fields.get("encrypt"))?);
        if method != Some(Method::Recipient) || fields.has("to_public_key") {
            return Ok(Vec::new());
        }
        self.survey
            .warn(format!("only the node vouches that `to_public_key` is the key of {account}"));
        Ok(vec![("to_public_key", self.key_of(account, "to")?)])
    }

    fn purchase(
        &mut self,
        request: &Fields<'_>,
        account: Address,
        from: Address,
    ) -> Reply<Additions> {
        let Some((price, seller)) = self.survey.sale(account)? else { return Ok(Vec::new()) };
        if given(request.get("price"))?.is_some_and(|stated: Amount| stated != price)
            || given(request.get("seller_account"))?.is_some_and(|stated: Address| stated != seller)
        {
            self.survey.warn(format!("{account} is listed at {price}, to be paid to {seller}"));
        }
        let held = self.survey.require(account, "account")?.balance;
        if let Some(amount) = given(request.get::<Amount>("amount"))?.filter(|_| account != from)
            && held.checked_add(amount).is_some_and(|sum| sum < price)
        {
            self.survey.warn(format!(
                "{account} holds {held}, and {amount} more does not make up its price of {price}"
            ));
        }
        Ok(vec![("price", price.to_string().into()), ("seller_account", seller.to_string().into())])
    }

    /// Refuses a public key that owns none of the accounts that are to sign.
    fn check_signer(&mut self, draft: &Draft) -> Reply<()> {
        let Some(key) = draft.public_key.as_ref().map(in_hex) else { return Ok(()) };
        // The buyer in a private sale may sign as the account itself, with the key that it will get.
        let buys_itself = draft.kind() == "buy_account"
            && draft.get::<Address>("account")? == draft.get("from")?;
        if buys_itself || self.signers.is_empty() {
            return Ok(());
        }
        for address in self.signers.clone() {
            if self.survey.require(address, "from")?.key == key {
                return Ok(());
            }
        }
        let problem = "the node says that the account belongs to another key than the one given";
        Err(Failure::Final(
            Error::wrong_key(problem, "check the account and the key")
                .hinting(Setting::PublicKey)
                .at("from"),
        ))
    }

    /// Every signer's key, where there are several or the request must have them.
    fn public_keys(&mut self, draft: &Draft, are_required: bool) -> Reply<Additions> {
        let (listed, mut distinct) = (draft.read(read_public_keys)?, BTreeSet::new());
        let signers = core::mem::take(&mut self.signers);
        for address in &signers {
            let key = self.survey.require(*address, "public_keys")?.key;
            if listed.get(address).is_some_and(|listed| in_hex(listed) != key) {
                self.survey
                    .warn(format!("the node has another key for {address} than `public_keys`"));
            }
            distinct.insert(key);
        }
        if draft.has("public_keys") || distinct.len() <= usize::from(!are_required) {
            return Ok(Vec::new());
        }
        let member = |address: &Address| {
            Ok((address.to_string().into(), self.key_of(*address, "public_keys")?))
        };
        Ok(vec![("public_keys", Json::Object(signers.iter().map(member).collect::<Reply<_>>()?))])
    }
}
