//! How jobs flow between the visits, if none is lost and every balancer shares evenly.

use super::checked::{Checked, Hop, Target};
use crate::numeric::flows;
use crate::{Error, Fault, Result};

/// Jobs that pass from one target to another, for each job at the first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Edge {
    pub from: Target,
    pub to: Target,
    pub weight: f64,
    pub kind: EdgeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    /// The job itself goes on: by a route, or from a balancer.
    Route,
    /// A fork sends a task.
    Task,
    /// The weight is for each job that is turned away or gives up.
    Fallback,
}

impl Checked {
    /// Every target: the visits, then the dispatches, then the splits.
    pub fn targets(&self) -> impl Iterator<Item = Target> + use<> {
        let visits = (0..self.visits.len()).map(Target::Visit);
        let dispatches = (0..self.dispatches.len()).map(Target::Dispatch);
        visits.chain(dispatches).chain((0..self.splits.len()).map(Target::Split))
    }

    /// The position of `target` among [`Self::targets`].
    pub fn position(&self, target: Target) -> usize {
        match target {
            Target::Visit(index) => index,
            Target::Dispatch(index) => self.visits.len() + index,
            Target::Split(index) => self.visits.len() + self.dispatches.len() + index,
        }
    }

    /// Every way on from `from`.
    pub fn edges_from(&self, from: Target) -> Vec<Edge> {
        let edge = |kind| move |hop: &Hop| Edge { from, to: hop.to, weight: hop.probability, kind };
        match from {
            Target::Visit(index) => {
                let visit = &self.visits[index];
                let fallback = visit.fallback.iter().map(edge(EdgeKind::Fallback));
                visit.routes.iter().map(edge(EdgeKind::Route)).chain(fallback).collect()
            }
            Target::Dispatch(index) => {
                let visits = &self.dispatches[index].visits;
                let (weight, kind) = (1.0 / visits.len() as f64, EdgeKind::Route);
                visits
                    .iter()
                    .map(|&to| Edge { from, to: Target::Visit(to), weight, kind })
                    .collect()
            }
            Target::Split(index) => {
                let split = &self.splits[index];
                let task = |&to: &Target| Edge { from, to, weight: 1.0, kind: EdgeKind::Task };
                let routes = split.routes.iter().map(edge(EdgeKind::Route));
                split.tasks.iter().map(task).chain(routes).collect()
            }
        }
    }

    /// Every edge of the network.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.targets().flat_map(|from| self.edges_from(from))
    }

    /// Whether jobs or tasks that start at `first` can come to each of [`Self::targets`].
    pub fn reachable(&self, first: impl IntoIterator<Item = Target>) -> Vec<bool> {
        let mut reached = vec![false; self.targets().count()];
        let mut pending = Vec::from_iter(first);
        while let Some(target) = pending.pop() {
            if !std::mem::replace(&mut reached[self.position(target)], true) {
                pending.extend(self.edges_from(target).iter().map(|edge| edge.to));
            }
        }
        reached
    }

    /// The flow into each of [`Self::targets`], if source i sends `sent(i)` jobs.
    pub fn flows(&self, sent: impl Fn(usize) -> f64) -> Result<Vec<f64>> {
        self.flows_from(self.sources.iter().enumerate().flat_map(|(index, source)| {
            let jobs = sent(index);
            source.routes.iter().map(move |it| Hop { probability: jobs * it.probability, ..*it })
        }))
    }

    /// The same if each of `starts` sends as many jobs as its `probability` says.
    pub fn flows_from(&self, starts: impl Iterator<Item = Hop>) -> Result<Vec<f64>> {
        let mut given = vec![0.0; self.targets().count()];
        starts.for_each(|start| given[self.position(start.to)] += start.probability);
        let edges = self.edges().filter(|edge| edge.kind != EdgeKind::Fallback);
        let edges =
            edges.map(|edge| (self.position(edge.from), self.position(edge.to), edge.weight));
        flows::solve(edges, given).map_err(|_| unsettled())
    }

    /// How often one job of `source`, with its tasks, makes each visit.
    pub fn visit_counts(&self, source: usize) -> Result<Vec<f64>> {
        let mut counts = self.flows(|index| f64::from(index == source))?;
        counts.truncate(self.visits.len());
        Ok(counts)
    }

    /// The rate at which the open sources' jobs make each visit.
    pub fn offered_rates(&self) -> Result<Vec<f64>> {
        let mut rates = self.flows(|index| self.sources[index].rate().unwrap_or(0.0))?;
        rates.truncate(self.visits.len());
        Ok(rates)
    }

    /// The work that reaches each node, given how often each visit is made.
    pub fn work(&self, visits: &[f64]) -> Vec<f64> {
        let of_visit = |&visit: &usize| visits[visit] * self.visits[visit].service.mean();
        self.nodes.iter().map(|node| node.visits.iter().map(of_visit).sum()).collect()
    }
}

pub(super) fn unsettled() -> Error {
    let help = "jobs make millions of visits before they leave: lower the routes that lead back";
    Error::NoConvergence(Fault::new("the traffic equations did not settle").help(help))
}
