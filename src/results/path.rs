//! The names of results, as in the JSON: `nodes.web.mean_queue_length`.

use super::figure::Figure;
use super::measures::Measures;
use super::part::Part;
use super::scope::Scope;
use super::steady::Results;
use super::uncertainty::Estimate;
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;
use toml_edit::Key;

/// Where any number stands in the JSON: `nodes.db.classes.checkout.response_time_p99`.
///
/// It also parses from short forms: `db.utilization` is of the node `db`, a key alone is of the
/// network, and `p99` stands for `response_time_p99`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FigurePath {
    /// The table.
    pub scope: Scope,
    /// Which of its numbers.
    pub figure: Figure,
}

impl FigurePath {
    /// The path of `figure` at `scope`.
    pub fn new(scope: impl Into<Scope>, figure: Figure) -> Self {
        Self { scope: scope.into(), figure }
    }

    /// The same, unless such a table has no such figure.
    pub(crate) fn checked(scope: Scope, figure: Figure) -> Result<Self> {
        let figure = Figure::named(&figure.to_string(), &scope.part)?;
        Ok(Self { scope, figure })
    }

    /// `measures`, with this result added if it is a percentile. Fails if the result needs a time
    /// to wait over and `measures` has none.
    pub fn request(&self, measures: Measures) -> Result<Measures> {
        match self.figure {
            Figure::ResponseTimePercentile(percent) => measures.percentile(percent),
            Figure::WaitingTimePercentile(percent) => {
                Measures { skips_waits: false, ..measures }.percentile(percent)
            }
            figure if figure.needs_wait_over() && measures.wait_over.is_none() => {
                let fault = Fault::new(format!("`{self}` needs a time to wait over"));
                Err(fault.help("give one with `--wait-over T`").into())
            }
            _ => Ok(measures),
        }
    }
}

impl FromStr for FigurePath {
    type Err = Error;

    /// A name may be quoted, and need not be: the figure is read from the end.
    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let (table, key) = split_key(text);
        let (part, class) = split_class(table);
        let part = match part.split_once('.') {
            Some(("nodes", name)) => Part::Node(unquoted(name)),
            Some(("forks", name)) => Part::Fork(unquoted(name)),
            Some(("regions", name)) => Part::Region(unquoted(name)),
            None if part.is_empty() || part == "network" => Part::Network,
            None if ["nodes", "forks", "regions"].contains(&part) => {
                let help =
                    "follow the JSON: `network.response_time_p99`, `nodes.NAME.mean_queue_length`";
                return Err(Fault::new(format!("there is no result `{text}`")).help(help).into());
            }
            _ => Part::Node(unquoted(part)),
        };
        let key = key.trim_matches('"');
        let is_short = key.strip_prefix('p').is_some_and(|percent| percent.parse::<f64>().is_ok());
        let key = if is_short { format!("response_time_{key}") } else { key.to_owned() };
        let figure = Figure::named(&key, &part)?;
        Ok(Self { scope: Scope { part, class: class.map(unquoted) }, figure })
    }
}

/// The table and the key. A dot before a digit belongs to a percent.
fn split_key(text: &str) -> (&str, &str) {
    let starts_key = |&(dot, _): &(usize, &str)| {
        !text[dot + 1..].starts_with(|first: char| first.is_ascii_digit())
    };
    let dot = text.rmatch_indices('.').find(starts_key);
    dot.map_or(("", text), |(dot, _)| (&text[..dot], &text[dot + 1..]))
}

/// The part and the class, at the first `.classes.` that is not within quotes.
fn split_class(table: &str) -> (&str, Option<&str>) {
    const CLASSES: &str = ".classes.";
    let is_unquoted = |&(at, _): &(usize, &str)| {
        let part = &table[..at];
        part != "nodes" && (!part.contains(['"', '\'']) || Key::parse(part).is_ok())
    };
    let mut starts = table.match_indices('.').filter(|&(at, _)| table[at..].starts_with(CLASSES));
    let split = starts.find(is_unquoted);
    split.map_or((table, None), |(at, _)| (&table[..at], Some(&table[at + CLASSES.len()..])))
}

fn unquoted(name: &str) -> String {
    name.parse::<Key>().map_or(name.to_owned(), |key| key.get().to_owned())
}

impl fmt::Display for FigurePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.scope, self.figure)
    }
}

/// The path of a number of a node or of the whole network: `nodes.web.utilization` or
/// `network.response_time_p99.9`. [`FigurePath`] also reaches classes, forks and regions.
#[derive(Debug, Clone, PartialEq)]
pub struct ResultPath {
    /// The node's name, or `None` for the whole network.
    pub node: Option<String>,
    /// Which of its numbers.
    pub figure: Figure,
}

impl ResultPath {
    /// As [`FigurePath::request`].
    pub fn request(&self, measures: Measures) -> Result<Measures> {
        FigurePath::from(self.clone()).request(measures)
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

impl From<ResultPath> for FigurePath {
    fn from(path: ResultPath) -> Self {
        Self::new(path.node.map_or(Part::Network, Part::Node), path.figure)
    }
}

impl FromStr for ResultPath {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let FigurePath { scope, figure } = text.parse()?;
        match (scope.part, scope.class) {
            (Part::Node(name), None) => Ok(Self { node: Some(name), figure }),
            (Part::Network, None) => Ok(Self { node: None, figure }),
            _ => {
                let fault = Fault::new(format!("`{text}` is of neither a node nor the network"));
                Err(fault.help("parse it as a `FigurePath`").into())
            }
        }
    }
}

impl fmt::Display for ResultPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        FigurePath::from(self.clone()).fmt(f)
    }
}

impl Results {
    /// The number at `path`, or `None` if there is none or the method cannot give it.
    pub fn get(&self, path: &ResultPath) -> Option<f64> {
        self.at(&path.clone().into()).map(|estimate| estimate.value)
    }

    /// The same for any path, with the number's uncertainty.
    pub fn at(&self, path: &FigurePath) -> Option<Estimate> {
        self.table(&path.scope)?.estimate(path.figure)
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
    fn every_kind_of_table_and_every_short_form_reads_back() {
        let cases = [
            ("p99.9", "network.response_time_p99.9"),
            ("db.p50", "nodes.db.response_time_p50"),
            ("db.classes.a.waiting_time_p95", "nodes.db.classes.a.waiting_time_p95"),
            ("network.classes.'a.b'.throughput", r#"network.classes."a.b".throughput"#),
            ("nodes.'x.classes.y'.utilization", r#"nodes."x.classes.y".utilization"#),
            ("nodes.classes.classes.c.throughput", "nodes.classes.classes.c.throughput"),
            ("forks.page.p95", "forks.page.response_time_p95"),
            ("regions.pool.mean_waiting_time", "regions.pool.mean_waiting_time"),
        ];
        for (text, full) in cases {
            let path: FigurePath = text.parse().unwrap();
            assert_eq!(path.to_string(), full);
            assert_eq!(full.parse(), Ok(path));
        }
    }

    #[test]
    fn a_slip_gets_a_suggestion() {
        let error = "nodes.db.utilisation".parse::<ResultPath>().unwrap_err();
        assert!(error.to_string().contains("`utilization`"));
        for wrong in ["network.utilization", "network.response_time_p100", "forks.f.utilization"] {
            assert!(wrong.parse::<FigurePath>().is_err());
        }
    }
}
