//! Nodes that receive more work than they can do: for certain by the traffic equations, or as
//! measured behind a loss.

use crate::network::checked::{Checked, Hop, Target};
use crate::network::open::cannot_keep_up;
use crate::network::traffic::{Edge, EdgeKind};
use crate::network::{RegionWhenFull, Rule, WhenFull};
use crate::numeric::flows;
use crate::simulation::Record;
use crate::simulation::model::{Model, ROUNDING};
use crate::simulation::outline::{is_random, output};
use crate::simulation::places::{Part, loses_jobs};
use crate::{Error, Fault, Result};
use std::collections::{BTreeSet, HashSet};

/// A measured load is looked at many times, so it must clear 1 by this many half widths.
const CLEARANCE: f64 = 2.0;

/// Refuses the nodes that are overloaded by jobs which are sure to come and sure to stay.
pub(super) fn check(network: &Checked) -> Result<()> {
    let certain = certain_rates(network);
    let work = network.work(&certain);
    refuse(overloaded(network, &work).map(|node| {
        let rate = network.nodes[node].visits.iter().map(|&visit| certain[visit]).sum();
        overload(network, node, rate, work[node])
    }))
}

fn overloaded(network: &Checked, work: &[f64]) -> impl Iterator<Item = usize> {
    // With no chance anywhere, a node at load 1 repeats itself and does not grow.
    let full = if is_random(network) { 1.0 - ROUNDING } else { 1.0 + ROUNDING };
    (0..work.len()).filter(move |&node| work[node] >= full * output(&network.nodes[node]))
}

/// The nodes that would not keep up if no job were lost before them, each with whether the latest
/// record shows its load to be below 1.
pub(super) struct Loads(Vec<(usize, bool)>);

impl Loads {
    pub fn new(network: &Checked) -> Result<Self> {
        let most = network.work(&network.offered_rates()?);
        // Closed jobs, and jobs that give up, may keep a stable node busy all the time.
        let closed = network.sources.iter().filter(|source| source.rate().is_none());
        let has_closed = network.reachable(closed.flat_map(|it| &it.routes).map(|hop| hop.to));
        let suspects = overloaded(network, &most).filter(|&node| {
            network.nodes[node].capacity.is_none()
                && !Part::Node(node).has_patience(network)
                && network.nodes[node].visits.iter().all(|&visit| !has_closed[visit])
        });
        Ok(Self(suspects.map(|node| (node, false)).collect()))
    }

    pub fn undecided(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter(|suspect| !suspect.1).map(|suspect| suspect.0)
    }

    pub fn cleared(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter(|suspect| suspect.1).map(|suspect| suspect.0)
    }

    /// Refuses the nodes whose load in `record` is clearly above 1, and clears those clearly below.
    pub fn judge(&mut self, model: &Model, record: &Record) -> Result<()> {
        if self.0.is_empty() || !model.sources_are_seen(record.time(), record.runs.len()) {
            return Ok(());
        }
        let (network, mut overloaded) = (model.network, Vec::new());
        for (node, cleared) in &mut self.0 {
            let mut classes: Vec<(usize, f64)> = (network.nodes[*node].visits.iter())
                .map(|&visit| (model.places.of_visit[visit], model.services[visit].mean))
                .collect();
            classes.sort_by_key(|class| class.0);
            classes.dedup_by_key(|class| class.0);
            let work = record.batch_ratio(&|batch| {
                (
                    classes.iter().map(|&(at, mean)| mean * batch.places[at].arrivals).sum(),
                    batch.time,
                )
            });
            let Some(margin) = work.half_width.map(|width| CLEARANCE * width) else { continue };
            // Counts in whole jobs are off by one at each end of a replication.
            let arrivals = record.total(*node, |sums| sums.arrivals);
            let margin = margin + (record.runs.len() as f64 * work.value / arrivals).max(0.0);
            *cleared = work.value + margin < output(&network.nodes[*node]);
            if work.value - margin > output(&network.nodes[*node]) {
                overloaded.push(overload(network, *node, arrivals / record.time(), work.value));
            }
        }
        refuse(overloaded)
    }
}

fn refuse(faults: impl IntoIterator<Item = Fault>) -> Result<()> {
    let faults = Vec::from_iter(faults);
    if faults.is_empty() { Ok(()) } else { Err(Error::Unstable(faults)) }
}

/// Says that `rate` jobs, which bring `work`, are too many for a node.
fn overload(network: &Checked, index: usize, rate: f64, work: f64) -> Fault {
    let node = &network.nodes[index];
    let servers = node.servers.unwrap_or(1) as f64;
    let pace = output(node) / servers;
    let fault = cannot_keep_up(&node.name, servers, work / rate / pace, pace, rate);
    let needed = (servers * work / output(node) / (1.0 - ROUNDING)).floor().max(servers) + 1.0;
    let advice = if node.visits.iter().any(|&visit| !network.visits[visit].fallback.is_empty()) {
        "every job that it does not serve tries again: let its `fallback` lose some"
    } else if node.capacity.is_some() {
        "the jobs that it blocks pile up before it: let it drop them"
    } else {
        return fault;
    };
    fault.help(format!("{advice}, shorten its service, or set `servers = {needed}`"))
}

/// For each visit, a rate at which it is sure to be served in any steady state.
fn certain_rates(network: &Checked) -> Vec<f64> {
    let (keeps, may_lose) = (lossless_visits(network), loses_jobs(network));
    let is_kept = |to: Target| !matches!(to, Target::Visit(visit) if !keeps[visit]);
    let is_certain = |edge: &Edge| match edge.from {
        _ if edge.kind == EdgeKind::Fallback || !is_kept(edge.to) => false,
        Target::Dispatch(at) => {
            let balancer = &network.balancers[network.dispatches[at].balancer];
            matches!(balancer.rule, Rule::RoundRobin | Rule::Random)
        }
        Target::Split(_) => edge.kind == EdgeKind::Task || !may_lose,
        Target::Visit(_) => true,
    };
    let mut given = vec![0.0; network.targets().count()];
    for source in &network.sources {
        for hop in source.routes.iter().filter(|hop| is_kept(hop.to)) {
            given[network.position(hop.to)] += source.rate().unwrap_or(0.0) * hop.probability;
        }
    }
    let edges = network.edges().filter(is_certain);
    let edges = edges.map(|it| (network.position(it.from), network.position(it.to), it.weight));
    // An iteration that did not settle is below the solution, and so still a bound.
    flows::solve(edges, given).unwrap_or_else(|unsettled| unsettled.last)
}

/// Whether every job that comes for each visit is served in the end.
fn lossless_visits(network: &Checked) -> Vec<bool> {
    // Only a job that comes from a server can be blocked. Any other is turned away.
    let from_sources = network.sources.iter().flat_map(|it| &it.routes).map(|hop| hop.to);
    let others = network.edges().filter(|edge| match edge.from {
        Target::Visit(_) => edge.kind == EdgeKind::Fallback,
        _ => true,
    });
    let unblockable: HashSet<Target> = from_sources.chain(others.map(|edge| edge.to)).collect();
    let drops = |node: usize| {
        let region = network.nodes[node].region.map(|region| &network.regions[region]);
        region.is_some_and(|region| region.when_full == RegionWhenFull::Drop)
    };
    let admits_all = |index: usize| {
        let visit = &network.visits[index];
        let node = &network.nodes[visit.node];
        let blocks = node.when_full == WhenFull::Block
            && node.region.is_none()
            && !unblockable.contains(&Target::Visit(index));
        visit.patience.is_none() && (node.capacity.is_none() || blocks) && !drops(visit.node)
    };
    let admits: Vec<bool> = (0..network.visits.len()).map(admits_all).collect();
    let is_retried =
        |visit: usize| !drops(network.visits[visit].node) && comes_back(network, visit, &admits);
    (0..admits.len()).map(|visit| admits[visit] || is_retried(visit)).collect()
}

/// Whether a job that is not served at `visit` is sure to try again.
fn comes_back(network: &Checked, visit: usize, admits: &[bool]) -> bool {
    let is_whole =
        |hops: &[Hop]| hops.iter().map(|it| it.probability).sum::<f64>() >= 1.0 - ROUNDING;
    let (mut pending, mut seen) = (vec![&network.visits[visit].fallback], BTreeSet::from([visit]));
    while let Some(hops) = pending.pop() {
        if !is_whole(hops) {
            return false;
        }
        for hop in hops {
            match hop.to {
                Target::Visit(next) if !seen.insert(next) => {}
                Target::Visit(next) if admits[next] => pending.push(&network.visits[next].routes),
                _ => return false,
            }
        }
    }
    true
}
