//! Call data, ABIs and typed data.

use coldsign::message::{Form, Message, SignedMessage};
use coldsign::{Abi, AnyChain, Json, Unsigned, quarkchain, zilliqa};

use crate::{build, check_unsigned, key, parse, parts, with};

const CALLS: [(AnyChain, &str); 2] = [(zilliqa::CHAIN, "evm_call"), (quarkchain::CHAIN, "call")];

/// A call on the chain that `choice` picks, with these changes to the example.
fn call(choice: u8, changes: &[(&'static str, Option<Json>)]) -> coldsign::Result<Unsigned> {
    let (chain, kind) = CALLS[usize::from(choice) % CALLS.len()];
    let example = chain.example_request(kind).unwrap();
    build(chain, &with(&with(&example, &[("gas_limit", Some(5_000_000_u32.into()))]), changes))
}

/// The call data of `function` with `args`.
pub fn encoded_call(function: &str, args: Json) -> Vec<u8> {
    let named = [("data", None), ("function", Some(function.into())), ("args", Some(args))];
    let unsigned = call(0, &named).unwrap();
    let review = unsigned.review();
    match review.operations[0].field("data") {
        Some(coldsign::review::Value::Bytes(data)) => data,
        other => panic!("the review has {other:?} as the data"),
    }
}

/// The first byte picks the chain. Then come Solidity types, parted by `;`, and call data. The data
/// is reviewed as a call, which reads the functions that we know, and is also read as those types.
pub fn call_data(data: &[u8]) {
    let Some((&choice, rest)) = data.split_first() else { return };
    let parts = parts(rest);
    let (kind, data) = (String::from_utf8_lossy(&parts[0]), &parts[parts.len() - 1]);
    call(choice, &[("data", Some(hex::encode(data).into()))]).iter().for_each(check_unsigned);
    let outputs: Vec<_> = kind.split(';').map(parameter).collect();
    let abi = format!(r#"[{{"name": "f", "outputs": [{}]}}]"#, outputs.join(","));
    if let Ok(abi) = abi.parse() {
        coldsign::fuzzing::results(&abi, data.get(4..).unwrap_or_default());
    }
}

/// An ABI's parameter of this type. Brackets around it make a tuple, whose members `+` parts.
fn parameter(kind: &str) -> String {
    match kind.strip_prefix('(').and_then(|rest| rest.rsplit_once(')')) {
        Some((members, dimensions)) if kind.len() < 200 => {
            let members: Vec<_> = members.split('+').map(parameter).collect();
            let kind = Json::from(format!("tuple{dimensions}"));
            format!(r#"{{"type": {kind}, "components": [{}]}}"#, members.join(","))
        }
        _ => format!(r#"{{"type": {}}}"#, Json::from(kind)),
    }
}

/// The parts are an ABI, arguments for its functions, and what a contract might answer.
pub fn abi(data: &[u8]) {
    let parts = parts(data);
    let Ok(Ok(abi)) = str::from_utf8(&parts[0]).map(str::parse::<Abi>) else { return };
    let args = parts.get(1).and_then(|args| parse(args));
    for (choice, function) in (0..4).zip(coldsign::fuzzing::functions(&abi)) {
        let named = [("data", None), ("function", Some(function.into())), ("args", args.clone())];
        let Ok(unsigned) = call(choice, &named) else { continue };
        // Its document is read only if our decoder takes what was encoded.
        check_unsigned(&unsigned);
        let with_names = unsigned.clone().with_abi(&abi).review();
        assert_eq!(with_names.totals(), unsigned.review().totals());
        crate::check_shown(&with_names);
    }
    coldsign::fuzzing::results(&abi, &parts[parts.len() - 1]);
}

pub fn typed_data(data: &[u8]) {
    let key = key(zilliqa::CHAIN);
    let Ok(message) = Message::new(zilliqa::CHAIN, Form::TypedData, data, key.public_key()) else {
        return;
    };
    crate::check_shown(message.review());
    let verified = SignedMessage::verify(&message.sign(key).unwrap().to_document()).unwrap();
    assert_eq!(verified.message().to_sign(), message.to_sign());
    assert_eq!(verified.message().review(), message.review());
}
