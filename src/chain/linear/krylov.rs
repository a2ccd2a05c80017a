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
}

impl Block<'_> {
    /// Solves −A x = b until the residual is within `goal`, or stops falling.
    pub(in crate::chain) fn iterate(&self, b: &[f64], goal: f64) -> Iterate {
        let apply = |x: &[f64], y: &mut [f64]| {
            backward(&self.rates, x, y, |state, drift| self.leaks[state] * x[state] - drift);
        };
        self.bicgstab(&apply, b, goal)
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

    fn bicgstab(&self, apply: Operator, b: &[f64], goal: f64) -> Iterate {
        let mut best = Iterate { x: vec![0.0; b.len()], residual: size(b) };
        let (mut x, mut residual) = (best.x.clone(), b.to_vec());
        let mut failures = 0;
        for _ in 0..ROUNDS {
            // Below this the residual that the recurrence carries has left the true one behind.
            let floor = 1e-12 * size(&residual);
            self.round(apply, &mut x, &mut residual, floor.max(goal / 2.0));
            apply(&x, &mut residual);
            residual.iter_mut().zip(b).for_each(|(entry, b)| *entry = b - *entry);
            let now = size(&residual);
            let rounded = now <= 4.0 * f64::EPSILON * size(&x) * size(&self.exits);
            failures = if now < best.residual / 2.0 { 0 } else { failures + 1 };
            if now < best.residual {
                best.residual = now;
                best.x.clone_from(&x);
            }
            if best.residual <= goal || rounded || failures == 3 || !now.is_finite() {
                break;
            }
        }
        best
    }

    /// Improves x from its residual r, until that is within `goal`.
    fn round(&self, apply: Operator, x: &mut [f64], r: &mut [f64], goal: f64) {
        // A dense shadow vector: a sparse residual in its place breaks down at once.
        let shadow: Vec<f64> =
            (0..r.len()).map(|i| (0.618_033_988_749_895 * (i + 1) as f64).fract()).collect();
        let (mut p, mut rho) = (r.to_vec(), dot(&shadow, r));
        let [mut v, mut t, mut z] = [(); 3].map(|()| vec![0.0; r.len()]);
        for _ in 0..ROUND {
            self.precondition(&p, &mut z);
            apply(&z, &mut v);
            let alpha = rho / dot(&shadow, &v);
            if !alpha.is_finite() {
                return;
            }
            add(x, alpha, &z);
            add(r, -alpha, &v);
            self.precondition(r, &mut z);
            apply(&z, &mut t);
            let omega = dot(&t, r) / dot(&t, &t);
            if !omega.is_normal() {
                return;
            }
            add(x, omega, &z);
            add(r, -omega, &t);
            if size(r) <= goal {
                return;
            }
            let next = dot(&shadow, r);
            let beta = next / rho * alpha / omega;
            rho = next;
            (0..p.len()).for_each(|i| p[i] = r[i] + beta * (p[i] - omega * v[i]));
        }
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
