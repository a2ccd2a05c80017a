//! A bound on a result.

use crate::digits::{brief, short};
use crate::network::Network;
use crate::results::{Dimension, FigurePath, Results};
use crate::study::selection::{scopes, select};
use crate::units::{Quantity, TimeUnit};
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;

/// A bound on one result. It parses from text such as `network.response_time_p99<=2`, `p99<=250ms`
/// or `db.utilization<=70%`.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub(crate) result: FigurePath,
    /// Whether the bound is an upper one.
    pub(crate) at_most: bool,
    pub(crate) bound: f64,
    /// The unit of `bound`, if it is known.
    unit: Option<TimeUnit>,
}

/// A result that passes its bound by less than this share does so by rounding.
const ROUNDING: f64 = 1e-12;
/// Enough digits to show any bound as it was typed, and none that a change of unit adds.
const TYPED_DIGITS: usize = 14;

impl Target {
    /// Whether `value` keeps the bound. A bound that was written with a unit is in seconds, and in
    /// the network's unit once it is in a [`super::Sizing`].
    pub fn is_met_by(&self, value: f64) -> bool {
        self.shortfall(value) <= 0.0
    }

    /// The targets that it stands for in `network`: in its unit, and with wildcards expanded.
    pub(crate) fn resolve(&self, network: &Network) -> Result<Vec<Self>> {
        let unit = network.time_unit();
        let in_seconds = self.unit.map(|unit| unit.in_units_of(TimeUnit::Seconds));
        let bound = match (in_seconds, self.result.figure.dimension()) {
            (Some(seconds), Dimension::Time) => Quantity::Time(self.bound * seconds).time(unit),
            (Some(seconds), Dimension::Rate) => Quantity::Rate(self.bound / seconds).rate(unit),
            _ => Ok(self.bound),
        };
        let bound = bound.map_err(|error| about(&self.to_string(), error))?;
        let results = select(&self.result, &scopes(network))?;
        Ok(results.into_iter().map(|result| Self { result, bound, unit, ..*self }).collect())
    }

    /// Positive if `value` misses. It is the logarithm of the ratio to the bound, so that targets
    /// in different units compare.
    pub(crate) fn shortfall(&self, value: f64) -> f64 {
        let (sign, least) = (if self.at_most { 1.0 } else { -1.0 }, f64::MIN_POSITIVE);
        if self.bound > 0.0 {
            sign * (value.max(least).ln() - self.bound.ln()) - ROUNDING
        } else {
            sign * value
        }
    }

    /// How far the shortfall may be off, if the method says.
    pub(super) fn error(&self, results: &Results) -> Option<f64> {
        let estimate = results.at(&self.result)?;
        let half_width = estimate.half_width()?;
        Some(if self.bound == 0.0 {
            half_width
        } else if estimate.value == 0.0 {
            // The logarithm of 0 is no measure of distance: the bound is inside or it is not.
            if half_width > self.bound { f64::INFINITY } else { 0.0 }
        } else {
            half_width / estimate.value
        })
    }

    pub(crate) fn relation(&self) -> &'static str {
        if self.at_most { "<=" } else { ">=" }
    }
}

fn about(target: &str, error: Error) -> Error {
    error.map_faults(|fault| Fault {
        message: format!("in the target `{target}`, {}", fault.message),
        ..fault
    })
}

/// The number in `written`, as a bound on a result of this dimension.
fn bound(written: Quantity, dimension: Dimension) -> Result<f64> {
    let seconds = Some(TimeUnit::Seconds);
    match (dimension, written) {
        (Dimension::Time, _) => written.time(seconds),
        (Dimension::Rate, _) => written.rate(seconds),
        (Dimension::Share, Quantity::Number(number)) if number > 1.0 => {
            let (percent, share) = (brief(number), brief(number / 100.0));
            let fault = Fault::new(format!("the bound is {percent}, but a share is at most 1"));
            Err(fault
                .help(format!("did you mean {percent}%? Write `{percent}%` or `{share}`"))
                .into())
        }
        (Dimension::Share, _) => written.share(),
        (Dimension::Jobs, Quantity::Number(number)) => Ok(number),
        (Dimension::Jobs, _) => {
            Err(Fault::new("a number of jobs has a unit").help("write a bare number").into())
        }
    }
}

impl FromStr for Target {
    type Err = Error;

    /// `<` and `>` are read as `<=` and `>=`.
    fn from_str(text: &str) -> Result<Self> {
        let refuse = |why: &str| {
            let help = "write RESULT<=X or RESULT>=X, in quotes: 'network.response_time_p99<=2'";
            Error::from(Fault::new(format!("the target `{text}` {why}")).help(help))
        };
        let at = text.rfind(['<', '>']).ok_or_else(|| refuse("has no `<=` or `>=`"))?;
        let result: FigurePath = text[..at].parse()?;
        let number = text[at + 1..].strip_prefix('=').unwrap_or(&text[at + 1..]);
        let written: Quantity = number.parse().map_err(|error| about(text, error))?;
        let bound =
            bound(written, result.figure.dimension()).map_err(|error| about(text, error))?;
        if !(bound.is_finite() && bound >= 0.0) {
            return Err(refuse("does not end in a number of 0 or more"));
        }
        let unit = written.is_timed().then_some(TimeUnit::Seconds);
        Ok(Self { result, at_most: text[at..].starts_with('<'), bound, unit })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} ", self.result, self.relation())?;
        let bound = short(self.bound, TYPED_DIGITS);
        match (self.result.figure.dimension(), self.unit) {
            (Dimension::Share, _) => write!(f, "{}%", short(100.0 * self.bound, TYPED_DIGITS)),
            (Dimension::Time, Some(unit)) => write!(f, "{bound} {}", unit.symbol()),
            (Dimension::Rate, Some(unit)) => {
                let (unit, factor) = Dimension::Rate.for_people(unit);
                write!(f, "{}/{}", short(factor * self.bound, TYPED_DIGITS), unit.symbol())
            }
            _ => f.write_str(&bound),
        }
    }
}
