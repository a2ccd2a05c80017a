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

use super::analyst::{Analyst, OnStep};
use super::selection;
use crate::analysis::Options;
use crate::network::{Feature, Network, Node};
use crate::results::{Estimate, FigurePath, ResultPath, Results, Scope, Warning};
use crate::simulation::Monitor;
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use input::{MAX_POINTS, check_points};

/// The most points times tables of figures, which bounds the memory.
const MAX_ROWS: usize = 2_000_000;

/// The points to analyse: every combination of the values of one or two inputs.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    inputs: Vec<Input>,
    shown: Vec<FigurePath>,
}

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
    /// The results that [`Plan::show`] chose, with each wildcard expanded.
    pub shown: Vec<FigurePath>,
    /// What changed along with the inputs, in a sentence each.
    pub notes: Vec<String>,
    /// The tables of each point's results.
    pub(crate) scopes: Vec<Scope>,
    pub(crate) time_unit: Option<TimeUnit>,
    /// Whether some jobs circulate, so that the throughput is a result and no input.
    pub(crate) is_closed: bool,
    /// The point whose answer chose the method.
    pilot: Option<usize>,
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

impl Point {
    /// The result at `path`, if this point has it.
    pub fn at(&self, path: &FigurePath) -> Option<Estimate> {
        self.outcome.as_ref().ok()?.at(path)
    }
}

impl Plan {
    /// Fails unless there are one or two different inputs, with at most 100,000 points in all.
    pub fn new(inputs: Vec<Input>) -> Result<Self> {
        let fault = match &inputs[..] {
            [first, second] if first.name() == second.name() => {
                Fault::new(format!("`{}` is varied twice", first.name())).help("give it once")
            }
            [_] | [_, _] => {
                let plan = Self { inputs, shown: Vec::new() };
                return check_points(plan.points(), MAX_POINTS).map(|()| plan);
            }
            _ => Fault::new(format!("a sweep varies one or two inputs, not {}", inputs.len()))
                .help("fix the others with `--set`"),
        };
        Err(fault.into())
    }

    /// Computes and shows only these results. `*` stands for every name or class.
    #[must_use]
    pub fn show(self, shown: Vec<FigurePath>) -> Self {
        Self { shown, ..self }
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.inputs.iter().map(|input| input.values().len()).product()
    }

    fn values(&self, mut point: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.inputs.len()];
        for (value, input) in values.iter_mut().zip(&self.inputs).rev() {
            *value = input.values()[point % input.values().len()];
            point /= input.values().len();
        }
        values
    }

    /// As [`Self::run_with`], calling `progress` after each point.
    pub fn run(
        self,
        network: impl Fn(&[f64]) -> Result<Network> + Sync,
        options: &Options,
        progress: impl Fn() + Sync,
    ) -> Result<Sweep> {
        self.run_with(network, options, &OnStep(progress))
    }

    /// Analyses the `network` of each point's values, on all cores. A point is a step of `monitor`.
    ///
    /// The method that `auto` picks in the middle of the plan answers wherever it can. A point with
    /// no answer keeps its error. The run fails if no point has a valid network, if the method
    /// takes none, or if it is stopped.
    pub fn run_with(
        self,
        network: impl Fn(&[f64]) -> Result<Network> + Sync,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Sweep> {
        let sample = network(&self.values(0)).or_else(|error| {
            (1..self.points()).find_map(|point| network(&self.values(point)).ok()).ok_or(error)
        })?;
        let scopes = selection::scopes(&sample);
        check_points(self.points(), MAX_ROWS / (scopes.len() - 1).max(1))?;
        let (shown, options) = self.narrowed(&scopes, options)?;

        monitor.expects(self.points() as u64);
        let analyst = Analyst::new(monitor);
        let middle = self.points() / 2;
        let mut order: Vec<usize> = (0..self.points()).collect();
        order.sort_by_key(|index| index.abs_diff(middle));
        let network = |&index: &usize| network(&self.values(index));
        let (mut outcomes, mut pilot) = (Vec::new(), None);
        while let Some(index) = order.get(outcomes.len()).filter(|_| pilot.is_none()) {
            let outcome = analyst.analyze(network(index), &options);
            pilot = outcome.is_ok().then_some(*index);
            outcomes.push(outcome);
        }
        let refusal = outcomes.iter().find_map(|outcome| match outcome {
            Err(error @ Error::Unsupported(_)) if pilot.is_none() => Some(error.clone()),
            _ => None,
        });
        refusal.map_or(Ok(()), Err)?;
        outcomes.extend(analyst.analyze_all(&order[outcomes.len()..], network, &options));
        analyst.check()?;
        let mut points: Vec<_> = order.into_iter().zip(outcomes).collect();
        points.sort_by_key(|&(index, _)| index);
        let point = |(index, outcome)| Point { values: self.values(index), outcome };
        Ok(Sweep {
            points: points.into_iter().map(point).collect(),
            inputs: self.inputs,
            options,
            shown,
            notes: Vec::new(),
            scopes,
            time_unit: sample.time_unit(),
            is_closed: sample.uses(Feature::ClosedWorkload),
            pilot,
        })
    }

    /// The results that are shown, and the options that give no more than those.
    fn narrowed(&self, scopes: &[Scope], options: &Options) -> Result<(Vec<FigurePath>, Options)> {
        let (mut shown, mut options) = (Vec::new(), options.clone());
        for path in &self.shown {
            options.measures = path.request(options.measures)?;
            let mut selected = selection::select(path, scopes)?;
            selected.retain(|path| !shown.contains(path));
            shown.extend(selected);
        }
        if !shown.is_empty() {
            options.measures = options.measures.only(self.shown.iter().map(|path| &path.figure));
        }
        Ok((shown, options))
    }
}

impl Sweep {
    /// The results that chose the method, unless no point has an answer.
    pub(crate) fn pilot(&self) -> Option<&Results> {
        self.points.get(self.pilot?)?.outcome.as_ref().ok()
    }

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
