//! A first guess at a network's traffic, for planning a simulation. It takes no job to be lost.

use crate::Result;
use crate::law::{Distribution, Shape, Stream};
use crate::network::checked::{Checked, CheckedNode, Hop};
use crate::network::{BatchSize, Discipline, Rule, Workload};

#[derive(Debug, Clone)]
pub(super) struct Outline {
    /// The jobs that each source sends in a unit of time. For a closed one, a bound.
    pub sent: Vec<f64>,
    /// The rate of each visit, and the work that comes to each node in a unit of time.
    pub rates: Vec<f64>,
    pub work: Vec<f64>,
    /// Whether each visit is made by jobs that nothing has turned away.
    pub is_made: Vec<bool>,
    /// The jobs of all closed sources.
    pub population: usize,
}

impl Outline {
    pub fn new(network: &Checked) -> Result<Self> {
        let mut sent = Vec::new();
        for (index, source) in network.sources.iter().enumerate() {
            let Workload::Closed { population, think } = &source.workload else {
                sent.extend(source.rate());
                continue;
            };
            // The asymptotic bounds: no job waits, and no node works above its capacity.
            let demands = network.work(&network.visit_counts(index)?);
            let cycle = demands.iter().sum::<f64>() + think.as_ref().map_or(0.0, |law| law.mean());
            let limits = network.nodes.iter().zip(demands).map(|(node, work)| output(node) / work);
            sent.push(limits.fold(*population as f64 / cycle, f64::min));
        }
        let mut rates = network.flows(|source| sent[source])?;
        rates.truncate(network.visits.len());
        Ok(Self {
            work: network.work(&rates),
            is_made: rates.iter().map(|&rate| rate > 0.0).collect(),
            population: network.sources.iter().filter_map(|it| it.workload.population()).sum(),
            sent,
            rates,
        })
    }

    /// Events in a unit of time.
    pub fn event_rate(&self) -> f64 {
        self.sent.iter().chain(&self.rates).sum()
    }

    /// Roughly the jobs about: those of closed sources, those in service, and the whole room of an
    /// overloaded node.
    pub fn jobs(&self, network: &Checked) -> f64 {
        let jobs = network.nodes.iter().zip(&self.work).map(|(node, &work)| match node.capacity {
            Some(room) if work >= output(node) => room as f64,
            room => room.map_or(work, |room| work.min(room as f64)),
        });
        jobs.sum::<f64>().max(self.population as f64)
    }
}

/// The work that a crowded node gets done in a unit of time.
pub(super) fn output(node: &CheckedNode) -> f64 {
    let up = node.breakdowns.as_ref().map_or(1.0, |it| 1.0 / (1.0 + it.down.mean() / it.up.mean()));
    node.servers.map_or(f64::INFINITY, |servers| servers as f64 * node.speed(usize::MAX) * up)
}

/// Whether two runs can differ in more than where they start.
pub(super) fn is_random(network: &Checked) -> bool {
    let varies = |law: &Distribution| law.scv() > 0.0 && !matches!(law.shape(), Shape::Trace(_));
    let branches = |hops: &[Hop]| hops.first().is_some_and(|hop| hop.probability < 1.0);
    let of_sources = network.sources.iter().any(|source| {
        let by_time = match &source.workload {
            Workload::Closed { think, .. } => think.iter().any(varies),
            Workload::Open(arrivals) => match arrivals.stream() {
                Stream::Renewal(gap) => varies(gap),
                Stream::Markovian(_) => true,
                Stream::Trace(_) => false,
            },
        };
        let by_size = !matches!(source.batch, None | Some(BatchSize::Fixed(_)));
        by_time || by_size || branches(&source.routes)
    });
    let of_visits = network.visits.iter().any(|visit| {
        let by_time = visit.patience.iter().chain([&visit.service]).any(varies);
        by_time || branches(&visit.routes) || branches(&visit.fallback)
    });
    let of_nodes = network.nodes.iter().any(|node| {
        let fails = node.breakdowns.iter().any(|laws| varies(&laws.up) || varies(&laws.down));
        fails || node.discipline == Discipline::Random
    });
    of_sources
        || of_visits
        || of_nodes
        || network.splits.iter().any(|split| branches(&split.routes))
        || network.balancers.iter().any(|balancer| balancer.rule != Rule::RoundRobin)
}
