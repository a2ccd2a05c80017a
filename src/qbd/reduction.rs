//! Cyclic reduction (Bini and Meini) of the levels that repeat without end.

use super::blocks::{Failure, Level};
use super::outflow::sojourn;
use crate::numeric::{Column, Matrix, dense};

/// Each step squares the chance to climb before falling, so stopping here leaves only rounding.
const LAST_CLIMB: f64 = 1e-8;
/// Step k looks 2ᵏ levels ahead, and 2⁶⁰ is past any load that rounding tells from 1.
const MOST_STEPS: usize = 60;

/// All levels above the first repeating one, folded into it.
#[derive(Debug, Clone)]
pub(super) struct Tail {
    /// A₁ + A₀ G, where G is the least solution of A₂ + A₁ G + A₀ G² = 0.
    pub local: Matrix,
    /// With R = A₀ (−local)⁻¹ and sums over j ≥ 1, the columns Σ Rʲ 1, Σ j Rʲ 1, Σ j² Rʲ 1,
    /// and Σ Rʲ f for each reward f.
    pub sums: Matrix,
}

/// Folds the levels whose blocks are A₀ = `level.up`, A₁ = `level.local` (n × n), and
/// A₂ = `level.down` (n × k) times `restart` (k × n). The reduced A₂ keeps this rank.
///
/// The sums are gathered as levels are censored. That spares (I − R)⁻¹, which cancels at high load.
pub(super) fn reduce(level: &Level, restart: &Matrix, rewards: &[Column]) -> Result<Tail, Failure> {
    let Level { mut up, mut local, mut down } = level.clone();
    let order = local.nrows();
    // What a unit of time at a kept level earns, with heights counted from the kept level below.
    let mut earned =
        Matrix::from_fn(
            order,
            3 + rewards.len(),
            |i, j| if j < 3 { 1.0 } else { rewards[j - 3][i] },
        );
    let mut tail = Tail { local: local.clone(), sums: Matrix::zeros(order, earned.ncols()) };
    for step in 0..MOST_STEPS {
        let stay = sojourn(local.clone(), &(up.column_sum() + down.column_sum()))?;
        let (climb, fall) = (dense::product(&stay, &up), dense::product(&stay, &down));
        let from_above = dense::product(&dense::product(&up, &fall), restart);
        let per_visit = dense::product(&stay, &earned);
        let earned_above = dense::product(&up, &per_visit);
        tail.local += &from_above;
        tail.sums += &earned_above;
        if step > 0 && climb.amax() < LAST_CLIMB {
            return Ok(tail);
        }
        if fall.amax() < 1e-40 {
            return Err(Failure::Unstable);
        }
        let descend = |then: &Matrix| dense::product(&down, &dense::product(restart, then));
        let stride = 2f64.powi(step as i32);
        earned = descend(&per_visit) + raised(earned, stride) + raised(earned_above, 2.0 * stride);
        local += from_above + descend(&climb);
        (up, down) = (dense::product(&up, &climb), descend(&fall));
    }
    Err(Failure::NoConvergence)
}

/// Turns the sums of 1, j and j² into those of 1, j + h and (j + h)².
fn raised(mut sums: Matrix, h: f64) -> Matrix {
    for i in 0..sums.nrows() {
        sums[(i, 2)] += h * (2.0 * sums[(i, 1)] + h * sums[(i, 0)]);
        sums[(i, 1)] += h * sums[(i, 0)];
    }
    sums
}
