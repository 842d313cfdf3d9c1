//! The binary from end to end, as ratios to the bare primitive in the same run.
//!
//! `cargo bench --bench command_line [-- CASE...]`. The case `sweep` sets many keys beside one, and
//! `SWEEP_KEYS` changes how many. The case `journal` sets a journal beside none. Peak memory is
//! read on Linux only.
#![allow(clippy::unwrap_used, clippy::print_stdout, clippy::float_arithmetic)]

mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use coldsign::journal::Journal;
use coldsign::keystore::Secret;
use coldsign::{BuildContext, Json, OsEntropy, Unsigned};

use crate::support::{Case, cases, demo_key, demo_key_path, primitive, with};

const ROWS: u32 = 100_000;
const ROUNDS: usize = 5;

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn per_second(count: u32, mut work: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..count).for_each(|_| work());
    f64::from(count) / start.elapsed().as_secs_f64()
}

/// Every row has an amount of its own. The recipient repeats, and is parsed anew each time.
fn write_rows(folder: &Path, case: &Case, rows: u32) {
    let field = |name| case.request.get(name).and_then(Json::as_str).unwrap();
    let unit = field("amount").trim_start_matches(|c: char| !c.is_whitespace());
    let mut csv = String::from("to,amount\n");
    for row in 1..=rows {
        writeln!(csv, "{},{}.{:02}{unit}", field("to"), row / 100, row % 100).unwrap();
    }
    fs::write(folder.join("rows.csv"), csv).unwrap();
}

fn coldsign(folder: &Path, case: &Case, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coldsign"));
    command.current_dir(folder).args(arguments.split(' ')).arg("--yes");
    if !arguments.contains("--key") {
        command.args(["--key", &demo_key_path(case.chain)]);
    }
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// The seconds and the peak megabytes of one batch.
fn batch(folder: &Path, case: &Case, options: &str) -> (f64, u64) {
    let arguments = format!("batch rows.csv --template request.json --out signed.jsonl{options}");
    let _ = fs::remove_file(folder.join("signed.jsonl"));
    let (start, mut peak_kib) = (Instant::now(), 0);
    let mut child = coldsign(folder, case, &arguments).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak_kib = peak.unwrap_or(peak_kib);
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(child.wait().unwrap().success(), "{} failed", case.name);
    (start.elapsed().as_secs_f64(), peak_kib * 1024 / 1_000_000)
}

fn measure(folder: &Path, case: &Case) {
    let request = if case.request.get("nonce").is_some() {
        with(case.request.clone(), "nonce", 1_u8)
    } else {
        case.request.clone()
    };
    fs::write(folder.join("request.json"), request.to_string()).unwrap();
    let scheme = Unsigned::from_request(&request, BuildContext::for_key(&demo_key(case.chain)))
        .unwrap()
        .scheme();

    write_rows(folder, case, ROWS);
    // Both sides run in turn, so that a change in the machine's speed affects them alike.
    let round = |_| {
        (
            per_second(10_000, primitive(scheme)),
            f64::from(ROWS) / batch(folder, case, " --no-self-check").0,
            f64::from(ROWS) / batch(folder, case, "").0,
        )
    };
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let typical = |of: fn(&(f64, f64, f64)) -> f64| median(rounds.iter().map(of).collect());
    let (bare, unchecked, checked) = (typical(|r| r.0), typical(|r| r.1), typical(|r| r.2));
    let (ratio, checked_ratio) = (typical(|r| r.1 / r.0), typical(|r| r.2 / r.0));

    write_rows(folder, case, 10 * ROWS);
    let (seconds, megabytes) = batch(folder, case, " --no-self-check");
    let growth = seconds * unchecked / f64::from(ROWS);
    let sign = || assert!(coldsign(folder, case, "sign request.json").status().unwrap().success());
    let millis = 1000.0 / per_second(100, sign);
    println!(
        "| {} | {bare:.0} | {unchecked:.0} | {ratio:.2} | {checked:.0} | {checked_ratio:.2} | {megabytes} | {growth:.1} | {millis:.1} |",
        case.name
    );
}

/// Rows as `prepare` gives them for a sweep, each with its own key, beside as many rows of one key.
fn sweep(folder: &Path, case: &Case) {
    let keys = std::env::var("SWEEP_KEYS").map_or(ROWS, |keys| keys.parse().unwrap());
    let secret = Secret::generate(case.chain, &mut OsEntropy).unwrap();
    let xpub = secret.xpub(None).unwrap();
    fs::write(folder.join("phrase"), secret.expose()).unwrap();
    fs::write(folder.join("request.json"), case.request.to_string()).unwrap();
    let amount = case.request.get("amount").unwrap();
    let mut lines = String::new();
    for child in (0..keys).map(|index| xpub.child(index).unwrap()) {
        let (path, from) = (child.path, child.address);
        writeln!(lines, r#"{{"path":"{path}","from":"{from}","amount":{amount},"nonce":0}}"#)
            .unwrap();
    }
    for options in [" --no-self-check", ""] {
        let round = |_| {
            write_rows(folder, case, keys);
            let one = batch(folder, case, options).0;
            fs::write(folder.join("rows.csv"), &lines).unwrap();
            (one, batch(folder, case, &format!(" --key phrase{options}")))
        };
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let one = f64::from(keys) / median(rounds.iter().map(|r| r.0).collect());
        let many = f64::from(keys) / median(rounds.iter().map(|r| r.1.0).collect());
        let megabytes = rounds.iter().map(|r| r.1.1).max().unwrap();
        let check = if options.is_empty() { "yes" } else { "no" };
        println!(
            "| {} | {check} | {one:.0} | {many:.0} | {:.2} | {megabytes} |",
            case.name,
            many / one
        );
    }
}

/// Times a batch, and then single payments, with a journal and without one.
fn journal(folder: &Path, case: &Case) {
    let request = |nonce: u32| {
        let text = with(case.request.clone(), "nonce", nonce).to_string();
        fs::write(folder.join("request.json"), text).unwrap();
    };
    write_rows(folder, case, ROWS);
    for (name, option) in [("none", ""), ("new", " --journal journal")] {
        request(0);
        let round = |_| {
            let _ = fs::remove_file(folder.join("journal"));
            Journal::create(folder.join("journal")).unwrap();
            batch(folder, case, &format!(" --no-self-check{option}"))
        };
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let rate = f64::from(ROWS) / median(rounds.iter().map(|r| r.0).collect());
        let mut nonce = ROWS;
        let sign = || {
            nonce += 1;
            request(nonce);
            let mut sign = coldsign(folder, case, &format!("sign request.json{option}"));
            assert!(sign.status().unwrap().success());
        };
        let millis = 1000.0 / per_second(40, sign);
        println!("| {name} | {rate:.0} | {} | {millis:.1} |", rounds[0].1);
    }
}

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    let folder = tempfile::tempdir().unwrap();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| it == name);
    if is_wanted("journal") {
        println!("| Journal | Unchecked rows/s | MB | One sign afterwards, ms |");
        journal(folder.path(), cases().iter().find(|case| case.name == "quarkchain").unwrap());
    }
    if is_wanted("sweep") {
        println!("| Case | Self-check | One key, rows/s | A key a row, rows/s | Ratio | MB |");
        for case in cases().iter().filter(|case| ["quarkchain", "zilliqa-evm"].contains(&case.name))
        {
            sweep(folder.path(), case);
        }
    }
    println!(
        "| Case | Primitive/s | Unchecked rows/s | Ratio | Checked rows/s | Ratio | MB, 1M rows | Time, 10x rows | One sign, ms |"
    );
    for case in cases().iter().filter(|case| is_wanted(case.name)) {
        measure(folder.path(), case);
    }
}
