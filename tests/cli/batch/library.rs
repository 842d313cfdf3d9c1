//! The same batch, through the public API.

use std::fs;

use coldsign::batch::{Batch, Reviewed, limits};
use coldsign::{AnyChain, BuildContext, Derivation, Error, Json, OsEntropy, SecretKey, Unsigned};

use crate::support::project_file;

fn key(chain: AnyChain) -> SecretKey {
    let secret = fs::read_to_string(project_file(&format!("examples/keys/DEMO-{chain}.key")));
    chain.secret_key(&secret.unwrap(), Derivation::default()).unwrap()
}

fn example(chain: AnyChain, kind: &str) -> Unsigned {
    let (request, key) = (chain.example_request(kind).unwrap(), key(chain));
    Unsigned::from_request(&request, BuildContext::for_key(&key).with_entropy(&mut OsEntropy))
        .unwrap()
}

fn documents(reviewed: Reviewed, key: &SecretKey) -> Vec<Json> {
    let mut documents = Vec::new();
    let take = |signed: coldsign::Signed| {
        documents.push(signed.to_document());
        Ok::<(), Error>(())
    };
    reviewed.sign(key, take).unwrap();
    documents
}

#[test]
fn every_type_of_every_chain_is_signed_as_it_would_be_alone() {
    for chain in AnyChain::all().iter().copied() {
        for kind in chain.request_types() {
            let (unsigned, key) = (example(chain, kind), key(chain));
            let alone = unsigned.sign(&key).unwrap().to_document();
            let reviewed = Batch::new().review([unsigned], |_, _| Ok(())).unwrap();
            assert_eq!(documents(reviewed, &key), [alone], "{chain} {kind}");

            let (template, row) = (chain.example_request(kind).unwrap(), Json::Object(Vec::new()));
            let context = || BuildContext::for_key(&key);
            let reviewed = Batch::new().review_rows(&template, [row], context, |_, _| Ok(()));
            assert_eq!(documents(reviewed.unwrap(), &key).len(), 1, "{chain} {kind}");
        }
    }
}

#[test]
fn faults_come_in_row_order() {
    let (adamant, zilliqa) = (coldsign::adamant::CHAIN, coldsign::zilliqa::CHAIN);
    let kinds =
        [(adamant, "transfer"), (adamant, "transfer"), (zilliqa, "transfer"), (adamant, "vote")];
    let faults =
        Batch::new().review(kinds.map(|(chain, kind)| example(chain, kind)), |_, review| {
            if review.kind == "vote" { Err(Error::signer("no votes")) } else { Ok(()) }
        });
    let faults = faults.unwrap_err();
    let places: Vec<_> = faults.listed().iter().map(|fault| (fault.row(), fault.field())).collect();
    assert_eq!(places, [(Some(2), Some("timestamp")), (Some(3), Some("chain")), (Some(4), None)]);
}

#[test]
fn endless_rows_end() {
    let chain = coldsign::adamant::CHAIN;
    let (template, key) = (chain.example_request("transfer").unwrap(), key(chain));
    let context = || BuildContext::for_key(&key);
    let rows = std::iter::repeat(Json::Null);
    let faults = Batch::new().review_rows(&template, rows, context, |_, _| Ok(())).unwrap_err();
    assert!(faults.listed()[0].to_string().contains(&format!("{} rows", limits::ROWS)));
}
