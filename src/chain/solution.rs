//! What solving a chain gives.

use super::Method;

/// A measure's values.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Solution {
    /// The method that gave the values at finite times, if any were asked for. It is never `Auto`.
    pub method: Option<Method>,
    /// The regenerative state, if the method has one.
    pub regenerative_state: Option<usize>,
    /// One point for each time or amount of work, in the order given.
    pub points: Vec<Point>,
}

impl Solution {
    pub(super) fn new(method: Method, points: Vec<Point>) -> Self {
        Self { method: Some(method), regenerative_state: None, points }
    }
}

/// A measure's value at one time.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Point {
    /// The time, which is infinite for the long run. For a completion time, the amount of work.
    pub time: f64,
    /// The value; where moments were asked for, the mean.
    pub value: f64,
    /// A proven bound on what truncation left out, plus an allowance for rounding.
    pub error_bound: f64,
    /// The steps of the randomized chain that this point needed. Points share their steps.
    pub steps: usize,
    /// The moments, if they were asked for.
    pub moments: Option<Moments>,
}

/// The raw moments E Xⁿ, from n = 1 on.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Moments {
    /// The moments.
    pub values: Vec<f64>,
    /// A bound on the error of each.
    pub error_bounds: Vec<f64>,
}

impl Moments {
    /// The variance, if there are two moments or more.
    pub fn variance(&self) -> Option<f64> {
        match self.values[..] {
            [mean, square, ..] => Some((square - mean * mean).max(0.0)),
            _ => None,
        }
    }
}
