//! The Markov chain of the whole network, followed wherever its probability goes.

mod figures;
mod observed;
mod run;

use super::settling::Steady;
use super::timeline::Timeline;
use super::unfolding::Budget;
use crate::Result;
use crate::network::Network;
use crate::results::{Measures, OverTime};
use figures::Figures;
use run::Run;

/// The name in results.
pub(super) const NAME: &str = "joint-chain";
/// What the search for settling times may take in any case, beside twice the rest: three seconds.
const SETTLING_WORK: f64 = 3e9;
/// The lost probability at which figures are no longer called exact, and at which the search ends.
const MOST_LOST: (f64, f64) = (1e-5, 1e-3);

/// A question that the joint chain can take.
pub(super) struct Joint<'a> {
    figures: Figures<'a>,
    jobs: &'a [usize],
    timeline: &'a Timeline,
}

impl<'a> Joint<'a> {
    /// Fails if a law is not Markovian.
    pub fn new(
        network: &'a Network,
        jobs: &'a [usize],
        timeline: &'a Timeline,
        measures: &'a Measures,
    ) -> Result<Self> {
        Ok(Self { figures: Figures::new(network, timeline, measures)?, jobs, timeline })
    }

    /// A node whose waits are wanted, and are beyond this method.
    pub fn lacks_waits(&self) -> Option<&str> {
        self.figures.lacks_waits()
    }

    /// The results, and whether their curve goes on until the nodes are near `steady`.
    pub fn solve(&self, steady: Option<&Steady>, budget: Budget) -> Result<(OverTime, bool)> {
        let mut run =
            Run::new(&self.figures, self.jobs, budget.until(self.timeline.horizon), MOST_LOST.0);
        let curve = self.timeline.follow(&mut run)?;
        let (states, lost_mass) = (Some(run.states()), Some(run.lost()));
        let mut results =
            OverTime { method: NAME, exact: true, curve, states, lost_mass, ..OverTime::default() };
        run.loosen(SETTLING_WORK.max(2.0 * run.budget().spent), MOST_LOST.1);
        let settled = steady.is_none_or(|steady| {
            let is_reached = |curve: &[_], since| steady.is_reached(curve, since);
            self.timeline.follow_until_settled(&mut run, &mut results.curve, is_reached).is_ok()
        });
        Ok((results, settled))
    }
}
