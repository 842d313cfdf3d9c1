//! `send`, with `sign` on another machine.

#[path = "../tools/camera.rs"]
mod camera;
mod terminals;
#[path = "../tools/tmux.rs"]
mod tmux;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStderr, Stdio};
use std::sync::MutexGuard;
use std::time::Duration;

use coldsign::{Signed, Timestamp};
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Outcome, Shared};
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{CHAINS, Desk, Run, example};
use crate::{adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa};

const MODELS: [Model; 6] = [
    adamant::node::MODEL,
    erachain::node::MODEL,
    parallelchain::node::MODEL,
    pascalcoin::node::MODEL,
    quarkchain::node::MODEL,
    zilliqa::node::MODEL,
];

const MESSAGE: &str = "adamant message --message hello \
    --to-public-key 9c6207e75d7274ac91072ab9cd9d3f7b6bcb8d439619bc470549632753ccc5ff";

/// Two machines, of which the online one has no key, and a node.
struct Scene {
    chain: &'static str,
    online: Desk,
    offline: Desk,
    node: StandIn,
    ledger: Shared,
}

impl Scene {
    fn new(chain: &'static str) -> Self {
        Self::with(chain, |_, _| None)
    }

    fn with(
        chain: &'static str,
        differently: impl FnMut(&mut Ledger, &Asked) -> Option<Answer> + Send + 'static,
    ) -> Self {
        let mut ledger = Ledger::new(MODELS[CHAINS.iter().position(|it| *it == chain).unwrap()]);
        ledger.requests_per_block = 3;
        let (node, ledger) = ledger.start_with(differently);
        let (online, offline) = (Desk::new(), Desk::new());
        online.shell("rm *.key").done();
        let shown = offline.run(&format!("key show --chain {chain} --key {chain}.key")).done();
        online.write("me.json", shown.stdout);
        Self { chain, online, offline, node, ledger }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap()
    }

    /// The chain's usual payment, with no more than a user must say.
    fn payment(&self) -> String {
        let request = example(self.chain);
        let rest = match self.chain {
            "adamant" => "--from me.json --amount 2ADM",
            "erachain" => "--from me.json --amount 2 --asset 2 --network mainnet --delay 25s",
            "parallelchain" => "--from me.json --amount 2XPLL",
            "pascalcoin" => "--from 77-44 --amount 2PASC --fee 0.0001PASC",
            "quarkchain" => "--from me.json --amount 2QKC --network mainnet",
            _ => "--from me.json --amount 2ZIL --network mainnet",
        };
        format!("{} --to {} {rest}", self.chain, request["to"].as_str().unwrap())
    }

    fn command(&self, arguments: &str) -> String {
        format!("send {arguments} --node {}", self.node.url)
    }

    /// Starts `send`, and scans the request that it shows.
    fn start(&self, arguments: &str) -> Sending {
        let mut command =
            self.online.command(&self.command(&format!("{arguments} --scan - --yes")));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (mut stderr, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        let mut collector = coldsign::qr::Collector::default();
        while !collector.is_complete() {
            assert!(stderr.read_line(&mut said).unwrap() > 0, "{said}");
            collector.add_line(said.lines().last().unwrap()).unwrap();
        }
        let request = serde_json::from_slice(&collector.finish().unwrap()).unwrap();
        Sending { child, stderr, said, request }
    }

    /// The frames of a request, signed.
    fn sign(&self, request: &Value) -> String {
        self.offline.sign(request, "--qr").done().stdout
    }

    fn send(&self, arguments: &str) -> Run {
        let sending = self.start(arguments);
        let frames = self.sign(&sending.request);
        sending.answer(&frames).finish()
    }

    /// The online machine's files whose names end so.
    fn files(&self, ending: &str) -> Vec<String> {
        let entries = fs::read_dir(self.online.path("")).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.starts_with("signed-") && name.ends_with(ending)).collect()
    }

    #[track_caller]
    fn assert_paid_once(&self) {
        let ledger = self.ledger();
        let [(entry, _, Outcome::Paid)] = &ledger.mined[..] else { panic!("{:?}", ledger.mined) };
        assert_eq!((entry.amount, ledger.taken.len()), (2_u8.into(), 1));
        assert_eq!(entry.to, example(self.chain)["to"]);
        let [saved] = &self.files("")[..] else { panic!("{:?}", self.files("")) };
        let saved = Signed::from_document(&self.online.read(saved).parse().unwrap()).unwrap();
        assert_eq!(saved.id(), entry.id);
    }
}

/// A `send` that waits for its signed document.
struct Sending {
    child: Child,
    stderr: BufReader<ChildStderr>,
    said: String,
    request: Value,
}

impl Sending {
    fn answer(mut self, frames: &str) -> Self {
        // It stops reading at the last frame that it needs.
        let _ = self.child.stdin.take().unwrap().write_all(frames.as_bytes());
        self
    }

    fn finish(mut self) -> Run {
        self.stderr.read_to_string(&mut self.said).unwrap();
        let said = self.said.lines().filter(|line| !line.starts_with("UR:"));
        let stderr = said.collect::<Vec<_>>().join("\n");
        Run { stderr, ..self.child.wait_with_output().unwrap().into() }
    }
}

#[test]
fn each_chain_is_paid_with_no_terminal_and_no_new_warning() {
    for chain in CHAINS {
        let scene = Scene::new(chain);
        let run = scene.send(&scene.payment()).done();
        assert!(!run.stderr.contains("warning:"), "{}", run.stderr);
        let result = run.json();
        assert_eq!(result["status"], "confirmed");
        assert!(scene.online.path(result["saved"].as_str().unwrap()).exists());
        scene.assert_paid_once();
    }
}

#[test]
fn another_payment_than_the_one_asked_for_is_never_sent() {
    let other_key = format!("0x{}", "07".repeat(32));
    let scene = Scene::new("zilliqa");
    for (name, value, part) in [
        ("to", json!("0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B"), "recipient"),
        ("amount", json!("2.000000000000000001 ZIL"), "amount"),
        ("gas_limit", json!(30_000), "fee"),
        ("nonce", json!(1), "nonce"),
        ("network", json!("testnet"), "network"),
        ("from", Value::Null, "signer"),
    ] {
        let sending = scene.start(&scene.payment());
        let mut request = sending.request.clone();
        if value.is_null() {
            request.as_object_mut().unwrap().remove(name);
            scene.offline.write("zilliqa.key", &other_key);
        } else {
            request[name] = value;
        }
        let run = sending.answer(&scene.sign(&request)).finish();
        run.refused(&format!("its {part} differs")).refused("nothing was sent");
    }
    scene
        .start(&scene.payment())
        .answer(&scene.sign(&example("adamant")))
        .finish()
        .refused("its chain");
    scene.start(&scene.payment()).answer("").finish().refused("nothing was sent");
    assert!(scene.ledger().taken.is_empty() && scene.files("").is_empty());
}

#[test]
fn an_interrupted_payment_is_resumed_and_not_made_again() {
    for chain in CHAINS {
        let scene = Scene::new(chain);
        scene.ledger().requests_per_block = 0;
        let sending = scene.start(&scene.payment());
        let frames = scene.sign(&sending.request);
        let mut sending = sending.answer(&frames);
        while scene.ledger().pool.is_empty() && sending.child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        sending.child.kill().unwrap();
        let said = sending.finish().stderr;
        let way_on = said.split("`coldsign send ").nth(1).unwrap_or_else(|| panic!("{said}"));
        let way_on = way_on.split('`').next().unwrap();

        scene.ledger().mine();
        let again = scene.command(&format!("{} --scan - --yes", scene.payment()));
        scene.online.run(&again).refused("may have been paid").refused(way_on);
        assert_eq!(scene.online.run(&scene.command(way_on)).json()["status"], "confirmed");
        scene.assert_paid_once();
    }
}

#[test]
fn it_is_saved_before_the_node_has_it_and_a_lost_answer_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut is_first) = (folder.path().to_owned(), true);
    let scene = Scene::with("adamant", move |ledger, asked| {
        (asked.method == "POST" && std::mem::take(&mut is_first)).then(|| {
            assert_eq!(fs::read_dir(&path).unwrap().count(), 2);
            ledger.answer(asked);
            Answer::hang_up()
        })
    });
    scene.send(&format!("{} --save {}", scene.payment(), folder.path().display())).done();
    assert_eq!(scene.ledger().mined.len(), 1);
}

#[test]
fn what_was_not_paid_is_a_failure_and_stays_marked_only_while_in_doubt() {
    for (fate, words, marks) in [
        (Some(Outcome::Failed), "it failed in its block", 0),
        (Some(Outcome::Altered), "is not this transaction", 1),
        (None, "did not settle in time", 1),
    ] {
        let scene = Scene::new("zilliqa");
        let wait = if fate.is_some() { "1m" } else { "200ms" };
        let sending = scene.start(&format!("{} --max-wait {wait}", scene.payment()));
        let id = Entry::of(&scene.offline.sign(&sending.request, "").json()).unwrap().id;
        match fate {
            Some(fate) => drop(scene.ledger().fates.insert(id, fate)),
            None => scene.ledger().requests_per_block = 0,
        }
        let frames = scene.sign(&sending.request);
        let run = sending.answer(&frames).finish().refused(words);
        assert_eq!(run.stderr.contains("warning: do not pay anew"), marks == 1, "{}", run.stderr);
        assert_eq!((scene.files(".json").len(), scene.files(".unsettled").len()), (1, marks));
    }
}

#[test]
fn a_refused_payment_holds_up_no_other_and_an_unsettled_one_only_its_like() {
    let scene = Scene::new("adamant");
    scene.ledger().opening_balance = 1_u8.into();
    scene.send(&scene.payment()).refused("nothing was paid");
    scene.ledger().opening_balance = 100_u8.into();
    scene.ledger().requests_per_block = 0;
    scene.send(&format!("{} --max-wait 0", scene.payment())).refused("do not pay anew");
    scene.ledger().requests_per_block = 3;
    let run = scene.send(&scene.payment().replace("2ADM", "3ADM")).done();
    assert!(run.stderr.contains("an earlier payment may not have"), "{}", run.stderr);
}

#[test]
fn a_resume_that_learns_nothing_leaves_the_mark() {
    let scene = Scene::new("zilliqa");
    scene.ledger().requests_per_block = 0;
    scene.send(&format!("{} --max-wait 0", scene.payment())).refused("do not pay anew");
    let (saved, broken) =
        (&scene.files(".json")[0], StandIn::start(|_| Answer::Http(403, Vec::new())));
    let resume = format!("send --resume {saved} --retries 0 --node {}", broken.url);
    scene.online.run(&resume).refused("do not pay anew");
    assert_eq!(scene.files(".unsettled").len(), 1);
}

#[test]
fn a_request_that_was_paid_before_is_not_called_paid_again() {
    let scene = Scene::new("adamant");
    scene.online.write_json("rent.json", &example("adamant"));
    scene.send("--request rent.json").done();
    scene.send("--request rent.json").refused("nothing new was paid");
    let mut request = example("adamant");
    request["timestamp"] = "now".into();
    scene.online.write_json("rent.json", &request);
    scene.send("--request rent.json").done();
    scene.send("--request rent.json").done();
    assert_eq!(scene.ledger().mined.len(), 3);
}

#[test]
fn time_is_allowed_only_for_what_expires() {
    let lead = |chain, arguments: &str| {
        let scene = Scene::new(chain);
        let sending =
            scene.start(&scene.payment().replace("--delay 25s", "").replace("adamant", arguments));
        let time: Timestamp = sending.request["timestamp"].as_str().unwrap().parse().unwrap();
        sending.answer("").finish();
        (time.unix_millis() - Timestamp::now().unix_millis() + 50_000) / 60_000
    };
    assert_eq!(lead("adamant", "adamant"), 0);
    assert_eq!(lead("adamant", MESSAGE), 2);
    assert_eq!(lead("adamant", &format!("{MESSAGE} --delay 5m")), 5);
    assert_eq!(lead("erachain", ""), 2);
}

#[test]
fn a_message_is_sent_in_its_window_and_its_text_is_said_to_be_unread() {
    let scene = Scene::new("adamant");
    let arguments = scene.payment().replace("adamant", &format!("{MESSAGE} --delay 6s"));
    let run = scene.send(&arguments).done();
    assert!(run.stderr.contains("was not compared"), "{}", run.stderr);
    scene.assert_paid_once();
}

#[test]
fn a_call_by_a_bare_name_is_signed_without_the_abi() {
    let scene = Scene::new("zilliqa");
    let inputs = json!([{"name": "id", "type": "uint256"}]);
    let abi = json!([{"type": "function", "name": "claim", "inputs": inputs, "outputs": []}]);
    scene.online.write_json("abi.json", &abi);
    let sending = scene.start(
        "zilliqa evm_call --network mainnet --from me.json --function claim --args [7] \
         --to 0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3 --abi abi.json",
    );
    assert!(sending.request["function"].as_str().unwrap().starts_with("claim(uint256"));
    let frames = scene.sign(&sending.request);
    assert_eq!(sending.answer(&frames).finish().json()["status"], "confirmed");
}

#[test]
fn faults_of_use_show_before_anything_is_asked_or_shown() {
    let scene = Scene::new("zilliqa");
    let (payment, run) = (scene.payment(), |it: String| scene.online.run(&scene.command(&it)));
    for arguments in [
        format!("{payment} --scan - --key zilliqa.key"),
        format!("{payment} --scan - --request me.json"),
        format!("{payment} --resume me.json"),
        format!("{payment} --yes"),
        "--scan -".to_owned(),
    ] {
        assert_eq!(run(arguments).status, Some(2));
    }
    run(format!("{payment} --scan absent --yes")).refused("`--scan`");
    run(format!("{payment} --scan - --yes --save me.json")).refused("`--save`");
    run("zilliqa --network mainnet --from me.json --scan - --yes".into()).refused("`--to`");
    assert!(scene.node.asked().is_empty());
}
