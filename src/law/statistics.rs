//! Laws from the figures that a dashboard shows: a mean and percentiles.

use super::check::{self, fault};
use super::piecewise::{Piece, Piecewise};
use super::survival::weibull_parameters;
use super::{Distribution, Shape};
use crate::digits::brief;
use crate::numeric::roots;
use crate::{Fault, Result};
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma::checked_gamma_lr;
use std::f64::consts::SQRT_2;

/// The SCVs that are searched: from 1e-6 to 1e6, each a tenth of a decade above the last.
const DECADES: i32 = 6;
const STEPS_IN_DECADE: i32 = 10;
/// A law through percentiles ends at these normal scores, with 3e-7 below and 1e-9 above.
const SCORES: (f64, f64) = (-5.0, 6.0);
/// Its bins are this wide in normal scores, which keeps a lognormal law's mean within 0.1 %.
const SCORE_STEP: f64 = 0.05;
/// How far it may be bent to meet a mean: beyond this it is all but a set of atoms.
const MOST_BEND: f64 = 20.0;

/// Something that is known of a time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Statistic {
    /// Its mean.
    Mean(f64),
    /// Its variance over its squared mean.
    Scv(f64),
    /// It is at most `time` in `percent` cases of 100.
    Percentile {
        /// Above 0 and below 100.
        percent: f64,
        /// The percentile.
        time: f64,
    },
}

impl Statistic {
    /// Its key in a network file.
    fn key(self) -> String {
        match self {
            Self::Mean(_) => "mean".into(),
            Self::Scv(_) => "scv".into(),
            Self::Percentile { percent, .. } => format!("p{percent}"),
        }
    }

    fn check(self) -> Result<()> {
        match self {
            Self::Scv(scv) => check::scv(scv),
            Self::Percentile { percent, .. } if !(percent > 0.0 && percent < 100.0) => {
                let message = format!("there is no percentile `{}`", self.key());
                Err(fault(&self.key(), message, "give one above p0 and below p100").into())
            }
            Self::Mean(time) | Self::Percentile { time, .. } => check::positive(&self.key(), time),
        }
    }
}

/// The quantile at `share` of a family's law with mean 1 and this SCV.
type Quantile = fn(scv: f64, share: f64) -> f64;

impl Distribution {
    /// The lognormal law with two given statistics. Where two such laws exist, as for a mean and a
    /// high percentile, it is the less variable.
    pub fn lognormal_with(statistics: [Statistic; 2]) -> Result<Self> {
        let quantile: Quantile =
            |scv, share| (score(share) * scv.ln_1p().sqrt() - scv.ln_1p() / 2.0).exp();
        mean_and_scv("lognormal", quantile, statistics).and_then(|(m, scv)| Self::lognormal(m, scv))
    }

    /// The gamma law with two given statistics, as for [`Self::lognormal_with`].
    pub fn gamma_with(statistics: [Statistic; 2]) -> Result<Self> {
        let quantile: Quantile = |scv, share| {
            let excess =
                |log: f64| checked_gamma_lr(1.0 / scv, log.exp() / scv).unwrap_or(0.0) - share;
            // statrs gives 0 for an argument under 1e-15, so no root is sought down there.
            let lowest = (1e-14 * scv).ln();
            roots::bracketed(excess, lowest, 40.0, 1e-13).map_or(f64::NAN, f64::exp)
        };
        mean_and_scv("gamma", quantile, statistics).and_then(|(mean, scv)| Self::gamma(mean, scv))
    }

    /// The Weibull law with two given statistics, as for [`Self::lognormal_with`].
    pub fn weibull_with(statistics: [Statistic; 2]) -> Result<Self> {
        let quantile: Quantile = |scv, share| {
            let (shape, scale) = weibull_parameters(1.0, scv);
            scale * (-(-share).ln_1p()).powf(1.0 / shape)
        };
        mean_and_scv("Weibull", quantile, statistics).and_then(|(m, scv)| Self::weibull(m, scv))
    }

    /// A law with three or more given statistics: percentiles, and perhaps the mean.
    ///
    /// Between two percentiles it is a piece of the lognormal law through both, and the outer
    /// pieces go on into the tails. With a mean, every piece is bent alike until that holds too.
    pub fn percentiles(statistics: &[Statistic]) -> Result<Self> {
        check::at_most("type", statistics.len(), 1000)?;
        let knots = knots(statistics)?;
        let has_scv = statistics.iter().any(|it| matches!(it, Statistic::Scv(_)));
        if statistics.len() < 3 || knots.len() < 2 || has_scv {
            let help = "give three or more of `mean`, `p50`, `p90`, `p99`, …; for two, use \
                        `type = \"lognormal\"`";
            return Err(Fault::new("the law needs three percentiles or more").help(help).into());
        }
        if knots[0].1 == knots[knots.len() - 1].1 {
            return Self::deterministic(knots[0].1);
        }
        let law = |bend: f64| through(&knots, bend);
        let bend = match statistics.iter().find(|it| matches!(it, Statistic::Mean(_))) {
            Some(&Statistic::Mean(mean)) => {
                let (excess, reach) =
                    (|log: f64| (law(log.exp()).mean() / mean).ln(), MOST_BEND.ln());
                roots::bracketed(excess, -reach, reach, 0.0).map(f64::exp).ok_or_else(|| {
                    let least = brief(law(MOST_BEND).mean());
                    let message = format!("these percentiles do not go with `mean` {}", brief(mean));
                    let help = format!("they allow a mean from about {least} up: check the units, or leave `mean` out");
                    fault("mean", message, help)
                })?
            }
            _ => 1.0,
        };
        let law = law(bend);
        check::all([check::positive("mean", law.mean()), check::scv(law.scv())])?;
        Ok(Self::from_shape(Shape::Piecewise(law)))
    }
}

/// The normal score below which `share` lies.
fn score(share: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * share)
}

/// The percentiles as (percent, time), in rising order.
fn knots(statistics: &[Statistic]) -> Result<Vec<(f64, f64)>> {
    check::all(statistics.iter().map(|statistic| statistic.check()))?;
    let knots = statistics.iter().filter_map(|statistic| match *statistic {
        Statistic::Percentile { percent, time } => Some((percent, time)),
        _ => None,
    });
    let mut knots: Vec<_> = knots.collect();
    knots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(pair) = knots.windows(2).find(|it| it[0].1 > it[1].1 || it[0].0 == it[1].0) else {
        return Ok(knots);
    };
    let [low, high] =
        [pair[0], pair[1]].map(|(percent, time)| format!("`p{percent}` ({})", brief(time)));
    let help = "give each percentile once, and no higher one a shorter time: check the units";
    Err(fault(&format!("p{}", pair[1].0), format!("{high} does not go with {low}"), help).into())
}

fn mean_and_scv(family: &str, quantile: Quantile, pair: [Statistic; 2]) -> Result<(f64, f64)> {
    knots(&pair)?;
    // The mean that a statistic implies at an SCV.
    let mean = |statistic: Statistic, scv: f64| match statistic {
        Statistic::Mean(mean) => mean,
        Statistic::Percentile { percent, time } => time / quantile(scv, percent / 100.0),
        Statistic::Scv(_) => f64::NAN,
    };
    let scv = match pair {
        [Statistic::Scv(scv), _] | [_, Statistic::Scv(scv)] => Some(scv),
        _ => {
            let gap = |scv: f64| (mean(pair[0], scv) / mean(pair[1], scv)).ln();
            let at = |step: i32| 10f64.powf(f64::from(step) / f64::from(STEPS_IN_DECADE));
            let last = DECADES * STEPS_IN_DECADE;
            (-last..last).find_map(|step| roots::bracketed(gap, at(step), at(step + 1), 0.0))
        }
    };
    let found = scv.map(|scv| (mean(pair[0], scv).max(mean(pair[1], scv)), scv));
    found.filter(|(mean, _)| mean.is_finite()).ok_or_else(|| {
        let [first, second] = pair.map(Statistic::key);
        let help = "check their units, or give three figures with `type = \"percentiles\"`";
        Fault::new(format!("no {family} law has this `{first}` and `{second}`")).help(help).into()
    })
}

/// Straight lines through `knots` on lognormal probability paper. A `bend` above 1 moves the
/// probability in every piece towards its shorter times.
fn through(knots: &[(f64, f64)], bend: f64) -> Piecewise {
    let knots: Vec<_> =
        knots.iter().map(|&(percent, time)| (score(percent / 100.0), time)).collect();
    let slope = |pair: &[(f64, f64)]| (pair[1].1 / pair[0].1).ln() / (pair[1].0 - pair[0].0);
    let (first, last) = (knots[0], knots[knots.len() - 1]);
    let (lowest, highest) = (SCORES.0.min(first.0 - 1.0), SCORES.1.max(last.0 + 1.0));
    let below = first.1 * ((lowest - first.0) * slope(&knots) * bend).exp();
    let above = last.1 * ((highest - last.0) * slope(&knots[knots.len() - 2..]) / bend).exp();
    let ends =
        [&[(lowest, below.max(f64::MIN_POSITIVE))], &knots[..], &[(highest, above.min(1e100))]]
            .concat();
    let tail = |score: f64| erfc(score / SQRT_2) / 2.0;
    let pieces = ends.windows(2).enumerate().flat_map(|(index, pair)| {
        let (from, to) = (pair[0], pair[1]);
        let power = if index == 0 || index == knots.len() { 1.0 } else { bend };
        let bins = ((to.0 - from.0) / SCORE_STEP).ceil();
        let point = move |bin: f64| {
            let along = bin / bins;
            let time = (from.1.ln() + (to.1.ln() - from.1.ln()) * along.powf(power)).exp();
            // The first bin takes the tail that is cut off below.
            let beyond = match from.0 + (to.0 - from.0) * along {
                _ if index == 0 && bin == 0.0 => 1.0,
                score => tail(score),
            };
            (time.clamp(from.1, to.1), beyond)
        };
        (0..bins as usize).map(move |bin| {
            let (start, end) = (point(bin as f64), point(bin as f64 + 1.0));
            Piece::flat(start.0, end.0, start.1 - end.1)
        })
    });
    Piecewise::new(pieces)
}
