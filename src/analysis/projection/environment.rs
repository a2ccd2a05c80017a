//! A small process that stands for all that lies upstream.

use super::ages::{Ages, constant};
use super::fallback::{Attempt, Cause, Fallbacks};
use super::reduction::spectrum;
use crate::law::Map;
use crate::numeric::dense::inverse;
use crate::numeric::{Column, Matrix};
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

/// The arguments at which the characteristic function of the output count is checked. Empirical:
/// four samples of (0, π], of which the low ones decide the queues downstream.
const LOW_FREQUENCIES: [f64; 2] = [0.5, 0.15];
const HIGH_FREQUENCIES: [f64; 2] = [PI, 1.5];
/// The tests in [`Environment::stability`].
pub const ALL_TESTS: usize = 3;
/// The share of the hidden error of its arrivals that a queue passes on. Empirical.
const ERROR_PASSED_ON: f64 = 0.75;

/// Relative errors of the waits downstream that the gap between two orders does not show.
#[derive(Clone, Copy, Default)]
pub struct HiddenError {
    /// From reductions that fell short of their order. Another order may do better.
    pub truncation: f64,
    /// From streams that are taken as independent and are not.
    pub structural: f64,
    /// From the echo of a steady pool. It is a bound that is often far too high, so it is no reason
    /// to stop at a low order.
    pub echo: f64,
}

impl HiddenError {
    /// What is left after one more queue, which smooths over much of what was wrong with its arrivals.
    pub fn faded(self) -> Self {
        Self {
            truncation: ERROR_PASSED_ON * self.truncation,
            structural: ERROR_PASSED_ON * self.structural,
            echo: ERROR_PASSED_ON * self.echo,
        }
    }
}

/// A rational arrival process with several outputs that share its state.
///
/// Coordinate 0 is the function 1 on the right and, outside loops, the stationary law on the left.
#[derive(Clone)]
pub struct Environment {
    pub generator: Matrix,
    /// For a node still to come, the rates of those transitions that send it a job.
    pub outputs: BTreeMap<usize, Matrix>,
    /// For a node inside that is fed by one still to come, F − I, where F adds a job to it.
    pub inputs: BTreeMap<usize, Matrix>,
    /// The ages of the jobs of an output, unless they are all 0.
    pub ages: BTreeMap<usize, Ages>,
    /// The queues of the latest nodes inside whose times the ages leave out, as functions of the state.
    pub queues: Vec<(usize, Column)>,
    /// The slowest and the fastest rate at which it forgets.
    pub rates: RangeInclusive<f64>,
    pub hidden_error: HiddenError,
    /// Those of the step that made it.
    pub fallbacks: Fallbacks,
}

impl Environment {
    /// The process `map`, whose jobs go to `routes`.
    pub fn of_stream(map: &Map, routes: &[(usize, f64)]) -> Attempt<Self> {
        let (order, pi) = (map.order(), map.stationary().ok_or(Cause::Singular)?);
        // The columns are 1, and then for each phase but the likeliest, its indicator less its mean.
        let likeliest = pi.transpose().iamax();
        let right = Matrix::from_fn(order, order, |i, j| match j {
            0 => 1.0,
            _ => {
                let phase = if j <= likeliest { j - 1 } else { j };
                f64::from(i == phase) - pi[phase]
            }
        });
        let left = inverse(right.clone()).ok_or(Cause::Singular)?;
        let (generator, arrivals) =
            (&left * (&map.d0 + &map.d1) * &right, &left * &map.d1 * &right);
        Ok(Self {
            rates: time_scales(&generator, arrivals[0]),
            generator,
            outputs: routes.iter().map(|&(to, share)| (to, &arrivals * share)).collect(),
            inputs: BTreeMap::new(),
            ages: BTreeMap::new(),
            queues: Vec::new(),
            hidden_error: HiddenError::default(),
            fallbacks: Fallbacks::default(),
        })
    }

    pub fn order(&self) -> usize {
        self.generator.nrows()
    }

    /// The same process with only some of its outputs.
    pub fn restricted(&self, outputs: &[usize]) -> Self {
        let kept = outputs.iter().filter_map(|to| Some((*to, self.outputs.get(to)?.clone())));
        let ages = outputs.iter().filter_map(|to| Some((*to, self.ages.get(to)?.clone())));
        Self {
            ages: ages.collect(),
            generator: self.generator.clone(),
            outputs: kept.collect(),
            inputs: self.inputs.clone(),
            queues: self.queues.clone(),
            rates: self.rates.clone(),
            hidden_error: self.hidden_error,
            fallbacks: self.fallbacks.clone(),
        }
    }

    /// The ages of the jobs that it sends to a node, if it sends any.
    pub fn ages_at(&self, to: usize) -> Option<Ages> {
        self.ages.get(&to).cloned().or_else(|| self.outputs.get(&to).map(Ages::new))
    }

    /// Sends the jobs for `node` straight on to its `routes`, older by `delay`.
    pub fn bypassing(
        mut self,
        node: usize,
        delay: f64,
        routes: impl Iterator<Item = (usize, f64)>,
    ) -> Self {
        let ages = self.ages_at(node).map(|ages| ages.after(constant(delay)));
        self.ages.remove(&node);
        if let Some((arrivals, ages)) = self.outputs.remove(&node).zip(ages) {
            for (to, share) in routes {
                let ages = self.ages_at(to).iter().fold(ages.thinned(share), Ages::merged);
                self.ages.insert(to, ages);
                *self.outputs.entry(to).or_insert_with(|| &arrivals * 0.0) += &arrivals * share;
            }
        }
        self
    }

    /// The process on its first `order` coordinates.
    pub fn truncated(&self, order: usize) -> Self {
        let corner = |matrix: &Matrix| matrix.view((0, 0), (order, order)).into_owned();
        let corners = |all: &BTreeMap<usize, Matrix>| {
            all.iter().map(|(&node, matrix)| (node, corner(matrix))).collect()
        };
        let top = |ages: &Ages| Ages { rates: ages.rates.rows(0, order).into_owned(), ..*ages };
        Self {
            ages: self.ages.iter().map(|(&to, ages)| (to, top(ages))).collect(),
            generator: corner(&self.generator),
            outputs: corners(&self.outputs),
            inputs: corners(&self.inputs),
            queues: self
                .queues
                .iter()
                .map(|(node, length)| (*node, length.rows(0, order).into_owned()))
                .collect(),
            rates: self.rates.clone(),
            hidden_error: self.hidden_error,
            fallbacks: self.fallbacks.clone(),
        }
    }

    /// How many of the tests of stability it passes, in their order, up to `ALL_TESTS`. Its inputs get
    /// Poisson streams of these rates.
    ///
    /// A true process forgets its start, also when its inputs stop, and the characteristic function
    /// of its output count dies out.
    pub fn stability(&self, input_rates: &[(usize, f64)]) -> usize {
        let order = self.order();
        let fed = input_rates
            .iter()
            .fold(self.generator.clone(), |sum, (node, rate)| sum + &self.inputs[node] * *rate);
        let all =
            self.outputs.values().fold(Matrix::zeros(order, order), |sum, output| sum + output);
        let dies_out = |&frequency: &f64| {
            let real = &fed + &all * (frequency.cos() - 1.0);
            spectrum::is_stable(&real, (frequency < PI).then(|| &all * frequency.sin()).as_ref())
        };
        let passes = |test: &usize| match (test, input_rates.is_empty()) {
            (0, _) => spectrum::is_stable(&transient_part(&fed), None),
            (1, false) => spectrum::is_stable(&transient_part(&self.generator), None),
            (1, true) => LOW_FREQUENCIES.iter().all(dies_out),
            (_, true) => HIGH_FREQUENCIES.iter().all(dies_out),
            (_, false) => true,
        };
        if order == 1 { ALL_TESTS } else { (0..ALL_TESTS).take_while(passes).count() }
    }
}

fn transient_part(generator: &Matrix) -> Matrix {
    let order = generator.nrows() - 1;
    generator.view((1, 1), (order, order)).into_owned()
}

/// The range of the rates of a generator in stationary coordinates, and of its flow of jobs.
pub fn time_scales(generator: &Matrix, flow: f64) -> RangeInclusive<f64> {
    let transient = transient_part(generator);
    let fastest = spectrum::radius(&transient);
    let slowest = inverse(transient).map_or(flow, |times| spectrum::radius(&times).recip());
    slowest.min(flow)..=fastest.max(flow)
}
