//! The acyclic phase-type laws of order 2, ACPH(2) and ADPH(2), with their moment bounds.
//!
//! Tables and equations are those of M. Telek, "Markovian techniques for performance analysis of
//! computer and communication systems" (2002), chapter 11.

use crate::law::PhaseType;
use crate::numeric::{Matrix, Row};

/// Nearer than this to the exponential or geometric law, the fitting equations are singular.
const SINGULAR: f64 = 1e-7;

/// The ACPH(2) law with these raw moments, each moved to its nearest bound in Table 11.1.
pub(crate) fn continuous2([mean, m2, m3]: [f64; 3]) -> PhaseType {
    let scv = (m2 / (mean * mean) - 1.0).max(0.5);
    if (scv - 1.0).abs() < SINGULAR {
        return PhaseType::exponential(mean);
    }
    let (m2, m3) = (1.0 + scv, m3 / mean.powi(3));
    let m3 = if scv < 1.0 {
        let least = 3.0 * (3.0 * scv - 1.0 + 2f64.sqrt() * (1.0 - scv).powf(1.5));
        m3.max(least).min(6.0 * scv)
    } else if m3 > 1.5 * m2 * m2 * (1.0 + SINGULAR) {
        m3
    } else {
        // The bound itself needs a phase of infinite rate.
        1.5 * m2 * m2 * 1.001
    };
    let (p, slow, fast) = phases(1.0, 2.0 - m2, 3.0 * m2 - m3, 3.0 * m2 * m2 - 2.0 * m3);
    let t = Matrix::from_row_slice(2, 2, &[-1.0 / slow, 1.0 / slow, 0.0, -1.0 / fast]);
    PhaseType { alpha: Row::from_row_slice(&[p, 1.0 - p]), t }.stretched(mean)
}

/// An ADPH(2) law (11.6): with probability `p` a geometric number of steps that ends with
/// probability `beta1`, and then one that ends with probability `beta2`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Discrete2 {
    pub p: f64,
    pub beta1: f64,
    pub beta2: f64,
}

impl Discrete2 {
    /// The law with these factorial moments, each moved to its nearest bound in Table 11.2.
    pub fn fit([f1, f2, f3]: [f64; 3]) -> Self {
        let f1 = f1.max(1.0);
        let f2 = f2.max(if f1 < 2.0 { 2.0 * (f1 - 1.0) } else { f1 * (1.5 * f1 - 2.0) });
        let d = 2.0 * f1 * (f1 - 1.0) - f2;
        if d.abs() < SINGULAR * f1 * f1 || f1 - 1.0 < SINGULAR {
            return Self { p: 0.0, beta1: 1.0 / f1, beta2: 1.0 / f1 };
        }
        let (least, most) = third_moment_bounds(f1, f2, d);
        let f3 = f3.max(least).min(most);
        let b = 3.0 * f1 * f2 - 6.0 * (f1 + f2 - f1 * f1) - f3;
        let (_, slow, fast) = phases(f1, d, b, 3.0 * f2 * f2 - 2.0 * f1 * f3);
        let (slow, fast) = (slow.max(1.0), fast.clamp(1.0, f1));
        Self { p: ((f1 - fast) / slow).min(1.0), beta1: 1.0 / slow, beta2: 1.0 / fast }
    }
}

fn third_moment_bounds(f1: f64, f2: f64, d: f64) -> (f64, f64) {
    let single_step = 1.5 * f2 * (f2 - 2.0 * f1 + 2.0) / (f1 - 1.0);
    if d < 0.0 {
        return (single_step, f64::INFINITY);
    }
    // Bound BII: both phases have the mean `each`.
    let each = f1 - (d / 2.0).sqrt();
    let p = f1 / each - 1.0;
    let equal_phases = 6.0 * each * (each - 1.0) * ((each - 1.0) + p * (3.0 * each - 1.0));
    let variance = f2 + f1 - f1 * f1;
    let both_phases = f1 >= 2.0 && variance < (f1 - 2.0) * (f1 - 1.0);
    (equal_phases, if both_phases { 6.0 * (f1 - 1.0) * variance } else { single_step })
}

/// Table 11.3 in terms of the phases' means, which are the roots of 6 d x² − 2 b x + c.
/// Returns p, the longer mean and the shorter. This form needs no cases for the sign of c.
fn phases(mean: f64, d: f64, b: f64, c: f64) -> (f64, f64, f64) {
    let far = b + (b * b - 6.0 * c * d).max(0.0).sqrt().copysign(b);
    let (one, other) = (far / (6.0 * d), c / far);
    let (slow, fast) = (one.max(other), one.min(other));
    (((mean - fast) / slow).clamp(0.0, 1.0), slow, fast)
}
