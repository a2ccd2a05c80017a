//! A law from measurements.
//!
//! A fit is good if it queues as the measurements do, so each is checked, and a MAP is also chosen,
//! beside a replay of them. The same measurements always give the same law.
//!
//! ```
//! use queuenet::fit::{Options, Role, fit};
//!
//! let times = [0.8, 1.1, 0.3, 4.2, 0.9, 0.5, 2.6, 1.6];
//! let mut options = Options::default();
//! options.role = Role::Service;
//! let service = fit(&times, &options)?.distribution();
//! assert!((service.mean() - 1.5).abs() < 1e-12);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod arrivals;
mod checks;
mod counts;
mod discrete;
mod drift;
mod least_squares;
mod replay;
mod service;
mod summary;

pub(crate) use checks::Checks;
pub use counts::Counts;
pub use discrete::{DiscreteFit, fit_discrete};
pub(crate) use replay::LOADS;
pub(crate) use summary::{LAGS, PERCENTS, Summary};

use crate::diagnostic::Warning;
use crate::diagnostic::warning::FitWarning;
use crate::law::{Arrivals, Distribution, Map, PhaseType, Shape, Stream, Trace};
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use replay::{CLOSE, TestLaw, USUAL_LOAD};

/// The most phases of a fitted law.
pub const MAX_ORDER: usize = 32;

/// A sample is too small below the first count, and below the second if its mean has a standard
/// error above the tolerance of the fit itself.
const FEW_SAMPLES: [usize; 2] = [100, 1000];
/// The miss of a mean queue length that is warned of: five times what a fit aims for.
const LOOSE: f64 = 0.1;
/// n phases have an SCV of at least 1 / n (Aldous and Shepp). Data below this share of it are
/// warned of.
const REGULAR: f64 = 0.7;

/// What a law describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Role {
    /// The gaps between a source's arrivals. The law is a MAP.
    #[default]
    Arrivals,
    /// A node's service times. The law is phase-type.
    Service,
}

/// How to fit. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the measurements are.
    pub role: Role,
    /// The number of phases, up to [`MAX_ORDER`]. By default, the fewest that fit well.
    pub order: Option<usize>,
    /// Whether [`Measurements::fit`](crate::input::measurements::Measurements::fit) gives a law
    /// from [`fit_discrete`].
    pub discrete: bool,
    /// The step of a law from [`fit_discrete`]. By default, the one that fits best.
    pub scale_factor: Option<f64>,
    /// The unit of the measurements, for tables and warnings.
    pub time_unit: Option<TimeUnit>,
}

/// Whatever can be fitted to a log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fitted {
    /// A MAP or a phase-type law.
    Law(Fit),
    /// A discrete phase-type law.
    Discrete(DiscreteFit),
    /// A rate for each interval.
    Schedule(Counts),
}

/// A law of mean 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Law {
    Arrivals(Map),
    Service(PhaseType),
}

/// A fitted law, and how well it fits.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    pub(crate) law: Law,
    /// The measurements' mean, which the law keeps.
    pub(crate) mean: f64,
    pub(crate) data: Summary,
    pub(crate) fitted: Summary,
    pub(crate) checks: Checks,
    pub(crate) unit: Option<TimeUnit>,
    warnings: Vec<Warning>,
}

impl Fit {
    /// The law as an arrival process. A law of service times gives a renewal process.
    pub fn arrivals(&self) -> Arrivals {
        match &self.law {
            Law::Arrivals(map) => {
                Arrivals::from_stream(Stream::Markovian(map.faster(1.0 / self.mean)))
            }
            Law::Service(_) => Arrivals::renewal(self.distribution()),
        }
    }

    /// The law of one service time, or of one gap.
    pub fn distribution(&self) -> Distribution {
        Distribution::from_shape(Shape::PhaseType(match &self.law {
            Law::Arrivals(map) => map.gap().stretched(self.mean),
            Law::Service(law) => law.stretched(self.mean),
        }))
    }

    /// The number of phases.
    pub fn order(&self) -> usize {
        match &self.law {
            Law::Arrivals(map) => map.order(),
            Law::Service(law) => law.order(),
        }
    }

    /// The relative error of a mean queue length that the fit may cause at a node with this load.
    pub fn estimated_error(&self, load: f64) -> f64 {
        self.checks.error_at(load)
    }

    /// Reasons to doubt the law.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the checks and the summaries give reason to doubt.
    fn cautions(&self, count: usize) -> impl Iterator<Item = FitWarning> {
        let (scv, order) = (self.data.scv, self.order());
        let error = (scv / count as f64).sqrt();
        let few = count < FEW_SAMPLES[0] || count < FEW_SAMPLES[1] && error > CLOSE;
        let few = few.then_some(FitWarning::FewSamples { count });
        let regular =
            (scv * (order as f64) < REGULAR).then_some(FitWarning::TooRegular { scv, order });
        let usual = self
            .checks
            .worst()
            .filter(|&(load, check)| load <= USUAL_LOAD && check.error().abs() > LOOSE);
        let worst = usual.max_by(|a, b| a.1.error().abs().total_cmp(&b.1.error().abs()));
        let loose = worst.map(|(load, check)| match self.law {
            Law::Service(_) if check.error() < 0.0 && self.fitted.scv > 0.9 * scv => {
                FitWarning::ServiceRuns { load, ratio: check.replayed / check.fitted }
            }
            _ => FitWarning::Loose { load, error: check.error().abs() },
        });
        [few, regular, loose].into_iter().flatten()
    }
}

/// Fits a law to `durations`: gaps between arrivals, or service times, in their order.
pub fn fit(durations: &[f64], options: &Options) -> Result<Fit> {
    let (samples, mean) = at_mean_one(durations, options)?;
    let (law, checks, fitted) = fit_at_mean_one(&samples, options).ok_or_else(|| {
        let fault = Fault::new("no law could be fitted to these measurements");
        Error::NoConvergence(fault.help("try a lower order, or look for a value far out of line"))
    })?;
    let drift = drift::find(&samples, options.role, mean, options.time_unit);
    let data = Summary::of_samples(samples);
    let mut fit =
        Fit { law, mean, data, fitted, checks, unit: options.time_unit, warnings: Vec::new() };
    fit.warnings =
        drift.into_iter().chain(fit.cautions(durations.len())).map(Warning::new).collect();
    Ok(fit)
}

/// Valid `durations` over their mean, and that mean.
fn at_mean_one(durations: &[f64], options: &Options) -> Result<(Vec<f64>, f64)> {
    if let Some(order) = options.order.filter(|order| !(1..=MAX_ORDER).contains(order)) {
        let fault = Fault::new(format!("a fit cannot have order {order}"));
        return Err(fault.help(format!("give an order from 1 to {MAX_ORDER}")).into());
    }
    Trace::check(durations)?;
    let mean = durations.iter().sum::<f64>() / durations.len() as f64;
    Ok((durations.iter().map(|duration| duration / mean).collect(), mean))
}

fn fit_at_mean_one(samples: &[f64], options: &Options) -> Option<(Law, Checks, Summary)> {
    match options.role {
        Role::Arrivals => {
            let exponential = replay::of_gaps(samples, TestLaw::EXPONENTIAL);
            let map = arrivals::fit(samples, &exponential, options.order)?;
            let checks = Checks::of_arrivals(&map, samples, exponential)?;
            let summary = Summary::of_map(&map)?;
            Some((Law::Arrivals(map), checks, summary))
        }
        Role::Service => {
            let law = service::fit(samples, options.order)?;
            let checks = Checks::of_service(&law, samples);
            let summary = Summary::of_map(&Map::renewal(&law))?;
            Some((Law::Service(law), checks, summary))
        }
    }
}
