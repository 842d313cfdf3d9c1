//! Nodes behind a password, a header, a path or a private CA.

use std::fs::{self, Permissions};
use std::io::Write;
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::https::{certificate, front, listen, pem};
use crate::ledger::Ledger;
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{CHAINS, Desk, Run, example};
use crate::{adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa};

const PASSWORD: &str = "open sesame";
/// `Aladdin` and that password, from RFC 7617.
const BASIC: &str = "QWxhZGRpbjpvcGVuIHNlc2FtZQ==";
const TOKEN: &str = "tok-5f2c9a7e41d3";
const API_KEY: &str = "key%2B8c41b7";

const READ: &str = "query pascalcoin getblockcount --retries 0";

fn sound_node() -> StandIn {
    Ledger::new(pascalcoin::MODEL).start().0
}

fn with_credentials(node: &StandIn) -> Value {
    json!({"url": format!("{}/rpc/?apikey={API_KEY}", node.url), "user": "Aladdin",
        "password": PASSWORD, "headers": {"X-Token": format!("Bearer {TOKEN}")}})
}

fn has_credentials(asked: &Asked) -> bool {
    let has = |line: String| asked.head.contains(&line);
    has(format!("authorization: Basic {BASIC}"))
        && has(format!("x-token: Bearer {TOKEN}"))
        && asked.target.ends_with(&format!("apikey={API_KEY}"))
}

#[track_caller]
fn shows_no_secret(text: &str) {
    for secret in [PASSWORD, BASIC, TOKEN, API_KEY, "key+8c41b7"] {
        assert!(!text.contains(&secret[..6]), "{secret} in: {text}");
    }
}

/// A desk with the chain's example in `request.json`, and signed just now in `signed.json`.
fn desk_for(chain: &str) -> Desk {
    let (desk, mut request) = (Desk::new(), example(chain));
    if let Some(timestamp) = request.get_mut("timestamp") {
        *timestamp = "now".into();
    }
    desk.write_json("request.json", &request).sign(&request, "--out signed.json").done();
    desk
}

fn with_variable(desk: &Desk, value: &str, arguments: &str) -> Run {
    desk.command(arguments).env("COLDSIGN_NODE", value).output().unwrap().into()
}

#[test]
fn a_payment_goes_through_tls_a_password_and_a_path() {
    let (node, books) = Ledger::new(pascalcoin::MODEL).start_with(|_, asked| {
        (!has_credentials(asked) || asked.path() != "/rpc/").then(|| Answer::Http(401, Vec::new()))
    });
    let (desk, mut file) = (desk_for("pascalcoin"), with_credentials(&node));
    file["url"] = format!("{}/rpc/?apikey={API_KEY}", front(&node, "node.pem", false)).into();
    file["ca"] = "ca.pem".into();
    fs::create_dir(desk.path("etc")).unwrap();
    desk.write_json("etc/node.json", &file).write("etc/ca.pem", pem("ca.pem"));
    let run = |command: &str| {
        let run = desk.run(&format!("{command} --node etc/node.json"));
        assert_eq!(run.stderr, "");
        run.json()
    };
    assert_eq!(run("prepare request.json"), example("pascalcoin"));
    assert_eq!(run("broadcast signed.json")["status"], "accepted");
    books.lock().unwrap().mine();
    assert_eq!(run("status signed.json --wait")["status"], "confirmed");
    assert_eq!(run(READ), 1001);
}

#[test]
fn every_chain_sends_the_credentials_and_keeps_the_path() {
    for chain in CHAINS {
        let (desk, node) = (desk_for(chain), StandIn::start(|_| Answer::Http(404, Vec::new())));
        desk.write_json("node.json", &with_credentials(&node));
        for command in ["prepare request.json", "broadcast signed.json", "status signed.json"] {
            let run = desk.run(&format!("{command} --node node.json --retries 0"));
            shows_no_secret(&run.refused("(`--node`)").stderr);
        }
        for asked in node.asked() {
            let is_rpc = asked.json()["jsonrpc"].is_string();
            let rest = asked.path().strip_prefix("/rpc/").unwrap();
            assert!(has_credentials(&asked), "{asked:?}");
            assert!(rest.is_empty() == is_rpc && !rest.starts_with('/'), "{asked:?}");
        }
    }
}

#[test]
fn a_call_goes_to_the_path_as_it_was_given() {
    for (given, sent) in [("", "/"), ("/zil", "/zil"), ("/zil/", "/zil/"), ("/a//%2F", "/a//%2F")] {
        let node = sound_node();
        Desk::new().run(&format!("{READ} --node {}{given}", node.url)).done();
        assert!(node.asked().iter().all(|asked| asked.target == sent), "{:?}", node.asked());
    }
}

#[test]
fn credentials_reach_no_other_node() {
    let (desk, elsewhere, spare) = (desk_for("pascalcoin"), sound_node(), sound_node());
    let moved = format!(
        "HTTP/1.1 307 Moved\r\nLocation: {}/?apikey={API_KEY}\r\nContent-Length: 0\r\n\r\n",
        elsewhere.url
    );
    let node = StandIn::start(move |_| Answer::Raw(moved.clone().into_bytes()));
    desk.write_json("node.json", &with_credentials(&node));
    let mut command =
        desk.command(&format!("broadcast signed.json --node node.json --node {}", spare.url));
    let command = command.env("ALL_PROXY", &elsewhere.url).env("http_proxy", &elsewhere.url);
    let run =
        Run::from(command.env_remove("NO_PROXY").env_remove("no_proxy").output().unwrap()).done();
    assert!(run.stderr.contains("HTTP 307") && run.stdout.contains("accepted"), "{run:?}");
    assert!(node.asked().iter().all(has_credentials) && elsewhere.asked().is_empty());
    shows_no_secret(&format!("{run:?} {:?}", spare.asked()));
}

#[test]
fn a_node_that_quotes_the_credentials_is_not_repeated() {
    type Quoting = fn(&str) -> Answer;
    let forms: [(Quoting, usize); 4] = [
        (|words| Answer::error(100, words), 300),
        (|words| Answer::text(words), 80),
        (|words| Answer::Http(404, words.into()), 80),
        (|words| Answer::Http(500, words.into()), 80),
    ];
    let desk = desk_for("pascalcoin");
    for (form, cut) in forms {
        for secret in [PASSWORD, BASIC, TOKEN, API_KEY, "key+8c41b7"] {
            // Once whole, and once across the place where a quotation is cut.
            let words = format!("{:.<1$}{secret} and more", format!("bad {secret} "), cut - 8);
            let node = StandIn::start(move |_| form(&words));
            desk.write_json("node.json", &with_credentials(&node));
            let run = desk.run("broadcast signed.json --node node.json --retries 0");
            shows_no_secret(&run.refused("bad (secret) ").stderr);
        }
    }
}

/// `broadcast` on every chain must name `cause`, and leave no doubt that nothing was sent.
#[track_caller]
fn fails_plainly(desks: &[Desk], options: &str, cause: &str) {
    for desk in desks {
        for command in ["broadcast", "status"] {
            let run = desk.run(&format!("{command} signed.json --retries 0 --node {options}"));
            // ParallelChain has two sets of paths, and names the one that is missing.
            let is_unserved = ["HTTP 404", "HTTP 405"].contains(&cause)
                && run.stderr.contains("does not serve /");
            let said = run.refused(if is_unserved { "check its URL" } else { cause }).stderr;
            assert!(!said.contains("unknown") && !said.contains("pay again"), "{said}");
        }
    }
}

#[test]
fn a_failed_handshake_is_a_plain_failure_on_every_chain() {
    let (desks, node) = (CHAINS.map(desk_for), sound_node());
    for desk in &desks {
        for name in ["ca.pem", "other-ca.pem", "own-ca.pem"] {
            desk.write(name, pem(name));
        }
    }
    for (shown, options, cause) in [
        ("node.pem", "", "give its CA's certificate (`--ca`)"),
        ("node.pem", "--ca other-ca.pem", "no authority that we trust"),
        ("expired.pem", "--ca ca.pem", "certificate expired"),
        ("misnamed.pem", "--ca ca.pem", "not valid for name"),
        ("own-ca.pem", "--ca own-ca.pem", "not be a CA's own"),
    ] {
        fails_plainly(&desks, &format!("{} {options}", front(&node, shown, false)), cause);
    }
    let exacting = front(&node, "node.pem", true);
    fails_plainly(&desks, &format!("{exacting} --ca ca.pem"), "no client certificate");
    let in_clear = listen(|mut stream| stream.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n"));
    fails_plainly(&desks, &in_clear, "speaks https at that port");
    fails_plainly(&desks, &listen(|stream| stream.shutdown(Shutdown::Write)), "the node failed");
    fails_plainly(&desks, &format!("{} --timeout 50ms", listen(|_| Ok(()))), "time");
    assert!(node.asked().is_empty());
}

#[test]
fn being_turned_away_is_a_plain_failure_on_every_chain() {
    let desks = CHAINS.map(desk_for);
    for (status, body) in [
        (301, "<html>Moved</html>"),
        (400, "<html>The plain HTTP request was sent to HTTPS port</html>"),
        (401, r#"{"error":{"code":-32000,"message":"invalid key"}}"#),
        (403, ""),
        (404, "<html>Not Found</html>"),
        (404, r#"{"message":"no route"}"#),
        (404, ""),
        (405, "<html>Not Allowed</html>"),
    ] {
        let node = StandIn::start(move |_| Answer::Http(status, body.into()));
        fails_plainly(&desks, &node.url, &format!("HTTP {status}"));
    }
}

/// A proxy may let the read calls through, and no others.
#[test]
fn being_turned_away_only_when_sending_is_a_plain_failure_on_every_chain() {
    for model in [
        adamant::MODEL,
        erachain::MODEL,
        parallelchain::MODEL,
        pascalcoin::MODEL,
        quarkchain::MODEL,
        zilliqa::MODEL,
    ] {
        let desk = Desk::new();
        desk.sign(&(model.payment)(0, 1), "--out signed.json").done();
        for (status, body) in [(401, ""), (404, "<html>"), (404, r#"{"error":"Not Found"}"#)] {
            let (node, books) = Ledger::new(model).start_with(move |ledger, asked| {
                let answer = ledger.answer(asked);
                Some(ledger.pool.pop().map_or(answer, |_| Answer::Http(status, body.into())))
            });
            let run = desk.run(&format!("broadcast signed.json --node {}", node.url));
            let said = run.refused("(`--node`)").stderr;
            assert!(!said.contains("unknown") && !said.contains("trying again"), "{said}");
            assert!(!books.lock().unwrap().taken.is_empty(), "{said}");
        }
    }
}

#[test]
fn being_turned_away_after_a_lost_reply_proves_nothing() {
    let mut was_sent = false;
    let (node, _) = Ledger::new(pascalcoin::MODEL).start_with(move |ledger, asked| {
        if was_sent {
            return Some(Answer::Http(401, Vec::new()));
        }
        let answer = ledger.answer(asked);
        was_sent = !ledger.taken.is_empty();
        Some(if was_sent { Answer::hang_up() } else { answer })
    });
    let run = desk_for("pascalcoin").run(&format!("broadcast signed.json --node {}", node.url));
    run.refused("outcome is unknown").refused("HTTP 401");
}

#[test]
fn a_ca_serves_the_nodes_that_name_none_however_it_was_saved() {
    let (desk, url) = (Desk::new(), front(&sound_node(), "node.pem", false));
    let bundle = ["\u{feff}", &pem("ca.pem"), &pem("other-ca.pem")].concat().replace('\n', "\r\n");
    let wide: Vec<u8> = bundle.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [bundle.as_bytes(), &wide] {
        desk.write("ca.pem", saved).run(&format!("{READ} --node {url} --ca ca.pem")).done();
    }
    desk.write("other.pem", pem("other-ca.pem")).write_json("plain.json", &json!({"url": url}));
    desk.write_json("own.json", &json!({"url": url, "ca": "other.pem"}));
    desk.run(&format!("{READ} --node plain.json --ca ca.pem")).done();
    desk.run(&format!("{READ} --node own.json --ca ca.pem")).refused("no authority");
    desk.write("ca.der", certificate("ca.pem"));
    desk.run(&format!("{READ} --node {url} --ca ca.der")).refused("`--ca`: holds no certificate");
}

#[test]
fn the_variable_stands_for_the_option() {
    let (desk, node, other) = (Desk::new(), sound_node(), sound_node());
    with_variable(&desk, &other.url, &format!("{READ} --node {}", node.url)).done();
    assert!(other.asked().is_empty());
    desk.write_json("my node.json", &with_credentials(&node));
    with_variable(&desk, "my node.json", READ).done();
    assert!(has_credentials(&node.asked().pop().unwrap()));

    let down = StandIn::start(|_| Answer::hang_up());
    let both = format!("{} {}/?apikey={API_KEY}\n", down.url, other.url);
    assert_eq!(with_variable(&desk, &both, READ).json(), 1000);
    with_variable(&desk, "missing.json", READ).refused("`COLDSIGN_NODE`: not a node's URL");
    assert_eq!(with_variable(&desk, " ", READ).status, Some(2));
}

#[test]
fn a_secret_is_no_argument() {
    let node = sound_node();
    let with_password = node.url.replace("//", &format!("//me:{TOKEN}@"));
    for url in [with_password, format!("{}/?apikey={TOKEN}", node.url)] {
        shows_no_secret(
            &Desk::new().run(&format!("{READ} --node {url}")).refused("node file").stderr,
        );
    }
    assert!(node.asked().is_empty());
}

#[test]
fn a_fault_in_a_node_file_is_named_and_not_quoted() {
    let (desk, node) = (Desk::new(), sound_node());
    let url = &node.url;
    for (file, words) in [
        (json!({"user": "me", "password": PASSWORD}), "`url`: missing"),
        (json!({"url": url.replace("//", &format!("//me:{TOKEN}@"))}), "`url`: not a node's URL"),
        (json!({"url": url, "username": TOKEN}), "`username`: not a field"),
        (json!({"url": url, "password": PASSWORD}), "`user`: missing"),
        (
            json!({"url": url, "user": "me", "password": format!("{TOKEN}\n")}),
            "`password`: has a line",
        ),
        (json!({"url": url, "user": "me", "password": null}), "`password`"),
        (json!({"url": url, "user": format!("me:{TOKEN}"), "password": ""}), "`user`: has a colon"),
        (json!({"url": url, "headers": [format!("X-Token: {TOKEN}")]}), "`headers`"),
        (json!({"url": url, "headers": {format!("X-Token: {TOKEN}"): ""}}), "`headers`: cannot be"),
        (
            json!({"url": url, "headers": {"X-Token": format!("{TOKEN}\r\nA: b")}}),
            "`headers`: cannot be",
        ),
        (
            json!({"url": url, "headers": {"X-Token": format!("Bearer\u{a0}{TOKEN}")}}),
            "`headers`: cannot be",
        ),
        (
            json!({"url": url, "headers": {"Content-Length": "0"}}),
            "`headers`: `content-length` is set",
        ),
        (
            json!({"url": url, "user": "me", "password": PASSWORD, "headers": {"Authorization": TOKEN}}),
            "`headers`: `authorization` is set already",
        ),
        (json!({"url": url, "ca": "missing.pem"}), "`ca`: cannot read"),
        (json!({"url": url, "ca": "node.json"}), "`ca`: holds no certificate"),
    ] {
        let run = desk.write_json("node.json", &file).run(&format!("{READ} --node node.json"));
        shows_no_secret(&run.refused(&format!("node.json, {words}")).stderr);
    }
    let run =
        desk.write("node.json", format!("me:{TOKEN}")).run(&format!("{READ} --node node.json"));
    shows_no_secret(&run.refused("a node file holds").stderr);
    assert!(node.asked().is_empty());
}

#[test]
fn a_node_file_is_guarded_like_a_key() {
    let (desk, node) = (Desk::new(), sound_node());
    for (file, is_warned) in [(json!({"url": node.url}), false), (with_credentials(&node), true)] {
        desk.write_json("node.json", &file);
        fs::set_permissions(desk.path("node.json"), Permissions::from_mode(0o644)).unwrap();
        let run = desk.run(&format!("{READ} --node node.json")).done();
        assert_eq!(run.stderr.contains("readable by others"), is_warned);
    }
    with_variable(&desk, "node.json", &format!("{READ} --out node.json")).refused("`--out`");
    assert!(desk.read("node.json").contains(PASSWORD));
}
