//! A bound on a result.

use crate::results::{Figure, NodeResults, ResultPath, Results};
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;

/// A bound on one result. It parses from text such as `network.response_time_p99<=2`.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub(crate) result: ResultPath,
    /// Whether the bound is an upper one.
    pub(crate) at_most: bool,
    pub(crate) bound: f64,
}

/// A result that passes its bound by less than this share does so by rounding.
const ROUNDING: f64 = 1e-12;

impl Target {
    /// Whether `value` keeps the bound.
    pub fn is_met_by(&self, value: f64) -> bool {
        self.shortfall(value) <= 0.0
    }

    /// Positive if `value` misses. It is the logarithm of the ratio to the bound, so that targets
    /// in different units compare.
    pub(super) fn shortfall(&self, value: f64) -> f64 {
        let (sign, least) = (if self.at_most { 1.0 } else { -1.0 }, f64::MIN_POSITIVE);
        if self.bound > 0.0 {
            sign * (value.max(least).ln() - self.bound.ln()) - ROUNDING
        } else {
            sign * value
        }
    }

    /// The relative error of the result as the method estimates it, or `None` if it has no
    /// estimate. The error of the mean queue length stands in for that of the other figures.
    pub(super) fn error(&self, results: &Results) -> Option<f64> {
        let figure = self.result.figure;
        let is_flow =
            matches!(figure, Figure::Throughput | Figure::Utilization | Figure::LossProbability);
        let weighted = |nodes: &[NodeResults], weight: &dyn Fn(&NodeResults) -> f64| {
            let errors =
                nodes.iter().map(|node| Some(weight(node) * node.get(Figure::EstimatedError)?));
            Some(
                errors.sum::<Option<f64>>()?
                    / nodes.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE),
            )
        };
        let lost = results.network.loss_probability;
        if is_flow && lost == 0.0 {
            return Some(0.0);
        }
        let Some(name) = &self.result.node else {
            return match figure {
                _ if !is_flow => weighted(&results.nodes, &|node| node.mean_queue_length),
                _ => weighted(&results.nodes, &|node| node.loss_probability * node.throughput).map(
                    |error| if figure == Figure::LossProbability { error } else { error * lost },
                ),
            };
        };
        let node = results.node(name)?;
        let error = node.get(Figure::EstimatedError)?;
        Some(match figure {
            Figure::Throughput | Figure::Utilization => error * lost,
            // The service time is known, so all of the error lies in the wait.
            Figure::MeanWaitingTime | Figure::WaitOverProbability
                if node.mean_waiting_time > 0.0 =>
            {
                (error * node.mean_response_time / node.mean_waiting_time).min(1.0)
            }
            _ => error,
        })
    }

    pub(crate) fn relation(&self) -> &'static str {
        if self.at_most { "<=" } else { ">=" }
    }
}

impl FromStr for Target {
    type Err = Error;

    /// The bound may end in `%`. `<` and `>` are read as `<=` and `>=`.
    fn from_str(text: &str) -> Result<Self> {
        let refuse = |why: &str| {
            let help = "write RESULT<=X or RESULT>=X, in quotes: 'network.response_time_p99<=2'";
            Error::from(Fault::new(format!("the target `{text}` {why}")).help(help))
        };
        let at = text.rfind(['<', '>']).ok_or_else(|| refuse("has no `<=` or `>=`"))?;
        let number = text[at + 1..].strip_prefix('=').unwrap_or(&text[at + 1..]).trim();
        let bound = match number.strip_suffix('%') {
            Some(percent) => percent.trim().parse::<f64>().map(|percent| percent / 100.0),
            None => number.parse(),
        };
        let bound = bound.ok().filter(|bound| bound.is_finite() && *bound >= 0.0);
        let bound = bound.ok_or_else(|| refuse("does not end in a number of 0 or more"))?;
        Ok(Self { result: text[..at].parse()?, at_most: text[at..].starts_with('<'), bound })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if (1e-6..1e9).contains(&self.bound) || self.bound == 0.0 {
            self.bound.to_string()
        } else {
            format!("{:e}", self.bound)
        };
        write!(f, "{} {} {bound}", self.result, self.relation())
    }
}
