//! How far each figure of a table may be off.

use super::figure::Figure;

/// A figure with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// The relative error that it stays within 19 times in 20, or the absolute one if the value is
    /// 0. It is 0 if the figure is exact, and `None` if the method has no estimate.
    pub uncertainty: Option<f64>,
}

impl Estimate {
    /// A value with half the width of its 95 % interval.
    pub(crate) fn within(value: f64, half_width: Option<f64>) -> Self {
        Self { value, uncertainty: half_width.map(|width| width / scale(value)) }
    }

    /// The uncertainty as an absolute error.
    pub fn half_width(self) -> Option<f64> {
        self.uncertainty.map(|uncertainty| uncertainty * scale(self.value))
    }
}

/// What an uncertainty is relative to.
fn scale(value: f64) -> f64 {
    if value == 0.0 { 1.0 } else { value.abs() }
}

/// The uncertainties that a method states for a table, as in [`Estimate::uncertainty`].
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Uncertainty {
    /// `None` marks a figure that was measured too briefly for an interval.
    by_figure: Vec<(Figure, Option<f64>)>,
    others: Option<f64>,
}

impl Uncertainty {
    /// The same for every figure that is not then set by name.
    pub fn all(uncertainty: f64) -> Self {
        Self { by_figure: Vec::new(), others: Some(uncertainty) }
    }

    pub fn set(&mut self, figure: Figure, uncertainty: impl Into<Option<f64>>) {
        match self.by_figure.iter_mut().find(|(known, _)| *known == figure) {
            Some(entry) => entry.1 = uncertainty.into(),
            None => self.by_figure.push((figure, uncertainty.into())),
        }
    }

    /// What was stated for `figure`, or else `unstated`.
    pub(super) fn or(&self, figure: Figure, unstated: Option<f64>) -> Option<f64> {
        let named = self.by_figure.iter().find(|(known, _)| *known == figure);
        named.map_or(self.others.or(unstated), |entry| entry.1)
    }

    /// The figures that were set by name, in that order.
    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        self.by_figure.iter().map(|entry| entry.0)
    }
}
