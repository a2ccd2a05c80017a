//! Levenberg–Marquardt descent, for parameters that are logarithms.

use crate::numeric::dense::product_transposed;
use crate::numeric::{Column, Matrix};

/// The most that one step changes a parameter: a factor of e², beyond which no linear model holds.
const LONGEST_STEP: f64 = 2.0;

/// A descent ends after this many steps in a row that each gain less than this share of the cost.
const IDLE_STEPS: usize = 4;
const IDLE_GAIN: f64 = 2e-3;

/// A sum of squares to make small.
pub(super) trait Problem {
    /// The parameters, with whatever was computed from them.
    type Point;

    fn residuals(point: &Self::Point) -> &Column;

    /// The residuals' derivatives: a row for each parameter, a column for each residual.
    fn gradients(&self, point: &Self::Point) -> Option<Matrix>;

    /// The point whose parameters differ by `step`, if it is valid.
    fn moved(&self, point: &Self::Point, step: &Column) -> Option<Self::Point>;
}

/// A descent that can be taken further.
pub(super) struct Descent<P: Problem> {
    pub point: P::Point,
    damping: f64,
    /// The steps in a row that gained almost nothing.
    idle: usize,
}

impl<P: Problem> Descent<P> {
    pub fn from(point: P::Point) -> Self {
        let damping = P::residuals(&point).norm_squared().max(1.0);
        Self { point, damping, idle: 0 }
    }

    pub fn cost(&self) -> f64 {
        P::residuals(&self.point).norm_squared()
    }

    /// Tries at most `trials` more points.
    pub fn advance(&mut self, problem: &P, mut trials: usize) {
        while trials > 0 && self.idle < IDLE_STEPS {
            let Some(gradients) = problem.gradients(&self.point) else { return };
            // The step is (J' J + λ I)⁻¹ J' r, and also J' (J J' + λ I)⁻¹ r: take the smaller system.
            let gram = if gradients.nrows() < gradients.ncols() {
                product_transposed(&gradients, &gradients)
            } else {
                let jacobian = gradients.transpose();
                product_transposed(&jacobian, &jacobian)
            };
            while trials > 0 && self.idle < IDLE_STEPS {
                trials -= 1;
                if self.try_step(problem, &gradients, &gram) {
                    break;
                }
            }
        }
    }

    fn try_step(&mut self, problem: &P, gradients: &Matrix, gram: &Matrix) -> bool {
        let cost = self.cost();
        let next = self.step(gradients, gram).and_then(|step| {
            let foreseen = (P::residuals(&self.point) + gradients.tr_mul(&step)).norm_squared();
            Some((problem.moved(&self.point, &step)?, cost - foreseen))
        });
        let gain = |point: &P::Point| cost - P::residuals(point).norm_squared();
        let Some((point, foreseen)) = next.filter(|(point, _)| gain(point) > 0.0) else {
            self.damping *= 4.0;
            self.idle += usize::from(self.damping > 1e4 * cost.max(1.0));
            return false;
        };
        self.idle = if gain(&point) < IDLE_GAIN * cost { self.idle + 1 } else { 0 };
        // Nielsen's rule: damp less the better the linear model foresaw the gain.
        self.damping *= (1.0 - (2.0 * gain(&point) / foreseen - 1.0).powi(3)).clamp(0.25, 2.0);
        self.point = point;
        true
    }

    fn step(&mut self, gradients: &Matrix, gram: &Matrix) -> Option<Column> {
        let residuals = P::residuals(&self.point);
        for _ in 0..40 {
            let damped = gram + Matrix::identity(gram.nrows(), gram.nrows()) * self.damping;
            let step = damped.cholesky().map(|factors| match gram.nrows() < residuals.len() {
                true => -factors.solve(&(gradients * residuals)),
                false => -(gradients * factors.solve(residuals)),
            });
            match step {
                Some(step) if step.amax() <= LONGEST_STEP => return Some(step),
                _ => self.damping *= 2.5,
            }
        }
        None
    }
}
