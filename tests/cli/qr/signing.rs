//! `sign --scan` and `sign --qr`.

use crate::support::{CHAINS, Desk, example};

#[test]
fn a_request_comes_in_as_codes_and_leaves_as_codes() {
    let desk = Desk::new();
    for chain in CHAINS {
        desk.write_json("request", &example(chain)).run("qr write request --out frames").done();
        let sign = format!("sign --scan frames --key {chain}.key --yes --qr --out saved");
        let run = desk.run(&sign).done();
        assert!(run.stderr.contains(&format!("{chain} ")), "no review in: {}", run.stderr);
        assert_eq!(desk.pipe("qr read -", run.stdout).done().stdout, desk.read("saved"));
        assert_eq!(desk.read("saved"), desk.sign(&example(chain), "").done().stdout);
    }
}

#[test]
fn what_is_scanned_meets_the_rules_of_a_file() {
    let (desk, signed) = super::desk_with_document();
    let sign = |text: &str| {
        let frames = desk.pipe("qr show -", text).done().stdout;
        desk.pipe("sign --scan - --key quarkchain.key --yes --qr", frames)
    };
    sign(&signed).refused("a signed document");
    sign("y").refused("JSON");
    let mut request = example("quarkchain");
    request["gas_price"] = "1 QKC".into();
    sign(&request.to_string()).refused("--allow-high-fee");
    for arguments in ["", "doc.json --scan -", "doc.json --qr --json"] {
        assert_eq!(desk.run(&format!("sign --key quarkchain.key {arguments}")).status, Some(2));
    }
}
