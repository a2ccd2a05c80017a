//! Small matrix-exponential laws that stand for general ones.

use crate::analysis::projection::reduction::spectrum;
use crate::law::{Distribution, PhaseType};
use crate::numeric::{Column, Matrix, Row};

/// Up to this SCV a law is matched by its moments alone. Above it they overweight the tail.
/// Empirical: it takes in every uniform law, whose SCV is at most 1/3.
const MOMENTS_UP_TO_SCV: f64 = 0.34;
/// About the highest point at which [`interpolate`] matches a transform, in units of the law's
/// rate.
const FASTEST_FITTED: f64 = 4.0;

/// The law itself if it has at most `order` phases, else a law of at most that order whose
/// Laplace transform is close to its own. The mean is always kept, and the SCV all but always.
pub fn rational(law: &Distribution, order: usize) -> PhaseType {
    let law = law.concrete();
    if law.is_phase_type_within(order) {
        return law.phase_type_fit(order);
    }
    let mean = law.mean();
    let unit = law.stretched(1.0 / mean);
    let points = if law.scv() > MOMENTS_UP_TO_SCV {
        unit.curve().map(|curve| curve.quadrature())
    } else {
        None
    };
    let fitted = (2..=order).rev().find_map(|order| {
        let tails: &[usize] = if points.is_some() { &[4, 3] } else { &[2 * order] };
        tails.iter().find_map(|&at_zero| {
            interpolate(&unit, points.as_deref().unwrap_or_default(), order, at_zero)
        })
    });
    fitted.map_or_else(|| law.phase_type_fit(order), |law| law.stretched(mean))
}

/// How far the transform of the small law of this `order` falls below that of `law` at `rate`, if
/// that is too fast for the fit to have seen. This is about the share of times that are short for a
/// server of this rate, and that the small law lacks.
pub fn short_time_misfit(law: &Distribution, order: usize, rate: f64) -> f64 {
    let misfit = || {
        let (points, small) = (law.concrete().curve()?.quadrature(), rational(law, order));
        let shifted = Matrix::identity(small.order(), small.order()) * rate - &small.t;
        let fitted = (&small.alpha * shifted.lu().solve(&small.exits())?)[0];
        Some((transform(&points, rate) - fitted).max(0.0))
    };
    let is_unseen =
        law.phase_count().is_none() && law.scv() > 1.0 && rate * law.mean() > FASTEST_FITTED;
    is_unseen.then(misfit).flatten().unwrap_or(0.0)
}

fn transform(points: &[(f64, f64)], s: f64) -> f64 {
    points.iter().map(|(x, weight)| weight * (-s * x).exp()).sum()
}

/// The transform P(s) / Q(s), of degrees `order` − 1 and `order`, that has `at_zero` terms of
/// the law's series at 0, and its values at as many positive s as there is freedom left.
fn interpolate(
    law: &Distribution,
    points: &[(f64, f64)],
    order: usize,
    at_zero: usize,
) -> Option<PhaseType> {
    let mut series = vec![1.0];
    let mut factorial = 1.0;
    for power in 1..at_zero {
        factorial *= -(power as f64);
        series.push(law.moment(power as u8) / factorial);
    }
    // The unknowns are p₀ … and then q₁ …, with q₀ = 1. Each row says that P − B Q vanishes.
    let (mut equations, mut values) =
        (Matrix::zeros(2 * order, 2 * order), Column::zeros(2 * order));
    for (power, &term) in series.iter().enumerate() {
        if power < order {
            equations[(power, power)] = 1.0;
        }
        (1..=power.min(order)).for_each(|j| equations[(power, order + j - 1)] = -series[power - j]);
        values[power] = term;
    }
    let free = 2 * order - at_zero;
    // The points reach further down the longer the tail, and further both ways the more there are.
    let (slowest, fastest) = ((free as f64 / 2.0).powf(-1.5) / (1.0 + law.scv()), free as f64);
    for k in 0..free {
        let s = slowest * (fastest / slowest).powf((k as f64 + 0.5) / free as f64);
        let transform = transform(points, s);
        for j in 0..order {
            equations[(at_zero + k, j)] = s.powi(j as i32);
            equations[(at_zero + k, order + j)] = -transform * s.powi(j as i32 + 1);
        }
        values[at_zero + k] = transform;
    }
    for (mut row, value) in equations.row_iter_mut().zip(&mut values) {
        let size = row.amax();
        row /= size;
        *value /= size;
    }
    let solved = equations.full_piv_lu().solve(&values)?;
    let denominator: Vec<f64> =
        [1.0].into_iter().chain(solved.rows(order, order).iter().copied()).collect();
    let law = realised(&solved.as_slice()[..order], &denominator)?;
    let [mean, square] = law.moments();
    ((mean - 1.0).abs() < 1e-9 && (square / (2.0 * series[2]) - 1.0).abs() < 1e-7).then_some(law)
}

/// The law with this transform, if it is stable. State j of the companion form is qⱼ sʲ / Q(s).
fn realised(p: &[f64], q: &[f64]) -> Option<PhaseType> {
    let order = p.len();
    if !q.iter().all(|&coefficient| coefficient > 0.0 && coefficient.is_finite()) {
        return None;
    }
    let companion = Matrix::from_fn(order, order, |i, j| match i + 1 {
        next if next == order => -q[i] / q[next],
        next if next == j => q[i] / q[next],
        _ => 0.0,
    });
    // The function 1 is the first unit vector there. This change of basis makes it all ones.
    let shear = |sign: f64| {
        Matrix::from_fn(order, order, |i, j| if i == j { 1.0 } else { sign * f64::from(j == 0) })
    };
    let alpha = Row::from_fn(order, |_, j| p[j] / q[j]) * shear(-1.0);
    spectrum::is_stable(&companion, None)
        .then(|| PhaseType { alpha, t: shear(1.0) * companion * shear(-1.0) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn a_gamma_law_keeps_its_moments_and_its_transform() {
        for scv in [0.01, 0.3, 0.7, 2.0, 10.0] {
            let law = rational(&Distribution::gamma(2.0, scv).unwrap(), 5);
            assert_relative_eq!(law.mean(), 2.0, max_relative = 1e-9);
            assert_relative_eq!(law.scv(), scv, max_relative = 1e-5);
            for s in [0.01, 0.1, 1.0] {
                let resolvent = (Matrix::identity(law.order(), law.order()) * s - &law.t)
                    .try_inverse()
                    .unwrap();
                let transform = (&law.alpha * resolvent * law.exits())[0];
                assert_relative_eq!(
                    transform,
                    (1.0 + 2.0 * scv * s).powf(-1.0 / scv),
                    epsilon = 1e-3
                );
            }
        }
    }
}
