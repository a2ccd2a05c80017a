//! The states of the joint chain, and its rates.
//!
//! Each node and each source is a part with its own few states. A state of the whole is a number
//! with a digit for each part, the first node's digit last.

use crate::chain::kernel::{Incoming, Rows, Sparse, extremes, row, row_sums};
use crate::transient::laws::Laws;
use crate::transient::node_chain::NodeChain;
use crate::transient::timeline::Timeline;

pub(super) const MAX_STATES: usize = 5_000_000;
/// The most rates that are stored: 720 MB.
const MAX_ENTRIES: f64 = 6e7;
/// The most states of one node's servers.
const MAX_SERVER_STATES: f64 = 600.0;
/// Building the matrix costs about as much as this many steps.
const BUILD_STEPS: f64 = 25.0;

/// A node or a source. Row j of each matrix holds what leads into state j.
pub(super) struct Part {
    pub size: usize,
    pub stride: usize,
    /// The moves that send no job on, and those that do.
    silent: Sparse,
    sending: Sparse,
    exits: Vec<f64>,
    /// The rate at which each state sends jobs.
    pub output: Vec<f64>,
    /// The nodes that they go to, and the share that each gets.
    pub routes: Vec<(usize, f64)>,
    pub start: Vec<f64>,
}

/// What only a node has.
pub(super) struct Queue {
    pub station: NodeChain,
    /// The first state of each level, and last the number of states.
    pub levels: Vec<usize>,
    /// The chances of where an arrival leads.
    admitting: Sparse,
}

pub(super) struct Space<'a> {
    laws: &'a Laws<'a>,
    /// The nodes, then the sources.
    pub parts: Vec<Part>,
    pub queues: Vec<Queue>,
    pub tops: Vec<usize>,
    pub states: usize,
}

impl<'a> Space<'a> {
    /// The chain with at most `tops` jobs at the nodes, unless it is too large.
    pub fn new(laws: &'a Laws, tops: &[usize]) -> Option<Self> {
        let mut space =
            Self { laws, parts: Vec::new(), queues: Vec::new(), tops: Vec::new(), states: 1 };
        for (node, &top) in tops.iter().enumerate() {
            let capacity =
                laws.network.nodes()[node].capacity.filter(|&capacity| capacity <= top + top / 8);
            let top = capacity.unwrap_or(top);
            if (top + 1).saturating_mul(space.states) > MAX_STATES {
                return None;
            }
            let station = NodeChain::exact(laws, node, top, MAX_SERVER_STATES)?;
            let mut levels = vec![0];
            (0..=top).for_each(|level| levels.push(levels[level] + station.phases(level)));
            space.check_room(levels[top + 1])?;
            let queue = Queue { admitting: admitting(&station, &levels), station, levels };
            space.add(node_part(laws, node, &queue));
            space.queues.push(queue);
            space.tops.push(top);
        }
        for source in 0..laws.sources.len() {
            space.check_room(laws.sources[source].order())?;
            space.add(source_part(laws, source));
        }
        (space.entries() <= MAX_ENTRIES).then_some(space)
    }

    fn check_room(&self, size: usize) -> Option<()> {
        (size.saturating_mul(self.states) <= MAX_STATES).then_some(())
    }

    fn add(&mut self, part: Part) {
        self.parts.push(Part { stride: self.states, ..part });
        self.states *= self.parts[self.parts.len() - 1].size;
    }

    /// About how many rates there are.
    fn entries(&self) -> f64 {
        let density = |matrix: &Sparse| matrix.nnz() as f64 / matrix.rows() as f64;
        let per_state = |part: &Part| {
            let admitted = part.routes.iter().map(|&(to, _)| density(&self.queues[to].admitting));
            density(&part.silent)
                + density(&part.sending)
                    * (f64::from(part.exit_share() > 0.0) + admitted.sum::<f64>())
        };
        self.states as f64 * self.parts.iter().map(per_state).sum::<f64>()
    }

    pub fn step_cost(&self) -> f64 {
        self.entries() + 4.0 * self.states as f64 + 100.0
    }

    /// The predicted cost up to time `end`, if the state keeps changing for about `moving_time`.
    pub fn cost(&self, timeline: &Timeline, end: f64, moving_time: f64) -> f64 {
        let samples = (0..16)
            .map(|at| self.fastest(&self.speeds(&timeline.factors(end * f64::from(at) / 16.0))));
        let steps = samples.sum::<f64>() / 16.0 * end.min(2.0 * moving_time);
        let stretches = timeline.stretches(end) as f64;
        self.step_cost()
            * (steps + 8.0 * (steps * stretches).sqrt() + (BUILD_STEPS + 15.0) * stretches)
    }

    /// The factor on each part's rates.
    pub fn speeds(&self, factors: &[f64]) -> Vec<f64> {
        self.laws.jobs.iter().map(|_| 1.0).chain(factors.iter().copied()).collect()
    }

    /// The highest rate of leaving a state.
    pub fn fastest(&self, speeds: &[f64]) -> f64 {
        self.parts.iter().zip(speeds).map(|(part, speed)| speed * extremes(&part.exits).1).sum()
    }

    pub fn start(&self) -> Vec<f64> {
        let with = |law: Vec<f64>, part: &Part| {
            part.start.iter().flat_map(|own| law.iter().map(move |share| own * share)).collect()
        };
        self.parts.iter().fold(vec![1.0], with)
    }

    pub fn generator(&self, speeds: &[f64]) -> Incoming {
        let (mut rows, mut exits) = (Rows::new(), Vec::with_capacity(self.states));
        let exit_shares: Vec<f64> = self.parts.iter().map(Part::exit_share).collect();
        let mut digits = vec![0; self.parts.len()];
        for state in 0..self.states {
            let mut exit = 0.0;
            for (at, (part, speed)) in self.parts.iter().zip(speeds).enumerate() {
                let rest = state - digits[at] * part.stride;
                exit += speed * part.exits[digits[at]];
                for (from, rate) in row(&part.silent, digits[at]) {
                    rows.add(rest + from * part.stride, speed * rate);
                }
                for (from, rate) in row(&part.sending, digits[at]) {
                    let (sender, rate) = (rest + from * part.stride, speed * rate);
                    rows.add(sender, rate * exit_shares[at]);
                    for &(to, share) in &part.routes {
                        let stride = self.parts[to].stride;
                        for (before, chance) in row(&self.queues[to].admitting, digits[to]) {
                            rows.add(
                                sender - digits[to] * stride + before * stride,
                                rate * share * chance,
                            );
                        }
                    }
                }
            }
            rows.end_row();
            exits.push(exit);
            for (digit, part) in digits.iter_mut().zip(&self.parts) {
                *digit = if *digit + 1 < part.size { *digit + 1 } else { 0 };
                if *digit > 0 {
                    break;
                }
            }
        }
        Incoming { rates: rows.finish(), exits }
    }

    /// The runs of states in which `node` is at its top level.
    pub fn at_top(&self, node: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let Part { size, stride, .. } = self.parts[node];
        let first = self.queues[node].levels[self.tops[node]] * stride;
        (0..self.states)
            .step_by(size * stride)
            .map(move |block| block + first..block + size * stride)
    }

    /// The rate at which jobs come to `node` in each of those states.
    pub fn inflows_at_top(&self, node: usize, speeds: &[f64]) -> Vec<f64> {
        let share =
            |part: &Part| part.routes.iter().find(|&&(to, _)| to == node).map(|&(_, share)| share);
        let feeders: Vec<_> = self
            .parts
            .iter()
            .zip(speeds)
            .filter_map(|(part, speed)| Some((part, speed * share(part)?)))
            .collect();
        let inflow = |state: usize| {
            feeders
                .iter()
                .map(|(part, share)| share * part.output[state / part.stride % part.size])
                .sum()
        };
        self.at_top(node).flatten().map(inflow).collect()
    }
}

impl Part {
    /// From matrices whose row i holds what leaves state i.
    fn new(silent: Rows, sending: Rows, routes: Vec<(usize, f64)>, start: Vec<f64>) -> Self {
        let (silent, sending) = (silent.finish(), sending.finish());
        let output = row_sums(&sending);
        let exits = row_sums(&silent)
            .iter()
            .zip(&output)
            .map(|(silent, sending)| silent + sending)
            .collect();
        let (silent, sending) = (transposed(&silent), transposed(&sending));
        Self { size: start.len(), stride: 1, silent, sending, exits, output, routes, start }
    }

    /// The share of its jobs that go to no node.
    fn exit_share(&self) -> f64 {
        let rest = 1.0 - self.routes.iter().map(|(_, share)| share).sum::<f64>();
        if rest > 1e-15 { rest } else { 0.0 }
    }
}

fn transposed(matrix: &Sparse) -> Sparse {
    matrix.transpose_view().to_other_storage()
}

fn node_part(laws: &Laws, node: usize, Queue { station, levels, .. }: &Queue) -> Part {
    let (mut silent, mut sending) = (Rows::new(), Rows::new());
    for level in 0..levels.len() - 1 {
        for phase in 0..station.phases(level) {
            station.serve(level, phase, |leaves, to, rate| match leaves {
                true => sending.add(levels[level - 1] + to, rate),
                false => silent.add(levels[level] + to, rate),
            });
            silent.end_row();
            sending.end_row();
        }
    }
    let (jobs, mut start) = (laws.jobs[node], vec![0.0; levels[levels.len() - 1]]);
    start[levels[jobs]..levels[jobs + 1]].copy_from_slice(&station.fresh(jobs));
    Part::new(silent, sending, laws.onward(node).collect(), start)
}

fn source_part(laws: &Laws, source: usize) -> Part {
    let (map, mut silent, mut sending) = (&laws.sources[source], Rows::new(), Rows::new());
    for from in 0..map.order() {
        for to in 0..map.order() {
            silent.add(to, if to == from { 0.0 } else { map.d0[(from, to)].max(0.0) });
            sending.add(to, map.d1[(from, to)].max(0.0));
        }
        silent.end_row();
        sending.end_row();
    }
    let routes =
        laws.network.source_routes(source).iter().map(|route| (route.to, route.probability));
    Part::new(silent, sending, routes.collect(), laws.first_phase(source))
}

/// A full node stays as it is. At any other top level an arrival leads nowhere.
fn admitting(station: &NodeChain, levels: &[usize]) -> Sparse {
    let (mut rows, top) = (Rows::new(), levels.len() - 2);
    for level in 0..=top {
        for phase in 0..station.phases(level) {
            if level < top {
                station.admit(level, phase, |to, chance| rows.add(levels[level + 1] + to, chance));
            } else if station.capacity == Some(top) {
                rows.add(levels[top] + phase, 1.0);
            }
            rows.end_row();
        }
    }
    transposed(&rows.finish())
}
