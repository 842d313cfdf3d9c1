//! Files as people save them, files without end, and outputs that fail.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use serde_json::json;

use crate::support::{CHAINS, Desk, Run, example};

fn as_windows_saves(text: &str) -> [Vec<u8>; 4] {
    let text = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into_bytes(),
    ]
}

#[test]
fn requests_keys_and_documents_from_windows_work() {
    let desk = Desk::new();
    for chain in CHAINS {
        let signed = desk.sign(&example(chain), "").json();
        let texts = [
            format!("{:#}\n", example(chain)),
            desk.read(&format!("{chain}.key")),
            format!("{signed:#}\n"),
        ];
        for index in 0..4 {
            for (name, text) in ["request", "key", "signed"].iter().zip(&texts) {
                desk.write(name, &as_windows_saves(text)[index]);
            }
            assert_eq!(desk.run("sign request --key key --yes").json(), signed);
            assert_eq!(desk.run("verify signed").json()["valid"], true);
        }
    }
    desk.pipe("inspect -", b"{\"message\": \"caf\xe9\"}").refused("save it as UTF-8");
}

#[test]
fn a_key_in_the_wrong_place_is_never_echoed() {
    let desk = Desk::new();
    for chain in CHAINS {
        let secret = desk.read(&format!("{chain}.key")).trim().to_owned();
        let mut as_recipient = example(chain);
        as_recipient["to"] = secret.as_str().into();
        desk.write_json("request.json", &example(chain)).write_json("to.json", &as_recipient);
        desk.write_json("export.json", &json!({"name": "a", "private_key": secret, &secret: 1}));
        let as_argument =
            desk.command("sign request.json --yes --key").arg(&secret).output().unwrap().into();
        let mut runs: Vec<Run> =
            vec![as_argument, desk.run(&format!("sign to.json --key {chain}.key --yes"))];
        for file in [&format!("{chain}.key"), "export.json"] {
            runs.push(desk.run(&format!("sign {file} --key request.json --yes")));
            runs.extend(
                ["inspect", "verify"].map(|command| desk.run(&format!("{command} {file}"))),
            );
        }
        for run in runs {
            assert!(!run.refused("error:").stderr.contains(&secret[4..16]), "{chain}");
        }
    }
}

#[test]
fn a_refusal_leaves_the_output_as_it_was() {
    let desk = Desk::new();
    let mut request = example("adamant");
    desk.write("out.json", "earlier").sign(&request, "--out adamant.key").refused("`--out`");
    desk.sign(&request, "--out no/such/folder").refused("cannot write");
    request["amount"] = "1".into();
    let files = || fs::read_dir(desk.path("")).unwrap().count();
    let before = files();
    desk.sign(&request, "--out out.json").refused("`amount`");
    assert_eq!((desk.read("out.json").as_str(), files()), ("earlier", before));
}

#[test]
fn a_result_replaces_nothing_that_cannot_be_made_again() {
    let (desk, request) = (Desk::new(), example("adamant"));
    desk.write("password", "p").run("journal init log").done();
    desk.run("key new --chain zilliqa --out store --new-password-file password").done();
    desk.sign(&request, "--out signed.json").done();
    let files = || ["store", "log", "password", "signed.json"].map(|name| desk.read(name));
    let before = files();
    desk.sign(&request, "--out store").refused("a keystore");
    desk.run("template adamant transfer --out log").refused("a journal");
    desk.sign(&request, "--payload-password-file password --out password").refused("`--out`");
    desk.run("inspect signed.json --out signed.json").refused("`--out`");
    assert_eq!(files(), before);

    desk.write("all", "earlier\n");
    desk.shell("coldsign verify signed.json --out /dev/stdout >> all").done();
    assert!(desk.read("all").starts_with("earlier\n{\"valid\":true"));
}

#[test]
fn a_result_is_not_shown_to_new_readers() {
    let desk = Desk::new();
    let own = desk.run("key show --chain erachain --key erachain.key").json();
    let mut request = desk.run("template erachain message --example").json();
    request.as_object_mut().unwrap().remove("to");
    request["to_public_key"] = own["public_key"].clone();
    request["encrypt"] = true.into();
    desk.write_json("request.json", &request).write("signed.json", "private");
    desk.shell(
        "umask 022
         coldsign sign request.json --key erachain.key --yes --out signed.json
         coldsign decrypt signed.json --key erachain.key --out plain.json",
    )
    .done();
    for name in ["signed.json", "plain.json"] {
        assert_eq!(fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_or_a_closed_pipe_is_an_error() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant"));
    for arguments in
        ["sign request.json --key adamant.key --yes", "completions zsh", "schema erachain"]
    {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        for stdout in [Stdio::from(closed), File::create("/dev/full").unwrap().into()] {
            Run::from(desk.command(arguments).stdout(stdout).output().unwrap())
                .refused("cannot write");
        }
    }
    desk.sign(&example("adamant"), "--out /dev/full").refused("make room");
}

/// Runs with at most 2 GiB of address space.
fn capped(desk: &Desk, arguments: &str) -> Run {
    desk.shell(&format!("ulimit -v 2097152; exec coldsign {arguments}"))
}

#[test]
#[cfg(target_os = "linux")]
fn endless_input_meets_a_limit() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant")).write("password", "p");
    desk.run("key new --chain adamant --out store --new-password-file password").done();
    for arguments in [
        "sign /dev/zero --key adamant.key --yes",
        "verify /dev/zero",
        "sign request.json --key /dev/zero --yes",
        "key show --key store --password-file /dev/zero",
        "build request.json --public-key /dev/zero",
        "policy explain /dev/zero",
    ] {
        capped(&desk, arguments).refused("limit");
    }
    desk.shell("yes '' | coldsign verify -").refused("limit of 5000000 lines");
}

#[test]
#[cfg(target_os = "linux")]
fn long_values_are_refused_and_the_longest_message_signs() {
    let desk = Desk::new();
    for chain in CHAINS {
        for field in ["to", "amount"] {
            let mut request = example(chain);
            request[field] = "2".repeat(2 << 20).into();
            assert!(desk.sign(&request, "").refused(field).stderr.len() < 500);
        }
        desk.write("long.key", "2".repeat(2 << 20));
        desk.run(&format!("key show --chain {chain} --key long.key")).refused("`--key");
    }
    let mut request = example("erachain");
    request["message"] = "я".repeat(4 << 20).into();
    desk.write_json("request.json", &request);
    assert!(
        capped(&desk, "build request.json --key erachain.key --out unsigned.json")
            .done()
            .stderr
            .len()
            < 4000
    );
    capped(&desk, "sign unsigned.json --key erachain.key --yes --out signed.json").done();
    assert_eq!(capped(&desk, "verify signed.json").json()["valid"], true);
}
