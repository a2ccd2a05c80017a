//! Measured times, as a law.

use crate::Fault;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

/// Measured durations in their order: service times, or gaps between arrivals.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Trace {
    /// Never empty; each is finite and not negative, and their mean is positive.
    samples: Arc<[f64]>,
    /// The samples' own mean and SCV, kept because there may be millions of them.
    mean: f64,
    scv: f64,
    fingerprint: u64,
    /// What each sample is multiplied by.
    scale: f64,
}

impl Trace {
    /// Takes samples that are known to be valid.
    pub fn new(samples: Arc<[f64]>) -> Self {
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let scv = samples.iter().map(|x| (x / mean - 1.0).powi(2)).sum::<f64>() / count;
        let mut hasher = DefaultHasher::new();
        samples.iter().for_each(|sample| hasher.write_u64(sample.to_bits()));
        Self { samples, mean, scv, fingerprint: hasher.finish(), scale: 1.0 }
    }

    pub fn checked(samples: Arc<[f64]>) -> Result<Self, Fault> {
        Self::check(&samples).map(|()| Self::new(samples))
    }

    /// Whether `samples` can be a law.
    pub fn check(samples: &[f64]) -> Result<(), Fault> {
        if let Some(at) = samples.iter().position(|x| !(x.is_finite() && *x >= 0.0)) {
            let message = format!("duration {} is {}, which is not a time", at + 1, samples[at]);
            return Err(Fault::new(message));
        }
        match samples.iter().sum::<f64>() / samples.len() as f64 {
            _ if samples.len() < 2 => Err(Fault::new("there are fewer than two durations")),
            0.0 => Err(Fault::new("every duration is 0")),
            1e-100..1e100 => Ok(()),
            mean => Err(Fault::new(format!("the mean duration, {mean:e}, is out of range"))),
        }
    }

    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// A hash of the samples, whatever their scale.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn moment(&self, power: i32) -> f64 {
        self.samples.iter().map(|x| (x * self.scale).powi(power)).sum::<f64>()
            / self.samples.len() as f64
    }

    pub fn mean(&self) -> f64 {
        self.mean * self.scale
    }

    pub fn scv(&self) -> f64 {
        self.scv
    }

    pub fn stretched(&self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self.clone() }
    }
}
