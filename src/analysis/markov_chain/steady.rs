//! The steady state of one chain, and how much its cut matters.

use super::errors::{Errors, RIM};
use super::local;
use crate::chain::{self, Tolerance};
use crate::diagnostic::{Error, Fault, Result, listed};
use crate::network::Checked;
use crate::results::Measures;
use crate::simulation::Monitor;
use crate::state_space::network::{Census, Count, Lines, NetworkSpace};
use crate::state_space::{Explored, Moves, Rules, States, explore};

/// Of each state's probability.
const SOLVER_TOLERANCE: f64 = 1e-11;
/// A key of this length counts as one state against the limit. Plain networks have 10 to 50 words.
const WORDS_PER_STATE: usize = 100;
/// A limit below this is there to save time, and has already allowed for long keys.
const LONG_STATES: usize = 100_000;
const MOST_NAMED: usize = 8;

pub(super) struct Steady {
    pub states: States,
    pub probabilities: Vec<f64>,
    pub census: Census,
    pub lines: Lines,
    /// The law of the length of each queue that is cut, and of each node's if it is wanted.
    pub queue_laws: Vec<Vec<f64>>,
    pub node_laws: Vec<Option<Vec<f64>>>,
    pub errors: Errors,
}

/// Rules that stop if a monitor says so, or if their keys would fill the memory.
struct Guarded<'a, R> {
    rules: &'a mut R,
    monitor: &'a dyn Monitor,
    words_left: usize,
}

impl<R: Rules> Rules for Guarded<'_, R> {
    fn moves(&mut self, state: &[u32], moves: &mut Moves) -> Result<()> {
        if self.monitor.interrupted() {
            return Err(Error::NoConvergence(Fault::new("the Markov chain was interrupted")));
        }
        self.words_left = self.words_left.checked_sub(state.len()).ok_or_else(|| {
            let fault = Fault::new("the Markov chain's states hold too many jobs that differ");
            Error::Limit(fault.help("make the queues shorter, or use `--method simulation`"))
        })?;
        self.rules.moves(state, moves)
    }
}

/// The chain of what can follow `start`, within `limit` states.
pub(super) fn guarded(
    space: &mut NetworkSpace,
    start: &Moves,
    limit: usize,
    monitor: &dyn Monitor,
) -> Result<Explored> {
    let words_left = limit.max(LONG_STATES) * WORDS_PER_STATE;
    explore(&mut Guarded { rules: space, monitor, words_left }, start, limit)
}

impl Steady {
    /// `shorter` is the solution with the queues cut shorter, if there is one.
    pub fn new(
        space: &mut NetworkSpace,
        shorter: Option<&Self>,
        limit: f64,
        measures: &Measures,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (network, start) = (space.model.network, space.one_start()?);
        let Explored { states, chain } = guarded(space, &start, limit as usize, monitor)?;
        let tolerance = Tolerance::Relative(SOLVER_TOLERANCE);
        let solution =
            chain.stationary(&chain::Options { tolerance, ..chain::Options::default() })?;
        drop(chain);
        let cut = space.model.cut.clone();
        let wanted =
            (0..network.visits.len()).map(|it| local::wants_line(&space.model, it, measures));
        let mut steady = Self {
            probabilities: solution.probabilities,
            census: Census::new(network),
            lines: Lines::new(wanted.collect()),
            queue_laws: vec![Vec::new(); cut.queues.len()],
            node_laws: network
                .nodes
                .iter()
                .map(|it| measures.wants_distribution(&it.name).then(Vec::new))
                .collect(),
            errors: Errors::of_solver(solution.relative_error),
            states,
        };
        let (mut rim, mut inner_mass, mut key) = (Census::new(network), 0.0, Vec::new());
        for (index, &weight) in steady.probabilities.iter().enumerate().filter(|it| *it.1 > 0.0) {
            steady.states.read(index, &mut key);
            let (at_nodes, in_queues) = space.lengths(&key);
            let mut cost = 0.0;
            for ((jobs, law), queue) in in_queues.zip(&mut steady.queue_laws).zip(&cut.queues) {
                add_at(law, jobs, weight);
                cost += queue.cost(jobs);
            }
            for (jobs, law) in at_nodes.zip(&mut steady.node_laws) {
                law.iter_mut().for_each(|law| add_at(law, jobs, weight));
            }
            let is_inner = cost <= cut.budget - RIM;
            inner_mass += if is_inner { weight } else { 0.0 };
            let census = if is_inner { &mut steady.census } else { &mut rim };
            space.count(&key, weight, census, Some(&mut steady.lines))?;
        }
        let mut inner = Census::new(network);
        inner.add_scaled(inner_mass.max(f64::MIN_POSITIVE).recip(), &steady.census);
        steady.census.add_scaled(1.0, &rim);
        check_deadlock(network, &steady.census)?;
        if !cut.queues.is_empty() {
            steady.errors.add_cut(network, &steady.census, &inner, shorter.map(|it| &it.census));
        }
        Ok(steady)
    }
}

fn add_at(law: &mut Vec<f64>, jobs: usize, weight: f64) {
    law.resize(law.len().max(jobs + 1), 0.0);
    law[jobs] += weight;
}

/// Refuses a steady state in which some jobs stay blocked for good.
fn check_deadlock(network: &Checked, census: &Census) -> Result<()> {
    let stuck = network.nodes.iter().filter(|node| {
        census.sum(Count::Blocked, &node.visits) > 0.0
            && census.sum(Count::Served, &node.visits) == 0.0
    });
    let names: Vec<&str> = stuck.map(|node| node.name.as_str()).collect();
    let Some(&first) = names.first() else { return Ok(()) };
    let names = listed(names, MOST_NAMED);
    let fault =
        Fault::new(format!("the network can deadlock: jobs at {names} block each other for good"));
    let help = "give a node of that cycle more `capacity`, or let it drop jobs";
    Err(Error::Unstable(vec![fault.help(help).under(&["nodes", first])]))
}
