//! The nodes that the user named: which to believe, and which to try next.

use core::cell::Cell;
use core::time::Duration;
use std::time::Instant;

use super::{Api, Endpoint, Failure, Health, Node, Observer, Reply};
use crate::prelude::*;
use crate::values::setting::Warning;

const HEALTH_TIMEOUT: Duration = Duration::from_secs(4);
/// Nodes count as in step if they are at most this many blocks apart.
const HEIGHT_TOLERANCE: u64 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const FIRST_POLL: Duration = Duration::from_millis(100);
const LONGEST_POLL: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

/// How long and how often to try.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// The time limit for one call.
    pub timeout: Duration,
    pub retries: u32,
    pub max_wait: Duration,
}

impl Default for Patience {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(10), retries: 3, max_wait: Duration::from_mins(30) }
    }
}

pub(crate) struct Pool<'a> {
    pub(super) api: &'static dyn Api,
    pub(super) observer: &'a dyn Observer,
    /// The nodes, of which there is at least one.
    nodes: Vec<Node>,
    current: Cell<usize>,
    pub(super) patience: Patience,
}

impl<'a> Pool<'a> {
    pub(crate) fn new(
        api: &'static dyn Api,
        endpoints: &[Endpoint],
        patience: Patience,
        observer: &'a dyn Observer,
    ) -> Self {
        let nodes = endpoints
            .iter()
            .map(|endpoint| Node::new(endpoint.clone(), patience.timeout))
            .collect();
        Self { api, observer, nodes, current: Cell::new(0), patience }
    }

    /// Leaves out the nodes that are on another network. If any node is healthy, it also leaves out
    /// those that do not answer or are behind. If none answers, the call itself will try them.
    pub(crate) fn checked(mut self, network: Option<&str>) -> Result<Self> {
        let nodes = core::mem::take(&mut self.nodes);
        let reports: Vec<Reply<Health>> =
            nodes.iter().map(|node| self.examine(node, network)).collect();
        let flaws = flaws(&reports);
        let least = flaws.iter().map(|flaw| flaw.as_ref().map(Flaw::gravity)).min().flatten();
        for (node, flaw) in nodes.into_iter().zip(flaws) {
            match flaw {
                Some(Flaw::Elsewhere(error)) if least == Some(Flaw::ELSEWHERE) => {
                    return Err(error);
                }
                Some(flaw) if Some(flaw.gravity()) > least => {
                    self.warn(format!("leaving out {}: {}", node.endpoint, flaw.describe()));
                }
                Some(Flaw::Behind) => {
                    self.warn(format!(
                        "{} is still catching up, so its answers may be out of date",
                        node.endpoint
                    ));
                    self.nodes.push(node);
                }
                _ => self.nodes.push(node),
            }
        }
        Ok(self)
    }

    pub(super) fn examine(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        node.timeout.set(self.patience.timeout.min(HEALTH_TIMEOUT));
        let health = self.health(node, network);
        node.timeout.set(self.patience.timeout);
        health
    }

    /// Asks for a node's health, and notes its clock.
    pub(super) fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let health = self.api.health(node, network).map_err(|failure| redacted(node, failure))?;
        if let Some(time) = health.time {
            node.clock.set(time);
        }
        Ok(health)
    }

    /// Starts a wait of up to `limit`, which is reported to the observer.
    pub(super) fn wait(&self, limit: Duration) -> Wait<'a> {
        Wait { observer: self.observer, start: Instant::now(), limit, next_pause: FIRST_POLL }
    }

    pub(super) fn warn(&self, warning: impl Into<Warning>) {
        self.observer.warn(&self.redacted(warning.into()));
    }

    /// Removes every node's credentials from a warning, since it may quote any of them.
    pub(super) fn redacted(&self, warning: Warning) -> Warning {
        let redact =
            |warning: Warning, node: &Node| warning.map_text(|text| node.endpoint.redact(text));
        self.nodes.iter().fold(warning, redact)
    }

    pub(super) fn has_choice(&self) -> bool {
        self.nodes.len() > 1
    }

    pub(super) fn node(&self) -> &Node {
        &self.nodes[self.current.get() % self.nodes.len()]
    }

    /// Makes a call until it succeeds, is refused, or has used up its tries. Each failure moves
    /// on to the next node, and the pause doubles with each round of them.
    pub(super) fn attempt<T>(&self, mut call: impl FnMut(&Node) -> Reply<T>) -> Reply<T> {
        let (mut tried, mut pause) = (0, FIRST_PAUSE);
        loop {
            tried += 1;
            let failure = match call(self.node()) {
                Ok(answer) => return Ok(answer),
                Err(failure) => redacted(self.node(), failure),
            };
            let allowed = match failure {
                Failure::Unreached(_) | Failure::Unclear(_) | Failure::Busy(_) => {
                    self.nodes.len().saturating_add(self.patience.retries as usize)
                }
                // Asking the same node again at once would change nothing.
                Failure::Unfit(_) | Failure::Full(_) | Failure::HalfTaken(_) => self.nodes.len(),
                Failure::TooFarAhead(_) | Failure::Final(_) | Failure::WrongNetwork(_) => 0,
            };
            if tried >= allowed {
                return Err(failure);
            }
            if !matches!(failure, Failure::Full(_)) {
                let (endpoint, problem) = (&self.node().endpoint, failure.error().problem());
                self.warn(format!("{endpoint}: {problem}; trying again"));
            }
            self.current.set(self.current.get() + 1);
            if tried >= self.nodes.len() {
                std::thread::sleep(pause);
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        }
    }

    /// Makes one try on one node, for a call that must not be made twice.
    pub(super) fn ask_once<T>(&self, call: impl FnOnce(&Node) -> Reply<T>) -> Result<T> {
        call(self.node()).map_err(|failure| redacted(self.node(), failure).into_error())
    }

    /// The same as [`Self::attempt`], for a call that changes nothing.
    pub(super) fn ask<T>(&self, call: impl FnMut(&Node) -> Reply<T>) -> Result<T> {
        self.attempt(call).map_err(Failure::into_error)
    }
}

fn redacted(node: &Node, failure: Failure) -> Failure {
    failure.map(|error| error.map_problem(|problem| node.endpoint.redact(problem)))
}

/// Pauses that grow, up to a limit on their sum.
pub(super) struct Wait<'a> {
    observer: &'a dyn Observer,
    start: Instant,
    limit: Duration,
    next_pause: Duration,
}

impl Wait<'_> {
    /// Sleeps for a while. It returns false at once if the time is up.
    pub(super) fn pause(&mut self, reason: &str) -> bool {
        let left = self.limit.saturating_sub(self.start.elapsed());
        if !left.is_zero() {
            self.observer.waiting(reason, left);
            std::thread::sleep(left.min(self.next_pause));
            self.next_pause = LONGEST_POLL.min(self.next_pause * 2);
        }
        !left.is_zero()
    }
}

impl Drop for Wait<'_> {
    fn drop(&mut self) {
        if self.next_pause != FIRST_POLL {
            self.observer.waiting("", Duration::ZERO);
        }
    }
}

enum Flaw {
    Behind,
    /// The node is far ahead of the others, which is as likely to be false as true.
    Ahead,
    Silent(Error),
    /// The node is on another network.
    Elsewhere(Error),
}

impl Flaw {
    const ELSEWHERE: u8 = 4;

    fn gravity(&self) -> u8 {
        match self {
            Self::Ahead => 1,
            Self::Behind => 2,
            Self::Silent(_) => 3,
            Self::Elsewhere(_) => Self::ELSEWHERE,
        }
    }

    fn describe(&self) -> &str {
        match self {
            Self::Behind => "it is behind",
            Self::Ahead => "its height is far from the others'",
            Self::Silent(error) | Self::Elsewhere(error) => error.problem(),
        }
    }
}

/// Finds what is wrong with each node. Heights are compared with their median, which for two nodes
/// is the higher.
fn flaws(reports: &[Reply<Health>]) -> Vec<Option<Flaw>> {
    let well = reports.iter().flatten().filter(|health| !health.is_syncing);
    let mut heights: Vec<u64> = well.filter_map(|health| health.height).collect();
    heights.sort_unstable();
    let median = heights.get(heights.len() / 2).copied();
    let flaw = |report: &Reply<Health>| match report {
        Ok(health) if health.is_syncing => Some(Flaw::Behind),
        Ok(health) => {
            let (height, median) = health.height.zip(median)?;
            let flaw = if height < median { Flaw::Behind } else { Flaw::Ahead };
            (height.abs_diff(median) > HEIGHT_TOLERANCE).then_some(flaw)
        }
        Err(Failure::WrongNetwork(error)) => Some(Flaw::Elsewhere(error.clone())),
        Err(failure) => Some(Flaw::Silent(failure.error().clone())),
    };
    reports.iter().map(flaw).collect()
}
