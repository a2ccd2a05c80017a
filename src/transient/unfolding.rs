//! The states of some rules, as a chain that unfolds while it is followed.

use crate::chain::{Forward, Generator};
use crate::simulation::Monitor;
use crate::state_space::{Moves, Rules, Search};
use crate::{Error, Fault, Result};

/// The work between two questions to the monitor: about a hundredth of a second.
const WORK_BETWEEN_CHECKS: f64 = 1e7;
const PROGRESS_STEPS: u64 = 1000;

/// Rules whose states hold jobs.
pub(super) trait Counted: Rules {
    /// What it takes to find, number and store one move, in multiplications.
    const MOVE_COST: f64;

    /// Adds the moves out of the state with this index and key, and gives its jobs at all nodes.
    fn expand(&mut self, index: usize, key: &[u32], moves: &mut Moves) -> Result<u32>;
}

/// What a computation may still take. Work counts multiplications, of which a core does about a
/// billion a second.
#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    pub work: f64,
    /// Asked once, when the work runs out, for more.
    pub more: Option<&'a dyn Fn() -> f64>,
    pub spent: f64,
    pub states: usize,
    monitor: &'a dyn Monitor,
    unchecked: f64,
    /// The time to get to, if progress is told, and the steps of it that were.
    progress: Option<(f64, u64)>,
}

impl<'a> Budget<'a> {
    pub fn new(work: f64, states: usize, monitor: &'a dyn Monitor) -> Self {
        Self { work, more: None, spent: 0.0, states, monitor, unchecked: 0.0, progress: None }
    }

    /// The same, which tells the monitor how far a run has got towards the time `end`.
    pub fn until(self, end: f64) -> Self {
        self.monitor.expects(PROGRESS_STEPS);
        Self { progress: Some((end, 0)), ..self }
    }

    pub fn reached(&mut self, time: f64) {
        if let Some((end, told)) = &mut self.progress {
            let steps = ((time / *end * PROGRESS_STEPS as f64) as u64).clamp(*told, PROGRESS_STEPS);
            self.monitor.advanced(steps - std::mem::replace(told, steps));
        }
    }

    pub fn spend(&mut self, work: f64) -> Result<()> {
        (self.work, self.spent) = (self.work - work, self.spent + work);
        self.unchecked += work;
        if self.unchecked > WORK_BETWEEN_CHECKS {
            self.unchecked = 0.0;
            if self.monitor.interrupted() {
                return Err(interrupted());
            }
        }
        if self.work < 0.0 {
            self.work += self.more.take().map_or(0.0, |more| more());
        }
        if self.work < 0.0 {
            let fault = Fault::new("following the joint chain would take too long");
            return Err(Error::Limit(
                fault.help("ask for earlier times, or use `--method simulation`"),
            ));
        }
        Ok(())
    }
}

pub(super) fn interrupted() -> Error {
    Error::NoConvergence(Fault::new("interrupted before the last time was reached"))
}

pub(super) struct Unfolding<'a, R: Rules> {
    pub search: Search<Box<R>>,
    pub budget: Budget<'a>,
    levels: Vec<u32>,
    key: Vec<u32>,
    moves: Moves,
}

impl<'a, R: Counted> Unfolding<'a, R> {
    /// The distribution `start`, ready to move on under `rules`.
    pub fn start(rules: R, start: &Moves, budget: Budget<'a>) -> Result<Forward<Self>> {
        let (mut search, mut law) = (Search::new(Box::new(rules), budget.states), Vec::new());
        for (state, probability) in start.iter() {
            search.follow(state, probability, |to, share| {
                law.resize(law.len().max(to as usize + 1), 0.0);
                law[to as usize] += share;
            })?;
        }
        let (levels, key, moves) = Default::default();
        Ok(Forward::new(Self { search, budget, levels, key, moves }, law))
    }

    /// Calls `each` with the states that have any probability under `law`.
    pub fn for_each(&self, law: &[f64], mut each: impl FnMut(&[u32], f64)) {
        let mut key = Vec::new();
        for (state, &share) in law.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            self.search.tangible.read(state, &mut key);
            each(&key, share);
        }
    }
}

impl<R: Counted> Generator for Unfolding<'_, R> {
    fn moves(&mut self, state: usize, moves: &mut Vec<(u32, f64)>) -> Result<()> {
        self.search.tangible.read(state, &mut self.key);
        self.levels.resize(self.levels.len().max(state + 1), 0);
        self.moves.clear();
        self.levels[state] = self.search.rules.expand(state, &self.key, &mut self.moves)?;
        for (to, rate) in self.moves.iter() {
            self.search.follow(to, rate, |to, rate| moves.push((to, rate)))?;
        }
        self.budget.spend(R::MOVE_COST * moves.len() as f64)
    }

    fn level(&self, state: usize) -> u32 {
        self.levels[state]
    }

    fn spend(&mut self, work: f64) -> Result<()> {
        self.budget.spend(work)
    }
}
