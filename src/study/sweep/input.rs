//! The values that an input takes in a sweep.

use crate::results::Dimension;
use crate::{Error, Fault, Result};
use std::ops::RangeInclusive;

/// An input's name, and the values to give it.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    name: String,
    values: Vec<f64>,
    pub(crate) dimension: Dimension,
}

/// The most points of a sweep.
pub(super) const MAX_POINTS: usize = 100_000;
const DEFAULT_STEPS: usize = 11;
/// A range of up to this many whole numbers takes them all by default.
const ALL_WHOLE: f64 = 100.0;

impl Input {
    /// These values, in this order. Infinity stands for no limit.
    pub fn list(name: impl Into<String>, values: Vec<f64>) -> Result<Self> {
        let name = name.into();
        if values.is_empty() || values.iter().any(|value| value.is_nan()) {
            let fault = Fault::new(format!("`{name}` needs numbers to take"));
            return Err(fault.help("list them, as in `1,2,4`").into());
        }
        Ok(Self { name, values, dimension: Dimension::Jobs })
    }

    /// `steps` evenly spaced values, by default 11, with both ends. The range may fall.
    pub fn range(
        name: impl Into<String>,
        range: RangeInclusive<f64>,
        steps: Option<usize>,
    ) -> Result<Self> {
        let (name, (from, to)) = (name.into(), range.into_inner());
        let steps = steps.unwrap_or(DEFAULT_STEPS);
        if !(to - from).is_finite() {
            let fault = Fault::new(format!("`{name}` cannot run from {from} to {to}"));
            return Err(fault.help("give two finite numbers, or a list").into());
        }
        if steps < 2 && from != to {
            let fault = Fault::new(format!("a range needs at least 2 steps, not {steps}"));
            return Err(fault.help("the steps count both ends").into());
        }
        check_points(steps, MAX_POINTS)?;
        let inner = (1..steps.saturating_sub(1))
            .map(|step| tidy(from + (to - from) * (step as f64 / (steps - 1) as f64)));
        let mut values: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        values.dedup();
        Ok(Self { name, values, dimension: Dimension::Jobs })
    }

    /// Like [`Self::range`], but rounded to whole numbers, each taken once. By default it takes all
    /// of them, or 21 if there are more than 100.
    pub fn whole_range(
        name: impl Into<String>,
        range: RangeInclusive<f64>,
        steps: Option<usize>,
    ) -> Result<Self> {
        let count = (range.end() - range.start()).abs() + 1.0;
        let steps = steps.unwrap_or(if count <= ALL_WHOLE { count as usize } else { 21 });
        let mut input = Self::range(name, range, Some(steps.min(count.ceil() as usize)))?;
        input.values.iter_mut().for_each(|value| *value = value.round());
        input.values.dedup();
        Ok(input)
    }

    /// The name, such as `nodes.db.servers`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values. There is at least one.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// Drops what binary rounding adds, so that 0.1 + 0.2 is the 0.3 that a user would type.
fn tidy(value: f64) -> f64 {
    crate::digits::rounded(value, 14)
}

pub(super) fn check_points(points: usize, most: usize) -> Result<()> {
    if points <= most {
        return Ok(());
    }
    let fault = Fault::new(format!("the sweep has {points} points, past the limit of {most}"));
    Err(Error::Limit(fault.help("take fewer steps")))
}
