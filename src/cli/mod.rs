//! The command line. It is public only for the binary's sake, and is no part of the API.

mod abi;
mod approve;
mod attach;
mod batch;
mod controls;
mod derive;
mod documents;
mod duration;
mod flags;
mod form;
mod input;
mod inspect;
mod journal;
mod key;
mod key_options;
mod key_sheet;
mod listed;
mod message;
mod online;
mod output;
mod outside;
mod policy;
mod public_key;
mod qr;
mod reference;
mod request;
mod results;
#[cfg(unix)]
pub(crate) mod serve;
mod sign;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::prelude::*;

/// Build, review and sign transactions with no network.
///
/// A file argument may be - for standard input. Results go to standard output; reviews, prompts
/// and errors go to standard error. The exit status is 0 when done, 1 when refused or failed, and
/// 2 for wrong usage.
#[derive(Parser)]
#[command(name = "coldsign", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Make a request from flags, and ask for what is missing
    ///
    /// Each field is a flag, with hyphens: --gas-price is `gas_price`. Add --help after the chain
    /// and the type to list the fields. On a terminal, it asks for those that are missing;
    /// otherwise they are an error. Press Enter at a question to leave a field to `prepare`.
    ///
    /// An amount needs no quotes: --amount 25 ZIL. A list or an object is JSON. A boolean's flag
    /// alone means true. Text that starts with a hyphen needs an equals sign, as in --message=-5%.
    /// --from and --to also take a file that `key show` wrote.
    ///
    /// With --abi, --function may be a bare name, and `sign` then needs the same file.
    /// `payload_password` has no flag, because other users can see arguments: give `sign`
    /// --payload-password-file.
    #[command(subcommand_required = true, arg_required_else_help = true)]
    #[command(override_usage = "coldsign request <CHAIN> [TYPE] [--FIELD VALUE]... [OPTIONS]")]
    Request(request::Request),
    /// Review and sign a request or an unsigned document
    Sign(sign::Sign),
    /// Make the unsigned document of a request, for a signer elsewhere
    Build(sign::Build),
    /// Check a signature that was made elsewhere, and make the signed document
    Attach(attach::Attach),
    /// Review an unsigned document, or one a line, and approve it with an SSH key
    Approve(approve::Approve),
    /// Show what a request, a document or a bare payload does
    ///
    /// The review is text on a terminal, and otherwise JSON, with numbers as decimal strings.
    /// Labels and sentences are for people, and their wording may change. The JSON has these
    /// members:
    ///
    /// `chain`, `network` and `type` say what the bytes amount to; `network` is null where it is
    /// not signed. `reads_as` is the narrower type of a call, such as `erc20_approve`. `from` signs
    /// and pays the fee. `reference` is the request's, and is not signed.
    ///
    /// `operations` has each payment, command or receiver, with its `type`, `implies`, `action`,
    /// `to`, `amounts`, `details` and `reads_as`. `fee_is` says whether `fee` is `exact`, `at_most`
    /// or an `estimate`. `totals` is the most that can leave the signers, by asset. Each quantity
    /// has `value`, `asset` and `text`. `nonces`, `valid_from` and `valid_until` say in what order
    /// and when nodes take it.
    ///
    /// `details` has all else that is signed, defaults included, with one entry for each item of a
    /// list. Programs read `name`, which is the request's field, and `data`. People read `label`
    /// with `value`, `text` or `hex`. `shown` is false if the text leaves it out, and `signed` is
    /// false if no signature covers it.
    ///
    /// `warnings` has reasons to look twice, and `not_signed` has what the signature does not
    /// cover. `unread` has parts that could not be decoded; such a transaction is never signed.
    /// `earlier` has the reviews of PascalCoin operations in the same payload. A signed document
    /// also gets `id` and `valid`: a forged one is shown with a warning, while `verify` refuses it.
    ///
    /// Without --key or --public-key, a request's review leaves out whatever follows from the key,
    /// and the sender's account is null.
    Inspect(inspect::Inspect),
    /// Check the signatures of a signed document, or of one a line
    ///
    /// The result has `valid`, `id`, `from`, and under `unchecked` whatever the document cannot
    /// show. For somebody else's transaction, the document needs only `chain` and `payload`, with
    /// `network` and `public_key` if the payload does not have them.
    Verify(listed::Verify),
    /// Open the encrypted message of a signed document, or of each in a list
    ///
    /// The result has the plaintext as `hex` and, if it is UTF-8, as `text`. Both are null if there
    /// is none. `encrypted` is false for a transaction with nothing to open, which is no failure.
    ///
    /// `valid` says whether the signature verifies; some nodes list messages with no signature.
    /// Unless it is true, `from` is null and `id` is only the node's word.
    Decrypt(listed::Decrypt),
    /// Sign the rows of a spreadsheet or of JSON Lines, after one review
    ///
    /// A CSV file may be UTF-8 or UTF-16. A code page needs --encoding only if a cell that is read
    /// has letters outside ASCII. Cells may be separated by commas, semicolons or tabs, and lines
    /// may end with LF, CRLF or CR. A sep= line, a title in the first 49 rows, and empty rows and
    /// columns are passed over. So is a space after each delimiter, if the header has them.
    ///
    /// A heading is a field's name in any case, with or without spaces: "Gas Price" or "gasPrice".
    /// A unit may be in the cell, in the heading ("Amount (QKC)" or "amount_qkc"), in a currency
    /// column or in --unit. These must agree, and must be a unit of the coin or name the row's
    /// asset. A contract's token has no name that can be checked offline, so drop its currency
    /// column. A dropped column that names another currency or token gets a warning.
    ///
    /// Numbers may be written as 1234.25, 1,234.25, 1.234,25, 1 234,25, 1'234.25 or 12,34,567.5,
    /// also with no-break spaces or full-width digits. Booleans are true, yes, y, 1, on and their
    /// opposites, or the words of German, French, Spanish, Italian and Russian spreadsheets. Lists
    /// and objects are JSON. Text is taken exactly as it is, and other cells are trimmed.
    ///
    /// Times may be RFC 3339, 2026-03-14 09:26, 2026/3/14 9:26:53 +0300 or 14.03.2026 09:26. A date
    /// alone is midnight. The zone comes from the cell, from the heading ("Timestamp (UTC)") or
    /// from --time-zone. A date cell of a workbook has no zone of its own.
    ///
    /// A number such as 1,500 or 1.500 can be read in two ways. --decimal-separator decides.
    /// Without it, a number in the same column and in the first 4 MiB decides, if it can be read in
    /// only one way, such as 2.5 or 0,750. A column of whole numbers, such as `gas_limit`, also
    /// follows the other columns where they agree. Failing that, 1,500 is refused, and 1.500 is one
    /// and a half, with a warning. It is refused too if the field is a whole number, its column has
    /// a number with no fraction, semicolons separate the cells, or a column has a decimal comma or
    /// a number like 1,500.
    ///
    /// Options name a column by its heading, or by its letter if no heading has that name. The
    /// members of JSON Lines are read as strictly as any request.
    Batch(batch::Batch),
    /// Hold keys, and sign for other programs on a Unix socket, under a policy and a journal
    ///
    /// The socket appears when the service is ready. A stale socket is replaced; a live one, or any
    /// other file, stops the start. SIGTERM and SIGINT remove the socket, finish the calls that
    /// have begun, and exit with 0. A client then has three seconds to read its answer.
    ///
    /// A line past the limit gets `too_large`, and its connection is closed. When there are too
    /// many connections, the longest idle one of the user who has most is closed. If none is idle,
    /// the new one gets `busy`.
    ///
    /// Standard error gets a line of JSON for each call, with `time`, `event` (`answered` or
    /// `refused`), `method` and, on Linux, the caller's `uid`. A transaction that was built adds
    /// `chain`, `network`, `type`, `reference`, `from`, `nonce`, `to` (the first ten), `totals`,
    /// and any `warnings` and `approvals`. One that was signed adds `id`. A refusal adds `kind` and
    /// `field`, and `reason` for the code -32000. A fault in a request is logged without its words,
    /// which could quote the request.
    #[cfg(unix)]
    Serve(serve::Serve),
    /// Sign a text or typed data, and check one that is signed
    #[command(subcommand)]
    Message(message::Command),
    /// Make, import, export and show keys
    #[command(subcommand)]
    Key(key::Command),
    /// Read a policy
    #[command(subcommand)]
    Policy(policy::Command),
    /// Keep the record of what was signed
    #[command(subcommand)]
    Journal(journal::Command),
    /// Carry a document across the air gap as QR codes
    #[command(subcommand)]
    Qr(qr::Command),
    #[command(flatten)]
    Online(online::Command),
    #[command(flatten)]
    Reference(reference::Command),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Request(form) => request::run(form),
            Self::Sign(command) => command.run(),
            Self::Build(command) => command.run(),
            Self::Attach(command) => command.run(),
            Self::Approve(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Decrypt(command) => command.run(),
            Self::Batch(command) => command.run(),
            #[cfg(unix)]
            Self::Serve(command) => command.run(),
            Self::Message(command) => command.run(),
            Self::Key(command) => command.run(),
            Self::Policy(command) => command.run(),
            Self::Journal(command) => command.run(),
            Self::Qr(command) => command.run(),
            Self::Online(command) => command.run(),
            Self::Reference(command) => command.run(),
        }
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let Cli { command } = Cli::parse();
    match forbid_core_dumps().and_then(|()| command.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::FAILURE
        }
    }
}

/// Keeps secrets out of a core dump. Every command calls it, as any file may be a key by mistake.
fn forbid_core_dumps() -> Result<()> {
    #[cfg(unix)]
    {
        use rustix::process::{self, Resource, Rlimit};
        let failed = |cause: rustix::io::Errno| Error::io("turn off core dumps", cause.into());
        let none = Rlimit { current: Some(0), maximum: Some(0) };
        process::setrlimit(Resource::Core, none).map_err(failed)?;
        // Linux ignores the limit where dumps are piped to a program.
        #[cfg(target_os = "linux")]
        process::set_dumpable_behavior(process::DumpableBehavior::NotDumpable).map_err(failed)?;
    }
    Ok(())
}
