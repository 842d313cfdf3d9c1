//! `qr`: carrying a document across the air gap as QR codes.
#![cfg_attr(not(feature = "qr"), allow(dead_code, reason = "the arguments are only parsed"))]

#[cfg(not(feature = "qr"))]
mod absent;
#[cfg(feature = "qr")]
mod backlog;
#[cfg(feature = "qr")]
mod ffmpeg;
#[cfg(feature = "qr")]
mod gap;
#[cfg(all(feature = "qr", unix))]
mod keyboard;
#[cfg(feature = "qr")]
mod outgoing;
#[cfg(feature = "qr")]
mod read;
#[cfg(feature = "qr")]
mod scan;
#[cfg(feature = "qr")]
mod screen;
#[cfg(feature = "qr")]
mod show;
#[cfg(feature = "qr")]
mod source;
#[cfg(feature = "qr")]
mod voice;
#[cfg(feature = "qr")]
mod write;

use std::path::PathBuf;

use clap::{Args, Subcommand, value_parser};

#[cfg(not(feature = "qr"))]
pub(super) use self::absent::*;
#[cfg(feature = "qr")]
pub(super) use self::gap::*;
use super::output::OutputOptions;
use crate::prelude::*;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Animate a document on the terminal; into a pipe or a file, print its frames as lines
    Show(Outgoing),
    /// Write a document's frames as a folder of PNG files, or as a GIF
    Write(Write),
    /// Get a document back from a camera, a video, images or a scanner
    Read(Read),
}

#[derive(Args)]
pub(super) struct Outgoing {
    /// A request or a document, of at most 2 MiB
    file: PathBuf,
    /// Make fewer frames, which only coldsign reads
    #[arg(long)]
    compress: bool,
    #[command(flatten)]
    pace: Pace,
}

#[derive(Args, Clone, Copy)]
struct Pace {
    /// The bytes that one frame carries, 10 to 1000; fewer make coarser codes, and more of them
    #[arg(long, value_name = "N", default_value_t = Pace::USUAL.fragment_bytes)]
    #[arg(value_parser = value_parser!(u16).range(10..=1000))]
    fragment_bytes: u16,
    /// Frames a second on the terminal or in a GIF, 1 to 30
    #[arg(long, value_name = "N", default_value_t = Pace::USUAL.fps)]
    #[arg(value_parser = value_parser!(u32).range(1..=30))]
    fps: u32,
}

impl Pace {
    const USUAL: Self = Self { fragment_bytes: 200, fps: 5 };
}

#[derive(Args)]
pub(super) struct Write {
    /// A name that ends in .gif, or a folder for the frames alone
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[command(flatten)]
    outgoing: Outgoing,
}

#[derive(Args)]
pub(super) struct Read {
    /// A camera such as /dev/video0, a video, PNG, JPEG or GIF images, folders of them, files of a
    /// scanner's lines, or - for a scanner or a stream of pictures
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputOptions,
}

impl Command {
    #[cfg(feature = "qr")]
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Show(outgoing) => show::run(&outgoing),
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
