//! The closest acyclic law with one scale factor.
//!
//! Every acyclic law is a line of phases with any initial probabilities (canonical form 1). The
//! parameters are square roots, so that a probability can reach 0 and a phase can last one step.

use super::grid::Grid;
use crate::fit::least_squares::{Descent, Problem};
use crate::numeric::{Column, Matrix, Row};

/// Residuals are scaled so that a distance of 10⁻⁶ costs 1, the size that a descent damps for.
const SCALE: f64 = 1e3;
/// The step of a difference quotient.
const NUDGE: f64 = 1e-6;
/// A root of exactly 0 has no slope, so starts keep this far from it.
const OFF_ZERO: f64 = 0.03;

/// A law of about mean 1, whatever its scale factor.
#[derive(Debug, Clone)]
pub(super) struct Line {
    /// The roots of the weights of starting in each phase.
    entries: Vec<f64>,
    /// The roots of the mean time in each phase beyond its first step.
    delays: Vec<f64>,
}

impl Line {
    /// Starts for a narrow law, a flat one and one with a long tail.
    pub fn starts(order: usize, step: f64) -> [Self; 3] {
        let count = order as f64;
        let with = |entry: &dyn Fn(f64) -> f64, stay: &dyn Fn(f64) -> f64| {
            let phases = || (0..order).map(|phase| phase as f64);
            Self {
                entries: phases().map(|phase| entry(phase).sqrt().max(OFF_ZERO)).collect(),
                // Equal phases would move as one.
                delays: phases()
                    .map(|phase| {
                        (stay(phase) - step).max(OFF_ZERO * step).sqrt()
                            * (1.02 - 0.04 * phase / count)
                    })
                    .collect(),
            }
        };
        let first = (count - 1.0 / step).max(0.0);
        // From 8 times the mean down to a tenth of it, each entered about as seldom as it is long.
        let spread = |phase: f64| 8.0 * 80f64.powf(-(phase + 0.5) / count);
        [
            with(&|phase| (1.0 - (phase - first).abs()).max(0.0), &|_| 1.0 / count),
            with(&|_| 1.0 / count, &|_| 2.0 / (count + 1.0)),
            with(&|phase| 1.0 / (count * spread(phase)), &spread),
        ]
    }

    /// The same mean stays, as far as steps of `to` in place of `from` allow.
    pub fn rescaled(&self, from: f64, to: f64) -> Self {
        let delay = |root: &f64| (root * root + from - to).max(OFF_ZERO * OFF_ZERO * to).sqrt();
        let largest = self.entries.iter().fold(0.0, |most: f64, root| most.max(root.abs()));
        let entry = |root: &f64| (root.abs() / largest).max(OFF_ZERO / 10.0);
        Self {
            entries: self.entries.iter().map(entry).collect(),
            delays: self.delays.iter().map(delay).collect(),
        }
    }

    pub fn alpha(&self) -> Row {
        let weights =
            Row::from_iterator(self.entries.len(), self.entries.iter().map(|root| root * root));
        &weights / weights.sum()
    }

    /// The probability of leaving each phase in a step.
    pub fn leaving(&self, step: f64) -> Vec<f64> {
        self.delays.iter().map(|root| step / (step + root * root)).collect()
    }
}

pub(super) struct Point {
    line: Line,
    survivals: Matrix,
    residuals: Column,
}

impl Grid {
    /// The distance of `line`.
    pub fn distance(&self, line: &Line) -> f64 {
        self.floor + self.point(line.clone()).residuals.norm_squared() / (SCALE * SCALE)
    }

    /// The distance and the law after at most `trials` points from `start`.
    pub fn descend(&self, start: Line, trials: usize) -> (f64, Line) {
        let mut descent = Descent::<Self>::from(self.point(start));
        descent.advance(self, trials);
        (self.floor + descent.cost() / (SCALE * SCALE), descent.point.line)
    }

    fn point(&self, line: Line) -> Point {
        let survivals = self.survivals(&line.leaving(self.step));
        let fitted = line.alpha() * &survivals;
        let misses = self
            .blocks
            .iter()
            .zip(&fitted)
            .map(|((length, mean), fitted)| SCALE * length.sqrt() * (fitted - mean));
        Point { residuals: Column::from_iterator(fitted.len(), misses), line, survivals }
    }
}

impl Problem for Grid {
    type Point = Point;

    fn residuals(point: &Point) -> &Column {
        &point.residuals
    }

    fn gradients(&self, point: &Point) -> Option<Matrix> {
        let Point { line, survivals, residuals } = point;
        let (order, fitted) = (line.entries.len(), line.alpha() * survivals);
        let total: f64 = line.entries.iter().map(|root| root * root).sum();
        let mut gradients = Matrix::zeros(2 * order, residuals.len());
        for phase in 0..order {
            for (at, (length, _)) in self.blocks.iter().enumerate() {
                let slope =
                    2.0 * line.entries[phase] / total * (survivals[(phase, at)] - fitted[at]);
                gradients[(phase, at)] = SCALE * length.sqrt() * slope;
            }
            let mut nudged = line.clone();
            nudged.delays[phase] += NUDGE;
            gradients
                .row_mut(order + phase)
                .tr_copy_from(&((self.point(nudged).residuals - residuals) / NUDGE));
        }
        Some(gradients)
    }

    fn moved(&self, point: &Point, step: &Column) -> Option<Point> {
        let mut line = point.line.clone();
        line.entries
            .iter_mut()
            .chain(&mut line.delays)
            .zip(step)
            .for_each(|(root, step)| *root += step);
        Some(self.point(line)).filter(|point| point.residuals.norm_squared().is_finite())
    }
}
