//! Explaining a call in words.

use ruint::aliases::U256;

use super::decode::Argument;
use super::known::{Effect, Function, Parameter};
use super::named::{self, Named};
use crate::chains::evm::eip55;
use crate::prelude::*;
use crate::transaction::legend::Legend;
use crate::transaction::review::{
    Account, Asset, Detail, Operation, Quantity, Review, TO_OWN_CONTRACT, Value,
};
use crate::values::decimal::Decimal;

const WEI_DECIMALS: u8 = 18;
/// No token has this many base units, so a larger allowance has no limit that matters.
const BITS_OF_ANY_SUPPLY: usize = 128;
const NAME_IS_NOT_SIGNED: &str = "the names of a function and its arguments that were given to us: \
                                  another function can have the same selector";
const MAY_BE_AN_NFT: &str = "what the contract is: on an NFT, that number is one token's id";

/// What differs between the chains.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// The account that a contract means by 20 bytes.
    pub account: &'a dyn Fn([u8; 20]) -> Account,
    pub coin: &'static str,
    pub legend: &'a Legend,
}

/// How much of a call could be decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Its arguments are shown, or a warning says why they are not.
    Told,
    Unknown,
}

/// Rows and sentences for a review.
pub(crate) struct Explanation<'a> {
    pub(super) scope: Scope<'a>,
    /// The word that starts the rows of each enclosing call.
    pub(super) within: Vec<String>,
    details: Vec<Detail>,
    warnings: Vec<String>,
    not_signed: Vec<&'static str>,
    /// The accounts that are given something, for a chain's own warnings.
    pub payees: Vec<[u8; 20]>,
}

impl<'a> Explanation<'a> {
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        let (within, details, warnings) = (Vec::new(), Vec::new(), Vec::new());
        Self { scope, within, details, warnings, not_signed: Vec::new(), payees: Vec::new() }
    }

    /// Adds its rows to `operation`, and its sentences to `review`.
    pub(crate) fn finish(self, mut operation: Operation, review: &mut Review) -> Operation {
        operation.details.extend(self.details);
        self.warnings.into_iter().for_each(|warning| review.warn(warning));
        review.not_signed.extend(self.not_signed.into_iter().map(Text::from));
        operation
    }

    /// Explains a call. Selectors can collide, so our own table takes priority over any name that
    /// we were given.
    pub(crate) fn call(&mut self, contract: [u8; 20], data: &[u8]) -> Reading {
        let named = named::call(self.scope.legend, data, self.within.is_empty());
        let Some(known) = Function::of(data) else {
            return named.map_or(Reading::Unknown, |named| self.named(&named));
        };
        let signature = known.signature;
        if let Some(other) = named.filter(|named| named.signature != signature) {
            let other = other.signature;
            self.warn(format!(
                "the name {other} that was given has the selector of {signature}, and a contract \
                 cannot tell them apart"
            ));
        }
        match known.arguments(data) {
            Some(arguments) => self.known(known, contract, &arguments),
            None => self.warn(format!(
                "the data starts as a call of {signature} and is not exactly one; a contract may \
                 run it all the same, and give away what no amount here counts"
            )),
        }
        Reading::Told
    }

    /// Explains the arguments that follow a deploy's code, if the legend says where the code ends.
    pub(crate) fn constructor(&mut self, data: &[u8]) {
        if let Some(named) = named::constructor(self.scope.legend, data) {
            self.named(&named);
        }
    }

    fn named(&mut self, named: &Named<'_>) -> Reading {
        let first = self.details.len();
        let marked = Value::words(format!("{} (not signed)", named.signature));
        self.row_with_data("function", marked, Value::words(named.signature.to_owned()));
        for (index, argument) in named.arguments.iter().enumerate() {
            // The number stops a supplied name from posing as one of the review's own rows.
            let name = named.inputs.get(index).map_or("", |input| &input.name);
            self.nested("args", format!("arg {} {name}", index + 1).trim_end(), argument);
        }
        self.details[first..].iter_mut().for_each(|detail| detail.is_signed = false);
        self.does_not_sign(NAME_IS_NOT_SIGNED);
        Reading::Told
    }

    /// Adds a row for each plain value inside `argument`.
    pub(crate) fn nested(&mut self, name: &'static str, label: &str, argument: &Argument) {
        match argument {
            Argument::List(items) if !items.is_empty() => {
                for (index, item) in items.iter().enumerate() {
                    self.nested(name, &format!("{label}[{index}]"), item);
                }
            }
            #[cfg(feature = "abi")]
            Argument::Struct(members) => {
                for (member, item) in members {
                    self.nested(name, &format!("{label}.{member}"), item);
                }
            }
            plain => self.row(name, label, self.plain(plain)),
        }
    }

    fn plain(&self, argument: &Argument) -> Value {
        match argument {
            Argument::Address(address) => (self.scope.account)(*address).into(),
            Argument::Bool(value) => Value::Boolean(*value),
            Argument::Uint(number) => Decimal::from(*number).into(),
            Argument::Negative(magnitude) => Value::words(format!("-{magnitude}")),
            Argument::Bytes(bytes) => Value::bytes(bytes.as_slice()),
            Argument::String(bytes) => Value::text_or_bytes(bytes),
            Argument::List(_) => "an empty list".into(),
            #[cfg(feature = "abi")]
            Argument::Struct(_) => "an empty struct".into(),
        }
    }

    fn known(&mut self, function: &Function, contract: [u8; 20], arguments: &[Argument]) {
        self.row("function", "function", function.signature);
        self.row("meaning", "which", function.meaning);
        match (function.effect, arguments) {
            (Effect::ExecutesSafe, [call @ .., signatures]) => {
                self.safe_transaction(contract, call);
                return self.row("signatures", "signatures", self.plain(signatures));
            }
            (Effect::MultiSend, [Argument::Bytes(steps)]) => return self.multi_send(steps),
            _ => {}
        }
        for ((name, parameter), argument) in function.parameters.iter().zip(arguments) {
            let value = match (parameter, argument) {
                (Parameter::Proof, _) => "not checked here".into(),
                (Parameter::Wei, Argument::Uint(wei)) => self.coins(*wei).into(),
                (Parameter::WeiOrShares, Argument::Uint(units)) => {
                    let coins = self.coins(*units);
                    let both = format!(
                        "{coins} of a plain pool, or {} shares of a liquid one",
                        coins.value
                    );
                    self.row_with_data(name, Value::words(both), Decimal::from(*units).into());
                    continue;
                }
                (Parameter::Tokens, Argument::Uint(units)) => self.tokens(contract, *units).into(),
                (Parameter::Allowance, Argument::Uint(units)) => self.allowance(contract, *units),
                (Parameter::Payee, Argument::Address(payee)) => {
                    self.payees.push(*payee);
                    self.plain(argument)
                }
                _ => self.plain(argument),
            };
            self.row(name, &name.replace('_', " "), value);
        }
        self.warn_of(function, contract, arguments);
    }

    fn warn_of(&mut self, function: &Function, contract: [u8; 20], arguments: &[Argument]) {
        if function.is_of_nfts_too {
            self.does_not_sign(MAY_BE_AN_NFT);
        }
        let warning = match (function.effect, arguments) {
            (Effect::Allows, [Argument::Address(spender), Argument::Uint(units)]) => {
                return self.warn_of_allowance(*spender, *units);
            }
            (Effect::AllowsCollection, [Argument::Address(spender), Argument::Bool(true)]) => {
                format!("this lets {} take the whole collection, until it is revoked", hex(spender))
            }
            (Effect::MovesTokens, [_, Argument::Address(payee), _]) if *payee == contract => {
                TO_OWN_CONTRACT.to_owned()
            }
            (Effect::MovesTokens, [_, Argument::Address(payee), _]) => {
                format!("this gives {} tokens that no amount here counts", hex(payee))
            }
            (Effect::GivesStake, [.., Argument::Address(heir)]) if *heir != [0; 20] => {
                format!("this gives the whole stake away: {} can take it", hex(heir))
            }
            (Effect::GivesRewards, [.., Argument::Address(heir)]) => {
                format!("all of the validator's rewards will go to {}", hex(heir))
            }
            (Effect::ChangesSafe, _) => {
                "this changes who controls the Safe, and can give away all that it holds".to_owned()
            }
            (Effect::ApprovesHash, _) => "the hash does not show what it approves, which can give \
                                          the Safe away; sign its typed data to see that"
                .to_owned(),
            _ => return,
        };
        self.warn(warning);
    }

    pub(crate) fn allowance(&self, token: [u8; 20], units: U256) -> Value {
        match self.tokens(token, units) {
            tokens if tokens.is_unlimited() => "unlimited".into(),
            tokens => tokens.into(),
        }
    }

    pub(crate) fn warn_of_allowance(&mut self, spender: [u8; 20], units: U256) {
        let what = match units.bit_len() {
            0 => return,
            1..=BITS_OF_ANY_SUPPLY => "that many of the tokens",
            _ => "an unlimited amount of the token, which is all that the owner will ever hold,",
        };
        let spender = hex(&spender);
        self.warn(format!("this allowance lets {spender} take {what} with no further signature"));
    }

    fn tokens(&self, token: [u8; 20], units: U256) -> Quantity {
        Quantity::new(units, Asset::Contract((self.scope.account)(token)))
    }

    pub(super) fn coins(&self, wei: U256) -> Quantity {
        let coins = Decimal::from(wei).shift_down(WEI_DECIMALS).expect("a whole number has room");
        Quantity::new(coins, Asset::Coin(self.scope.coin))
    }

    /// Rows of an inner call are all named `inner`, so that none is taken for the outer call's.
    pub(crate) fn row(&mut self, name: &'static str, label: &str, value: impl Into<Value>) {
        let name = if self.within.is_empty() { name } else { "inner" };
        let words: Vec<&str> = self.within.iter().map(String::as_str).chain([label]).collect();
        self.details.push(Detail::new(name, words.join(" "), value));
    }

    /// Adds a row that has words for people and a simpler value for programs.
    fn row_with_data(&mut self, name: &'static str, words: Value, data: Value) {
        self.row(name, name, words);
        let row = self.details.pop().map(|row| row.with_data(data));
        self.details.extend(row);
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(match self.within.last() {
            None => warning.into(),
            Some(_) => format!("{} call: {}", self.within.join(" "), warning.into()),
        });
    }

    fn does_not_sign(&mut self, what: &'static str) {
        if !self.not_signed.contains(&what) {
            self.not_signed.push(what);
        }
    }
}

pub(super) fn hex(address: &[u8; 20]) -> String {
    ["0x", &eip55(address)].concat()
}

/// Adds the selector, which a policy's `functions` are matched against.
pub(crate) fn with_selector(operation: Operation, data: &[u8]) -> Operation {
    match data.first_chunk::<4>() {
        Some(selector) => operation.with(Detail::unshown("selector", Value::bytes(*selector))),
        None => operation,
    }
}
