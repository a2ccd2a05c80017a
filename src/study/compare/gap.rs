//! One figure as measured, and how far each method is from it.

use crate::results::{Estimate, Figure};

/// A gap of this many half widths is some three standard errors, which noise seldom reaches.
const BEYOND_NOISE: f64 = 1.5;
/// Two figures that agree to this share are the same.
const ROUNDING: f64 = 1e-6;

/// One figure as measured, and as each method gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Which figure.
    pub figure: Figure,
    /// Its measured value.
    pub measured: f64,
    /// Half the width of that value's 95 % interval, if the data were enough to give one.
    pub half_width: Option<f64>,
    /// For each method its gap, or `None` if the method cannot give the figure.
    pub gaps: Vec<Option<Gap>>,
}

/// How far one method is from a measured figure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The method's value.
    pub analysed: f64,
    /// The uncertainty that the method states for it.
    pub uncertainty: Option<f64>,
    /// (analysed − measured) / measured, or `None` if only the measured value is 0.
    pub error: Option<f64>,
    /// Whether the gap is more than noise.
    pub verdict: Verdict,
}

/// Whether a gap is more than the noise of the measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The analysis lies in the 95 % interval.
    Noise,
    /// It lies just outside, as one exact figure in twenty does.
    Borderline,
    /// It is more than one and a half half widths away.
    Real,
    /// There is no interval to judge by.
    Unknown,
}

impl Gap {
    /// A figure that was itself simulated adds its own noise.
    pub(super) fn new(
        estimate: Estimate,
        is_simulated: bool,
        measured: f64,
        half_width: Option<f64>,
    ) -> Self {
        let Estimate { value: analysed, uncertainty } = estimate;
        let own = estimate.half_width().filter(|_| is_simulated).unwrap_or(0.0);
        let half_width = half_width.map(|width| width.hypot(own));
        let gap = analysed - measured;
        let beyond_rounding = gap.abs() - ROUNDING * measured;
        let verdict = match half_width {
            None => Verdict::Unknown,
            Some(width) if beyond_rounding <= width => Verdict::Noise,
            Some(width) if beyond_rounding <= BEYOND_NOISE * width => Verdict::Borderline,
            Some(_) => Verdict::Real,
        };
        let error = if measured > 0.0 { Some(gap / measured) } else { (gap == 0.0).then_some(0.0) };
        Self { analysed, uncertainty, error, verdict }
    }

    /// Whether the error is above `tolerance`, with the analysis outside the interval.
    pub fn misses(&self, tolerance: f64) -> bool {
        self.verdict != Verdict::Noise && self.error.is_none_or(|error| error.abs() > tolerance)
    }
}
