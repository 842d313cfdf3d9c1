use coldsign::approval::{Approval, NAMESPACE, Subject};
use coldsign::gate::Controls;
use coldsign::{ErrorKind, Timestamp, Unsigned};
use serde_json::{Value, json};

use super::{BOTH, approve, build, gated, office, recorded, request};
use crate::support::{Desk, example};

fn unsigned(desk: &Desk) -> Unsigned {
    Unsigned::from_document(&desk.read("unsigned.json").parse().unwrap()).unwrap()
}

#[test]
#[ignore = "needs ssh-keygen"]
fn only_a_large_sum_needs_people_and_each_listed_key_counts_once() {
    let desk = office("quarkchain", "QKC");
    let sign = |options: &str| gated(&desk, "sign --yes", "quarkchain", options);
    desk.sign(&request("quarkchain", "10 QKC"), "--policy policy.toml").done();
    desk.sign(&request("quarkchain", "1001 QKC"), "--policy policy.toml").refused("`max_amount`");
    assert!(desk.run("policy explain policy.toml").done().stdout.contains("At least 2 of"));

    build(&desk, &request("quarkchain", "11 QKC"));
    approve(&desk, &["ann", "bob", "eve"]);
    desk.run("approve unsigned.json --ssh-key ann --yes --valid-for 2d --out again.json").done();
    sign("").refused("lacks 2 of its 2 approvals").refused("--approval FILE");
    sign("--approval ann.json --approval again.json --approval eve.json")
        .refused(r#"lacks 1 of its 2 approvals, which can come from "bob" or "cy""#)
        .refused("no rule lists");
    assert!(recorded(&desk).is_empty());

    sign(&format!("{BOTH} --approval eve.json")).done();
    let listed = desk.shell("for n in ann bob; do ssh-keygen -lf $n | cut -d' ' -f2; done").stdout;
    let mut listed: Vec<&str> = listed.lines().collect();
    listed.sort_unstable();
    assert_eq!(recorded(&desk)[0]["approvers"], json!(listed));
    desk.run("journal verify journal").done();
}

#[test]
#[ignore = "needs ssh-keygen"]
fn an_approval_is_of_one_transaction_key_network_and_reference() {
    let desk = office("parallelchain", "XPLL");
    let approved = request("parallelchain", "11 XPLL");
    build(&desk, &approved);
    approve(&desk, &["ann", "bob"]);
    let options = format!("--policy policy.toml {BOTH}");
    desk.sign(&approved, &options).done();
    for (name, value) in
        [("amount", json!("12 XPLL")), ("nonce", json!(99)), ("reference", json!("A"))]
    {
        let mut other = approved.clone();
        other[name] = value;
        desk.sign(&other, &options).refused("lacks 2").refused("is of another transaction");
    }

    // These signing bytes do not name the key, and these do not name the network.
    let desk = office("quarkchain", "QKC");
    build(&desk, &example("quarkchain"));
    let ours = Subject::of(&unsigned(&desk));
    desk.write("quarkchain.key", "07".repeat(32));
    build(&desk, &example("quarkchain"));
    let now = Timestamp::now();
    assert_ne!(ours.statement(now), Subject::of(&unsigned(&desk)).statement(now));
    let [mainnet, testnet] = ["mainnet", "testnet"].map(|network| {
        let mut request = example("adamant");
        request["network"] = network.into();
        build(&desk, &request);
        Subject::of(&unsigned(&desk)).statement(now)
    });
    assert_ne!(mainnet, testnet);
}

#[test]
#[ignore = "needs ssh-keygen"]
fn one_that_is_altered_expired_or_made_for_git_does_not_count() {
    let desk = office("quarkchain", "QKC");
    let sign = || gated(&desk, "sign --yes", "quarkchain", BOTH);
    build(&desk, &request("quarkchain", "11 QKC"));
    approve(&desk, &["ann", "bob"]);
    let honest: Value = desk.read("ann.json").parse().unwrap();
    for (name, value) in [
        ("expires", json!("2099-01-01T00:00:00Z")),
        ("sha256", json!("00".repeat(32))),
        ("transactions", json!(2)),
        ("approver", json!("SHA256:other")),
        ("ssh_signature", json!("-----BEGIN SSH SIGNATURE-----")),
        ("note", json!("")),
    ] {
        let mut altered = honest.clone();
        altered[name] = value;
        desk.write_json("ann.json", &altered);
        sign().refused("ann.json");
    }

    let (subject, past) = (Subject::of(&unsigned(&desk)), "2020-01-01T00:00:00Z".parse().unwrap());
    desk.write("statement", subject.statement(past));
    let by_ann = |namespace| {
        let signed = desk.shell(&format!("ssh-keygen -Y sign -n {namespace} -f ann < statement"));
        Approval::new(&subject, past, &signed.done().stdout)
    };
    assert_eq!(by_ann("git").unwrap_err().kind(), ErrorKind::BadSignature);
    desk.write("ann.json", by_ann(NAMESPACE).unwrap().to_document().to_string());
    sign().refused("expired at 2020").refused("lacks 1");
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_gate_counts_approvals_for_one_admission_only() {
    let desk = office("quarkchain", "QKC");
    build(&desk, &request("quarkchain", "11 QKC"));
    approve(&desk, &["ann", "bob"]);
    let approvals = ["ann.json", "bob.json"]
        .map(|name| Approval::from_document(&desk.read(name).parse().unwrap()).unwrap());
    let mut gate =
        Controls::new().with_policy(desk.read("policy.toml").parse().unwrap()).open().unwrap();
    gate.with_approvals(approvals).admit(unsigned(&desk)).unwrap().commit().unwrap();
    let refusal = gate.admit(unsigned(&desk)).unwrap_err();
    assert_eq!((refusal.kind(), refusal.field()), (ErrorKind::Denied, Some("approvals")));
}

#[test]
#[ignore = "needs ssh-keygen"]
fn with_no_nonce_an_approval_pays_once() {
    let desk = office("adamant", "ADM");
    build(&desk, &request("adamant", "11 ADM"));
    approve(&desk, &["ann", "bob"]);
    desk.run(&format!("sign unsigned.json --key adamant.key --yes --policy policy.toml {BOTH}"))
        .refused("need a journal");
    let sign = || gated(&desk, "sign --yes", "adamant", BOTH).json();
    assert_eq!(sign(), sign());
    gated(&desk, "build", "adamant", BOTH).refused("a second payment");

    build(&desk, &request("adamant", "12 ADM"));
    approve(&desk, &["ann", "bob"]);
    gated(&desk, "build", "adamant", BOTH).done();
    gated(&desk, "build", "adamant", BOTH).refused("a second payment");
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_kept_document_is_given_back_unapproved_and_nothing_else_is() {
    let desk = office("quarkchain", "QKC");
    let mut payment = request("quarkchain", "11 QKC");
    payment["reference"] = "INV-1".into();
    build(&desk, &payment);
    approve(&desk, &["ann", "bob"]);
    let first = gated(&desk, "sign --yes", "quarkchain", BOTH).json();
    assert_eq!(gated(&desk, "sign --yes", "quarkchain", "").json(), first);
    gated(&desk, "build", "quarkchain", "").refused("lacks 2");

    // The journal has the same payment at another price, which nobody approved or signed.
    (payment["reference"], payment["nonce"]) = ("INV-2".into(), 7.into());
    build(&desk, &payment);
    approve(&desk, &["ann", "bob"]);
    payment["gas_price"] = "900 gwei".into();
    desk.pipe("build - --key quarkchain.key --journal journal", payment.to_string()).done();
    gated(&desk, "sign --yes", "quarkchain", BOTH).refused("lacks 2");
}
