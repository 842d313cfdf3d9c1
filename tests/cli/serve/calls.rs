//! The methods, the keys and the log.

use std::fmt::Write;
use std::os::unix::fs::MetadataExt;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{KEY, POLICY, SERVE, Service, desk, payment};
use crate::policy::varied;
use crate::support::{CHAINS, example, project_file};

#[test]
fn each_method_gives_what_its_command_prints_on_every_chain() {
    let (mut policy, mut keys) = (String::new(), String::new());
    for chain in CHAINS {
        writeln!(policy, "[[allow]]\nchain = '{chain}'").unwrap();
        write!(keys, " --key {chain}.key --chain {chain}").unwrap();
    }
    let desk = desk(&policy);
    let service = Service::start(&desk, &keys);
    let mut client = service.connect();
    for (count, chain) in CHAINS.into_iter().enumerate() {
        let (request, key) = (example(chain), format!("--key {chain}.key"));
        let printed = |command: &str| desk.pipe(&format!("{command} - {key}"), request.to_string());
        let unsigned = client.result("build", &json!({"request": request}));
        assert_eq!(unsigned, printed("build").json());
        assert_eq!(
            client.result("inspect", &json!({"request": request})),
            printed("inspect").json()
        );
        assert_eq!(client.result("health", &json!({}))["records"], count);
        let signed = desk.sign(&request, "").json();
        assert_eq!(client.result("sign", &json!({"unsigned": unsigned})), signed);
        assert_eq!(client.sign(&request), signed);
        let mut shown = desk.run(&format!("key show --chain {chain} {key}")).json();
        shown["chain"] = chain.into();
        assert_eq!(client.result("keys", &Value::Null)[count], shown);
    }
    let (health, verified) =
        (client.result("health", &json!([])), desk.run("journal verify journal"));
    let (head, policy) = (verified.json()["head"].clone(), hex::encode(Sha256::digest(policy)));
    assert_eq!(health, json!({"policy_sha256": policy, "head": head, "records": 6}));
    assert_eq!(desk.run("journal show journal").json().as_array().unwrap().len(), 6);
}

#[test]
fn no_caller_lifts_a_control_and_the_operator_can() {
    let desk = desk(POLICY);
    for missing in ["--policy policy.toml", "--journal journal"] {
        assert_eq!(desk.run(&format!("{} {KEY}", SERVE.replace(missing, ""))).status, Some(2));
    }
    let costly = varied("quarkchain", &json!({"nonce": 9, "gas_price": "1 QKC"}));
    let service = Service::start(&desk, KEY);
    let mut client = service.connect();
    let first = client.sign(&payment(0, 1, "a"));
    for (params, refusal) in [
        (json!({"request": payment(1, 11, "b")}), "denied amount"),
        (json!({"request": costly}), "high_fee fee"),
        (json!({"request": payment(0, 2, "b")}), "nonce_reused nonce"),
        (json!({"request": payment(1, 2, "a")}), "reference_reused reference"),
        (json!({"request": payment(0, 2, "a"), "replace": true}), "unknown_field replace"),
        (json!({"request": example("zilliqa")}), "wrong_key chain"),
        (json!({"request": first}), "conflict request"),
        (json!({"request": payment(1, 1, "b"), "unsigned": {}}), "conflict request"),
        (json!({}), "missing request"),
    ] {
        assert_eq!(client.refusal("sign", &params), refusal);
    }
    assert_eq!(client.sign(&payment(5, 1, "a")), first);
    drop(service);

    let service = Service::start(&desk, &format!("{KEY} --replace --allow-high-fee"));
    let mut client = service.connect();
    client.sign(&costly);
    assert_eq!(
        client.sign(&payment(5, 2, "a"))["id"],
        desk.sign(&payment(0, 2, "a"), "").json()["id"]
    );
}

#[test]
fn a_caller_that_asks_gets_the_warnings_of_the_gate_and_of_the_review() {
    let desk = desk(&format!("{POLICY}[[allow]]\nchain = 'adamant'"));
    let service = Service::start(
        &desk,
        &format!("{KEY} --chain quarkchain --key adamant.key --chain adamant"),
    );
    let mut client = service.connect();
    let mut ask = |method, request: &Value| {
        client.result(method, &json!({"request": request, "with_warnings": true}))
    };
    let first = ask("sign", &payment(0, 1, "a"));
    let signed = desk.sign(&payment(0, 1, "a"), "").json();
    assert_eq!(first, json!({"document": signed, "warnings": []}));
    let again = ask("sign", &payment(5, 1, "a"));
    assert_eq!(again["document"], signed);
    assert!(again["warnings"][0].as_str().unwrap().contains("the same transaction again"));

    // Two equal payments in one second are one transaction here, and only one is paid.
    let [once, repeat] = [(); 2].map(|()| ask("sign", &example("adamant")));
    assert!(!once["warnings"].to_string().contains("repeats"));
    assert!(repeat["warnings"][0].as_str().unwrap().contains("repeats a transaction"));
    assert_eq!(service.log().last().unwrap()["warnings"], json!([repeat["warnings"][0]]));

    let burnt = varied("quarkchain", &json!({"nonce": 1, "to": format!("0x{:048}", 0)}));
    let of_review = ask("inspect", &burnt)["document"]["warnings"].clone();
    assert_ne!(of_review, json!([]));
    assert_eq!(
        [&ask("build", &burnt)["warnings"], &ask("sign", &burnt)["warnings"]],
        [&of_review; 2]
    );
}

#[test]
fn a_retry_does_not_renew_a_payment_again() {
    let desk = desk("[[allow]]\nchain = 'erachain'");
    let service = Service::start(&desk, "--key erachain.key --renew a");
    let [first, renewed, retried] = [1, 2, 3].map(|day| {
        let own = json!({"reference": "a", "timestamp": format!("2020-01-0{day}T00:00:00Z")});
        service.connect().sign(&varied("erachain", &own))
    });
    assert_ne!(first, renewed);
    assert_eq!(retried, renewed);
}

#[test]
fn the_start_tells_of_a_cap_that_does_not_hold() {
    let token = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";
    let desk = desk(&format!(
        "[[allow]]\nchain = 'zilliqa'\ntypes = 'evm_call'\n\
         assets = [{{ asset = '{token}', max_amount = '1000' }}]"
    ));
    let started = &Service::start(&desk, "--key zilliqa.key").log()[0];
    assert!(started["warnings"][0].as_str().unwrap().contains("caps a token"), "{started}");
}

#[test]
fn what_is_no_call_gets_the_standard_s_code_and_the_connection_goes_on() {
    let desk = desk(POLICY);
    let service = Service::start(&desk, KEY);
    let mut client = service.connect();
    let notification =
        json!({"jsonrpc": "2.0", "method": "sign", "params": {"request": payment(0, 1, "a")}});
    client.send(format!("\r\n{notification}\n")).unwrap();
    for (line, id, code) in [
        (&b"{"[..], Value::Null, -32700),
        (b"\xff", Value::Null, -32700),
        (b"[]", Value::Null, -32600),
        (br#"{"id": 1, "method": "keys"}"#, json!(1), -32600),
        (br#"{"jsonrpc": "2.0", "id": {}, "method": "keys"}"#, Value::Null, -32600),
        (br#"{"jsonrpc": "2.0", "id": "x", "method": "export"}"#, json!("x"), -32601),
        (br#"{"jsonrpc": "2.0", "id": 2, "method": "keys", "params": {"a": 1}}"#, json!(2), -32602),
        (br#"{"jsonrpc": "2.0", "id": 3, "method": "sign", "params": [1]}"#, json!(3), -32602),
    ] {
        let answer = client.send([line, b"\n"].concat()).unwrap().answer().unwrap();
        assert_eq!((&answer["id"], &answer["error"]["code"]), (&id, &json!(code)), "{answer}");
    }
    assert_eq!(client.result("health", &json!({}))["records"], 0);
}

#[test]
fn a_caller_picks_a_key_of_a_phrase_unless_the_operator_has() {
    let (desk, path) = (desk("[[allow]]\nchain = 'zilliqa'"), "m/44'/60'/0'/0/5");
    desk.write("password", "a long password");
    desk.run("key new --chain zilliqa --out key.json --new-password-file password").done();
    let key = "--key key.json --password-file password";
    let request = varied("zilliqa", &json!({"from": null}));
    let signed =
        |more: &str| desk.pipe(&format!("sign - --yes {key} {more}"), request.to_string()).json();
    let (params, at_path) =
        (json!({"request": request, "path": path}), signed(&format!("--path {path}")));

    let service = Service::start(&desk, key);
    let mut client = service.connect();
    assert_eq!(client.sign(&request), signed(""));
    let unsigned = client.result("build", &params);
    assert_eq!(client.refusal("sign", &json!({"unsigned": unsigned})), "wrong_key public_key");
    assert_eq!(client.result("sign", &json!({"unsigned": unsigned, "path": path})), at_path);
    assert_eq!(
        client.refusal("sign", &json!({"request": request, "key_name": "x"})),
        "missing key_name"
    );
    drop(service);

    let service = Service::start(&desk, &format!("{key} --path {path}"));
    assert_eq!(service.connect().sign(&request), at_path);
    assert_eq!(service.connect().refusal("sign", &params), "denied path");
}

#[test]
fn keys_that_do_not_fit_their_options_stop_the_start() {
    let desk = desk(POLICY);
    let start = |options: &str| desk.run(&format!("{SERVE} {KEY} {options}"));
    start("--key zilliqa.key").refused("key 1 of 2").refused("`--chain`");
    start("--key zilliqa.key --chain quarkchain").refused("two are of quarkchain");
    start("--chain quarkchain --chain zilliqa").refused("once for each");
    assert!(!desk.path("socket").exists());
}

#[test]
fn each_decision_is_logged_with_its_caller_and_no_text() {
    let desk = desk("[[allow]]\nchain = 'pascalcoin'\nmax_amount = '2 PASC'");
    let service = Service::start(&desk, "--key pascalcoin.key");
    let mut client = service.connect();
    let hidden = json!({"message": "hush", "encrypt": "password", "payload_password": "hush"});
    let signed = client.sign(&varied("pascalcoin", &hidden));
    for fault in [
        json!({"message": "hush", "nonce": 99, "amount": "3 PASC"}),
        json!({"hush": 1}),
        json!({"encrypt": "hush"}),
    ] {
        client.refusal("sign", &json!({"request": varied("pascalcoin", &fault)}));
    }
    client.refusal("hush", &json!({}));
    assert!(!desk.read("log").contains("hush"), "{}", desk.read("log"));

    let log = service.log();
    let events: Vec<&str> = log.iter().map(|line| line["event"].as_str().unwrap()).collect();
    assert_eq!(events, ["started", "answered", "refused", "refused", "refused", "refused"]);
    let uid = desk.path("log").metadata().unwrap().uid();
    assert!(log[1..].iter().all(|line| !cfg!(target_os = "linux") || line["uid"] == uid));
    assert_eq!((&log[1]["id"], &log[1]["method"]), (&signed["id"], &json!("sign")));
    assert_eq!((&log[2]["kind"], &log[2]["totals"]), (&json!("denied"), &json!(["3.0001 PASC"])));
    assert!(log[2]["reason"].as_str().unwrap().contains("max_amount"));
}

#[test]
#[ignore = "needs ssh-keygen"]
fn approvals_count_for_their_own_call_only() {
    let desk = desk("");
    desk.shell("for name in ann bob; do ssh-keygen -q -t ed25519 -N '' -f $name; done").done();
    let keys = ["ann.pub", "bob.pub"].map(|name| desk.read(name).trim().to_owned());
    let large = format!("[[allow]]\nchain = 'quarkchain'\napprovers = {keys:?}\nmin_approvals = 2");
    desk.write("policy.toml", format!("{POLICY}{large}"));
    let service = Service::start(&desk, KEY);
    let mut client = service.connect();
    let unsigned = client.result("build", &json!({"request": payment(0, 500, "a")}));
    desk.write_json("unsigned.json", &unsigned);
    let approve = |name| desk.run(&format!("approve unsigned.json --ssh-key {name} --yes")).json();
    let [ann, bob] = ["ann", "bob"].map(approve);
    for short in [json!([]), json!([ann, ann]), json!([bob])] {
        let refusal = client.refusal("sign", &json!({"unsigned": unsigned, "approvals": short}));
        assert!(refusal.starts_with("denied"), "{refusal}");
    }
    let faulty = json!({"unsigned": unsigned, "approvals": [ann, {}]});
    assert_eq!(client.refusal("sign", &faulty), "malformed approvals[1]");
    let other = json!({"request": payment(1, 500, "b"), "approvals": [ann, bob]});
    let data = &client.try_call("sign", &other).unwrap()["error"]["data"];
    assert_eq!((&data["kind"], &data["field"]), (&json!("denied"), &json!("approvals")));
    assert!(data["warnings"][0].as_str().unwrap().contains("is of another transaction"));

    let signed = client.result("sign", &json!({"unsigned": unsigned, "approvals": [ann, bob]}));
    assert_eq!(
        service.log().last().unwrap()["approvals"],
        json!([ann["approver"], bob["approver"]])
    );
    assert_eq!(client.sign(&payment(3, 500, "a")), signed);
    assert_eq!(client.result("health", &json!({}))["records"], 1);
}

#[cfg(feature = "pkcs11")]
const MODULE: &str = "/usr/lib/softhsm/libsofthsm2.so";

/// Makes a token with one key, and gives that key's URI.
#[cfg(feature = "pkcs11")]
fn token(desk: &crate::support::Desk) -> String {
    desk.write("softhsm.conf", format!("directories.tokendir = {}", desk.path("tokens").display()));
    desk.write("pin", "4711")
        .shell(&format!(
            "mkdir tokens; softhsm2-util --init-token --free --label t --pin 4711 --so-pin 0815
             pkcs11-tool --module {MODULE} -l -p 4711 -k --key-type EC:secp256k1 --label k --id 01"
        ))
        .done();
    format!("pkcs11:token=t;object=k?module-path={MODULE}")
}

#[test]
#[cfg(feature = "pkcs11")]
#[ignore = "needs softhsm2 and opensc"]
fn a_token_that_has_lost_its_key_is_the_signer_s_failure_and_the_log_says_why() {
    let desk = desk(POLICY);
    let service = Service::start(&desk, &format!("--key {} --password-file pin", token(&desk)));
    desk.shell(&format!("pkcs11-tool --module {MODULE} -l -p 4711 -b -y privkey --id 01")).done();
    let params = json!({"request": varied("quarkchain", &json!({"from": null}))});
    let error = &service.connect().try_call("sign", &params).unwrap()["error"];
    assert_eq!((&error["code"], &error["data"]["kind"]), (&json!(-32000), &json!("signer")));
    assert_eq!(service.log().last().unwrap()["reason"], error["message"]);
}

#[test]
#[cfg(feature = "pkcs11")]
#[ignore = "needs softhsm2 and opensc"]
fn a_token_s_first_signature_is_the_only_one_that_a_reference_gets() {
    let desk = desk(POLICY);
    let key = token(&desk);
    let request = varied("quarkchain", &json!({"from": null, "reference": "a"}));
    let service = Service::start(&desk, &format!("--key {key} --password-file pin"));
    let all = std::thread::scope(|scope| {
        let racers = [(); 8].map(|()| scope.spawn(|| service.connect().sign(&request)));
        racers.map(|racer| racer.join().unwrap())
    });
    assert!(all.iter().all(|signed| *signed == all[0]));
    drop(service);

    let run = |command: &str| {
        desk.shell(&format!("coldsign {command} --key '{key}' --password-file pin --yes"))
    };
    desk.write_json("request.json", &request).write("rows", "reference\na\nb\n");
    desk.write_json("template.json", &varied("quarkchain", &json!({"from": null})));
    assert_ne!(run("sign request.json").json()["id"], all[0]["id"]);
    assert_eq!(run("sign request.json --journal journal").json(), all[0]);
    let batch = || run("batch rows --template template.json --journal journal").json_lines();
    let first = batch();
    assert_eq!((&first[0]["id"], &batch()), (&all[0]["id"], &first));
}

#[test]
#[ignore = "needs python3"]
fn the_python_client_signs_once_and_reports_a_refusal() {
    let desk = desk(POLICY);
    let _service = Service::start(&desk, KEY);
    let run = |request: Value| {
        let client = project_file("examples/serve/client.py");
        desk.write_json("request.json", &request)
            .shell(&format!("python3 '{}' socket request.json INV-1", client.display()))
    };
    let first = run(payment(0, 1, "-")).json();
    assert_eq!(first, desk.sign(&payment(0, 1, "INV-1"), "").json());
    let again = run(payment(1, 1, "-"));
    assert!(again.stderr.contains("warning: the journal has this reference"));
    assert_eq!(again.json(), first);
    run(payment(1, 2, "-")).refused("reference_reused: `reference`");
}

#[test]
fn the_unit_has_valid_arguments_and_does_not_retry_a_wrong_pin() {
    let unit = std::fs::read_to_string(project_file("examples/serve/coldsign.service")).unwrap();
    let unit = unit.replace("\\\n", "");
    assert!(unit.lines().any(|line| line == "Restart=on-abnormal"));
    let command =
        unit.lines().find_map(|line| line.strip_prefix("ExecStart=/usr/local/bin/coldsign"));
    desk(POLICY).run(&format!("{} --help", command.unwrap())).done();
}
