//! One round at a given order, and what it costs.

use super::OrderRefinement;
use crate::Result;
use crate::analysis::node::Relaxation;
use crate::analysis::projection::plan::{Step, Task};
use crate::analysis::projection::resolution::Resolution;
use crate::analysis::projection::round::{Round, Solutions};
use crate::analysis::projection::solver::NodeSolver;

/// The most first rounds in which losses and the flows around a loop are brought to agree.
const MOST_BALANCING_ROUNDS: usize = 12;
/// How well they must agree where they only shape bases, and where they set the rate across a cut.
const FLOW_TOLERANCES: [f64; 2] = [0.05, 2e-3];
/// A node that is this overloaded after any round is unstable whatever later rounds find.
const CLEAR_OVERLOAD: f64 = 1.1;

impl OrderRefinement<'_> {
    /// The first round, repeated while the losses that it finds move the flows that it assumed.
    pub(super) fn balanced_round(
        &mut self,
        tasks: &[usize],
        resolution: &Resolution,
    ) -> Result<Solutions> {
        let mut relaxation = Relaxation::default();
        let tolerance = FLOW_TOLERANCES[usize::from(!self.plan.cuts.is_empty())];
        for _ in 1..MOST_BALANCING_ROUNDS {
            let solutions = self.round(tasks, resolution, true)?;
            let mut found = self.losses.clone();
            for (node, solution) in &solutions {
                found[*node] = solution.as_ref().map_or(found[*node], |solution| solution.loss);
            }
            let is_calibrated = self.calibrate(&solutions);
            let flows = [&self.losses, &found].map(|losses| self.network.offered_rates(losses));
            if is_calibrated
                && flows[0]
                    .iter()
                    .zip(&flows[1])
                    .all(|(assumed, found)| (assumed - found).abs() <= tolerance * found)
            {
                return Ok(solutions);
            }
            relaxation.step(&mut self.losses, &found);
        }
        self.round(tasks, resolution, true)
    }

    /// Takes over the factors on the rates of giving up. Returns whether they all but stayed the same.
    fn calibrate(&mut self, solutions: &Solutions) -> bool {
        let mut is_same = true;
        for (node, solution) in solutions {
            if let Some((patience, Ok(found))) = self.patience[*node].as_mut().zip(Some(solution))
                && found.gave_up.probability > 0.0
            {
                patience.waited = found.gave_up.time.moments();
            }
            let factor = solution.as_ref().ok().and_then(|solution| solution.factor);
            if let Some((patience, factor)) = self.patience[*node].as_mut().zip(factor) {
                is_same &= (factor / patience.factor - 1.0).abs() < FLOW_TOLERANCES[0];
                patience.factor = factor;
            }
        }
        is_same
    }

    pub(super) fn round(
        &mut self,
        tasks: &[usize],
        resolution: &Resolution,
        is_first: bool,
    ) -> Result<Solutions> {
        let Self { network, plan, losses, patience, roles, .. } = &*self;
        let mut flows = network.offered_rates(losses);
        if !is_first
            && flows
                .iter()
                .enumerate()
                .any(|(node, flow)| network.is_overloaded(node, flow / CLEAR_OVERLOAD))
        {
            network.check_loads(flows.iter().copied().enumerate())?;
        }
        let crossing: Vec<f64> = plan
            .cuts
            .iter()
            .map(|(cut, _)| flows[cut.from] * cut.share(losses[cut.from]))
            .collect();
        flows.extend(crossing);
        let (flows, batch_phases) = (&flows, &self.external.batch_phases);
        let is_timed = !self.options.measures.percentiles().is_empty()
            || network.nodes().iter().any(|node| node.can_lose());
        let timings = if is_timed && !is_first { &self.timings[..] } else { &[] };
        let round = Round {
            network,
            plan,
            roles,
            resolution,
            flows,
            losses,
            batch_phases,
            patience,
            timings,
        };
        let solver = NodeSolver {
            round: &round,
            external: &self.external,
            blur: &self.blur,
            measures: &self.options.measures,
            is_first,
        };
        let (solutions, warm_start) =
            round.run(tasks, &self.warm_start, |node, environment| solver.solve(node, environment));
        self.warm_start = warm_start;
        Ok(solutions)
    }

    /// About how many multiplications these tasks take.
    pub(super) fn cost(&self, tasks: &[usize], resolution: &Resolution) -> f64 {
        let cost = |&task: &usize| match &self.plan.tasks[task] {
            Task::Make(Step::Absorb { node, .. }) => {
                resolution.absorbing_cost(&self.network.nodes()[*node])
            }
            Task::Solve { node, .. } => {
                resolution.absorbing_cost(&self.network.nodes()[*node]) / 2.0
            }
            Task::Make(Step::Join(..)) => resolution.joining_cost(),
            _ => 0.0,
        };
        tasks.iter().map(cost).sum()
    }
}
