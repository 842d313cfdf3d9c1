//! Filling in nonces, keys and a listing's terms.

use alloc::collections::{BTreeMap, BTreeSet};

use super::account::{self, AccountState};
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
    let mut survey = Survey {
        node,
        accounts: BTreeMap::new(),
        earlier: Nonces::after(given.iter().flat_map(Payload::ops)),
        signers: BTreeSet::new(),
        warnings: Vec::new(),
    };
    let additions = match (draft.kind(), &given) {
        ("cosign", Some(payload)) => {
            survey.signers.extend(payload.last.slots().map(|slot| slot.account));
            Vec::new()
        }
        ("cosign", None) => Vec::new(),
        ("multi", _) => survey.multi(draft).map(|()| Vec::new())?,
        _ => survey.single(draft)?,
    };
    survey.check_signer(draft)?;
    let slots = given.iter().flat_map(Payload::ops).flat_map(Op::slots);
    survey.signers.extend(slots.map(|slot| slot.account));
    for (name, value) in additions.into_iter().chain(survey.public_keys(draft, is_cosign)?) {
        draft.fill(name, |_| Ok(value))?;
    }
    survey.warnings.into_iter().for_each(|warning| draft.warn(warning));
    Ok(())
}

/// One pass over a request, which asks about each account once.
struct Survey<'a> {
    node: &'a Node,
    accounts: BTreeMap<Address, Option<AccountState>>,
    earlier: Nonces,
    signers: BTreeSet<Address>,
    warnings: Vec<String>,
}

/// A fault in the request is the user's, and not the node's.
fn given<T>(read: Result<T>) -> Reply<T> {
    read.map_err(Failure::Final)
}

fn in_hex(key: &PublicKey) -> String {
    to_upper_hex(&keys::encode_public_key(key))
}

impl Survey<'_> {
    fn look_up(&mut self, address: Address) -> Reply<Option<AccountState>> {
        if let Some(known) = self.accounts.get(&address) {
            return Ok(known.clone());
        }
        let found = account::look_up(self.node, address)?;
        Ok(self.accounts.entry(address).or_insert(found).clone())
    }

    fn require(&mut self, address: Address, field: &str) -> Reply<AccountState> {
        self.look_up(address)?.ok_or_else(|| {
            let problem = format!("the node knows no account {address}");
            Failure::Final(Error::new(ErrorKind::Node, problem, "check the number").at(field))
        })
    }

    fn key_of(&mut self, address: Address, field: &str) -> Reply<Json> {
        let key = keys::parse_public_key(&self.require(address, field)?.key);
        Ok(keys::spell_public_key(&given(key.at(field))?).into())
    }

    fn single(&mut self, draft: &Draft) -> Reply<Additions> {
        let request = draft.read(|request| Ok(*request))?;
        let from: Address = given(request.require("from"))?;
        let mut additions = self.nonce(&request, "from")?;
        additions.extend(self.recipients_key(&request)?);
        if let Some(Epasa { account: to, .. }) = given(request.get("to"))? {
            match self.look_up(to)? {
                None => self.warnings.push(format!("the node knows no account {to}")),
                Some(state) if state.sells_on_payment => self.warnings.push(format!(
                    "{to} is in a private sale or a swap, which a payment to it can complete"
                )),
                Some(_) => {}
            }
        }
        let (fee, amount) = (request.get_or_default("fee"), request.get_or_default("amount"));
        let (fee, amount): (Amount, Amount) = (given(fee)?, given(amount)?);
        let account = given(request.get("account"))?.unwrap_or(from);
        if draft.kind() == "buy_account" {
            additions.extend(self.listing(&request, account)?);
        } else if account != from {
            if self.require(account, "account")?.key != self.require(from, "from")?.key {
                self.warnings.push(format!(
                    "{account} and {from} have different keys, so nodes will refuse this"
                ));
            }
            self.check_balance(account, amount)?;
            return self.check_balance(from, fee).map(|()| additions);
        }
        self.check_balance(from, amount.checked_add(fee).unwrap_or(amount)).map(|()| additions)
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
        let additions = match list {
            "receivers" => self.recipients_key(&fields)?,
            "changes" => self.nonce(&fields, "account")?,
            _ => {
                let nonce = self.nonce(&fields, "from")?;
                self.check_balance(
                    given(fields.require("from"))?,
                    given(fields.require("amount"))?,
                )?;
                nonce
            }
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
        let on_ledger = u64::from(self.require(address, signer)?.n_operation) + 1;
        let next = self.earlier.next(address).unwrap_or(on_ledger);
        if !fields.has("nonce") && !fields.has("last_n_operation") {
            return Ok(vec![("nonce", next.into())]);
        }
        let nonce = given(request::nonce(fields))?;
        if u64::from(nonce) != next {
            self.warnings
                .push(format!("the next nonce of {address} is {next}, and this has {nonce}"));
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
        self.warnings
            .push(format!("only the node vouches that `to_public_key` is the key of {account}"));
        Ok(vec![("to_public_key", self.key_of(account, "to")?)])
    }

    fn listing(&mut self, request: &Fields<'_>, account: Address) -> Reply<Additions> {
        let Some((price, seller)) = self.require(account, "account")?.listing else {
            self.warnings.push(format!("{account} is not listed for sale"));
            return Ok(Vec::new());
        };
        if given(request.get("price"))?.is_some_and(|stated: Amount| stated != price)
            || given(request.get("seller_account"))?.is_some_and(|stated: Address| stated != seller)
        {
            self.warnings.push(format!("{account} is listed at {price}, to be paid to {seller}"));
        }
        Ok(vec![("price", price.to_string().into()), ("seller_account", seller.to_string().into())])
    }

    fn check_balance(&mut self, address: Address, needed: Amount) -> Reply<()> {
        if let Some(AccountState { balance, .. }) = self.look_up(address)?
            && balance < needed
        {
            self.warnings
                .push(format!("{address}: its balance is {balance}, and this can take {needed}"));
        }
        Ok(())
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
            if self.require(address, "from")?.key == key {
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
            let key = self.require(*address, "public_keys")?.key;
            if listed.get(address).is_some_and(|listed| in_hex(listed) != key) {
                self.warnings
                    .push(format!("the node has another key for {address} than `public_keys`"));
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
