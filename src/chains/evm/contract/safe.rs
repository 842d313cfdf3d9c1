//! A Safe's transaction, and the calls inside it.

use ruint::aliases::U256;

use super::decode::{self, Argument};
use super::explain::{Explanation, Reading, hex};
use crate::prelude::*;
use crate::transaction::review::Value;
use crate::values::bytes::Reader;
use crate::values::decimal::Decimal;

/// How many calls deep a review goes, below the transaction's own.
const DEEPEST: usize = 3;

/// One call that a Safe makes.
struct Step<'a> {
    operation: U256,
    to: [u8; 20],
    value: U256,
    data: &'a [u8],
}

impl Explanation<'_> {
    /// `fields` are the nine that `execTransaction` and a `SafeTx` both start with.
    pub(crate) fn safe_transaction(&mut self, safe: [u8; 20], fields: &[Argument]) {
        use Argument::{Address, Bytes, Uint};
        let [
            Address(to),
            Uint(value),
            Bytes(data),
            Uint(operation),
            Uint(call_gas),
            Uint(base_gas),
            Uint(gas_price),
            Address(gas_token),
            Address(receiver),
            ..,
        ] = fields
        else {
            unreachable!("both callers have checked the types");
        };
        let step = Step { operation: *operation, to: *to, value: *value, data };
        self.step("inner".into(), &step, Some(safe));
        for (name, label, number) in [
            ("safe_tx_gas", "Safe's call gas", call_gas),
            ("base_gas", "Safe's base gas", base_gas),
            ("refund_gas_price", "refund per gas", gas_price),
        ] {
            if !number.is_zero() {
                self.row(name, label, Decimal::from(*number));
            }
        }
        for (name, label, address) in [
            ("refund_token", "refund in token", gas_token),
            ("refund_receiver", "refund to", receiver),
        ] {
            if *address != [0; 20] {
                self.row(name, label, (self.scope.account)(*address));
            }
        }
        if !gas_price.is_zero() {
            let receiver =
                if *receiver == [0; 20] { "whoever sends it".to_owned() } else { hex(receiver) };
            self.warn(format!(
                "the Safe also pays a refund of gas to {receiver}, which can take all that it holds"
            ));
        }
    }

    pub(super) fn multi_send(&mut self, packed: &[u8]) {
        let (mut reader, mut steps) = (Reader::new(packed), Vec::new());
        while !reader.remaining().is_empty() {
            let Some(step) = Step::read(&mut reader) else {
                self.row("steps", "steps", Value::bytes(packed));
                return self
                    .warn("the steps are cut short, and cannot be shown; some may still run");
            };
            steps.push(step);
        }
        self.row("steps", "steps", steps.len());
        for (number, step) in (1..).zip(&steps) {
            self.step(format!("step {number}"), step, None);
        }
    }

    fn step(&mut self, word: String, step: &Step<'_>, safe: Option<[u8; 20]>) {
        self.within.push(word);
        self.row("to", "to", (self.scope.account)(step.to));
        if !step.value.is_zero() || step.data.is_empty() {
            self.row("amount", "amount", self.coins(step.value));
            self.payees.push(step.to);
        }
        if step.operation == U256::ONE {
            self.row("operation", "operation", "delegate call");
            let to = hex(&step.to);
            self.warn(format!(
                "a delegate call gives the Safe to the code at {to}, whatever the data seems to \
                 say; be sure of that address"
            ));
        } else if !step.operation.is_zero() {
            self.row("operation", "operation", Decimal::from(step.operation));
            self.warn("no Safe has such an operation");
        }
        if !step.data.is_empty() {
            self.inner_data(step, safe == Some(step.to));
        }
        self.within.pop();
    }

    fn inner_data(&mut self, step: &Step<'_>, is_to_itself: bool) {
        if self.within.len() > DEEPEST {
            self.warn(format!("calls more than {DEEPEST} deep are not decoded, and this is one"));
        } else if self.call(step.to, step.data) == Reading::Unknown {
            self.warn(if is_to_itself {
                "the Safe calls itself in a way that coldsign cannot decode, which can give it away"
            } else {
                "coldsign cannot decode it, and it may move tokens: check its data"
            });
        }
        self.row("data", "data", Value::bytes(step.data));
    }
}

impl<'a> Step<'a> {
    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        let (operation, to) = (U256::from(reader.byte().ok()?), reader.array().ok()?);
        let value = U256::from_be_bytes::<32>(reader.array().ok()?);
        let length = decode::length(reader.take(32).ok()?)?;
        Some(Self { operation, to, value, data: reader.take(length).ok()? })
    }
}
