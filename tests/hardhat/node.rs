//! A fresh Hardhat node that has compiled every contract in this folder.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Desk, Run, project_file};

/// The EVM account of the demo key. It starts with 10,000 ZIL.
pub(crate) const SENDER: &str = "0xF15C53a026e41737C84c892792806827dEaD0F98";

pub(crate) struct Hardhat {
    pub url: String,
    pub desk: Desk,
    contracts: Value,
    process: Child,
}

/// A deployed contract.
pub(crate) struct Contract<'a> {
    /// With EIP-55's capitals.
    pub address: String,
    name: &'a str,
    node: &'a Hardhat,
}

impl Hardhat {
    pub(crate) fn start() -> Self {
        let mut command = Command::new("node");
        command.arg("serve.js").current_dir(project_file("tests/hardhat"));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let started: Value = serde_json::from_str(&line).expect("Hardhat is installed, and starts");
        let (url, contracts) = (text(&started["url"]), started["contracts"].clone());
        let node = Self { url, desk: Desk::new(), contracts, process };
        node.set_balance(SENDER, 10_000);
        node
    }

    /// The result of a JSON-RPC call that must succeed.
    #[track_caller]
    pub(crate) fn rpc(&self, method: &str, params: &Value) -> Value {
        let call = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
        let mut response = agent.post(&self.url).send(call.to_string()).unwrap();
        let body = response.body_mut().read_to_string().unwrap();
        let reply: Value = serde_json::from_str(&body).unwrap();
        reply.get("result").unwrap_or_else(|| panic!("{method}: {reply}")).clone()
    }

    pub(crate) fn set_balance(&self, account: &str, zil: u128) {
        self.rpc("hardhat_setBalance", &json!([account, format!("{:#x}", zil * 10_u128.pow(18))]));
    }

    /// In wei.
    pub(crate) fn balance(&self, account: &str) -> u128 {
        number(&self.rpc("eth_getBalance", &json!([account, "latest"])))
    }

    /// The compiler's output for a contract: `abi`, and `evm.bytecode.object`.
    pub(crate) fn compiled(&self, name: &str) -> &Value {
        self.contracts.get(name).unwrap_or_else(|| panic!("there is no contract {name}"))
    }

    /// Each of `arguments`, here and below, is one word in hex: an address, or a [`word`].
    pub(crate) fn deploy<'a>(&'a self, name: &'a str, arguments: &[&str]) -> Contract<'a> {
        let code = text(&self.compiled(name)["evm"]["bytecode"]["object"]);
        let receipt = self.transact(json!({"data": encode(&code, arguments)}));
        let bytes = hex::decode(&text(&receipt["contractAddress"])[2..]).unwrap();
        let address = coldsign::zilliqa::EvmAddress::from_bytes(bytes.try_into().unwrap());
        Contract { address: address.unwrap().to_string(), name, node: self }
    }

    /// From one of Hardhat's own accounts, so that the sender's nonce stays.
    fn transact(&self, mut transaction: Value) -> Value {
        transaction["from"] = self.rpc("eth_accounts", &json!([]))[0].clone();
        let id = self.rpc("eth_sendTransaction", &json!([transaction]));
        let receipt = self.rpc("eth_getTransactionReceipt", &json!([id]));
        assert_eq!(receipt["status"], "0x1", "{receipt}");
        receipt
    }

    /// Runs an online command of coldsign on `input`.
    pub(crate) fn run(&self, command: &str, input: impl std::fmt::Display) -> Run {
        self.desk.pipe(&format!("{command} - --node {}", self.url), input.to_string())
    }

    /// Prepares a request of the demo key that has these `fields`.
    pub(crate) fn prepare(&self, fields: &Value) -> Run {
        let mut request = json!({"chain": "zilliqa", "network": "mainnet", "from": SENDER});
        request.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.run("prepare", request)
    }

    /// Signs a prepared request and sends it. Returns the signed document.
    pub(crate) fn send(&self, request: &Value) -> Value {
        let signed = self.desk.sign(request, "").json();
        assert_eq!(self.run("broadcast", &signed).json()["status"], "accepted");
        signed
    }

    /// Takes a request from `prepare` to `status`, and returns that.
    pub(crate) fn complete(&self, fields: &Value) -> Value {
        self.run("status", self.send(&self.prepare(fields).json())).json()
    }
}

impl Drop for Hardhat {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Contract<'_> {
    /// The data of a call, as in `data("transfer(address,uint256)", &[to, &word(5)])`.
    pub(crate) fn data(&self, function: &str, arguments: &[&str]) -> String {
        let selectors = &self.node.compiled(self.name)["evm"]["methodIdentifiers"];
        let selector = selectors.get(function).unwrap_or_else(|| panic!("no function {function}"));
        encode(&text(selector), arguments)
    }

    /// Makes a call in a transaction of somebody else's, which must succeed.
    pub(crate) fn call(&self, function: &str, arguments: &[&str]) {
        self.node.transact(json!({"to": self.address, "data": self.data(function, arguments)}));
    }

    /// The number that a function returns.
    pub(crate) fn read(&self, function: &str, arguments: &[&str]) -> u128 {
        let call = json!({"to": self.address, "data": self.data(function, arguments)});
        number(&self.node.rpc("eth_call", &json!([call, "latest"])))
    }
}

pub(crate) fn word(number: u128) -> String {
    format!("{number:#x}")
}

fn encode(head: &str, arguments: &[&str]) -> String {
    let words: Vec<_> = arguments.iter().map(|it| format!("{:0>64}", &it[2..])).collect();
    format!("0x{head}{}", words.concat().to_lowercase())
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn number(hex: &Value) -> u128 {
    u128::from_str_radix(&text(hex)[2..], 16).unwrap()
}
