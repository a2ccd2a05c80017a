//! The names of results, as in the JSON: `nodes.web.mean_queue_length`.

use super::{Measures, NetworkResults, NodeResults, Percentile, Results, Trust};
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;

/// One kind of number in the results. It displays as its JSON key.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Figure {
    /// `throughput`
    Throughput,
    /// `utilization`
    Utilization,
    /// `loss_probability`
    LossProbability,
    /// `mean_queue_length`
    MeanQueueLength,
    /// `mean_waiting_time`
    MeanWaitingTime,
    /// `mean_response_time`
    MeanResponseTime,
    /// `response_time_p99.9`, for this percent.
    ResponseTimePercentile(f64),
    /// `wait_over_probability`
    WaitOverProbability,
    /// `estimated_error`
    EstimatedError,
    /// `half_width`
    HalfWidth,
}

const NODE_MEANS: [Figure; 6] = [
    Figure::Throughput,
    Figure::Utilization,
    Figure::LossProbability,
    Figure::MeanQueueLength,
    Figure::MeanWaitingTime,
    Figure::MeanResponseTime,
];
const NETWORK_MEANS: [Figure; 3] =
    [Figure::Throughput, Figure::LossProbability, Figure::MeanResponseTime];
const PERCENTILE_PREFIX: &str = "response_time_p";

impl Figure {
    /// What `measures` gives for each node, in the order of the JSON, without the figures of trust.
    pub fn of_nodes(measures: &Measures) -> Vec<Self> {
        let waits = measures.wait_over.map(|_| Self::WaitOverProbability);
        NODE_MEANS.into_iter().chain(Self::percentiles(measures)).chain(waits).collect()
    }

    /// What `measures` gives for the whole network, likewise.
    pub fn of_network(measures: &Measures) -> Vec<Self> {
        NETWORK_MEANS.into_iter().chain(Self::percentiles(measures)).collect()
    }

    fn percentiles(measures: &Measures) -> impl Iterator<Item = Self> {
        measures.percents.iter().copied().map(Self::ResponseTimePercentile)
    }

    /// The figure called `key`: any percentile, or one of `known`.
    fn named(key: &str, known: &[Self], owner: &str) -> Result<Self> {
        if let Some(Ok(percent)) = key.strip_prefix(PERCENTILE_PREFIX).map(str::parse) {
            Measures::default().percentile(percent)?;
            return Ok(Self::ResponseTimePercentile(percent));
        }
        let keys: Vec<String> = known.iter().map(Self::to_string).collect();
        keys.iter().position(|known| known == key).map(|index| known[index]).ok_or_else(|| {
            let fault = Fault::new(format!("{owner} has no result `{key}`"));
            fault.suggest(key, keys.iter().map(String::as_str)).into()
        })
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Throughput => "throughput",
            Self::Utilization => "utilization",
            Self::LossProbability => "loss_probability",
            Self::MeanQueueLength => "mean_queue_length",
            Self::MeanWaitingTime => "mean_waiting_time",
            Self::MeanResponseTime => "mean_response_time",
            Self::ResponseTimePercentile(percent) => {
                return write!(f, "{PERCENTILE_PREFIX}{percent}");
            }
            Self::WaitOverProbability => "wait_over_probability",
            Self::EstimatedError => "estimated_error",
            Self::HalfWidth => "half_width",
        })
    }
}

impl NodeResults {
    /// The value of `figure`, or `None` if it was not asked for or the method cannot give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        match (figure, self.trust) {
            (Figure::Throughput, _) => Some(self.throughput),
            (Figure::Utilization, _) => Some(self.utilization),
            (Figure::LossProbability, _) => Some(self.loss_probability),
            (Figure::MeanQueueLength, _) => Some(self.mean_queue_length),
            (Figure::MeanWaitingTime, _) => Some(self.mean_waiting_time),
            (Figure::MeanResponseTime, _) => Some(self.mean_response_time),
            (Figure::ResponseTimePercentile(percent), _) => {
                time_at(&self.response_time_percentiles, percent)
            }
            (Figure::WaitOverProbability, _) => self.wait_over_probability,
            (Figure::EstimatedError, Trust::Exact) => Some(0.0),
            (Figure::EstimatedError, Trust::Estimated(error)) => Some(error),
            (Figure::HalfWidth, Trust::Measured(half_width)) => half_width,
            (Figure::EstimatedError | Figure::HalfWidth, _) => None,
        }
    }
}

impl NetworkResults {
    /// The value of `figure`, or `None` if the network has no such figure or the method cannot
    /// give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        match figure {
            Figure::Throughput => Some(self.throughput),
            Figure::LossProbability => Some(self.loss_probability),
            Figure::MeanResponseTime => Some(self.mean_response_time),
            Figure::ResponseTimePercentile(percent) => {
                time_at(&self.response_time_percentiles, percent)
            }
            Figure::HalfWidth => self.half_width,
            _ => None,
        }
    }
}

fn time_at(percentiles: &[Percentile], percent: f64) -> Option<f64> {
    percentiles.iter().find(|percentile| percentile.percent == percent)?.time
}

/// Where a number stands in the JSON: `nodes.web.utilization` or `network.response_time_p99.9`.
#[derive(Debug, Clone, PartialEq)]
pub struct ResultPath {
    /// The node's name, or `None` for the whole network.
    pub node: Option<String>,
    /// Which of its numbers.
    pub figure: Figure,
}

impl ResultPath {
    /// `measures`, with this result added if it is a percentile. Fails if the result needs a time
    /// to wait over and `measures` has none.
    pub fn request(&self, measures: Measures) -> Result<Measures> {
        match self.figure {
            Figure::ResponseTimePercentile(percent) => measures.percentile(percent),
            Figure::WaitOverProbability if measures.wait_over.is_none() => {
                let fault = Fault::new(format!("`{self}` needs a time to wait over"));
                Err(fault.help("give one with `--wait-over T`").into())
            }
            _ => Ok(measures),
        }
    }

    /// Fails if this is a result of a node that is not among `names`.
    pub fn check<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let names: Vec<&str> = names.into_iter().collect();
        match &self.node {
            Some(node) if !names.contains(&node.as_str()) => {
                Err(Fault::new(format!("there is no node `{node}`")).suggest(node, names).into())
            }
            _ => Ok(()),
        }
    }
}

impl FromStr for ResultPath {
    type Err = Error;

    /// A node's name may be quoted, and need not be: the figure is read from the end.
    fn from_str(text: &str) -> Result<Self> {
        let (text, measures) = (text.trim(), Measures::default());
        if let Some(key) = text.strip_prefix("network.") {
            let known = [Figure::of_network(&measures), vec![Figure::HalfWidth]].concat();
            let figure = Figure::named(key.trim_matches('"'), &known, "the network")?;
            return Ok(Self { node: None, figure });
        }
        let parts = text.strip_prefix("nodes.").and_then(|rest| {
            let starts_key = |&(dot, _): &(usize, &str)| {
                !rest[dot + 1..].starts_with(|first: char| first.is_ascii_digit())
            };
            let (dot, _) = rest.rmatch_indices('.').find(starts_key)?;
            Some((&rest[..dot], &rest[dot + 1..]))
        });
        let Some((name, key)) = parts else {
            let help =
                "follow the JSON: `network.response_time_p99`, `nodes.NAME.mean_queue_length`";
            return Err(Fault::new(format!("there is no result `{text}`")).help(help).into());
        };
        let others = vec![Figure::WaitOverProbability, Figure::EstimatedError, Figure::HalfWidth];
        let known = [Figure::of_nodes(&measures), others].concat();
        let name = name.parse::<toml_edit::Key>().map_or(name.into(), |key| key.get().to_owned());
        Ok(Self {
            node: Some(name),
            figure: Figure::named(key.trim_matches('"'), &known, "a node")?,
        })
    }
}

impl fmt::Display for ResultPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node {
            Some(name) => write!(f, "nodes.{}.{}", toml_edit::Key::new(name), self.figure),
            None => write!(f, "network.{}", self.figure),
        }
    }
}

impl Results {
    /// The number at `path`, or `None` if there is none or the method cannot give it.
    pub fn get(&self, path: &ResultPath) -> Option<f64> {
        match &path.node {
            Some(name) => self.node(name)?.get(path.figure),
            None => self.network.get(path.figure),
        }
    }

    /// The node whose servers are busiest; of several as busy, the one with the longest wait.
    /// `None` if no job meets a limited number of servers.
    pub fn bottleneck(&self) -> Option<&NodeResults> {
        let most = self.nodes.iter().map(|node| node.utilization).fold(0.0, f64::max);
        let busiest = self.nodes.iter().rev().filter(|node| node.utilization > most * (1.0 - 1e-9));
        busiest.max_by(|a, b| a.mean_waiting_time.total_cmp(&b.mean_waiting_time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_percentiles_may_hold_dots() {
        for text in [r#"nodes."a.b".response_time_p99.9"#, "nodes.a.b.response_time_p99.9"] {
            let path: ResultPath = text.parse().unwrap();
            assert_eq!(path.node.as_deref(), Some("a.b"));
            assert_eq!(path.figure, Figure::ResponseTimePercentile(99.9));
            assert_eq!(path.to_string(), r#"nodes."a.b".response_time_p99.9"#);
        }
    }

    #[test]
    fn a_slip_gets_a_suggestion() {
        let error = "nodes.db.utilisation".parse::<ResultPath>().unwrap_err();
        assert!(error.to_string().contains("`utilization`"));
        assert!("network.utilization".parse::<ResultPath>().is_err());
        assert!("network.response_time_p100".parse::<ResultPath>().is_err());
    }
}
