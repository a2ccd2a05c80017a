//! What every method needs to know of a question, and the work that it may spend.

use super::graph::{Follow, Graph};
use super::options::{Measure, Method, Options};
use super::solution::Figure;
use crate::chain::{self, Tolerance};
use crate::law::Distribution;
use crate::petri::{Earning, Net};
use crate::simulation::Monitor;
use crate::state_space::Moves;
use crate::{Error, Fault, Result};
use std::cell::Cell;
use std::sync::atomic::Ordering;

/// The work after which a method gives what it has, in units of about a nanosecond.
const BUDGET: f64 = 1e10;
/// The work between two questions to the monitor.
const POLL: f64 = 1e7;
/// A first answer may cost this many budgets.
const FIRST_ANSWER: f64 = 6.0;
/// No share of 0 can be met, so a value that is this near to it counts as accurate.
const AS_ZERO: f64 = 1e-11;
/// Beside general timers, a law with more phases than this is cheaper to follow by its age.
const MOST_PHASES: usize = 24;

pub(super) struct Task<'a> {
    pub net: &'a Net,
    pub earning: &'a Earning,
    /// The markings at time 0.
    pub start: Moves,
    pub options: &'a Options,
    monitor: &'a dyn Monitor,
    spent: Cell<f64>,
    has_answer: Cell<bool>,
}

impl<'a> Task<'a> {
    pub fn new(
        net: &'a Net,
        earning: &'a Earning,
        options: &'a Options,
        monitor: &'a dyn Monitor,
    ) -> Self {
        let mut start = Moves::default();
        start.push(&net.start(), 1.0);
        Self {
            net,
            earning,
            start,
            options,
            monitor,
            spent: Cell::new(0.0),
            has_answer: Cell::new(false),
        }
    }

    /// The graph in which phase-type timers are followed by phase.
    pub fn graph(&self, follow: Follow) -> Result<Graph<'a>> {
        let phases = |law: &Distribution| law.concrete().phase_count();
        let mut delays = self.net.transitions.iter().filter_map(|rule| rule.delay.as_ref());
        let is_markovian = delays.all(|law| phases(law).is_some());
        let by_phase = |law: &Distribution| is_markovian || phases(law) <= Some(MOST_PHASES);
        Graph::new((self.net, self.earning), &self.start, follow, by_phase)
    }

    /// What a graph must follow for `measure`.
    pub fn follow(&self, measure: Measure) -> Follow {
        match measure {
            Measure::Reach => Follow::Reach,
            Measure::Rate => Follow::Rate,
            _ if self.earning.keep.is_empty() && self.earning.impulse.is_empty() => Follow::Rate,
            _ => Follow::Reward,
        }
    }

    /// Whether time is to be cut into steps even where there is an exact method.
    pub fn wants_steps(&self) -> bool {
        self.options.method == Method::Steps || self.options.scale_factor.is_some()
    }

    /// Fails if a method for Markov chains is asked for, for this `reason`.
    pub fn check_not_chain(&self, reason: &str) -> Result<()> {
        match self.options.method {
            method @ Method::Chain(_) => Err(method.refusal(reason)),
            _ => Ok(()),
        }
    }

    /// The tolerance of the methods that estimate their error.
    pub fn tolerance(&self) -> Tolerance {
        self.options.tolerance.unwrap_or(Tolerance::Relative(1e-6))
    }

    /// The share of a law's tail that may be treated roughly.
    pub fn tail(&self) -> f64 {
        (self.tolerance().allowed(1.0) * 1e-3).clamp(1e-15, 1e-7)
    }

    /// The largest ratio of an error to what is allowed.
    pub fn excess(&self, figures: impl IntoIterator<Item = Figure>) -> f64 {
        let ratio = |Figure { value, error }| match value.abs() <= error && error <= AS_ZERO {
            true => 0.0,
            false => error / self.tolerance().allowed(value),
        };
        figures.into_iter().map(ratio).fold(0.0, f64::max)
    }

    /// The options for a Markov chain that answers the question itself.
    pub fn chain_options(&self) -> chain::Options {
        let mut options = self.options.chain.clone();
        options.tolerance = self.options.tolerance.unwrap_or_default();
        options.method = match self.options.method {
            Method::Chain(method) => method,
            _ => chain::Method::Auto,
        };
        options
    }

    /// Gives the next part of the question a budget of its own.
    pub fn restart(&self) {
        self.spent.set(0.0);
        self.has_answer.set(false);
    }

    /// Notes that there is an answer to fall back on.
    pub fn answered(&self) {
        self.has_answer.set(true);
    }

    pub fn spent(&self) -> f64 {
        self.spent.get()
    }

    pub fn can_afford(&self, work: f64) -> bool {
        let budgets = if self.has_answer.get() { 1.0 } else { FIRST_ANSWER };
        self.spent.get() + work <= budgets * BUDGET * self.options.effort
    }

    /// Fails if `work` would be too much.
    pub fn afford(&self, work: f64) -> Result<()> {
        if self.can_afford(work) {
            return Ok(());
        }
        let fault = Fault::new("the answer needs more work than is allowed");
        Err(Error::Limit(fault.help("ask for an earlier time or for `inf`, or raise `--effort`")))
    }

    /// Counts `work`, and fails if that is too much or the caller wants to stop.
    pub fn spend(&self, work: f64) -> Result<()> {
        self.afford(work)?;
        let before = self.spent.replace(self.spent.get() + work);
        if (before / POLL) as u64 == (self.spent() / POLL) as u64 {
            Ok(())
        } else {
            self.check_running()
        }
    }

    pub fn check_running(&self) -> Result<()> {
        match self.monitor.interrupted() {
            true => Err(Error::Limit(Fault::new("the work was stopped"))),
            false => Ok(()),
        }
    }

    /// Shows the steps taken to whoever watches.
    pub fn report(&self, steps: usize) {
        if let Some(progress) = &self.options.chain.progress {
            progress.store(steps, Ordering::Relaxed);
        }
    }
}
