//! BiCGSTAB with a symmetric Gauss-Seidel preconditioner, for blocks too wide to eliminate.

use super::block::Block;
use crate::chain::kernel::{backward, dot, extremes, row};

/// The most iterations between two looks at the true residual, and the most such rounds.
const ROUND: usize = 1500;
const ROUNDS: usize = 20;

/// An approximate solution.
pub(in crate::chain) struct Iterate {
    pub x: Vec<f64>,
    /// The largest entry of its true residual in size.
    pub residual: f64,
    pub iterations: usize,
}

impl Block {
    /// Solves −A x = b until the residual is within `goal`, or stops falling.
    pub(in crate::chain) fn iterate(&self, b: &[f64], goal: f64) -> Iterate {
        let apply = |x: &[f64], y: &mut [f64]| {
            backward(&self.rates, x, y, |state, drift| self.leaks[state] * x[state] - drift);
        };
        self.bicgstab(&apply, b, &|_| goal)
    }

    /// The steady mean g of `rewards` in a closed class, with the solution h of g − Q h = r.
    ///
    /// The steady state gives Q h a mean of 0 for any h, so the residual bounds the error of g.
    /// `goal` gives the residual that a value of g allows.
    pub(in crate::chain) fn iterate_mean(
        &self,
        rewards: &[f64],
        goal: impl Fn(f64) -> f64,
    ) -> (f64, Iterate) {
        // h is free up to a constant, which is fixed by letting one entry stand for g.
        let slowest = (0..self.states()).min_by(|&a, &b| self.exits[a].total_cmp(&self.exits[b]));
        let anchor = slowest.unwrap_or(0);
        let mean = |h: &[f64]| self.exits[anchor] * h[anchor];
        let apply = |h: &[f64], y: &mut [f64]| {
            let mean = mean(h);
            backward(&self.rates, h, y, |_, drift| mean - drift);
        };
        let found = self.bicgstab(&apply, rewards, &|h| goal(mean(h)));
        (mean(&found.x), found)
    }

    fn precondition(&self, b: &[f64], x: &mut [f64]) {
        for state in 0..b.len() {
            let earlier = row(&self.rates, state).take_while(|&(to, _)| to < state);
            x[state] =
                earlier.fold(b[state], |sum, (to, rate)| sum + rate * x[to]) / self.exits[state];
        }
        for state in (0..b.len()).rev() {
            let later = row(&self.rates, state).skip_while(|&(to, _)| to < state);
            x[state] += later.map(|(to, rate)| rate * x[to]).sum::<f64>() / self.exits[state];
        }
    }

    fn bicgstab(&self, apply: Operator, b: &[f64], goal: &dyn Fn(&[f64]) -> f64) -> Iterate {
        let mut best = Iterate { x: vec![0.0; b.len()], residual: size(b), iterations: 0 };
        let (mut x, mut residual) = (best.x.clone(), b.to_vec());
        let mut failures = 0;
        for _ in 0..ROUNDS {
            // Below this the residual that the recurrence carries has left the true one behind.
            let floor = 1e-12 * size(&residual);
            let reached = |x: &[f64], residual: f64| residual <= floor.max(goal(x) / 2.0);
            best.iterations += self.round(apply, &mut x, &mut residual, &reached);
            apply(&x, &mut residual);
            residual.iter_mut().zip(b).for_each(|(entry, b)| *entry = b - *entry);
            let now = size(&residual);
            let rounded = now <= 4.0 * f64::EPSILON * size(&x) * size(&self.exits);
            failures = if now < best.residual / 2.0 { 0 } else { failures + 1 };
            if now < best.residual {
                best.residual = now;
                best.x.clone_from(&x);
            }
            if best.residual <= goal(&best.x) || rounded || failures == 3 || !now.is_finite() {
                break;
            }
        }
        best
    }

    /// Improves x from its residual r, and returns the iterations that it took.
    fn round(
        &self,
        apply: Operator,
        x: &mut [f64],
        r: &mut [f64],
        reached: &dyn Fn(&[f64], f64) -> bool,
    ) -> usize {
        // A dense shadow vector: a sparse residual in its place breaks down at once.
        let shadow: Vec<f64> =
            (0..r.len()).map(|i| (0.618_033_988_749_895 * (i + 1) as f64).fract()).collect();
        let (mut p, mut rho) = (r.to_vec(), dot(&shadow, r));
        let [mut v, mut t, mut z] = [(); 3].map(|()| vec![0.0; r.len()]);
        for iteration in 1..=ROUND {
            self.precondition(&p, &mut z);
            apply(&z, &mut v);
            let alpha = rho / dot(&shadow, &v);
            if !alpha.is_finite() {
                return iteration;
            }
            add(x, alpha, &z);
            add(r, -alpha, &v);
            self.precondition(r, &mut z);
            apply(&z, &mut t);
            let omega = dot(&t, r) / dot(&t, &t);
            if !omega.is_normal() {
                return iteration;
            }
            add(x, omega, &z);
            add(r, -omega, &t);
            if reached(x, size(r)) {
                return iteration;
            }
            let next = dot(&shadow, r);
            let beta = next / rho * alpha / omega;
            rho = next;
            (0..p.len()).for_each(|i| p[i] = r[i] + beta * (p[i] - omega * v[i]));
        }
        ROUND
    }
}

type Operator<'a> = &'a dyn Fn(&[f64], &mut [f64]);

fn add(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// The largest entry in size; infinite if any is not a number.
fn size(values: &[f64]) -> f64 {
    let (low, high) = extremes(values);
    if values.iter().any(|value| value.is_nan()) { f64::INFINITY } else { high.max(-low) }
}
