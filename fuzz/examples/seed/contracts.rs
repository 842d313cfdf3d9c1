//! Seeds for `call_data`, `abi` and `typed_data`.

use std::fs;

use coldsign::Json;
use coldsign_fuzz::encoded_call;

use crate::{add, files_under, joined, project};

const ADDRESS: &str = "0x1111111111111111111111111111111111111111";

const ABI: &str = r#"[
{"type":"function","name":"pay","inputs":[{"name":"all","type":"tuple[]","components":[{"name":"to","type":"address"},{"name":"memo","type":"bytes"}]},{"name":"tip","type":"int64"}],"outputs":[{"name":"count","type":"uint8"},{"name":"word","type":"string"}]},
{"type":"error","name":"TooFew","inputs":[{"name":"held","type":"uint256"}]},
{"type":"constructor","inputs":[{"name":"owners","type":"address[2]"}]},{"type":"event"}]"#;

/// A value of a type that has no tuple in it. `bytes` is what dynamic bytes hold.
fn sample(kind: &str, bytes: &[u8]) -> Json {
    if let Some((item, count)) = kind.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        return Json::Array(vec![sample(item, bytes); count.parse().unwrap_or(2)]);
    }
    match (kind, kind.strip_prefix("bytes").and_then(|size| size.parse().ok())) {
        (_, Some(size)) => "ab".repeat(size).into(),
        ("address", _) => ADDRESS.into(),
        ("bool", _) => true.into(),
        ("bytes", _) => hex::encode(bytes).into(),
        ("string", _) => "text".into(),
        _ => if kind.starts_with("int") { "-2" } else { "1" }.into(),
    }
}

fn types_of(signature: &str) -> impl Iterator<Item = &str> {
    let (_, list) = signature.trim_end_matches(')').split_once('(').unwrap();
    list.split_terminator(',')
}

fn call(signature: &str, bytes: &[u8]) -> Vec<u8> {
    let args = types_of(signature).map(|kind| sample(kind, bytes));
    encoded_call(signature, Json::Array(args.collect()))
}

pub fn add_all() {
    let transfer = call("transfer(address,uint256)", &[]);
    let length = [&[0; 31][..], &[transfer.len().try_into().unwrap()]].concat();
    let step = [&[0][..], &[0x11; 20], &[0; 32], &length, &transfer].concat();
    let steps = call("multiSend(bytes)", &step.repeat(2));

    let table = fs::read_to_string(project("src/chains/evm/contract/known.rs")).unwrap();
    let rows = table.lines().filter_map(|line| line.split_once("F::new(0x")?.1.split('"').nth(1));
    let known: Vec<&str> = rows.collect();
    assert!(known.contains(&"multiSend(bytes)"), "the table of known functions has moved");
    for signature in known.into_iter().chain(["f(int24,string[],bytes3[2],bool[][2])"]) {
        let types = types_of(signature).collect::<Vec<_>>().join(";");
        for (chain, inner) in [(0, &transfer), (1, &step), (0, &steps)] {
            add("call_data", &[chain], joined(&[types.as_bytes(), &call(signature, inner)]));
        }
    }

    let args = format!(r#"[[["{ADDRESS}","0xabcd"],["{ADDRESS}","0x"]],"-7"]"#);
    let pay = encoded_call("pay((address,bytes)[],int64)", args.parse().unwrap());
    add("call_data", &[0], joined(&[b"(address+bytes)[];int64", &pay]));
    let artifact = format!(r#"{{"abi":{ABI},"bytecode":{{"object":"0x6000"}}}}"#);
    for answer in [&call("f(uint8,string)", &[])[4..], &call("TooFew(uint256)", &[])] {
        for file in [ABI, &artifact] {
            add("abi", &[], joined(&[file.as_bytes(), args.as_bytes(), answer]));
        }
    }

    for file in files_under(&project("examples/messages")) {
        let json: Json = fs::read_to_string(file).unwrap().parse().unwrap();
        add("typed_data", &[], json.to_string());
    }
    add(
        "typed_data",
        &[],
        r#"{"types":{"EIP712Domain":[{"name":"name","type":"string"}],
"Item":[{"name":"code","type":"bytes4"},{"name":"sizes","type":"int8[2]"}],
"Order":[{"name":"items","type":"Item[]"},{"name":"paid","type":"bool"}]},"primaryType":"Order",
"domain":{"name":"Shop"},"message":{"items":[{"code":"0x01020304","sizes":[-1,"2"]}],"paid":true}}"#,
    );
}
