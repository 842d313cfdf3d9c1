//! Explaining typed data in words.

use ruint::aliases::U256;

use super::TypedData;
use crate::chains::evm::contract::{Argument, Explanation, Scope};
use crate::prelude::*;
use crate::transaction::review::{Operation, Review, Value};
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

const PERMIT: &str =
    "Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)";
const SAFE_TX: &str = "SafeTx(address to,uint256 value,bytes data,uint8 operation,uint256 \
                       safeTxGas,uint256 baseGas,uint256 gasPrice,address gasToken,address \
                       refundReceiver,uint256 nonce)";
/// The end of the year 9999, in seconds.
const LAST_DEADLINE: i64 = 253_402_300_799;

impl TypedData {
    /// Adds the operation to `review`, and returns the accounts that it pays.
    pub(crate) fn explain(&self, scope: Scope<'_>, review: &mut Review) -> Vec<[u8; 20]> {
        use Argument::{Address, Uint};
        let mut told = Explanation::new(scope);
        let contract = match self.of_domain("verifyingContract") {
            Some(Address(contract)) => Some(*contract),
            _ => None,
        };
        let values: Vec<Argument> = self.message.iter().map(|(_, value)| value.clone()).collect();
        match (self.encoded_type.as_str(), contract, values.as_slice()) {
            (
                PERMIT,
                Some(token),
                [Address(owner), Address(spender), Uint(units), nonce, until],
            ) => {
                told.row("primary_type", "message", "Permit: an allowance with no transaction");
                told.row("owner", "owner", (scope.account)(*owner));
                told.row("spender", "spender", (scope.account)(*spender));
                told.row("allowance", "allowance", told.allowance(token, *units));
                told.nested("permit_nonce", "permit's nonce", nonce);
                told.row("deadline", "can be used until", deadline(until));
                told.warn_of_allowance(*spender, *units);
                told.payees.push(*spender);
                if review.from != Some((scope.account)(*owner)) {
                    told.warn("its owner is not the account that signs");
                }
            }
            (SAFE_TX, Some(safe), [.., nonce]) => {
                told.row("primary_type", "message", "SafeTx: has this Safe make the inner call");
                told.safe_transaction(safe, &values);
                told.nested("safe_nonce", "Safe's nonce", nonce);
            }
            _ => self.explain_any(&mut told),
        }
        for (name, value) in &self.domain {
            told.nested("domain", &format!("domain.{name}"), value);
        }
        let operation = Operation::new(review.kind);
        let operation = Operation { to: contract.map(scope.account), ..operation };
        let payees = core::mem::take(&mut told.payees);
        let operation = told.finish(operation, review);
        review.operations.push(operation);
        review.detail("digest", "digest", Value::bytes(self.digest));
        payees
    }

    fn explain_any(&self, told: &mut Explanation<'_>) {
        told.row("primary_type", "types", Value::words(self.encoded_type.clone()));
        for (name, value) in &self.message {
            told.nested("message", &format!("message.{name}"), value);
        }
        told.warn(if self.encoded_type.to_ascii_lowercase().contains("permit") {
            "this looks like a permit, by which another can take tokens with no further signature"
        } else {
            "coldsign does not know this type, and a contract may move tokens on its word alone"
        });
    }
}

fn deadline(seconds: &Argument) -> Value {
    let seconds = if let Argument::Uint(seconds) = seconds { *seconds } else { U256::ZERO };
    match i64::try_from(seconds) {
        Ok(seconds @ ..=LAST_DEADLINE) => Timestamp::from_unix_millis(seconds * 1000).into(),
        _ => Value::words(format!("any time ({} seconds)", Decimal::from(seconds))),
    }
}
