//! A request from flags and questions. Both come from the chain's table of fields.

mod answers;
mod flags;

use clap::{ArgMatches, Args, Command, FromArgMatches};

pub(super) use self::answers::{Answers, NextStep};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::RequestType;

/// `CHAIN [TYPE] --FIELD VALUE...`, with a command's `Own` options among the fields.
///
/// Chains and types are subcommands, so that each has its own help, completions and man page.
pub(super) struct Form<Own> {
    /// `None` where no chain was named.
    pub answers: Option<Answers>,
    pub options: Own,
}

impl<Own: Args> Form<Own> {
    fn with_chains(command: Command) -> Command {
        let chains = AnyChain::all().iter().map(|chain| Self::of_chain(*chain));
        branching(Own::augment_args(command), "CHAIN", "Chains").subcommands(chains)
    }

    fn of_chain(chain: AnyChain) -> Command {
        let usual = chain.facts().usual_payment();
        let types = chain.facts().requests.iter().map(|kind| Self::of_type(kind.name, chain, kind));
        branching(Self::of_type(chain.name(), chain, usual), "TYPE", "Types")
            .about(format!("{} With no type, it is {}", usual.summary, usual.name))
            .subcommands(types)
    }

    fn of_type(name: &'static str, chain: AnyChain, definition: &RequestType) -> Command {
        let command = Command::new(name).args(flags::of(chain, definition));
        Own::augment_args(command).about(definition.summary.trim_end_matches('.')).long_about(None)
    }
}

/// Options come after the last name, so that none is given at one level and read at another.
fn branching(command: Command, name: &'static str, heading: &'static str) -> Command {
    command
        .subcommand_value_name(name)
        .subcommand_help_heading(heading)
        .disable_help_subcommand(true)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
}

impl<Own: Args> Args for Form<Own> {
    fn augment_args(command: Command) -> Command {
        // Other commands should not wait while a thousand flags are defined.
        command.defer(Self::with_chains)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<Own: Args> FromArgMatches for Form<Own> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Some((chain, matches)) = matches.subcommand() else {
            return Ok(Self { answers: None, options: Own::from_arg_matches(matches)? });
        };
        let chain: AnyChain = chain.parse().expect("each subcommand is a chain");
        let (name, matches) = matches.subcommand().unwrap_or((chain.facts().payment, matches));
        let definition = RequestType::named(chain.facts().requests, name).expect("or a type");
        let answers = Answers::new(chain, definition, flags::given(definition, matches));
        Ok(Self { answers: Some(answers), options: Own::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|form| *self = form)
    }
}
