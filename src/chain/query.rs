//! A question in the form that every method takes.

use super::{Options, Point, Tolerance};
use crate::numeric::poisson::Poisson;
use crate::{Error, Fault, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

/// At first no error bound is pushed below this share of the largest possible value.
pub(super) const FLOOR: f64 = 1e-30;
/// The floor for values that the first one hides. The kernels drop probabilities of 10⁻²⁰⁰.
const DEEP_FLOOR: f64 = 1e-180;

/// What is done with the expected reward rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Rate,
    Accumulated,
    Average,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Query<'a> {
    pub kind: Kind,
    /// Positive, finite and rising.
    pub times: &'a [f64],
    pub tolerance: Tolerance,
    pub max_steps: usize,
    pub floor: f64,
    progress: Option<&'a AtomicUsize>,
}

impl<'a> Query<'a> {
    pub fn new(kind: Kind, times: &'a [f64], options: &'a Options) -> Self {
        let Options { tolerance, max_steps, .. } = *options;
        Self {
            kind,
            times,
            tolerance,
            max_steps,
            floor: FLOOR,
            progress: options.progress.as_deref(),
        }
    }

    /// The same question of a small auxiliary chain, whose error should hardly count.
    pub fn auxiliary(&self) -> Self {
        let tolerance = match self.tolerance {
            Tolerance::Absolute(bound) => Tolerance::Absolute(bound / 20.0),
            Tolerance::Relative(share) => Tolerance::Relative(share / 20.0),
        };
        Self { tolerance, max_steps: usize::MAX, progress: None, ..*self }
    }

    pub fn with_max_steps(&self, steps: f64) -> Self {
        Self { max_steps: self.max_steps.min(steps as usize), ..*self }
    }

    /// The same question, for values far below the usual floor.
    pub fn deepened(&self) -> Self {
        Self { floor: DEEP_FLOOR, ..*self }
    }

    /// The law of a count of steps, with as much of its tail as the floor needs.
    pub fn poisson(&self, mean: f64) -> Poisson {
        if self.floor < FLOOR { Poisson::with_far_tail(mean) } else { Poisson::new(mean) }
    }

    pub fn horizon(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// The value at `time` if the reward rate were always 1.
    pub fn span(&self, time: f64) -> f64 {
        if self.kind == Kind::Accumulated { time } else { 1.0 }
    }

    /// What truncation may leave out of a value of at least `size`, beside its `rounding`.
    pub fn target(&self, size: f64, rounding: f64) -> f64 {
        (self.tolerance.allowed(size.max(0.0)) - rounding).max(rounding / 16.0)
    }

    /// Reports that `steps` are taken, and fails if that is too many.
    pub fn count(&self, steps: usize) -> Result<()> {
        if let Some(progress) = self.progress {
            progress.store(steps, Ordering::Relaxed);
        }
        self.afford(steps as f64)
    }

    /// Fails if `steps` would be too many.
    pub fn afford(&self, steps: f64) -> Result<()> {
        if steps <= self.max_steps as f64 {
            return Ok(());
        }
        let fault = Fault::new(format!("the answer needs more than {} steps", self.max_steps));
        let help = "ask for an earlier time or for `inf`, try another method, or allow more steps";
        Err(Error::Limit(fault.help(help)))
    }

    /// Solves a truncated model again and again until it is long enough for every point.
    ///
    /// `solve` takes the truncation error that each point can afford, and gives points whose bounds
    /// leave that error out, each with the truncation error that it reached. A relative tolerance
    /// needs the values first, hence the rounds. No value exceeds `scale` per unit of span.
    pub fn refine(
        &self,
        scale: f64,
        mut solve: impl FnMut(&[f64]) -> Result<Vec<(Point, f64)>>,
    ) -> Result<Vec<Point>> {
        const SHARE: f64 = 0.9;
        let largest = |&time: &f64| scale * self.span(time);
        let first = |size: f64| SHARE * self.target(size, 0.0).max(self.floor * size);
        let mut targets: Vec<f64> = self.times.iter().map(largest).map(first).collect();
        loop {
            let mut points = solve(&targets)?;
            let mut done = true;
            for ((point, truncation), target) in points.iter_mut().zip(&mut targets) {
                let size = point.value.abs() - *truncation - point.error_bound;
                let wanted =
                    self.target(size, point.error_bound).max(self.floor * largest(&point.time));
                if *target > wanted {
                    // A value that its bound still hides says nothing of how far there is to go.
                    let hidden = if size > 0.0 { 0.0 } else { *truncation * 1e-4 };
                    *target = SHARE * wanted.max(hidden);
                    done = false;
                }
                point.error_bound += *truncation;
            }
            if done {
                return Ok(points.into_iter().map(|(point, _)| point).collect());
            }
        }
    }
}

/// The allowance for rounding after `steps` steps on values of this size. The kernels keep rounding
/// errors from sharing a sign, so they add up like a random walk.
pub(super) fn rounding(size: f64, steps: usize) -> f64 {
    f64::EPSILON * size.abs() * (4.0 + (steps as f64).sqrt())
}

/// A sum that keeps what rounding drops from it (Neumaier).
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    pub fn add(&mut self, term: f64) {
        let (large, small) =
            if self.high.abs() >= term.abs() { (self.high, term) } else { (term, self.high) };
        self.high = large + small;
        self.low += (large - self.high) + small;
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }
}
