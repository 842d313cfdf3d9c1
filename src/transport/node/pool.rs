//! The nodes that the user named: which to believe, and which to try next.

use core::cell::Cell;
use core::time::Duration;

use super::{Api, Failure, Health, Node, NodeUrl, Observer, Reply};
use crate::prelude::*;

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
}

pub(crate) struct Pool<'a> {
    pub(super) api: &'static dyn Api,
    pub(super) observer: &'a dyn Observer,
    /// Never empty.
    nodes: Vec<Node>,
    current: Cell<usize>,
    patience: Patience,
}

impl<'a> Pool<'a> {
    pub(crate) fn new(
        api: &'static dyn Api,
        urls: Vec<NodeUrl>,
        patience: Patience,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        if urls.is_empty() {
            return Err(
                Error::missing("there is no default node", "name one").at_setting(Setting::Node)
            );
        }
        let nodes = urls.into_iter().map(|url| Node::new(url, patience.timeout)).collect();
        Ok(Self { api, observer, nodes, current: Cell::new(0), patience })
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
        let faults = faults(&reports);
        let least = faults.iter().map(|fault| fault.as_ref().map(Fault::gravity)).min().flatten();
        for (node, fault) in nodes.into_iter().zip(faults) {
            match fault {
                Some(Fault::Unfit(error)) if least == Some(Fault::UNFIT) => return Err(error),
                Some(fault) if Some(fault.gravity()) > least => {
                    self.observer.warn(&format!("leaving out {}: {}", node.url, fault.describe()));
                }
                Some(Fault::Behind) => {
                    self.observer.warn(&format!("{} is still catching up", node.url));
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
                Err(failure) if tried < allowed && !matches!(failure, Failure::Final(_)) => {
                    let (url, problem) = (&self.node().url, failure.error().problem());
                    self.observer.warn(&format!("{url}: {problem}; trying again"));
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

enum Fault {
    Behind,
    /// Far ahead of the others, which is as likely a lie as a lead.
    Ahead,
    Silent(Error),
    Unfit(Error),
}

impl Fault {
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
fn faults(reports: &[Reply<Health>]) -> Vec<Option<Fault>> {
    let well = reports.iter().flatten().filter(|health| !health.is_syncing);
    let mut heights: Vec<u64> = well.filter_map(|health| health.height).collect();
    heights.sort_unstable();
    let median = heights.get(heights.len() / 2).copied();
    let fault = |report: &Reply<Health>| match report {
        Ok(health) if health.is_syncing => Some(Fault::Behind),
        Ok(health) => {
            let (height, median) = health.height.zip(median)?;
            let fault = if height < median { Fault::Behind } else { Fault::Ahead };
            (height.abs_diff(median) > HEIGHT_TOLERANCE).then_some(fault)
        }
        Err(Failure::Final(error)) if error.field() == Some("network") => {
            Some(Fault::Unfit(error.clone()))
        }
        Err(failure) => Some(Fault::Silent(failure.error().clone())),
    };
    reports.iter().map(fault).collect()
}
