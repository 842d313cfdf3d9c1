//! These are the online commands. Every build knows their arguments, so that one without the
//! `broadcast` feature can say what it lacks.

#[cfg(feature = "broadcast")]
mod balance;
#[cfg(feature = "broadcast")]
mod follow;
#[cfg(feature = "broadcast")]
mod invoices;
#[cfg(feature = "broadcast")]
mod nodes;
#[cfg(feature = "broadcast")]
mod report;
#[cfg(feature = "broadcast")]
mod rows;
#[cfg(feature = "broadcast")]
mod run;
#[cfg(feature = "broadcast")]
mod send;

use core::time::Duration;
use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::abi::AbiOption;
use super::batch::ReadingOptions;
use super::duration;
use super::form::Form;
use super::output::OutputOptions;
use super::results::CsvOption;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Online: prepare a payment, have it signed across the air gap, and see it paid
    ///
    /// It takes a chain and its fields as `request` does, and asks for those that neither you nor
    /// the node gave. It has no option for a key. A file or a folder in --scan is read when you
    /// press Enter, or at once with --yes. With no terminal, the request's frames are lines on
    /// standard error.
    ///
    /// The exit status is 0 only if this run got it paid. The result is then that of `status`, with
    /// the document's file as `saved`. The exit status is 1 for a payment that failed in its block,
    /// for one that an earlier run had paid, and for an Erachain telegram, which goes into no
    /// block.
    #[command(arg_required_else_help = true)]
    Send(Form<Sending>),
    /// Online: fill in what a request leaves out, from a node
    Prepare(Prepare),
    /// Online: verify a signed document, or one a line, and send it
    Broadcast(Broadcast),
    /// Online: tell how far a signed document has come
    Status(Status),
    /// Online: make a read call, or list a chain's calls
    Query(Query),
    /// Online: tell what an address has, in coins
    ///
    /// The result has `balances`, each with `value`, `asset`, `text`, the `address` that spends it
    /// and any `note`, and their `totals` by asset. The figures are one node's word.
    ///
    /// On Zilliqa, a key's EVM and native accounts are separate. PascalCoin counts what waits in
    /// the node's pool. QuarkChain lists QKC on each of its 8 chains, with `shard_chain`, and other
    /// native tokens in base units; the address may have 20 bytes. Erachain lists each asset that
    /// the address owns, less what is lent, and shows an overdrawn one as 0 with a note.
    ///
    /// With --contract, on QuarkChain and Zilliqa, the one entry is that token's, in base units. If
    /// an EVM contract tells its decimals, the entry also has `decimals`, and `tokens` in whole
    /// units.
    Balance(Balance),
    /// Online: list a shop's invoices, and how far its banks say that each is paid
    ///
    /// An invoice is `open` or `expired`, by the node's clock, while no notice counts. It is
    /// `part_paid` if the notices come to less than its sum, even after it has expired, and `paid`
    /// if they come to the sum or more. It is `encrypted` if it is a telegram of the shop's that
    /// cannot be read.
    ///
    /// An invoice with no sum is paid by any notice. A notice with no sum pays the whole invoice,
    /// and one with no currency is in the invoice's. One in another currency does not count. An
    /// invoice's `doubts` report that, and notices that are late, look repeated, or pay too much.
    ///
    /// The result has `invoices`, each with `paid`, `notices` and `doubts`, and `totals` by status.
    /// `unmatched` has the banks' notices for invoices that are not listed, and `ignored` counts
    /// notices from other accounts. `encrypted` has the shop's and the banks' encrypted documents,
    /// as `decrypt` takes them; if one is a bank's, every unpaid invoice has a doubt. `unread` has
    /// what claims to be from the shop or a bank and cannot be verified or parsed, and `gap` says
    /// why the list may be short. With either, the exit status is 1.
    ///
    /// An invoice that was paid before --first-block looks unpaid.
    Invoices(Invoices),
}

#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub(super) struct Sending {
    /// Where the signed document's QR codes come from: a camera, a video, images, or - for a scanner
    #[arg(long, value_name = "SOURCE", required_unless_present = "resume")]
    scan: Option<PathBuf>,
    /// A request, in place of a chain and its fields
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// Go on with the signed document that an interrupted run saved
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["request", "scan", "public_key", "delay", "save"])]
    resume: Option<PathBuf>,
    /// The signer's public key, where there is no `from`
    #[arg(long, value_name = "PK", allow_hyphen_values = true)]
    public_key: Option<String>,
    /// The time to allow for signing, where a transaction expires
    #[arg(long, value_name = "TIME", default_value = "2m", value_parser = duration::parse)]
    delay: Duration,
    /// Where the signed document is saved, and where interrupted payments are looked for
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    save: PathBuf,
    /// The longest wait for its window, for room in a pool, or for it to settle
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = duration::parse)]
    max_wait: Duration,
    /// Ask nothing, so that no terminal is needed
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Args)]
pub(super) struct Prepare {
    /// A request, or the template of --rows
    request: PathBuf,
    /// Fill in each of a batch's rows, and give JSON Lines for `batch`. There an amount may be "all"
    #[arg(long, value_name = "ROWS", conflicts_with = "delay")]
    rows: Option<PathBuf>,
    /// The signer's public key, where the request has no `from`
    #[arg(long, value_name = "PK", allow_hyphen_values = true)]
    public_key: Option<String>,
    /// How long from now it will be sent, as in 90s or 5m, on the chains that sign a time
    #[arg(long, value_name = "TIME", default_value = "0", value_parser = duration::parse)]
    delay: Duration,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Args)]
pub(super) struct Broadcast {
    /// Send a file whose total is above the sender's balance
    #[arg(long)]
    allow_short_balance: bool,
    #[command(flatten)]
    following: Following,
}

#[derive(Args)]
pub(super) struct Status {
    /// Ask again until it is confirmed, has failed, or its nonce is used
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    following: Following,
}

#[derive(Args)]
pub(super) struct Invoices {
    /// The chain; only erachain has invoices
    chain: AnyChain,
    /// The shop's address, which signs the invoices and receives the notices
    shop: String,
    /// An account whose payment notices count. Repeat it for each bank
    #[arg(long = "bank", value_name = "ADDRESS", required = true)]
    banks: Vec<String>,
    /// The network that the node and the signatures must be of
    #[arg(long, default_value = "mainnet")]
    network: String,
    /// The shop's signed invoices, one a line, as a node forgets them after about a day
    #[arg(long, value_name = "FILE")]
    saved: Option<PathBuf>,
    /// Look for notices from this block on
    #[arg(long, value_name = "HEIGHT", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=i32::MAX.into()))]
    first_block: u32,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
    /// Print CSV for a spreadsheet, with a row for each invoice
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
}

#[derive(Args)]
struct Following {
    /// A signed document, or one a line
    signed: PathBuf,
    /// Treat an Erachain message as a telegram, though its document does not say so
    #[arg(long)]
    telegram: bool,
    /// The longest wait for one transaction: for its window, for room in a pool, or to settle
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = duration::parse)]
    max_wait: Duration,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    csv: CsvOption,
}

#[derive(Args)]
pub(super) struct Query {
    /// The chain
    chain: AnyChain,
    /// The call; without one, they are listed
    call: Option<String>,
    /// Its parameters, as JSON; one word needs no quotes
    #[arg(value_name = "PARAMS_JSON")]
    params: Option<String>,
    /// Follow the pages, and print the items of all of them
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Args)]
pub(super) struct Balance {
    /// The chain
    chain: AnyChain,
    /// An address, or a file with what `key show` prints
    #[arg(allow_hyphen_values = true)]
    address: String,
    /// Ask for the token of this contract instead
    #[arg(long, value_name = "ADDRESS")]
    contract: Option<String>,
    /// Refuse a node that is on another network
    #[arg(long)]
    network: Option<String>,
    #[command(flatten)]
    nodes: Nodes,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Nodes")]
struct Nodes {
    /// A node's URL, or a JSON file with its "url" and any of "user", "password", "headers" and
    /// "ca". Repeat it for failover. There is no default but the variable COLDSIGN_NODE
    #[arg(long = "node", value_name = "URL")]
    given: Vec<String>,
    /// Trust the certificate authority in this PEM file, in place of the public ones
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
    /// How long one call may take
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = duration::parse)]
    timeout: Duration,
    /// How often to try again once every node has failed
    #[arg(long, value_name = "COUNT", default_value_t = 3, value_parser = clap::value_parser!(u32).range(..=20))]
    retries: u32,
}

#[cfg(not(feature = "broadcast"))]
impl Command {
    #[allow(clippy::unused_self)]
    pub(super) fn run(self) -> Result<()> {
        Err(Error::needs_feature("talking to a node", "broadcast"))
    }
}
