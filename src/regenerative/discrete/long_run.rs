//! Values as time goes to infinity.

use super::visits::Visits;
use super::{Discrete, Edge};
use crate::chain::{self, Options, Rewards, Tolerance};
use crate::petri::Loss;
use crate::regenerative::Measure;
use crate::regenerative::graph::{Effects, Graph};
use crate::regenerative::solution::Figure;
use crate::regenerative::task::Task;
use crate::{Error, Fault, Result};

/// The work of one edge in the long run, by timing the cases of the test suite.
const EDGE_WORK: f64 = 3000.0;

impl Discrete {
    /// The limit of a measure over time. The caller has checked for periods.
    pub fn long_run(&self, measure: Measure, graph: &Graph, task: &Task) -> Result<Vec<Figure>> {
        let effects = &graph.effects;
        let loses = |state: u32| {
            self.edges(state as usize).iter().any(|e| effects.get(e.effect).keep < 1.0)
        };
        let is_lossy = (0..self.len() as u32).any(loses);
        let mut rates = self.mean_rates(effects);
        if let Measure::Accumulated | Measure::Moments(_) = measure {
            for class in self.closed_classes() {
                let earns = class.iter().any(|&state| self.earns(state as usize, effects));
                if earns && (effects.loss != Loss::Total || !class.iter().copied().any(loses)) {
                    let fault =
                        Fault::new("the accumulated reward has no limit: it is earned for ever");
                    return Err(Error::Limit(
                        fault.help("ask for a finite time, or for the average"),
                    ));
                }
            }
            if measure.order() > 1
                && effects.all.len() == 1
                && rates.iter().all(|&rate| rate >= 0.0)
            {
                let ends = self.closed_classes().concat();
                return self.total(&ends, |state| rates[state], measure.order(), graph, task);
            }
            if is_lossy || measure.order() > 1 {
                return self.limit(measure.order(), effects, task);
            }
            let mut figure = self.chain_value(&rates, true, task)?;
            figure.value += self.start.iter().map(|edge| gain(edge, effects)).sum::<f64>();
            return Ok(vec![figure]);
        }
        if is_lossy && effects.loss == Loss::Incremental {
            return Ok(vec![self.average_after_losses(&rates, effects, task)?]);
        }
        if is_lossy {
            // What keeps being lost stays bounded, and so adds nothing to the average.
            let classes = self.closed_classes().into_iter();
            let bounded = classes.filter(|class| class.iter().copied().any(loses)).flatten();
            bounded.for_each(|state| rates[state as usize] = 0.0);
        }
        Ok(vec![self.chain_value(&rates, false, task)?])
    }

    /// The share of time in each state in the long run, and the relative error of those.
    pub fn stationary(&self, task: &Task) -> Result<(Vec<f64>, f64)> {
        task.spend(EDGE_WORK * self.edge_count() as f64)?;
        let law = self.chain()?.stationary(&exact())?;
        Ok((law.probabilities, law.relative_error + 1e-15))
    }

    /// Each state's reward per unit of time, impulses included.
    pub fn mean_rates(&self, effects: &Effects) -> Vec<f64> {
        let impulses =
            |at: usize| self.edges(at).iter().map(|edge| gain(edge, effects)).sum::<f64>();
        self.states
            .iter()
            .enumerate()
            .map(|(at, state)| state.rate + impulses(at) / state.time)
            .collect()
    }

    fn earns(&self, state: usize, effects: &Effects) -> bool {
        self.states[state].rate != 0.0 || self.edges(state).iter().any(|e| gain(e, effects) != 0.0)
    }

    fn chain_value(&self, rates: &[f64], accumulates: bool, task: &Task) -> Result<Figure> {
        task.spend(EDGE_WORK * self.edge_count() as f64)?;
        let rewards = Rewards::default().on_states(rates.iter().copied().enumerate());
        let measure = if accumulates { chain::Measure::Accumulated } else { chain::Measure::Rate };
        let solution = self.chain()?.solve(measure(&rewards), &[f64::INFINITY], &exact())?;
        Ok(Figure { value: solution.points[0].value, error: solution.points[0].error_bound })
    }

    /// Telek's equation 7.13: what each state earns is followed to the next firing.
    fn average_after_losses(
        &self,
        rates: &[f64],
        effects: &Effects,
        task: &Task,
    ) -> Result<Figure> {
        let (law, error) = self.stationary(task)?;
        let mut visits = Visits::new(self, |edge| !effects.get(edge.effect).secures);
        let mut value: f64 = law.iter().zip(rates).map(|(share, rate)| share * rate).sum();
        let size: f64 = law.iter().zip(rates).map(|(share, rate)| share * rate.abs()).sum();
        for sign in [1.0, -1.0] {
            let earned = law.iter().zip(&self.states).map(|(share, state)| share * state.rate);
            let mut at_stake: Vec<f64> = earned.map(|earned| (sign * earned).max(0.0)).collect();
            visits.solve(&mut at_stake, task)?;
            for (state, stake) in at_stake.iter().enumerate() {
                let lost = |edge: &Edge| edge.chance * (1.0 - effects.get(edge.effect).keep);
                value -= sign * stake * self.edges(state).iter().map(lost).sum::<f64>();
            }
        }
        Ok(Figure { value, error: size * (2.0 * error + visits.error + 1e-14) })
    }

    /// Fails if a closed class of a chain in fixed steps returns only at multiples of a period.
    pub fn check_aperiodic(&self) -> Result<()> {
        let mut depths = vec![None; self.len()];
        for class in self.closed_classes() {
            let (mut order, mut period, mut at) = (vec![class[0]], 0_usize, 0);
            depths[class[0] as usize] = Some(0_usize);
            while let Some(&state) = order.get(at) {
                let next = depths[state as usize].unwrap_or(0) + 1;
                for edge in self.edges(state as usize) {
                    let depth = *depths[edge.to as usize].get_or_insert_with(|| {
                        order.push(edge.to);
                        next
                    });
                    let mut gap = next - depth;
                    while gap > 0 {
                        (period, gap) = (gap, period % gap);
                    }
                }
                at += 1;
            }
            if period > 1 {
                return Err(periodic());
            }
        }
        Ok(())
    }

    /// The same for an embedded chain: a class is periodic if discrete timers follow one another.
    pub fn check_unclocked(&self, graph: &mut Graph) -> Result<()> {
        for class in self.closed_classes() {
            let mut is_clocked = Some(class[0] as usize) != self.goal;
            for &state in &class {
                let node = graph.node(self.states[state as usize].node as usize)?;
                is_clocked &= node.timers.iter().any(|&timer| graph.delay(timer).is_discrete())
                    && node.moves.iter().all(|one| one.keeps_a_timer());
            }
            if is_clocked {
                return Err(periodic());
            }
        }
        Ok(())
    }
}

fn gain(edge: &Edge, effects: &Effects) -> f64 {
    edge.chance * effects.get(edge.effect).impulse
}

/// Extrapolation magnifies errors, so these chains are solved as well as they can be.
fn exact() -> Options {
    Options { tolerance: Tolerance::Relative(1e-12), ..Options::default() }
}

fn periodic() -> Error {
    let fault = Fault::new("the net is periodic, so its values at a time have no limit");
    Error::Unstable(vec![fault.help("ask for the `--average` at `inf`, or for finite times")])
}
