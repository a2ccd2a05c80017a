//! What states hold and what happens in them, summed with weights.

use super::model::Model;
use super::state::{Group, Job, Kind, State};
use crate::network::Checked;

/// A number of jobs, or a rate of events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Count {
    // By visit.
    Jobs,
    /// Jobs whose service has not begun.
    Unstarted,
    /// Servers in use.
    Busy,
    Blocked,
    Down,
    /// All that come, those turned away included.
    Arrivals,
    TurnedAway,
    Served,
    GaveUp,
    // By region.
    Inside,
    Outside,
    Reached,
    ShutOut,
    LeftRegion,
    // By split.
    Forked,
    Joined,
    ForksLost,
    // By the class of entry.
    InNetwork,
    Exits,
    Lost,
    /// Lost after some time in the network.
    LostLate,
    /// Only at index 0: jobs and arrivals that the cut removes.
    CutOff,
}

const COUNTS: usize = Count::CutOff as usize + 1;

#[derive(Debug, Clone)]
pub(crate) struct Census {
    values: Vec<[f64; COUNTS]>,
}

impl Census {
    pub fn new(network: &Checked) -> Self {
        let others = network.regions.len().max(network.classes.len());
        Self {
            values: vec![[0.0; COUNTS]; others.max(network.visits.len()).max(network.splits.len())],
        }
    }

    pub fn get(&self, count: Count, index: usize) -> f64 {
        self.values[index][count as usize]
    }

    pub fn sum(&self, count: Count, indices: &[usize]) -> f64 {
        indices.iter().fold(0.0, |sum, &index| sum + self.get(count, index))
    }

    /// Adds `weight` times `other`.
    pub fn add_scaled(&mut self, weight: f64, other: &Self) {
        let pairs = self.values.as_flattened_mut().iter_mut().zip(other.values.as_flattened());
        pairs.for_each(|(ours, theirs)| *ours += weight * theirs);
    }

    pub fn add(&mut self, count: Count, index: usize, amount: f64) {
        self.values[index][count as usize] += amount;
    }

    /// Adds the jobs of a state.
    pub(super) fn add_jobs(&mut self, model: &Model, state: &State, weight: f64) {
        for &Group { store, job, count } in &state.groups {
            let (jobs, visit) = (weight * f64::from(count), usize::from(job.visit));
            match store.kind() {
                Kind::Waiting if job.is(Job::INTERRUPTED) => {}
                Kind::Waiting => self.add(Count::Unstarted, visit, jobs),
                Kind::Blocked => self.add(Count::Blocked, visit, jobs),
                Kind::Serving if job.is(Job::DOWN) => self.add(Count::Down, visit, jobs),
                Kind::Serving => {
                    let (node, (serving, servers)) =
                        (store.index(), state.in_service(model, store.index()));
                    self.add(Count::Busy, visit, jobs * model.rules.share(node, serving, servers));
                }
                Kind::Outside => self.add(Count::Outside, store.index(), jobs),
                Kind::Repair => {
                    self.add(Count::Down, visit, jobs);
                    continue;
                }
                _ => continue,
            }
            if store.kind() != Kind::Outside {
                self.add(Count::Jobs, visit, jobs);
            }
            if let Some(region) = model.region(job) {
                self.add(Count::Inside, region, jobs);
            }
            if !job.is(Job::TASK) {
                self.add(Count::InNetwork, job.origin.into(), jobs);
            }
        }
        for join in state.joins.iter().filter(|join| join.tasks.needed > 0) {
            self.add(Count::Forked, join.split, weight);
            if !join.job.is(Job::TASK) {
                self.add(Count::InNetwork, join.job.origin.into(), weight);
            }
        }
    }
}

impl State {
    /// The jobs that a node is serving, and its servers that are neither blocked nor in repair.
    pub fn in_service(&self, model: &Model, node: usize) -> (usize, usize) {
        let groups = self.groups[self.range(Kind::Serving.at(node))].iter();
        let serving = groups.filter(|it| !it.job.is(Job::DOWN)).map(|it| it.count as usize).sum();
        let mut idle = self.totals[node].holding as usize - serving;
        if model.laws.down[node].is_some() {
            idle += self.count(Kind::Repair.at(node));
        }
        (serving, model.servers[node].saturating_sub(idle))
    }
}
