//! Every signed field comes back as data, under the request's name for it.

use coldsign::review::{Account, Detail, Quantity, Value};
use coldsign::{AnyChain, Json, Review, SecretKey, erachain, quarkchain, zilliqa};

use crate::support::{build, cases, key, key_of, text, with};

/// What a request says besides what is signed, or says in another form than the bytes have.
const NOT_FIELDS: &[&str] = &[
    "chain",
    "type",
    "$schema",
    "reference",
    "network",
    "from",
    "decimals",
    "to_public_key",
    "payload_password",
    "last_n_operation",
    "function",
    "args",
    "arguments",
    "append_to",
    "rawoperations",
    "public_keys",
    "commands",
    "senders",
    "receivers",
    "changes",
];

/// Each request of the vectors and each example, with its key.
fn requests(chain: AnyChain) -> Vec<(Json, SecretKey)> {
    let of_case =
        |case: &Json| (case.get("request").unwrap().clone(), key_of(chain, case).unwrap());
    let examples =
        chain.request_types().map(|kind| (chain.example_request(kind).unwrap(), key(chain)));
    cases(chain, "sign").iter().map(of_case).chain(examples).collect()
}

/// The properties of the request's type, from the chain's schema.
fn declared(chain: AnyChain, request: &Json) -> Vec<(String, Json)> {
    let schema = chain.schema();
    let mut types = schema.get("oneOf").and_then(Json::as_array).unwrap().iter();
    let own = types.find(|one| text(one, "title") == text(request, "type")).unwrap();
    let Some(Json::Object(properties)) = own.get("properties") else { unreachable!() };
    properties.iter().map(|(name, property)| (name.to_string(), property.clone())).collect()
}

/// The ways in which a request might write `value`.
fn spellings(value: &Value) -> Vec<Json> {
    match value {
        Value::Text(text) => vec![text.as_str().into()],
        Value::Bytes(bytes) => vec![hex::encode(bytes).into()],
        Value::Boolean(is_set) => vec![(*is_set).into()],
        Value::Quantity(quantity) => {
            vec![quantity.to_string().into(), quantity.value.to_string().into()]
        }
        other => vec![other.to_string().into()],
    }
}

fn is_sealed(review: &Review) -> bool {
    review.field("ciphertext").is_some()
}

#[test]
fn what_a_request_gives_is_in_its_review_and_builds_the_same_bytes_again() {
    let mut faults = std::collections::BTreeSet::new();
    for chain in AnyChain::all() {
        for (request, key) in requests(*chain) {
            let unsigned = build(&request, &key).unwrap();
            let review = unsigned.review();
            // Another type's fields, or several operations' own, do not map back one to one.
            if is_sealed(&review)
                || ![Some(review.kind), review.reads_as()].contains(&Some(text(&request, "type")))
                || review.operations.len() > 1
            {
                continue;
            }
            let narrower = review.operations[0].reads_as.as_ref();
            let narrower = narrower.filter(|it| it.kind == text(&request, "type"));
            for (name, property) in declared(*chain, &request) {
                let (name, given) = (name.as_str(), request.get(&name));
                let is_empty =
                    given.is_none_or(|it| *it == Json::from("") || *it == Json::Array(Vec::new()));
                let value = match name {
                    _ if NOT_FIELDS.contains(&name) || is_empty => continue,
                    "message_hex" => review.field(name).or(review.field("message")),
                    "encrypt" => continue,
                    _ => narrower.and_then(|it| it.field(name)).or(review.field(name)),
                };
                let Some(value) = value else {
                    faults.insert(format!("{chain} {}: no {name}", review.kind));
                    continue;
                };
                let is_list = property.get("type") == Some(&"array".into());
                let is_scaled = name == "amount" && request.get("decimals").is_some();
                let is_same = |spelt: Json| {
                    let again = build(&with(&request, name, spelt), &key);
                    again.is_ok_and(|again| again.signing_bytes() == unsigned.signing_bytes())
                };
                // A token transfer's `to` is who gets the tokens, and `data` has its `args` inside.
                let is_decoded = (name == "to" && review.field("contract").is_some())
                    || (name == "data" && request.get("args").is_some());
                let is_told = is_list
                    || is_decoded
                    || is_scaled
                    || name == "message_hex"
                    || (name == "to" && text_of(given).contains(['[', '(', '<', '{']))
                    || spellings(&value).into_iter().any(is_same);
                if !is_told {
                    faults.insert(format!(
                        "{chain} {}: {name} is {value}, from {given:?}",
                        review.kind
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn text_of(value: Option<&Json>) -> &str {
    value.and_then(Json::as_str).unwrap_or_default()
}

#[test]
fn a_field_that_has_a_default_is_there_when_the_request_leaves_it_out() {
    let mut missing = Vec::new();
    for chain in AnyChain::all() {
        for kind in chain.request_types() {
            let request = chain.example_request(kind).unwrap();
            let review = build(&request, &key(*chain)).unwrap().review();
            for (name, property) in declared(*chain, &request) {
                let help = text_of(property.get("description"));
                // These have no value at all when they are left out.
                let absent = ["start", "end", "expire_minutes", "max_priority_fee_per_gas"];
                let is_input = NOT_FIELDS.contains(&&*name) || name == "encrypt";
                if help.contains("default")
                    && !is_input
                    && !absent.contains(&&*name)
                    && review.field(&name).is_none()
                {
                    missing.push(format!("{chain} {kind} {name}"));
                }
            }
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[test]
fn defaults_are_in_the_json_and_not_in_the_text() {
    let request = zilliqa::CHAIN.example_request("evm_transfer").unwrap();
    let review = build(&request, &key(zilliqa::CHAIN)).unwrap().review();
    assert!(!review.to_string().contains("gas"));
    let json = serde_json::to_value(review.to_json()).unwrap();
    let named = |name: &str| {
        json["details"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
    };
    assert_eq!(
        (&named("gas_limit")["data"], &named("gas_limit")["shown"]),
        (&"21000".into(), &false.into())
    );
    assert_eq!(named("gas_price")["data"]["text"], "0.0000047619048 ZIL");
    assert!(review.details.iter().all(|Detail { is_shown, .. }| !is_shown));
}

#[test]
fn accounts_and_quantities_become_a_chains_own_types() {
    let request = quarkchain::CHAIN.example_request("transfer").unwrap();
    let review = build(&request, &key(quarkchain::CHAIN)).unwrap().review();
    let (to, amount) = (review.operations[0].to.unwrap(), &review.operations[0].amounts[0]);
    let address = quarkchain::Address::try_from(to).unwrap();
    assert_eq!(address.to_string(), text(&request, "to"));
    assert_eq!(quarkchain::Address::from_bytes(address.to_bytes()), Ok(address));
    assert_eq!(quarkchain::Amount::try_from(amount), "1.5 QKC".parse());
    assert_eq!(Quantity::from(quarkchain::TokenAmount::try_from(amount).unwrap()), *amount);
    assert!(
        zilliqa::EvmAddress::try_from(to).is_err() && zilliqa::EvmAmount::try_from(amount).is_err()
    );
    assert!(erachain::Amount::try_from(amount).is_err());

    // The same 20 bytes are another kind of account, and a native amount holds 12 decimals.
    let native = Account::from(zilliqa::Address::from_bytes([7; 20]).unwrap());
    assert!(
        zilliqa::Address::try_from(native).is_ok()
            && zilliqa::EvmAddress::try_from(native).is_err()
    );
    let fine = Quantity::from("1 wei".parse::<zilliqa::EvmAmount>().unwrap());
    assert!(zilliqa::Amount::try_from(&fine).is_err());
    let asset = Quantity::from(erachain::Amount::new(1077, "2.5".parse().unwrap()).unwrap());
    assert_eq!(erachain::Amount::try_from(&asset).map(Quantity::from), Ok(asset));
}

#[test]
fn an_address_from_bytes_meets_the_rules_for_text() {
    assert!(coldsign::adamant::Address::from_bytes([0; 8]).is_err());
    assert!(erachain::Address::from_bytes([15; 25]).is_err());
    assert!(quarkchain::Address::from_bytes([9; 24]).is_err());
    assert!(zilliqa::EvmAddress::from_bytes([0; 20]).is_err());
    let address = "7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84";
    let parsed: erachain::Address = address.parse().unwrap();
    assert_eq!(erachain::Address::from_bytes(parsed.to_bytes()), Ok(parsed));
    assert_eq!(erachain::CHAIN.account(address), Ok(parsed.into()));
    assert!(erachain::CHAIN.account(&address.replace("84", "85")).is_err());
}
