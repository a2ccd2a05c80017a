//! The arrival process of a source.

use super::{Distribution, Map, Trace, check, generators};
use crate::Result;

/// How jobs arrive from a source. It is valid once built.
#[derive(Debug, Clone, PartialEq)]
pub struct Arrivals(Stream);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Stream {
    Renewal(Distribution),
    Markovian(Map),
    /// Measured gaps, in their order.
    Trace(Trace),
}

impl Arrivals {
    /// A Poisson process.
    pub fn poisson(rate: f64) -> Result<Self> {
        check::positive("rate", rate)?;
        Distribution::exponential(1.0 / rate).map(Self::renewal)
    }

    /// Independent gaps that follow `gap`.
    pub fn renewal(gap: Distribution) -> Self {
        Self(Stream::Renewal(gap))
    }

    /// A Poisson process whose rate follows a Markov chain. The diagonal of `switching` is ignored.
    pub fn mmpp(rates: &[f64], switching: &[Vec<f64>]) -> Result<Self> {
        generators::mmpp(rates, switching).map(|map| Self(Stream::Markovian(map)))
    }

    /// A Markovian arrival process: `d1` holds the rates with an arrival, `d0` the rest.
    pub fn map(d0: &[Vec<f64>], d1: &[Vec<f64>]) -> Result<Self> {
        generators::map(d0, d1).map(|map| Self(Stream::Markovian(map)))
    }

    /// The same process with time rescaled to this mean rate.
    pub fn with_rate(&self, rate: f64) -> Result<Self> {
        check::positive("rate", rate)?;
        Ok(self.faster(rate / self.rate()))
    }

    /// Arrivals per unit of time.
    pub fn rate(&self) -> f64 {
        match &self.0 {
            Stream::Renewal(gap) => 1.0 / gap.mean(),
            Stream::Markovian(map) => map.rate(),
            Stream::Trace(gaps) => 1.0 / gaps.mean(),
        }
    }

    /// The squared coefficient of variation of a gap.
    pub fn scv(&self) -> f64 {
        match &self.0 {
            Stream::Renewal(gap) => gap.scv(),
            Stream::Trace(gaps) => gaps.scv(),
            Stream::Markovian(map) => {
                let [mean, square] = map.gap().moments();
                square / (mean * mean) - 1.0
            }
        }
    }

    pub(crate) fn faster(&self, factor: f64) -> Self {
        Self(match &self.0 {
            Stream::Renewal(gap) => Stream::Renewal(gap.stretched(1.0 / factor)),
            Stream::Markovian(map) => Stream::Markovian(map.faster(factor)),
            Stream::Trace(gaps) => Stream::Trace(gaps.stretched(1.0 / factor)),
        })
    }

    pub(crate) fn from_stream(stream: Stream) -> Self {
        Self(stream)
    }

    pub(crate) fn stream(&self) -> &Stream {
        &self.0
    }

    /// The process as matrices, if it is Markovian as given.
    pub(crate) fn as_map(&self) -> Option<Map> {
        match &self.0 {
            Stream::Renewal(gap) => gap.as_phase_type().map(|gap| Map::renewal(&gap)),
            Stream::Markovian(map) => Some(map.clone()),
            Stream::Trace(_) => None,
        }
    }
}
