//! Moments of the reward that is accumulated by a time: Telek's Theorem 5.5, with impulses.

use super::{Series, check, check_signs, zero};
use crate::chain::kernel::{backward, extremes};
use crate::chain::model::Model;
use crate::chain::query::{Kind, Query};
use crate::chain::rewards::Impulse;
use crate::chain::solve::{in_given_order, positive_times};
use crate::chain::{Chain, Method, Options, Rewards, Solution};
use crate::{Fault, Result};

impl Chain {
    /// The first `order` moments of the reward that is accumulated by each of `times`.
    ///
    /// The tolerance applies to each moment. The times must be finite, and no reward negative.
    pub fn moments(
        &self,
        rewards: &Rewards,
        order: usize,
        times: &[f64],
        options: &Options,
    ) -> Result<Solution> {
        check(order, options)?;
        let positive = positive_times(times)?;
        if times.contains(&f64::INFINITY) {
            return Err(Fault::new("moments need a finite time").help("leave out `inf`").into());
        }
        let (by_state, impulses) = (rewards.by_state(self)?, rewards.impulses(self)?);
        check_signs(by_state.iter().copied().chain(impulses.iter().map(|impulse| impulse.reward)))?;
        let model = Model::new(self, rewards.expected_rates(self)?, false);
        let query = Query::new(Kind::Accumulated, &positive, options);
        let earnings = Earnings::new(&model, &by_state, &impulses, query.horizon());
        let series = Series::new(model.states(), order, earnings.rate, earnings.unit);
        let mut spare = vec![0.0; model.states()];
        let mut points = series.sum(&model, query, |vectors| {
            earnings.step(&model, vectors, &mut spare);
            Ok(())
        })?;
        points.insert(0, zero(order));
        Ok(Solution::new(Method::Standard, in_given_order(&points, times)))
    }
}

/// The rewards, in the model's numbering.
struct Earnings {
    rate: f64,
    /// The most that one step can earn.
    unit: f64,
    by_state: Vec<f64>,
    impulses: Vec<Impulse>,
}

impl Earnings {
    fn new(model: &Model, by_state: &[f64], impulses: &[Impulse], horizon: f64) -> Self {
        let mut local = vec![0.0; model.states()];
        for (state, &reward) in by_state.iter().enumerate() {
            if let Some(state) = model.local(state) {
                local[state] = reward;
            }
        }
        let renumbered = |impulse: &Impulse| {
            Some(Impulse {
                from: model.local(impulse.from)?,
                to: model.local(impulse.to)?,
                ..*impulse
            })
        };
        let impulses: Vec<Impulse> = impulses.iter().filter_map(renumbered).collect();
        // A transition that returns to its state needs a step of its own if it earns.
        let loops = impulses.iter().filter(|impulse| impulse.from == impulse.to);
        let busiest = loops.map(|impulse| model.exits[impulse.from] + impulse.rate);
        let rate = busiest.fold(model.fastest(), f64::max).max(1.0 / horizon.max(1e-100));
        let largest = impulses.iter().map(|impulse| impulse.reward).fold(0.0, f64::max);
        let unit = extremes(&local).1 / rate + largest;
        Self { rate, unit: if unit > 0.0 { unit } else { 1.0 }, by_state: local, impulses }
    }

    /// U⁽ⁿ⁾ ← P U⁽ⁿ⁾ + S U⁽ⁿ⁻¹⁾ + Σₖ (P ∘ Iᵏ / k!) U⁽ⁿ⁻ᵏ⁾, for state rewards S and impulses I.
    fn step(&self, model: &Model, vectors: &mut [Vec<f64>], spare: &mut Vec<f64>) {
        let (time, share) = (1.0 / self.rate, 1.0 / (self.rate * self.unit));
        for n in (1..vectors.len()).rev() {
            let (x, lower) = (&vectors[n], &vectors[n - 1]);
            backward(&model.rates, x, spare, |state, drift| {
                x[state] + (drift * time + self.by_state[state] * share * lower[state])
            });
            for impulse in &self.impulses {
                let mut weight = impulse.rate * time;
                for k in 1..=n {
                    weight *= impulse.reward / (self.unit * k as f64);
                    spare[impulse.from] += weight * vectors[n - k][impulse.to];
                }
            }
            std::mem::swap(&mut vectors[n], spare);
        }
    }
}
