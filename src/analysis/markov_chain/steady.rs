//! The steady state of one chain, and how much its cut matters.

use super::{tables, times};
use crate::chain::{self, Tolerance};
use crate::diagnostic::{Error, Fault, Result, listed};
use crate::network::Checked;
use crate::results::{Figure, Figures, Measures, Results, Scope, Trust, Uncertainty};
use crate::simulation::Monitor;
use crate::state_space::network::{Census, Count, Lines, NetworkSpace};
use crate::state_space::{Explored, Moves, Rules, States, explore};
use std::collections::HashMap;

/// Of each state's probability.
const SOLVER_TOLERANCE: f64 = 1e-11;
/// The states within this cost of the cut are its rim. A job costs no more, so the rim is closed.
const RIM: f64 = 3.0;
/// What lies beyond the cut weighs 1/(e³ − 1) of the rim. Four times that is taken as its bound.
const BEYOND_RIM: f64 = 0.2;
/// Figures with a smaller error count as exact.
const EXACT: f64 = 1e-9;
const MOST_NAMED: usize = 8;

pub(super) struct Steady {
    pub states: States,
    pub probabilities: Vec<f64>,
    pub census: Census,
    pub lines: Lines,
    /// The law of the length of each queue that is cut, and of each node's if it is wanted.
    pub queue_laws: Vec<Vec<f64>>,
    pub node_laws: Vec<Option<Vec<f64>>>,
    /// The relative error that the cut leaves in each mean.
    errors: HashMap<Scope, Vec<(Figure, f64)>>,
    solver_error: f64,
}

/// Rules that a monitor can stop.
pub(super) struct Monitored<'a, R>(pub &'a mut R, pub &'a dyn Monitor);

impl<R: Rules> Rules for Monitored<'_, R> {
    fn moves(&mut self, state: &[u32], moves: &mut Moves) -> Result<()> {
        if self.1.interrupted() {
            return Err(Error::NoConvergence(Fault::new("the Markov chain was interrupted")));
        }
        self.0.moves(state, moves)
    }
}

impl Steady {
    pub fn new(
        space: &mut NetworkSpace,
        limit: f64,
        measures: &Measures,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (network, start) = (space.model.network, space.one_start()?);
        let Explored { states, chain } =
            explore(&mut Monitored(space, monitor), &start, limit as usize)?;
        let tolerance = Tolerance::Relative(SOLVER_TOLERANCE);
        let solution =
            chain.stationary(&chain::Options { tolerance, ..chain::Options::default() })?;
        drop(chain);
        let cut = space.model.cut.clone();
        let local =
            (0..network.visits.len()).map(|it| times::wants_line(&space.model, it, measures));
        let mut steady = Self {
            probabilities: solution.probabilities,
            census: Census::new(network),
            lines: Lines::new(local.collect()),
            queue_laws: vec![Vec::new(); cut.queues.len()],
            node_laws: network
                .nodes
                .iter()
                .map(|it| measures.wants_distribution(&it.name).then(Vec::new))
                .collect(),
            errors: HashMap::new(),
            solver_error: solution.relative_error,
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
            steady.errors = errors(network, &steady.census, &inner);
        }
        Ok(steady)
    }

    /// The largest error that the cut leaves in any mean.
    pub fn largest_error(&self) -> f64 {
        self.errors.values().flatten().map(|&(_, error)| error).fold(0.0, f64::max)
    }

    /// The same in a mean queue length.
    pub fn queue_error(&self) -> f64 {
        let lengths = self.errors.values().flatten().filter(|it| it.0 == Figure::MeanQueueLength);
        lengths.map(|&(_, error)| error).fold(0.0, f64::max)
    }

    /// Gives each figure its uncertainty. One that is no mean gets the largest of its table.
    pub fn state_errors(&self, results: &mut Results) {
        results.set_exact();
        results.for_each_table(|scope, table| {
            let errors = self.errors.get(&scope).map_or(&[][..], Vec::as_slice);
            let largest =
                errors.iter().map(|&(_, error)| error).fold(0.0, f64::max) + self.solver_error;
            if largest > EXACT {
                *table.stated_mut() = Uncertainty::all(largest);
                errors.iter().for_each(|&(figure, error)| table.stated_mut().set(figure, error));
            }
        });
        results.for_each_queue(|node| {
            let error = node.estimate(Figure::MeanQueueLength).and_then(|it| it.uncertainty);
            node.trust = error.filter(|&error| error > 0.0).map_or(Trust::Exact, Trust::Estimated);
        });
    }
}

fn add_at(law: &mut Vec<f64>, jobs: usize, weight: f64) {
    law.resize(law.len().max(jobs + 1), 0.0);
    law[jobs] += weight;
}

/// A mean's error is judged by how much the rim changes it, and by the share of jobs that are cut off.
fn errors(network: &Checked, whole: &Census, inner: &Census) -> HashMap<Scope, Vec<(Figure, f64)>> {
    let measures = Measures::means_only();
    let ended: f64 = (0..network.classes.len())
        .map(|it| whole.get(Count::Exits, it) + whole.get(Count::Lost, it))
        .sum();
    let cut_off = whole.get(Count::CutOff, 0) / ended;
    let [whole, inner] =
        [whole, inner].map(|census| tables::results(network, census, None, &measures));
    let inner: HashMap<_, _> = inner.tables().collect();
    let of_table = |(scope, table): (Scope, &dyn Figures)| {
        let error = |figure: Figure| {
            let value = table.get(figure)?;
            let without = inner.get(&scope).and_then(|it| it.get(figure)).unwrap_or(0.0);
            let change = (1.0 - without / value).abs();
            // Where the rim matters this much, the tail may not be falling yet.
            let beyond = change * (BEYOND_RIM + change).min(1.0);
            Some((figure, if value == 0.0 { 0.0 } else { beyond + cut_off }))
        };
        let errors = table.listed(&measures).into_iter().filter_map(error).collect();
        (scope, errors)
    };
    whole.tables().map(of_table).collect()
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
