//! Prompts, on a real terminal and on none.

use crate::support::{CHAINS, Desk, example};
use crate::tmux::Terminal;

#[test]
#[ignore = "needs tmux"]
fn a_piped_request_is_confirmed_on_the_terminal() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant"));
    for (answer, status) in [("", "status 1"), ("n", "status 1"), ("y", "status 0")] {
        let terminal = Terminal::start(
            &desk,
            "cat request.json | coldsign sign - --key adamant.key --out signed.json",
        );
        assert!(terminal.expect("Sign this?").contains("\u{1b}[1mU15915297755869803838"));
        assert_eq!(desk.shell("ls -A | grep -c coldsign- || true").done().stdout, "0\n");
        terminal.answer("Sign this?", answer);
        terminal.expect(status);
        assert_eq!(desk.path("signed.json").exists(), answer == "y");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_new_password_is_asked_twice_and_never_shown() {
    let desk = Desk::new();
    let terminal = Terminal::start(&desk, "coldsign key new --chain quarkchain --out store");
    terminal.answer("New password:", "open sesame");
    terminal.answer("Once more:", "open sesame");
    let screen = terminal.expect("status 0");
    let shown = desk
        .write("password", "open sesame")
        .run("key show --key store --password-file password")
        .json();
    assert!(screen.contains(shown["address"].as_str().unwrap()) && !screen.contains("sesame"));
}

#[test]
#[ignore = "needs tmux"]
fn a_request_asks_for_what_is_missing_and_checks_each_answer() {
    let (desk, to) = (Desk::new(), "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562");
    let terminal = Terminal::start(&desk, "coldsign request zilliqa > request.json");
    terminal.answer("to:", &to.replace("562", "563"));
    assert!(!terminal.expect("checksum").contains("amount:"));
    terminal.answer("to:", to);
    terminal.answer("amount:", "25");
    terminal.answer("has no unit", "25 ZIL");
    terminal.answer("network:", "mainnet");
    terminal.answer("nonce:", "");
    terminal.expect("status 0");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&desk.read("request.json")).unwrap(),
        serde_json::json!({
            "chain": "zilliqa", "type": "evm_transfer", "to": to, "amount": "25 ZIL",
            "network": "mainnet",
        })
    );
}

#[test]
#[ignore = "needs tmux"]
fn a_phrase_is_restored_without_echo_and_its_addresses_are_explained() {
    let desk = Desk::new();
    let phrase = "legal winner thank year wave sausage worth useful legal winner thank yellow";
    desk.write("password", "p");
    for (command, receiving) in [
        ("import --out a --new-password-file password", "0x58A57ed9"),
        ("import --out b --new-password-file password --path \"m/44'/313'/0'/0/0\"", "0xa0a923F3"),
        ("show --key -", "0x58A57ed9"),
    ] {
        let terminal = Terminal::start(&desk, &format!("coldsign key {command} --chain zilliqa"));
        terminal.answer("(not shown):", phrase);
        let screen = terminal.expect("status 0");
        let under = |words| screen.lines().skip_while(|line| !line.contains(words)).nth(1).unwrap();
        assert!(under(receiving).contains("receive on this address"), "{screen}");
        assert!(under("zil1").contains("RETIRED") && under("hex address").contains("RETIRED"));
        assert!(!screen.contains("sausage"));
    }
    assert_eq!(
        desk.run("key export --key a --password-file password").done().stdout.trim(),
        phrase
    );
}

#[test]
#[ignore = "needs tmux"]
fn the_network_the_sender_and_the_total_are_in_sight_at_the_prompt() {
    let desk = Desk::new();
    let in_sight = |command: &str, review: &serde_json::Value| {
        let screen =
            Terminal::start(&desk, &format!("NO_COLOR=1 coldsign {command}")).expect("[y/N]");
        let words = ["chain", "network", "from"].map(|name| review[name].as_str());
        for word in words.into_iter().flatten().chain(["  total  "]) {
            assert!(screen.contains(word), "no {word:?} on:\n{screen}");
        }
        screen
    };
    for chain in CHAINS {
        let (mut request, key) = (example(chain), format!("--key {chain}.key"));
        let (to, amount) = (request["to"].as_str().unwrap(), request["amount"].as_str().unwrap());
        let row = |digit| format!("{to},{digit}{amount}\n");
        desk.write("rows.csv", format!("to,amount\n{}", [1, 2, 3, 4, 5, 6].map(row).concat()));
        let whole = format!(" {to}");
        desk.write_json("request.json", &request);
        let review = desk.run(&format!("inspect request.json {key}")).json();
        in_sight(&format!("sign request.json {key}"), &review);
        let batch = format!("batch rows.csv --template request.json {key}");
        in_sight(&batch, &review);
        let shown = desk.run(&format!("{batch} --yes")).done().stderr;
        assert!(shown.lines().all(|line| !line.contains(&whole) || line.len() <= 80), "{shown}");
        if chain == "quarkchain" {
            request["data"] = "ab".repeat(1000).into();
            desk.write_json("request.json", &request);
            // This warning comes before the review, and scrolls away.
            desk.shell("chmod 644 quarkchain.key").done();
            let screen = in_sight(&format!("sign request.json {key}"), &review);
            assert!(!screen.contains("chmod") && screen.contains("above: read"), "{screen}");
        }
    }
}

#[test]
#[ignore = "needs setsid"]
fn with_no_terminal_nothing_is_assumed() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant")).write("password", "p");
    desk.shell("echo y | setsid -w coldsign sign request.json --key adamant.key")
        .refused("`--yes`");
    desk.shell("setsid -w coldsign key new --chain adamant --out store")
        .refused("--new-password-file");
    desk.shell("setsid -w coldsign key import --chain adamant --out store").refused("--key FILE");
}

#[test]
#[ignore = "needs /proc"]
fn core_dumps_are_off_before_a_key_is_read() {
    // Opening the pipe for writing returns once coldsign has opened it as its key.
    let script = "mkfifo key; ulimit -S -c \"$(ulimit -H -c)\"; coldsign key show --chain adamant --key key & \
                  exec 3>key; grep 'core file' /proc/$!/limits";
    let limits = Desk::new().shell(script).done().stdout;
    assert!(limits.split_whitespace().skip(4).take(2).eq(["0", "0"]), "{limits}");
}
