//! `qr`: carrying a document across the air gap as QR codes.
#![cfg_attr(not(feature = "qr"), allow(dead_code, reason = "the arguments are only parsed"))]

#[cfg(feature = "qr")]
mod read;
#[cfg(feature = "qr")]
mod show;
#[cfg(feature = "qr")]
mod source;
#[cfg(feature = "qr")]
mod write;

use std::path::PathBuf;

use clap::{Args, Subcommand, value_parser};

use super::output::OutputOptions;
use crate::prelude::*;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Animate a document on the terminal; into a pipe or a file, print its frames as lines
    Show(Source),
    /// Write a document's frames as a folder of PNG files, or as a GIF
    Write(Write),
    /// Get a document back from images of its frames, or from a scanner's lines
    Read(Read),
}

#[derive(Args)]
pub(super) struct Source {
    /// A request or a document, of at most 2 MiB
    file: PathBuf,
    /// The bytes that one frame carries, 10 to 1000; fewer make coarser codes, and more of them
    #[arg(long, value_name = "N", default_value_t = 200)]
    #[arg(value_parser = value_parser!(u16).range(10..=1000))]
    fragment_bytes: u16,
    /// Frames a second on the terminal or in a GIF, 1 to 30
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = value_parser!(u32).range(1..=30))]
    fps: u32,
}

#[derive(Args)]
pub(super) struct Write {
    /// A name that ends in .gif, or a folder for the frames alone
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[command(flatten)]
    source: Source,
}

#[derive(Args)]
pub(super) struct Read {
    /// PNG, JPEG or GIF images, folders of them, files of a scanner's lines, or - for a scanner
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputOptions,
}

impl Command {
    #[cfg(feature = "qr")]
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Show(source) => show::run(&source),
            Self::Write(command) => command.run(),
            Self::Read(command) => command.run(),
        }
    }

    #[cfg(not(feature = "qr"))]
    pub(super) fn run(self) -> Result<()> {
        let command = match self {
            Self::Show(_) => "`qr show`",
            Self::Write(_) => "`qr write`",
            Self::Read(_) => "`qr read`",
        };
        Err(Error::needs_feature(command, "qr"))
    }
}
