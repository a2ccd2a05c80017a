//! Measured times, as a law.

use std::sync::Arc;

/// Measured durations in their order: service times, or gaps between arrivals.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Trace {
    /// Never empty; each is finite and not negative, and their mean is positive.
    samples: Arc<[f64]>,
    /// What each sample is multiplied by.
    scale: f64,
}

impl Trace {
    pub fn new(samples: Arc<[f64]>) -> Self {
        Self { samples, scale: 1.0 }
    }

    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn moment(&self, power: i32) -> f64 {
        self.samples.iter().map(|x| (x * self.scale).powi(power)).sum::<f64>()
            / self.samples.len() as f64
    }

    pub fn mean(&self) -> f64 {
        self.moment(1)
    }

    pub fn scv(&self) -> f64 {
        (self.moment(2) / self.mean().powi(2) - 1.0).max(0.0)
    }

    pub fn stretched(&self, factor: f64) -> Self {
        Self { samples: Arc::clone(&self.samples), scale: self.scale * factor }
    }
}
