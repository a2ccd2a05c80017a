//! What stays the same in every state.

use super::cut::Cut;
use super::laws::Laws;
use super::state::{Group, Job, Kind, MOST_STORES, Store};
use super::watch::Watch;
use crate::dynamics::{Line, Rules};
use crate::network::{Checked, Discipline};
use crate::{Error, Fault, Result};

#[derive(Debug, Clone)]
pub(crate) struct Model<'a> {
    pub network: &'a Checked,
    pub rules: Rules<'a>,
    pub laws: Laws,
    /// What each source's rates are multiplied by.
    pub speeds: Vec<f64>,
    /// The servers on duty at each node; `usize::MAX` at a delay.
    pub servers: Vec<usize>,
    pub cut: Cut,
    pub watch: Option<Watch>,
    /// Whether no job comes, and jobs that leave a node are gone.
    pub is_isolated: bool,
    /// The index of each node's first line among all lines.
    first_lines: Vec<usize>,
}

impl<'a> Model<'a> {
    pub(super) fn new(network: &'a Checked) -> Result<Self> {
        let (laws, rules) = (Laws::new(network)?, Rules::new(network));
        let mut first_lines = vec![0];
        (0..network.nodes.len())
            .for_each(|it| first_lines.push(first_lines[it] + rules.lines_at(it)));
        let parts = [network.sources.len(), network.balancers.len(), network.splits.len()];
        let lists = network.balancers.iter().map(|it| it.to.len());
        let lists = lists.chain(network.splits.iter().map(|it| it.tasks.len()));
        let most = lists
            .chain(parts)
            .chain([first_lines[network.nodes.len()], network.visits.len()])
            .max();
        if most > Some(MOST_STORES) || network.classes.len() > usize::from(u8::MAX) {
            let message = format!(
                "a Markov chain takes at most {} classes, and {MOST_STORES} parts of any other kind",
                u8::MAX
            );
            return Err(Error::Limit(Fault::new(message).help("use `--method simulation`")));
        }
        Ok(Self {
            network,
            rules,
            laws,
            speeds: vec![1.0; network.sources.len()],
            servers: network.nodes.iter().map(|node| node.servers.unwrap_or(usize::MAX)).collect(),
            cut: Cut::default(),
            watch: None,
            is_isolated: false,
            first_lines,
        })
    }

    /// The node of a job that is at one.
    pub(super) fn node(&self, job: Job) -> usize {
        self.rules.line(job.visit.into()).node
    }

    /// The region in which a job holds a place.
    pub(super) fn region(&self, job: Job) -> Option<usize> {
        if job.is(Job::IN_REGION) { self.network.nodes[self.node(job)].region } else { None }
    }

    pub(super) fn store(&self, line: Line) -> Store {
        Kind::Waiting.at(self.first_lines[line.node] + line.rank)
    }

    pub(super) fn discipline(&self, job: Job) -> Discipline {
        self.network.nodes[self.node(job)].discipline
    }

    /// Whether a job's place among the others of its store matters.
    pub(super) fn is_ordered(&self, group: &Group) -> bool {
        match group.store.kind() {
            Kind::Waiting => self.discipline(group.job) != Discipline::Random,
            Kind::Serving => {
                self.discipline(group.job) == Discipline::Preemptive
                    && self.rules.line(group.job.visit.into()).rank > 0
            }
            Kind::Blocked | Kind::Outside => true,
            _ => false,
        }
    }

    /// What a store's groups are sorted by. Those with the same keep their order.
    pub(super) fn sort_key(&self, group: &Group) -> (usize, Job) {
        match group.store.kind() {
            _ if !self.is_ordered(group) => (0, group.job),
            Kind::Serving => (self.rules.line(group.job.visit.into()).rank, Job::default()),
            _ => (0, Job::default()),
        }
    }
}
