//! The `request` command.

use clap::Args;

use super::abi::AbiOption;
use super::form::{Form, NextStep};
use super::output::OutputOptions;
use crate::prelude::*;

pub(super) type Request = Form<Options>;

#[derive(Args)]
pub(super) struct Options {
    /// Leave what a node knows, such as the nonce, for `prepare` to fill in
    #[arg(long)]
    for_prepare: bool,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(Form { answers, options }: Request) -> Result<()> {
    let answers = answers.expect("clap requires a chain").with_abi(options.abi.read()?);
    let output = options.output.open(options.abi.file())?;
    // `prepare` can still be given the signer's key.
    let next =
        if options.for_prepare { NextStep::Prepare { knows_signer: true } } else { NextStep::Sign };
    let request = answers.into_request(next, true)?;
    output.finish_with(|out| out.indented_json(&request))
}
