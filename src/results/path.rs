//! The names of results, as in the JSON: `nodes.web.mean_queue_length`.

use super::figure::Figure;
use super::measures::Measures;
use super::steady::Results;
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;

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
            figure if figure.needs_wait_over() && measures.wait_over.is_none() => {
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
        let text = text.trim();
        if let Some(key) = text.strip_prefix("network.") {
            let figure = Figure::named(key.trim_matches('"'), true, "the network")?;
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
        let name = name.parse::<toml_edit::Key>().map_or(name.into(), |key| key.get().to_owned());
        Ok(Self {
            node: Some(name),
            figure: Figure::named(key.trim_matches('"'), false, "a node")?,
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
