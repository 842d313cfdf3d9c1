//! What must hold alike on all six chains.

use serde_json::Value;

use crate::stand_in::{Answer, StandIn};
use crate::support::{CHAINS, Desk, example};

const PLACES_IN_SEQUENCE: [&str; 4] = ["nonce", "timestamp", "n_operation", "last_n_operation"];

/// Every nonce and time in a request, at any depth.
fn places(request: &Value) -> Vec<&Value> {
    match request {
        Value::Array(items) => items.iter().flat_map(places).collect(),
        Value::Object(members) => {
            let is_place = |name: &String| PLACES_IN_SEQUENCE.contains(&name.as_str());
            let of = |(name, value)| if is_place(name) { vec![value] } else { places(value) };
            members.iter().flat_map(of).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn no_template_has_a_nonce_or_a_time_that_can_be_signed() {
    let desk = Desk::new();
    for chain in coldsign::AnyChain::all() {
        for kind in chain.request_types() {
            let template = desk.run(&format!("template {chain} {kind}")).json();
            let is_blank = |place: &&Value| place.as_str().is_some_and(|it| it.starts_with('<'));
            assert!(places(&template).iter().all(is_blank), "{template}");
        }
    }
    for chain in CHAINS {
        let mut request = example(chain);
        let kind = request["type"].as_str().unwrap();
        let template = desk.run(&format!("template {chain} {kind}")).json();
        let place = PLACES_IN_SEQUENCE.into_iter().find(|name| template.get(name).is_some());
        let place = place.unwrap();
        request[place] = template[place].clone();
        desk.sign(&request, "").refused(place).refused("placeholder");
        desk.write_json("template.json", &request);
        let batch = format!("batch - --template template.json --key {chain}.key --yes");
        desk.pipe(&batch, "{}").refused(place);
    }
}

#[test]
fn a_payment_that_is_not_sent_is_named_by_its_amount_and_recipient() {
    let (desk, node) = (Desk::new(), StandIn::start(|_| Answer::Http(401, Vec::new())));
    for (chain, unit) in CHAINS.into_iter().zip([" ADM", "", " XPLL", " PASC", " QKC", " ZIL"]) {
        let mut template = example(chain);
        if template.get("timestamp").is_some() {
            template["timestamp"] = "now".into();
        }
        desk.write_json("template.json", &template);
        let batch = format!("batch - --template template.json --key {chain}.key --yes");
        let file = desk.pipe(&batch, format!("amount\n31{unit}\n32{unit}\n")).done().stdout;
        let sent = desk.pipe(&format!("broadcast - --node {}", node.url), file);
        let said = sent.refused("of 31 ").refused("(line 1 of the file)").stderr.to_lowercase();
        let to = template["to"].as_str().unwrap().to_lowercase();
        assert!(
            said.contains(&format!(" to {to}")) && said.contains("from row 2 of the sheet"),
            "{said}"
        );
        assert!(!said.contains("unknown"), "{said}");
    }
}
