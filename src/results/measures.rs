//! Which optional figures to compute.

use super::figure::Figure;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::PlanningWarning;
use crate::{Fault, Result};

/// The figures that are wanted beside the means.
#[derive(Debug, Clone, PartialEq)]
pub struct Measures {
    pub(crate) percents: Vec<f64>,
    pub(crate) wait_over: Option<f64>,
    pub(crate) distributions: Vec<String>,
    /// Whether the percentiles are wanted of response times alone.
    pub(crate) skips_waits: bool,
}

impl Default for Measures {
    /// The 50th, 95th and 99th percentiles.
    fn default() -> Self {
        Self { percents: vec![50.0, 95.0, 99.0], ..Self::means_only() }
    }
}

impl Measures {
    /// No percentiles, which is quicker.
    pub fn means_only() -> Self {
        Self {
            percents: Vec::new(),
            wait_over: None,
            distributions: Vec::new(),
            skips_waits: false,
        }
    }

    /// Adds a percentile of the response and waiting times, such as 99.9.
    pub fn percentile(mut self, percent: f64) -> Result<Self> {
        if !(percent > 0.0 && percent < 100.0) {
            let fault = Fault::new(format!("there is no percentile {percent}"));
            return Err(fault.help("give a number above 0 and below 100, such as 99.9").into());
        }
        if let Err(at) = self.percents.binary_search_by(|known| known.total_cmp(&percent)) {
            self.percents.insert(at, percent);
        }
        Ok(self)
    }

    /// Adds each node's probability of waiting longer than `time`, and its service level.
    pub fn wait_over(mut self, time: f64) -> Result<Self> {
        if !(time >= 0.0 && time.is_finite()) {
            let fault = Fault::new(format!("a wait cannot be {time}"));
            return Err(fault.help("give a time of 0 or more").into());
        }
        self.wait_over = Some(time);
        Ok(self)
    }

    /// Adds the law of the queue length at `node`.
    #[must_use]
    pub fn distribution(mut self, node: impl Into<String>) -> Self {
        self.distributions.push(node.into());
        self
    }

    /// The percentiles that are wanted, in rising order.
    pub fn percentiles(&self) -> &[f64] {
        &self.percents
    }

    /// A warning for each percentile below 1, which is often a share given for a percent.
    pub fn doubts(&self) -> Vec<Warning> {
        let low = self.percents.iter().filter(|&&percent| percent < 1.0);
        low.map(|&percent| Warning::new(PlanningWarning::LowPercentile { percent })).collect()
    }

    /// The least that gives `figures`.
    pub(crate) fn only<'a>(&self, figures: impl IntoIterator<Item = &'a Figure>) -> Self {
        let mut least = Self { skips_waits: true, ..Self::means_only() };
        for &figure in figures {
            least.percents.extend(figure.percent());
            least.skips_waits &= !matches!(figure, Figure::WaitingTimePercentile(_));
            least.wait_over =
                least.wait_over.or(self.wait_over.filter(|_| figure.needs_wait_over()));
        }
        least.percents.sort_by(f64::total_cmp);
        least.percents.dedup();
        least
    }

    /// The percentiles that are wanted of waiting times.
    pub(crate) fn wait_percents(&self) -> &[f64] {
        if self.skips_waits { &[] } else { &self.percents }
    }

    /// Whether a percentile or a time to wait over is wanted.
    pub(crate) fn asks_for_times(&self) -> bool {
        self.wait_over.is_some() || !self.percents.is_empty()
    }

    pub(crate) fn wants_distribution(&self, node: &str) -> bool {
        self.distributions.iter().any(|name| name == node)
    }
}
