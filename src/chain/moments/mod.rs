//! Moments of the accumulated reward and of the completion time: Telek (2002), chapter 5.
//!
//! Both are n! uⁿ Σᵢ P(N = i) α U⁽ⁿ⁾(i), for a Poisson count N, a unit u, and vectors U⁽ⁿ⁾(i) that
//! one sparse product per order takes from step i to i + 1.
//!
//! The text bounds U⁽ⁿ⁾(i) by i, which holds only for n = 1: with a constant reward U⁽ⁿ⁾(i) is the
//! binomial coefficient C(i, n). The bound here is n! U⁽ⁿ⁾(i) ≤ (i + n)ⁿ, which also covers rewards
//! on transitions and states that do no work.

mod accumulated;
mod completion;
mod distribution;

use super::model::Model;
use super::query::{FLOOR, Query, Sum, rounding};
use super::{Chain, Method, Moments, Options, Point};
use crate::numeric::poisson::Poisson;
use crate::{Error, Fault, Result};

impl Chain {
    /// The highest moment that can be asked for.
    pub const MAX_MOMENT: usize = 20;
}

fn check(order: usize, options: &Options) -> Result<()> {
    options.tolerance.check()?;
    if !(1..=Chain::MAX_MOMENT).contains(&order) {
        let fault = Fault::new(format!("cannot give {order} moments"));
        return Err(fault.help(format!("ask for 1 to {}", Chain::MAX_MOMENT)).into());
    }
    if !matches!(options.method, Method::Auto | Method::Standard) {
        return Err(options.method.refusal("it gives expected rewards, and no moments").into());
    }
    Ok(())
}

fn check_signs(mut rewards: impl Iterator<Item = f64>) -> Result<()> {
    match rewards.find(|&reward| reward < 0.0) {
        Some(reward) => {
            let fault =
                Fault::new(format!("moments need rewards of 0 or more, and one is {reward}"));
            Err(fault.help("add a constant to every state's reward").into())
        }
        None => Ok(()),
    }
}

/// The vectors U⁽⁰⁾(i) = 1, U⁽¹⁾(i), …, with the rate and the unit that they are scaled by.
struct Series {
    rate: f64,
    unit: f64,
    vectors: Vec<Vec<f64>>,
}

impl Series {
    fn new(states: usize, order: usize, rate: f64, unit: f64) -> Self {
        Self { rate, unit, vectors: (0..=order).map(|n| vec![f64::from(n == 0); states]).collect() }
    }

    /// The moments at each of the query's times. `step` takes the vectors one step on.
    fn sum(
        mut self,
        model: &Model,
        query: Query,
        mut step: impl FnMut(&mut [Vec<f64>]) -> Result<()>,
    ) -> Result<Vec<Point>> {
        query.afford(self.rate * query.horizon())?;
        let order = self.vectors.len() - 1;
        self.check_range(order, query)?;
        let begin =
            |&time: &f64| (time, Poisson::new(self.rate * time), vec![Sum::default(); order]);
        let mut open: Vec<_> = query.times.iter().rev().map(begin).collect();
        let mut points = Vec::new();
        for steps in 0.. {
            for (_, count, sums) in open.iter_mut().rev().take_while(|open| open.1.left() <= steps)
            {
                for (sum, vector) in sums.iter_mut().zip(&self.vectors[1..]) {
                    sum.add(count.weight(steps) * model.at_start(vector));
                }
            }
            while let Some((time, count, sums)) = open.last()
                && let Some(moments) = self.close(count, sums, steps, query)
            {
                let (value, error_bound) = (moments.values[0], moments.error_bounds[0]);
                points.push(Point {
                    time: *time,
                    value,
                    error_bound,
                    steps,
                    moments: Some(moments),
                });
                open.pop();
            }
            if open.is_empty() {
                break;
            }
            query.count(steps + 1)?;
            step(&mut self.vectors)?;
        }
        Ok(points)
    }

    /// The moments from the terms up to `steps`, if those are enough.
    fn close(&self, count: &Poisson, sums: &[Sum], steps: usize, query: Query) -> Option<Moments> {
        let next = steps as f64 + 1.0;
        if next <= count.mean() {
            return None;
        }
        let (mut moments, mut factor) = (Moments::default(), 1.0);
        for (n, sum) in (1..).zip(sums) {
            let order = f64::from(n);
            factor *= order * self.unit;
            // The bounds on the later terms fall at least as fast as a geometric series.
            let ratio = count.mean() / (next + 1.0) * (1.0 + 1.0 / (next + order)).powi(n);
            let first = count.weight(steps + 1) * (self.unit * (next + order)).powi(n);
            let (value, truncation) = (factor * sum.value(), first / (1.0 - ratio));
            let floor = FLOOR * (self.unit * count.mean()).powi(n);
            let rounding = order * rounding(value, steps) + floor;
            if ratio >= 1.0 || truncation > query.target(value, rounding) {
                return None;
            }
            moments.values.push(value.max(0.0));
            moments.error_bounds.push(truncation + rounding);
        }
        Some(moments)
    }

    fn check_range(&self, order: usize, query: Query) -> Result<()> {
        let largest = self.unit * (2.0 * self.rate * query.horizon() + 1000.0);
        if largest.powi(order as i32) < 1e300 {
            return Ok(());
        }
        let fault =
            Fault::new(format!("moment {order} may be too large for a floating-point number"));
        Err(Error::Limit(fault.help("ask for fewer moments, or change the units")))
    }
}

/// The moments of what is surely 0.
fn zero(order: usize) -> Point {
    let moments = Moments { values: vec![0.0; order], error_bounds: vec![0.0; order] };
    Point { moments: Some(moments), ..Point::default() }
}
