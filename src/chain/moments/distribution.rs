//! The distribution of the completion time, by Sericola's recursion for the accumulated reward.
//!
//! With the distinct rates r₀ < r₁ < …, and w / t between rₕ₋₁ and rₕ at the share x of the way,
//! P(B(t) ≥ w) = Σₙ P(N = n) Σₖ C(n, k) xᵏ (1 − x)ⁿ⁻ᵏ α bₕ(n, k). Each bₕ(n, k) is a convex
//! combination of others, so nothing cancels.

use super::{check, check_signs};
use crate::chain::kernel::{backward, extremes};
use crate::chain::model::Model;
use crate::chain::query::rounding;
use crate::chain::solve::{in_given_order, positive_times};
use crate::chain::{Chain, Method, Options, Point, Rewards, Solution};
use crate::numeric::poisson::Poisson;
use crate::{Error, Fault, Result};

/// The most operations, which take about half a minute, and the most numbers that are kept.
const MAX_WORK: f64 = 1e10;
const MAX_NUMBERS: f64 = 1e8;

impl Chain {
    /// The probability that the accumulated reward has reached `work` by each of `times`.
    ///
    /// The rewards must be on states, and none negative. The effort grows with the square of the
    /// steps, and with the number of distinct rewards.
    pub fn completion_probability(
        &self,
        rewards: &Rewards,
        work: f64,
        times: &[f64],
        options: &Options,
    ) -> Result<Solution> {
        check(1, options)?;
        let refuse = |message: String, help| Err(Fault::new(message).help(help).into());
        if !(0.0..=1e100).contains(&work) {
            return refuse(
                format!("the amount of work cannot be {work:?}"),
                "give a finite amount of 0 or more",
            );
        }
        if times.contains(&f64::INFINITY) {
            return refuse(
                "the chance of completion needs a finite time".into(),
                "leave out `inf`",
            );
        }
        if !rewards.impulses(self)?.is_empty() {
            let message = "a completion time cannot use rewards on transitions".into();
            return refuse(message, "give each state the rate at which it does work");
        }
        let speeds = rewards.by_state(self)?;
        check_signs(speeds.iter().copied())?;
        let model = Model::new(self, speeds, false);
        let mut points = solve(&model, work, &positive_times(times)?, options)?;
        points.insert(0, Point { value: f64::from(work == 0.0), ..Point::default() });
        Ok(Solution::new(Method::Standard, in_given_order(&points, times)))
    }
}

/// A time whose work lies strictly within what the chain can do.
struct Open {
    point: usize,
    interval: usize,
    share: f64,
    count: Poisson,
    binomial: Vec<f64>,
}

fn solve(model: &Model, work: f64, times: &[f64], options: &Options) -> Result<Vec<Point>> {
    let mut levels = model.rewards.clone();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let rate = extremes(&model.exits).1.max(1e-100);
    let (mut points, mut open) = (Vec::new(), Vec::new());
    for &time in times {
        // Work that ends at this very time is complete, whatever the rounding.
        let above = levels.partition_point(|level| level * time < work * (1.0 - 1e-14));
        if (1..levels.len()).contains(&above) {
            let share =
                ((work / time - levels[above - 1]) / (levels[above] - levels[above - 1])).min(1.0);
            let count = Poisson::new(rate * time);
            open.push(Open {
                point: points.len(),
                interval: above - 1,
                share,
                count,
                binomial: vec![1.0],
            });
        }
        points.push(Point { time, value: f64::from(above == 0), ..Point::default() });
    }
    let Some(mean) = open.last().map(|last| last.count.mean()) else { return Ok(points) };
    let (steps, size) = (mean + 8.0 * mean.sqrt() + 10.0, (levels.len() * model.states()) as f64);
    let each = size + (levels.len() * model.rates.nnz()) as f64;
    if steps * steps / 2.0 * each > MAX_WORK
        || steps * size > MAX_NUMBERS
        || steps > options.max_steps as f64
    {
        let fault = Fault::new(format!(
            "the chance of completion needs {steps:.0} steps, which is too many"
        ));
        return Err(Error::Limit(fault.help("ask for an earlier time, or for the moments")));
    }
    let first = |&top: &f64| vec![model.rewards.iter().map(|&own| f64::from(own >= top)).collect()];
    let mut tables: Vec<Vec<Vec<f64>>> = levels[1..].iter().map(first).collect();
    for n in 0.. {
        open.retain_mut(|time| {
            let point = &mut points[time.point];
            let terms = time.binomial.iter().zip(&tables[time.interval]);
            point.value +=
                time.count.weight(n) * terms.map(|(w, b)| w * model.at_start(b)).sum::<f64>();
            let (rest, allowance) =
                (time.count.at_least(n + 1), 4.0 * rounding(point.value, n * n));
            (point.steps, point.error_bound) = (n, rest + allowance);
            time.binomial.push(0.0);
            for k in (0..=n + 1).rev() {
                let lower = k.checked_sub(1).map_or(0.0, |k| time.binomial[k]);
                time.binomial[k] = (1.0 - time.share) * time.binomial[k] + time.share * lower;
            }
            rest > (options.tolerance.allowed(point.value) / 2.0).max(1e-30)
        });
        if open.is_empty() {
            break;
        }
        advance(model, rate, &levels, &mut tables);
    }
    Ok(points)
}

/// From bₕ(n − 1, k) to bₕ(n, k), for every interval h and every k.
fn advance(model: &Model, rate: f64, levels: &[f64], tables: &mut [Vec<Vec<f64>>]) {
    let mut spare = vec![0.0; model.states()];
    for table in tables.iter_mut() {
        for vector in table.iter_mut() {
            backward(&model.rates, vector, &mut spare, |state, drift| vector[state] + drift / rate);
            std::mem::swap(vector, &mut spare);
        }
        table.push(spare.clone());
    }
    let n = tables[0].len() - 1;
    for (state, &own) in model.rewards.iter().enumerate() {
        let below = levels.partition_point(|&level| level < own);
        let mut value = 1.0;
        for (table, ends) in tables.iter_mut().zip(levels.windows(2)).take(below) {
            let share = (ends[1] - ends[0]) / (own - ends[0]);
            for (k, vector) in table.iter_mut().enumerate() {
                let stepped = std::mem::replace(&mut vector[state], value);
                value += if k < n { share * (stepped - value) } else { 0.0 };
            }
        }
        let mut value = 0.0;
        for (table, ends) in tables.iter_mut().zip(levels.windows(2)).skip(below).rev() {
            let share = (ends[1] - ends[0]) / (ends[1] - own);
            table[n][state] = value;
            for vector in table[..n].iter_mut().rev() {
                value += share * (vector[state] - value);
                vector[state] = value;
            }
        }
    }
}
