//! The `qr` commands, which carry a document across the air gap as QR codes.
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
    ///
    /// The frames go round until you press Enter, which clears them, or Ctrl-C. They are black on
    /// white on any theme. No terminal mode is changed.
    ///
    /// The least terminal is 41 columns by 22 rows, where a frame has 22 bytes and a document at
    /// most 87 KiB. At 80 by 24 those are 43 bytes and 171 KiB, and at 69 by 36 they are 200 bytes
    /// and 799 KiB. On Windows the size is taken to be 80 by 24. After a resize the document is
    /// split anew; `qr read` follows that, but another program may have to start again.
    ///
    /// --fragment-bytes is raised if the document would need more than 4,096 parts. --compress is
    /// ignored if the document would get no smaller.
    Show(Outgoing),
    /// Write a document's frames as a folder of PNG files, or as a GIF
    ///
    /// The result appears whole or not at all, and replaces an earlier one, so frames of two
    /// documents never mix. A folder that holds anything but frames is refused, and so is the
    /// working directory.
    ///
    /// A document that fits in one code is one frame. A longer one gets spare frames: at least half
    /// as many as its parts, and 8 more. Any one frame may be lost, and usually many.
    Write(Write),
    /// Get a document back from a camera, a video, images or a scanner
    ///
    /// A file is known by its content, and not by its name. A video may be MP4, MOV, Matroska,
    /// WebM, AVI, Ogg, FLV, MPEG or Y4M; give an MP4 as a file, and not through a pipe. A stream is
    /// JPEG or PNG files one after another, as `ffmpeg -f mjpeg` and `-f image2pipe` write them. Of
    /// a folder, the .png, .jpg, .jpeg and .gif files are read, except hidden ones.
    ///
    /// Every code in a picture is read. Codes may be turned, tilted, mirrored, scaled or somewhat
    /// blurred, but must be dark on light. A damaged image counts as a missing frame. A scanner's
    /// lines may be in any case, in UTF-8 or UTF-16, and may end with CR, LF or a tab. Other text
    /// is ignored.
    ///
    /// A camera, a video, a stream or a pipe is left as soon as the document is whole. Images and
    /// text files are read to their end, so a frame of another document anywhere in them is
    /// refused. The newest picture is searched first, so that a slow machine does not fall behind.
    /// A camera's older pictures are dropped, a pipe's wait for a spare moment, and a file loses
    /// none.
    ///
    /// On a terminal, control characters in the result are shown as escapes, unless you pass
    /// --json. A pipe and --out get the exact bytes.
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
