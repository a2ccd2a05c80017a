//! Results over a range of one or two inputs.
//!
//! ```
//! use queuenet::analysis::Options;
//! use queuenet::law::{Arrivals, Distribution};
//! use queuenet::network::{Network, Node, Source};
//! use queuenet::study::sweep::{Input, Plan};
//!
//! let network = |values: &[f64]| {
//!     Network::builder()
//!         .source(Source::new("calls", Arrivals::poisson(values[0])?).route("desk", 1.0))
//!         .node(Node::new("desk", Distribution::exponential(1.0)?))
//!         .build()
//! };
//! let plan = Plan::new(vec![Input::range("rate", 0.5..=1.5, Some(3))?])?;
//! let sweep = plan.run(network, &Options::default(), || {})?;
//! let first = sweep.points[0].outcome.clone()?;
//! assert!((first.network.mean_response_time - 2.0).abs() < 1e-9);
//! assert!(sweep.points[2].outcome.is_err());
//! # Ok::<(), queuenet::Error>(())
//! ```

mod input;

pub use input::Input;

use crate::analysis::{Options, analyze};
use crate::network::{Network, Node};
use crate::results::{ResultPath, Results, Warning};
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The most points of a sweep.
const MAX_POINTS: usize = 100_000;
/// The most points times nodes, which bounds the memory.
const MAX_ROWS: usize = 2_000_000;

/// The points to analyse: every combination of the values of one or two inputs.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan(Vec<Input>);

/// The results at every point of a [`Plan`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// What was varied.
    pub inputs: Vec<Input>,
    /// The points. The last input changes fastest.
    pub points: Vec<Point>,
    /// The options of every analysis.
    pub options: Options,
    pub(crate) nodes: Vec<String>,
}

/// One analysis of a sweep.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The value of each input.
    pub values: Vec<f64>,
    /// The results, or why there are none.
    pub outcome: Result<Results>,
}

impl Plan {
    /// Fails unless there are one or two different inputs, with at most 100,000 points in all.
    pub fn new(inputs: Vec<Input>) -> Result<Self> {
        let fault = match &inputs[..] {
            [first, second] if first.name() == second.name() => {
                Fault::new(format!("`{}` is varied twice", first.name())).help("give it once")
            }
            [_] | [_, _] => {
                let plan = Self(inputs);
                return check_points(plan.points(), MAX_POINTS).map(|()| plan);
            }
            _ => Fault::new(format!("a sweep varies one or two inputs, not {}", inputs.len()))
                .help("fix the others with `--set`"),
        };
        Err(fault.into())
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.0.iter().map(|input| input.values().len()).product()
    }

    fn values(&self, mut point: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.0.len()];
        for (value, input) in values.iter_mut().zip(&self.0).rev() {
            *value = input.values()[point % input.values().len()];
            point /= input.values().len();
        }
        values
    }

    /// Analyses the `network` of each point's values, on all cores, and calls `progress` after each.
    ///
    /// A point with no answer keeps its error. The run fails only if no point has a valid network.
    pub fn run(
        self,
        network: impl Fn(&[f64]) -> Result<Network> + Sync,
        options: &Options,
        progress: impl Fn() + Sync,
    ) -> Result<Sweep> {
        let sample = network(&self.values(0)).or_else(|error| {
            (1..self.points()).find_map(|point| network(&self.values(point)).ok()).ok_or(error)
        })?;
        let nodes: Vec<String> = sample.nodes().iter().map(|node| node.name().to_owned()).collect();
        check_points(self.points(), MAX_ROWS / nodes.len().max(1))?;
        // Points differ widely in cost, so they are handed out one at a time.
        let points = (0..self.points()).into_par_iter().with_max_len(1).map(|point| {
            let values = self.values(point);
            let outcome = network(&values).and_then(|network| analyze(&network, options));
            progress();
            Point { values, outcome }
        });
        Ok(Sweep { points: points.collect(), inputs: self.0, options: options.clone(), nodes })
    }
}

fn check_points(points: usize, most: usize) -> Result<()> {
    if points <= most {
        return Ok(());
    }
    let fault = Fault::new(format!("the sweep has {points} points, past the limit of {most}"));
    Err(Error::Limit(fault.help("take fewer steps")))
}

impl Sweep {
    /// The warnings of all points, each with the points that have it.
    pub fn warnings(&self) -> Vec<(&Warning, Vec<&Point>)> {
        let mut warnings: Vec<(&Warning, Vec<&Point>)> = Vec::new();
        let mut places = std::collections::HashMap::new();
        for point in &self.points {
            for warning in point.outcome.iter().flat_map(|results| &results.warnings) {
                let place = *places.entry(warning.to_string()).or_insert(warnings.len());
                if place == warnings.len() {
                    warnings.push((warning, Vec::new()));
                }
                warnings[place].1.push(point);
            }
        }
        warnings
    }
}

/// The results of `network` that `path` stands for: one of each node if its node is `*`, and else
/// itself. Fails if there is no such node.
pub fn select(path: &ResultPath, network: &Network) -> Result<Vec<ResultPath>> {
    let names = network.nodes().iter().map(Node::name);
    match path.check(names.clone()) {
        Err(_) if path.node.as_deref() == Some("*") => {
            Ok(names.map(|name| ResultPath { node: Some(name.to_owned()), ..*path }).collect())
        }
        checked => checked.map(|()| vec![path.clone()]),
    }
}
