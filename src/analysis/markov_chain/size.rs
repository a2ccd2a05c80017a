//! How many states a network has, predicted without visiting them.
//!
//! Each part's states are counted by its number of jobs. Parts that share a limit (a population, a
//! region, the cut) are convolved, and the limits are taken as independent.

use crate::network::checked::Checked;
use crate::network::{Discipline, RegionWhenFull, Rule};
use crate::state_space::network::{Model, Phases, Queue};
use statrs::function::gamma::ln_gamma;

/// Counts stop here, which keeps their products finite.
pub(super) const COUNTLESS: f64 = 1e30;
/// A shared limit is split into so many steps at most. Rounding then moves a count by a few percent.
const BINS: usize = 128;

/// Where tasks overtake each other, each multiplies the states by about this: measured on a fork to
/// a pool and a shared processor.
const SHUFFLED_TASK: f64 = 2.0;

/// Whether open, or closed, jobs can come to each visit.
pub(super) fn reached(network: &Checked, by_open: bool) -> Vec<bool> {
    let sources = network.sources.iter().filter(|source| source.rate().is_some() == by_open);
    network.reachable(sources.flat_map(|source| &source.routes).map(|hop| hop.to))
}

pub(super) fn predict(model: &Model) -> f64 {
    let (network, laws) = (model.network, &model.laws);
    let (open, closed) = (reached(network, true), reached(network, false));
    let tasks = network.reachable(network.splits.iter().flat_map(|it| &it.tasks).copied());
    let nodes = |reached: &[bool]| -> Vec<Part> {
        (0..network.nodes.len())
            .filter_map(|node| Part::new(model, node, reached, &tasks))
            .collect()
    };
    let turns =
        network.balancers.iter().filter(|it| it.rule == Rule::RoundRobin).map(|it| it.to.len());
    let phases = laws.arrivals.iter().flatten().map(|process| process.order());
    let counters = turns.chain(phases).chain(laws.up.iter().flatten().map(Phases::order));
    let counters: f64 = counters.map(|values| values as f64).product();
    counters * of_open_jobs(model, &nodes(&open), &open) * of_closed_jobs(model, &nodes(&closed))
}

fn of_open_jobs(model: &Model, parts: &[Part], reached: &[bool]) -> f64 {
    let (network, cut) = (model.network, &model.cut);
    let mut states = 1.0;
    for part in parts.iter().filter(|part| network.nodes[part.node].region.is_none()) {
        if let Some(capacity) = network.nodes[part.node].capacity {
            states *= binned(capacity, 0, |_| 0.0, |jobs| part.states(jobs))[0];
        }
    }
    for (index, region) in network.regions.iter().enumerate() {
        let inside = parts.iter().filter(|part| network.nodes[part.node].region == Some(index));
        let by_total = convolved(inside.map(|part| part.up_to(region.capacity)));
        let is_full = region.when_full == RegionWhenFull::Wait;
        states *=
            if is_full { at_limit(&by_total, region.capacity) } else { by_total.iter().sum() };
    }
    let queues = cut.queues.iter().map(|queue| {
        let states = |jobs: usize| match queue.queue {
            Queue::Node(node) => {
                parts.iter().find(|it| it.node == node).map_or(1.0, |it| it.states(jobs))
            }
            Queue::Outside(region) => gates(network, region, reached).powf(jobs as f64),
        };
        binned(queue.longest(cut.budget), BINS, |jobs| queue.cost(jobs) / cut.budget, states)
    });
    states * convolved(queues).iter().sum::<f64>()
}

/// The visits by which jobs come into a region.
fn gates(network: &Checked, region: usize, reached: &[bool]) -> f64 {
    let is_inside = |at: usize| {
        network.visits.get(at).is_some_and(|it| network.nodes[it.node].region == Some(region))
    };
    let from_outside = network.edges().filter(|edge| !is_inside(network.position(edge.from)));
    let first = network.sources.iter().flat_map(|source| &source.routes).map(|hop| hop.to);
    let mut gates: Vec<usize> =
        from_outside.map(|it| it.to).chain(first).map(|it| network.position(it)).collect();
    gates.retain(|&at| is_inside(at) && reached[at]);
    gates.sort_unstable();
    gates.dedup();
    gates.len().max(1) as f64
}

fn of_closed_jobs(model: &Model, parts: &[Part]) -> f64 {
    let populations =
        || model.network.sources.iter().filter_map(|source| source.workload.population());
    let jobs: usize = populations().sum();
    if jobs == 0 {
        return 1.0;
    }
    let phases: usize = model.laws.think.iter().flatten().map(Phases::order).sum();
    // Jobs that wait outside a region take up the rest, as those that think do.
    let phases = phases + model.network.regions.len();
    let bins = jobs.min(BINS);
    let resting = binned(jobs, bins, |it| it as f64 / jobs as f64, |it| multisets(phases, it));
    // Each task of a fork can be at its node at once.
    let tasks: usize = model.network.splits.iter().map(|split| split.tasks.len() - 1).sum();
    let by_total = convolved(parts.iter().map(|part| part.up_to(jobs)).chain([resting]));
    let orders = (1..=tasks).map(|it| (it + 1) as f64).product::<f64>().min(COUNTLESS);
    // The jobs were counted as if they could change their source.
    (orders * at_limit(&by_total, jobs) / multisets(populations().count(), jobs)).max(1.0)
}

/// A node, by the kinds of job that it can hold.
struct Part {
    node: usize,
    servers: usize,
    room: usize,
    serving: usize,
    lines: usize,
    /// In the line that has the most.
    waiting: usize,
    is_ordered: bool,
    /// Whether it serves tasks, which differ by their job.
    has_tasks: bool,
    /// Whether it serves them in order of arrival.
    keeps_order: bool,
}

impl Part {
    fn new(model: &Model, node: usize, reached: &[bool], tasks: &[bool]) -> Option<Self> {
        let (own, laws) = (&model.network.nodes[node], &model.laws);
        let visits = || own.visits.iter().copied().filter(|&visit| reached[visit]);
        let conditions = 1 + laws.down[node].as_ref().map_or(0, Phases::order);
        let mut waiting = vec![0; model.rules.lines_at(node)];
        for visit in visits() {
            waiting[model.rules.line(visit).rank] +=
                laws.patience[visit].as_ref().map_or(1, Phases::order);
        }
        let region = own.region.map(|region| model.network.regions[region].capacity);
        let shares = own.discipline == Discipline::ProcessorSharing;
        visits().next().map(|_| Self {
            node,
            servers: if shares { usize::MAX } else { model.servers[node] },
            room: own.capacity.into_iter().chain(region).min().unwrap_or(usize::MAX),
            serving: visits().map(|it| laws.service[it].order()).sum::<usize>()
                * if shares { 1 } else { conditions },
            lines: waiting.iter().filter(|&&kinds| kinds > 0).count(),
            waiting: waiting.iter().copied().max().unwrap_or(1),
            is_ordered: own.discipline != Discipline::Random,
            has_tasks: visits().any(|visit| tasks[visit]),
            keeps_order: own.discipline == Discipline::Fcfs && own.servers.is_some(),
        })
    }

    fn states(&self, jobs: usize) -> f64 {
        let waiting = jobs.saturating_sub(self.servers);
        let line = match self.is_ordered {
            true => (self.waiting as f64).powf(waiting as f64),
            false => multisets(self.waiting, waiting),
        };
        // Which of the jobs that have forked still have a task here.
        let owners = match (self.has_tasks, self.keeps_order) {
            (false, _) => 1.0,
            (true, true) => multisets(self.servers.min(jobs.max(1)), waiting),
            (true, false) => SHUFFLED_TASK.powf(jobs as f64),
        };
        multisets(self.serving, jobs - waiting) * multisets(self.lines, waiting) * line * owners
    }

    /// Its states by its share of `limit` jobs.
    fn up_to(&self, limit: usize) -> Vec<f64> {
        let share = |jobs: usize| jobs as f64 / limit as f64;
        binned(self.room.min(limit), limit.min(BINS), share, |jobs| self.states(jobs))
    }
}

/// The ways to give each of some like jobs one of some kinds.
fn multisets(kinds: usize, jobs: usize) -> f64 {
    let (kinds, jobs) = (kinds as f64, jobs as f64);
    match kinds {
        0.0 => f64::from(jobs == 0.0),
        _ => (ln_gamma(kinds + jobs) - ln_gamma(kinds) - ln_gamma(jobs + 1.0)).exp().min(COUNTLESS),
    }
}

/// The states of 0 to `most` jobs, summed by their `share` of a limit in `bins` steps.
fn binned(
    most: usize,
    bins: usize,
    share: impl Fn(usize) -> f64,
    states: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let (mut sums, stride) = (vec![0.0; bins + 1], 1 + most / (8 * BINS));
    for jobs in (0..=most).step_by(stride) {
        let bin = ((share(jobs) * bins as f64).round() as usize).min(bins);
        sums[bin] += stride as f64 * states(jobs).min(COUNTLESS);
    }
    sums
}

/// The states of some parts together, by the share of the limit that they take.
fn convolved(parts: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    let both = |ours: Vec<f64>, theirs: Vec<f64>| {
        let sum =
            |total: usize| (0..=total).map(|own| ours[own] * theirs[total - own]).sum::<f64>();
        (0..ours.len()).map(|total| sum(total).min(COUNTLESS)).collect()
    };
    parts.reduce(both).unwrap_or_else(|| vec![1.0])
}

/// The states with exactly `limit` jobs.
fn at_limit(by_total: &[f64], limit: usize) -> f64 {
    let last = by_total.iter().rfind(|&&states| states > 0.0).copied().unwrap_or(1.0);
    (last * limit.min(BINS) as f64 / limit as f64).max(1.0)
}
