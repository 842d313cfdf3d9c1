//! `serve`: the time of a call with an empty journal and with a long one, and eight clients' rate.
//!
//! `cargo bench --bench serve [-- RECORDS CALLS]`. The journal is kept under `target`, since a
//! temporary folder may be in memory, where a sync costs nothing.
#![allow(clippy::unwrap_used, clippy::print_stdout, clippy::float_arithmetic)]

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use coldsign::{Json, quarkchain};

const KEY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/keys/DEMO-quarkchain.key");
const POLICY: &str =
    "[[allow]]\nchain = 'quarkchain'\nmax_total = { amount = '1000000000 QKC', per = '24h' }";
const ROUNDS: usize = 5;

fn coldsign(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coldsign"));
    command.current_dir(folder).args(arguments.split(' '));
    command.stdout(Stdio::null()).stderr(File::create(folder.join("log")).unwrap());
    command
}

fn request() -> Json {
    quarkchain::CHAIN.example_request("transfer").unwrap()
}

/// Makes a journal of that many payments, each with a reference.
fn fill(folder: &Path, records: u32) {
    assert!(coldsign(folder, "journal init journal").status().unwrap().success());
    if records > 0 {
        let mut rows = String::from("reference,nonce\n");
        (0..records).for_each(|nonce| writeln!(rows, "INV-{nonce},{nonce}").unwrap());
        fs::write(folder.join("rows"), rows).unwrap();
        fs::write(folder.join("template"), request().to_string()).unwrap();
        let batch = "batch rows --template template --journal journal --yes --no-self-check --key";
        assert!(coldsign(folder, batch).arg(KEY).status().unwrap().success());
    }
}

/// Returns the calls a second, where each is a new payment with a reference.
fn rate(socket: &Path, next: &AtomicU32, clients: u32, calls: u32) -> f64 {
    let client = || {
        let (mut stream, mut request) =
            (BufReader::new(UnixStream::connect(socket).unwrap()), request());
        for _ in 0..calls / clients {
            let nonce = next.fetch_add(1, Ordering::Relaxed);
            request.set("nonce", nonce);
            request.set("reference", format!("INV-{nonce}"));
            let mut line = format!(
                r#"{{"jsonrpc":"2.0","id":1,"method":"sign","params":{{"request":{request}}}}}"#
            ) + "\n";
            stream.get_mut().write_all(line.as_bytes()).unwrap();
            line.clear();
            stream.read_line(&mut line).unwrap();
            assert!(line.contains("\"result\""), "{line}");
        }
    };
    let start = Instant::now();
    std::thread::scope(|scope| (0..clients).for_each(|_| drop(scope.spawn(client))));
    f64::from(calls / clients * clients) / start.elapsed().as_secs_f64()
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn measure(records: u32, calls: u32) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    // A socket's path must be short.
    let (folder, short) = (folder.path(), tempfile::tempdir().unwrap());
    let socket = short.path().join("socket");
    fill(folder, records);
    fs::write(folder.join("policy"), POLICY).unwrap();

    let (start, mut serve) =
        (Instant::now(), coldsign(folder, "serve --policy policy --journal journal"));
    let mut service = serve.args(["--key", KEY, "--socket"]).arg(&socket).spawn().unwrap();
    while UnixStream::connect(&socket).is_err() {
        assert_eq!(service.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(2));
    }
    let (seconds, next) = (start.elapsed().as_secs_f64(), AtomicU32::new(records));
    // Both sides run in turn, so that a change in the machine's speed affects them alike.
    let round = |_| [1, 8].map(|clients| rate(&socket, &next, clients, calls));
    let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(round).collect();
    let [one, eight] = [0, 1].map(|side| median(rounds.iter().map(|it| it[side]).collect()));
    let status = fs::read_to_string(format!("/proc/{}/status", service.id())).unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    service.kill().unwrap();
    service.wait().unwrap();
    let (millis, ratio, megabytes) =
        (1000.0 / one, eight / one, peak.unwrap_or(0_u64) * 1024 / 1_000_000);
    println!(
        "| {records} | {seconds:.2} | {megabytes} | {millis:.2} | {one:.0} | {eight:.0} | {ratio:.1} |"
    );
}

fn main() {
    let mut sizes = std::env::args().filter_map(|argument| argument.parse().ok());
    let (records, calls) = (sizes.next().unwrap_or(1_000_000), sizes.next().unwrap_or(2000));
    println!(
        "| Records | Start, s | MB | One call, ms | One client, calls/s | Eight clients, calls/s | Ratio |"
    );
    measure(0, calls);
    measure(records, calls);
}
