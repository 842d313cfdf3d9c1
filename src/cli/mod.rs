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
    Inspect(inspect::Inspect),
    /// Check the signatures of a signed document, or of one a line
    Verify(listed::Verify),
    /// Open the encrypted message of a signed document, or of each in a list
    Decrypt(listed::Decrypt),
    /// Sign the rows of a spreadsheet or of JSON Lines, after one review
    Batch(batch::Batch),
    /// Hold keys, and sign for other programs on a Unix socket, under a policy and a journal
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

/// Keeps secrets out of a crash's dump. Every command does, as any file may be a key by mistake.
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
