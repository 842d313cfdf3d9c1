//! ethers builds and signs the same requests and messages, and must get the same bytes.

use std::io::Write;
use std::process::{Command, Stdio};

use coldsign::message::{Form, Message};
use coldsign::zilliqa::{CHAIN, EvmAddress};
use coldsign::{BuildContext, Curve, SecretKey, U256, Unsigned};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::support::{project_file, project_json};

const SECRET: [u8; 32] = [0x17; 32];
const ROUNDS: usize = 20;
const EVERY_SHAPE: &str = "(int64,bool,bytes3,string,(address,bytes)[],uint256[2][],string[2])";

/// The same values on every run.
struct Dice(TestRng);

impl Dice {
    fn new() -> Self {
        Self(TestRng::deterministic_rng(RngAlgorithm::ChaCha))
    }

    fn below(&mut self, bound: u8) -> u8 {
        self.0.next_u32().to_le_bytes()[0] % bound
    }

    fn bytes(&mut self, count: u8) -> Vec<u8> {
        let mut bytes = vec![0; count.into()];
        self.0.fill_bytes(&mut bytes);
        bytes
    }

    fn hex(&mut self, least: u8, spread: u8) -> String {
        let count = least + self.below(spread);
        format!("0x{}", hex::encode(self.bytes(count)))
    }

    fn address(&mut self) -> String {
        EvmAddress::from_bytes(self.bytes(20).try_into().unwrap()).unwrap().to_string()
    }

    fn number(&mut self) -> String {
        let count = self.below(33);
        U256::from_be_slice(&self.bytes(count)).to_string()
    }

    fn decimal(&mut self, places: u8) -> String {
        let fraction: String = (0..places).map(|_| char::from(b'0' + self.below(10))).collect();
        format!("{}.{fraction}", self.0.next_u32()).trim_end_matches('.').to_owned()
    }

    fn text(&mut self) -> String {
        (0..self.below(40))
            .map(|_| ['a', ' ', 'é', '\n', '語', '🙂'][usize::from(self.below(6))])
            .collect()
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Value) -> Value {
        (0..self.below(4)).map(|_| item(self)).collect()
    }

    fn every_shape(&mut self) -> Value {
        json!([
            self.0.next_u64().cast_signed().to_string(),
            self.below(2) == 1,
            self.hex(3, 1),
            self.text(),
            self.list(|it| json!([it.address(), it.hex(0, 70)])),
            self.list(|it| json!([it.number(), it.number()])),
            [self.text(), self.text()],
        ])
    }

    fn requests(&mut self) -> Vec<Value> {
        let (at, to, decimals) = (self.address(), self.address(), self.below(40));
        let (tokens, zil) = (self.decimal(decimals), format!("{} ZIL", self.decimal(18)));
        let mut all = vec![
            json!({"type": "erc20_transfer", "contract": at, "to": to, "amount": tokens, "decimals": decimals}),
            json!({"type": "erc20_approve", "contract": at, "spender": to, "amount": tokens, "decimals": decimals}),
            json!({"type": "erc20_approve", "contract": at, "spender": to, "amount": "unlimited"}),
            json!({"type": "stake", "pool": at, "amount": zil}),
            json!({"type": "unstake", "pool": at, "amount": zil}),
            json!({"type": "unstake", "pool": at, "shares": self.decimal(18)}),
            json!({"type": "claim", "pool": at}),
            json!({"type": "withdraw_rewards", "pool": at}),
            json!({"type": "stake_rewards", "pool": at}),
            json!({"type": "evm_call", "to": at, "amount": zil, "function": format!("f{EVERY_SHAPE}"), "args": self.every_shape()}),
            json!({"type": "evm_deploy", "data": self.hex(1, 200), "amount": zil}),
            json!({"type": "evm_deploy", "data": self.hex(1, 200), "function": format!("constructor{EVERY_SHAPE}"), "args": self.every_shape()}),
        ];
        for request in &mut all {
            request["chain"] = "zilliqa".into();
            request["network"] = ["mainnet", "testnet"][usize::from(self.below(2))].into();
            request["nonce"] = (self.0.next_u32() >> self.below(32)).into();
            request["gas_limit"] = 2_000_000.into();
            let price = ["gas_price", "max_fee_per_gas"][usize::from(self.below(2))];
            request[price] = format!("{} gwei", self.decimal(9)).into();
        }
        all
    }

    fn typed_data(&mut self) -> Value {
        let member = |name, kind| json!({"name": name, "type": kind});
        let party = |it: &mut Self| json!({"wallet": it.address(), "names": it.list(|it| it.text().into())});
        json!({
            "types": {
                "Order": [
                    member("seller", "Party"), member("buyers", "Party[]"), member("grid", "uint256[2][]"),
                    member("change", "int64"), member("note", "bytes"), member("tag", "bytes3"), member("asset", "Asset"),
                ],
                "Party": [member("wallet", "address"), member("names", "string[]")],
                "Asset": [member("isWhole", "bool")],
            },
            "primaryType": "Order",
            "domain": {"name": self.text(), "chainId": "0x8001", "salt": self.hex(32, 1)},
            "message": {
                "seller": party(self), "buyers": self.list(party), "note": self.hex(0, 70), "tag": self.hex(3, 1),
                "grid": self.list(|it| json!([it.number(), it.number()])),
                "change": self.0.next_u64().cast_signed().to_string(), "asset": {"isWhole": self.below(2) == 1},
            },
        })
    }
}

/// Has ethers sign each case, and compares every member that it gives with `ours`.
fn compare(cases: &[Value], ours: impl Fn(&Value, &SecretKey) -> coldsign::Json) {
    let mut command = Command::new("node");
    command.arg("ethers.js").current_dir(project_file("tests/hardhat"));
    let mut node = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = json!({"secret": format!("0x{}", hex::encode(SECRET)), "cases": cases});
    node.stdin.take().unwrap().write_all(input.to_string().as_bytes()).unwrap();
    let theirs: Vec<Value> =
        serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(theirs.len(), cases.len());
    let key = SecretKey::from_bytes(Curve::Secp256k1, &SECRET).unwrap();
    for (case, theirs) in cases.iter().zip(theirs) {
        let document = ours(case, &key);
        for (name, value) in theirs.as_object().unwrap() {
            assert_eq!(document.get(name).unwrap().as_str(), value.as_str(), "{name} of {case}");
        }
    }
}

#[test]
#[ignore = "needs ethers"]
fn each_type_has_the_same_bytes() {
    let mut dice = Dice::new();
    let requests: Vec<_> = (0..ROUNDS).flat_map(|_| dice.requests()).collect();
    compare(&requests, |request, key| {
        let json = request.to_string().parse().unwrap();
        let unsigned = Unsigned::from_request(&json, BuildContext::for_key(key)).unwrap();
        // Reading the document back decodes the arguments again.
        Unsigned::from_document(&unsigned.to_document()).unwrap().sign(key).unwrap().to_document()
    });
}

#[test]
#[ignore = "needs ethers"]
fn each_message_has_the_same_signature() {
    let mut dice = Dice::new();
    let examples =
        ["permit", "safe"].map(|name| project_json(&format!("examples/messages/{name}.json")));
    let mut cases: Vec<_> = examples.iter().map(|typed| json!({"typed": typed})).collect();
    for _ in 0..ROUNDS {
        cases.push(json!({"typed": dice.typed_data()}));
        cases.push(json!({"text": dice.hex(33, 200)}));
        cases.push(json!({"text": format!("0x2e{}", hex::encode(dice.text().replace('\n', "")))}));
    }
    compare(&cases, |case, key| {
        let (form, content) = match case["text"].as_str() {
            Some(text) => (Form::Personal, hex::decode(&text[2..]).unwrap()),
            None => (Form::TypedData, case["typed"].to_string().into_bytes()),
        };
        Message::new(CHAIN, form, &content, key.public_key())
            .unwrap()
            .sign(key)
            .unwrap()
            .to_document()
    });
}
