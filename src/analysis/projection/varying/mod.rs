//! The figures of a node with patience or speeds, from the process that feeds it.
//!
//! `by_levels` takes the rate of giving up as a function of the queue length, as the node's small
//! model does. Where that is not exact, `by_offered_wait` follows the wait itself if it can.

mod by_levels;
mod by_offered_wait;

use super::fallback::{Attempt, Cause, Remedy};
use super::node_model::{Patience, Rates, rational, unlikeness};
use super::resolution::Resolution;
use super::solution::{Detail, Inflow, NodeSolution};
use crate::law::{Distribution, PhaseType};
use crate::qbd::ServerPhases;
use by_levels::ByLevels;

/// The relative error of a wait by levels, if the patience is constant or if the service is. Empirical.
const ERROR_OF_PATIENCE: f64 = 0.35;
const ERROR_OF_SERVICE: f64 = 0.05;
/// The same by the offered wait, if both are constant. The small law of the service then blurs which
/// jobs just make it, and a higher order gains little. Measured on M/D/1 with constant patience.
const ERROR_OF_TWO_CONSTANTS: f64 = 0.012;
/// With arrivals of a low order there is room for a higher degree: up to this many states in a
/// level, per order of the round. So two rounds seldom share a degree. A limit on cost.
const STATES_PER_ORDER: usize = 5;
/// The factor on the rates of giving up is fitted until the two solutions agree this well on the share
/// that gives up, in so many steps at most. Under overload it hardly moves that share, so it is bounded.
const AGREEMENT: f64 = 1e-3;
const MOST_FITS: usize = 6;
const LARGEST_FACTOR: f64 = 5.0;

pub struct VaryingNode<'a> {
    pub rates: Rates<'a>,
    pub inflow: &'a Inflow,
    /// The rate that is thought to be offered to it.
    pub flow: f64,
    pub detail: Detail,
}

impl VaryingNode<'_> {
    /// The solution with no approximation, if there is one. The arrivals must be Markovian.
    pub fn solve_exactly(&self) -> Option<NodeSolution> {
        let law =
            self.rates.node.service.as_phase_type().filter(|_| self.error_by_levels() == 0.0)?;
        self.by_levels(&law, usize::MAX).solve(self.rates.patience, self.detail).ok()
    }

    /// With `calibrates`, the solution tells the factor by which the rates of giving up match it.
    pub fn solve(&self, resolution: &Resolution, calibrates: bool) -> Attempt<NodeSolution> {
        let (node, order) = (self.rates.node, self.inflow.arrivals.order());
        let count = (self.rates.servers as usize).min(self.likely_top());
        let (phases, least) = resolution.solving_model(&node.service, count, order);
        let law = rational(&node.service, phases);
        let room = (STATES_PER_ORDER * resolution.order / order) as f64;
        let fits = |&degree: &usize| ServerPhases::size_of(law.order(), degree) <= room;
        let degree = (least..=count).take_while(fits).last().unwrap_or(least);
        let at_degree = |degree| self.solve_at(&law, degree, resolution, calibrates);
        at_degree(degree).or_else(|cause| {
            let is_truncated = degree < count && law.order() > 1 && cause != Cause::TooLarge;
            let mut others =
                [degree + 1, degree - 1].into_iter().filter(|&other| is_truncated && other > 0);
            let mut solution = others.find_map(|other| at_degree(other).ok()).ok_or(cause)?;
            solution.fallbacks.count(Remedy::OtherDegree, cause);
            Ok(solution)
        })
    }

    fn solve_at(
        &self,
        law: &PhaseType,
        degree: usize,
        resolution: &Resolution,
        calibrates: bool,
    ) -> Attempt<NodeSolution> {
        let (by_levels, error) = (self.by_levels(law, degree), self.error_by_levels());
        let solution = match self.rates.patience.filter(|_| error > 0.0 && self.has_offered_wait())
        {
            Some(patience) => {
                let servers = by_levels.servers(self.rates.servers as usize)?;
                let queue = self.inflow.queue(&servers);
                let mut solution =
                    by_offered_wait::solve(&queue, law, patience, self.flow, resolution)?;
                solution.hidden_error.structural = self.error_by_offered_wait();
                if calibrates && !patience.is_exponential() {
                    solution.factor = calibrated(&by_levels, patience, solution.loss);
                }
                if self.detail.distribution {
                    let detail = Detail { wait: false, distribution: true };
                    let mut reneging = patience.clone();
                    reneging.balks = false;
                    reneging.factor =
                        calibrated(&by_levels, &reneging, solution.loss).unwrap_or(1.0);
                    let listed = by_levels.solve(Some(&reneging), detail).ok();
                    solution.distribution = listed.and_then(|listed| listed.distribution);
                }
                solution
            }
            None => {
                let mut solution = by_levels.solve(self.rates.patience, self.detail)?;
                solution.hidden_error.structural = error;
                solution
            }
        };
        let offered = solution.throughput / (1.0 - solution.loss);
        if self.inflow.is_near(offered, self.flow) {
            Ok(solution)
        } else {
            Err(Cause::FlowImbalance)
        }
    }

    fn by_levels<'a>(&'a self, law: &'a PhaseType, degree: usize) -> ByLevels<'a> {
        ByLevels { node: self.rates.node, inflow: self.inflow, law, degree, top: self.likely_top() }
    }

    /// A number of jobs that is seldom passed if the arrivals are Poisson.
    fn likely_top(&self) -> usize {
        let Rates { node, servers, patience, .. } = self.rates;
        let slowest = node.speeds.iter().copied().fold(1.0, f64::min);
        let beyond = |mean: f64| mean + 9.0 * mean.sqrt() + 20.0;
        let Some(patience) = patience else {
            let busy = beyond(self.flow * node.service.mean() / slowest);
            return if servers.is_finite() { servers } else { busy } as usize;
        };
        let geometric = 36.0 / (patience.drain / self.flow).ln().max(0.0);
        let surplus = (self.flow - patience.drain).max(0.0) * patience.mean;
        let spread = 9.0 * (self.flow * patience.mean).sqrt();
        ((servers + geometric.min(surplus + spread)) as usize).max(node.speeds.len()) + 20
    }

    /// The offered wait is a Markov process only if later jobs never delay earlier ones, and it
    /// does not tell how many jobs are at the node, or when one leaves it.
    fn has_offered_wait(&self) -> bool {
        let (node, inflow) = (self.rates.node, self.inflow);
        node.capacity.is_none()
            && node.speeds.is_empty()
            && inflow.self_loop == 0.0
            && inflow.reaction.is_none()
            && (inflow.fallback.is_none()
                || self.rates.patience.is_some_and(|it| it.orbit.is_some()))
    }

    fn error_by_offered_wait(&self) -> f64 {
        let node = self.rates.node;
        let steadiness = |law: &Distribution| (1.0 - law.scv()).max(0.0).powi(2);
        let service =
            if node.service.phase_count().is_some() { 0.0 } else { steadiness(&node.service) };
        ERROR_OF_TWO_CONSTANTS * service * node.patience.as_ref().map_or(0.0, steadiness)
    }

    /// The relative error of the wait that [`ByLevels`] gives.
    fn error_by_levels(&self) -> f64 {
        let (node, inflow) = (self.rates.node, self.inflow);
        let Some(patience) = &node.patience else { return 0.0 };
        let service = if node.speeds.is_empty() { unlikeness(&node.service) } else { 1.0 };
        let is_poisson = inflow.arrivals.order() == 1 && inflow.self_loop == 0.0;
        let patience = if is_poisson && service == 0.0 { 0.0 } else { unlikeness(patience) };
        ERROR_OF_PATIENCE * patience + ERROR_OF_SERVICE * service
    }
}

/// The factor with which the share `loss` gives up in the queue by levels, by the secant method.
fn calibrated(by_levels: &ByLevels, patience: &Patience, loss: f64) -> Option<f64> {
    let mut trial = patience.clone();
    let slope = if patience.balks { 0.5 - loss.ln() / 2.0 } else { 0.5 };
    let (mut at, mut slope, mut last) = (patience.factor.ln(), slope, None);
    for _ in 0..MOST_FITS {
        trial.factor = at.exp();
        let gap = (by_levels.loss(&trial).ok()? / loss).ln();
        if !gap.is_finite() || gap.abs() < AGREEMENT {
            return gap.is_finite().then_some(trial.factor);
        }
        if let Some((before, gap_before)) = last.filter(|&(before, _)| before != at) {
            slope = f64::clamp((gap - gap_before) / (at - before), 0.02, 50.0);
        }
        last = Some((at, gap));
        at = (at - gap / slope).clamp(-LARGEST_FACTOR.ln(), LARGEST_FACTOR.ln());
    }
    Some(at.exp())
}
