//! The nodes that the user named: which to believe, and which to try next.

use core::cell::Cell;
use core::time::Duration;

use super::{Api, Failure, Health, Node, NodeUrl, Observer, Reply};
use crate::prelude::*;
use crate::values::setting::Warning;

const HEALTH_TIMEOUT: Duration = Duration::from_secs(4);
/// Nodes this many blocks apart are in step.
const HEIGHT_TOLERANCE: u64 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

/// How long and how often to try.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// For one call.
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
    /// Never empty.
    nodes: Vec<Node>,
    current: Cell<usize>,
    pub(super) patience: Patience,
}

impl<'a> Pool<'a> {
    pub(crate) fn new(
        api: &'static dyn Api,
        urls: &[NodeUrl],
        patience: Patience,
        observer: &'a dyn Observer,
    ) -> Self {
        let nodes = urls.iter().map(|url| Node::new(url.clone(), patience.timeout)).collect();
        Self { api, observer, nodes, current: Cell::new(0), patience }
    }

    /// Leaves out the nodes that are on another network and, if any node is well, those that do
    /// not answer or are behind. If none answers, the call itself is left to try them.
    pub(crate) fn checked(mut self, network: Option<&str>) -> Result<Self> {
        if !self.has_choice() && network.is_none() {
            return Ok(self);
        }
        let nodes = core::mem::take(&mut self.nodes);
        let reports: Vec<Reply<Health>> =
            nodes.iter().map(|node| self.examine(node, network)).collect();
        let flaws = flaws(&reports);
        let least = flaws.iter().map(|flaw| flaw.as_ref().map(Flaw::gravity)).min().flatten();
        for (node, flaw) in nodes.into_iter().zip(flaws) {
            match flaw {
                Some(Flaw::Unfit(error)) if least == Some(Flaw::UNFIT) => return Err(error),
                Some(flaw) if Some(flaw.gravity()) > least => {
                    self.warn(format!("leaving out {}: {}", node.url, flaw.describe()));
                }
                Some(Flaw::Behind) => {
                    self.warn(format!("{} is still catching up", node.url));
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

    /// Also takes the node's clock.
    pub(super) fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let health = self.api.health(node, network)?;
        health.time.into_iter().for_each(|time| node.set_clock(time));
        Ok(health)
    }

    pub(super) fn warn(&self, warning: impl Into<Warning>) {
        self.observer.warn(&warning.into());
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
        let allowed = self.nodes.len().saturating_add(self.patience.retries as usize);
        let (mut tried, mut pause) = (0, FIRST_PAUSE);
        loop {
            tried += 1;
            match call(self.node()) {
                Err(failure) if tried < allowed && !failure.is_final() => {
                    let (url, problem) = (&self.node().url, failure.error().problem());
                    self.warn(format!("{url}: {problem}; trying again"));
                }
                last => return last,
            }
            self.current.set(self.current.get() + 1);
            if tried >= self.nodes.len() {
                std::thread::sleep(pause);
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        }
    }

    /// [`Self::attempt`], for a call that changes nothing.
    pub(super) fn ask<T>(&self, call: impl FnMut(&Node) -> Reply<T>) -> Result<T> {
        self.attempt(call).map_err(|failure| failure.error().clone())
    }
}

enum Flaw {
    Behind,
    /// Far ahead of the others, which is as likely a lie as a lead.
    Ahead,
    Silent(Error),
    Unfit(Error),
}

impl Flaw {
    const UNFIT: u8 = 4;

    fn gravity(&self) -> u8 {
        match self {
            Self::Ahead => 1,
            Self::Behind => 2,
            Self::Silent(_) => 3,
            Self::Unfit(_) => Self::UNFIT,
        }
    }

    fn describe(&self) -> &str {
        match self {
            Self::Behind => "it is behind",
            Self::Ahead => "its height is far from the others'",
            Self::Silent(error) | Self::Unfit(error) => error.problem(),
        }
    }
}

/// Judges heights by their median, and by the higher of two.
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
        Err(Failure::WrongNetwork(error)) => Some(Flaw::Unfit(error.clone())),
        Err(failure) => Some(Flaw::Silent(failure.error().clone())),
    };
    reports.iter().map(flaw).collect()
}
