//! The value of an input at which targets are just met.
//!
//! ```
//! use queuenet::analysis::Options;
//! use queuenet::law::{Arrivals, Distribution};
//! use queuenet::network::{Network, Node, Servers, Source};
//! use queuenet::study::size::{Variable, size};
//!
//! let network = |values: &[f64]| {
//!     let servers = Servers::Finite(values[0] as usize);
//!     Network::builder()
//!         .source(Source::new("calls", Arrivals::poisson(10.0)?).route("desk", 1.0))
//!         .node(Node::new("desk", Distribution::exponential(1.0)?).servers(servers))
//!         .build()
//! };
//! let targets = ["nodes.desk.mean_waiting_time<=0.1".parse()?];
//! let sizing = size(&Variable::whole("agents"), network, &targets, &Options::default(), || {})?;
//! assert_eq!(sizing.value(), Some(13.0));
//! # Ok::<(), queuenet::Error>(())
//! ```

mod allocation;
mod doubts;
mod floor;
mod grid;
mod search;
mod target;
mod trial;
mod variable;

pub use target::Target;
pub(crate) use variable::Kind;
pub use variable::{Seek, Variable};

use super::analyst::{Analyst, OnStep};
use super::sweep::Point;
use crate::analysis::{Method, Options};
use crate::diagnostic::warning::PlanningWarning;
use crate::network::Network;
use crate::results::Warning;
use crate::simulation::Monitor;
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use allocation::Allocation;
use doubts::Found;
use grid::Grid;
use search::Search;
use trial::{Judge, Trial};

/// What a search found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// Whether the targets can be met.
    pub met: bool,
    /// Where they are just met, or else where they are missed by least.
    pub best: Point,
    /// One step further than `best`: by one, or by 1 %. `None` if there is no such value.
    pub worse: Option<Point>,
    /// The end that was sought.
    pub seek: Seek,
    /// The targets, with each wildcard expanded.
    pub targets: Vec<Target>,
    /// How many analyses gave results.
    pub analyses: usize,
    /// Reasons to doubt the value, and the results there.
    pub warnings: Vec<Warning>,
    /// How far the error of the results could move the value, if it could and that is known.
    pub half_width: Option<f64>,
    /// What changed along with the input, in a sentence each.
    pub notes: Vec<String>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) variable: Variable,
    pub(crate) options: Options,
}

impl Sizing {
    /// The value that meets the targets, if one does. For servers at several nodes, their total.
    pub fn value(&self) -> Option<f64> {
        self.met.then(|| self.best.values.iter().sum())
    }
}

/// As [`size_with`], calling `progress` after each try.
pub fn size(
    variable: &Variable,
    network: impl Fn(&[f64]) -> Result<Network> + Sync,
    targets: &[Target],
    options: &Options,
    progress: impl Fn() + Sync,
) -> Result<Sizing> {
    size_with(variable, network, targets, options, &OnStep(progress))
}

/// Finds the value of `variable` at which all `targets` are just met. A try is a step of `monitor`.
///
/// `network` makes the network for one value, or for a count of servers at each node that is sized.
/// An unstable or invalid network is a miss. The method that `auto` picks at the start answers
/// wherever it can. The search fails if it is stopped, or if no value has an answer for a reason
/// other than instability.
pub fn size_with(
    variable: &Variable,
    network: impl Fn(&[f64]) -> Result<Network> + Sync,
    targets: &[Target],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Sizing> {
    if targets.is_empty() {
        return Err(Fault::new("there is no target to meet").help("give at least one").into());
    }
    // A whole input may be invalid at 1, as a capacity is below the servers.
    let sample = network(&variable.start).or_else(|error| {
        let larger = (1..20).map(|power| vec![f64::from(1 << power); variable.start.len()]);
        larger.filter_map(|values| network(&values).ok()).next().ok_or(error)
    })?;
    let (mut expanded, mut options) = (Vec::new(), options.clone());
    for target in targets {
        options.measures = target.result.request(options.measures)?;
        expanded.extend(target.resolve(&sample)?);
    }
    let analyst = Analyst::new(monitor);
    if options.method == Method::Auto {
        // The search itself may start at the brink of instability, which suits no method.
        analyst.analyze(Ok(sample.clone()), &options).ok();
    }
    let network = &network;
    let judge = Judge { network, targets: expanded, options, analyst, analyses: 0.into() };
    let found = match &variable.kind {
        Kind::Whole => along(&judge, Grid::Whole, variable),
        Kind::Real => along(&judge, Grid::Decimal { start: variable.start[0] }, variable),
        Kind::Servers(names) => allocate(&judge, &sample, names),
    };
    let (best, worse) = (judge.in_full(found.best), found.worse.map(|it| judge.in_full(it)));
    let found = Found { best, worse, ..found };
    judge.analyst.check()?;
    if let Some(error) =
        found.best.outcome.as_ref().err().filter(|e| !matches!(e, Error::Unstable(_)))
    {
        return Err(error.clone());
    }
    Ok(Sizing {
        warnings: doubts::all(&found, &judge.targets, &variable.kind),
        met: found.best.is_met(),
        best: found.best.into_point(),
        worse: found.worse.map(Trial::into_point),
        seek: found.seek,
        targets: judge.targets,
        analyses: judge.analyses.into_inner(),
        half_width: found.spread,
        notes: Vec::new(),
        time_unit: sample.time_unit(),
        variable: variable.clone(),
        options: judge.options,
    })
}

fn along(judge: &Judge, grid: Grid, variable: &Variable) -> Found {
    let seek_at = |lean: i64| if lean < 0 { Seek::Least } else { Seek::Greatest };
    let mut lean = if variable.seek.or(variable.prefer) == Some(Seek::Greatest) { 1 } else { -1 };
    let mut search = Search::new(judge, grid);
    let nearest = search.find_any(lean);
    let Some(met) = nearest.filter(|&index| search.trial(index).is_met()) else {
        let beside = [-1, 1].map(|side| search.neighbour(nearest?, side));
        let doubt = beside.into_iter().flatten().find_map(|index| {
            let trial = search.trial(index);
            doubts::unknown_at(trial).or_else(|| doubts::invalid_at(trial))
        });
        let best = nearest.unwrap_or_else(|| search.most_telling_failure(lean));
        let best = search.trial(best).clone();
        return Found { best, worse: None, seek: seek_at(lean), doubt, spread: None };
    };
    let lower_bounds = judge.targets.iter().all(|target| !target.at_most);
    let may_turn = variable.seek.is_none() && (variable.prefer.is_none() || lower_bounds);
    let has_two_ends = grid != Grid::Whole || variable.prefer.is_some();
    if has_two_ends && may_turn && search.eases_towards(met, lean) {
        lean = -lean;
    }
    let (edge, beyond) = search.last_edge(met, lean);
    let step = grid.step_from(edge, lean);
    let worse = (beyond.is_some() && step != edge).then(|| search.trial(step).clone());
    let doubt = match beyond {
        Some(beyond) => doubts::unknown_at(search.trial(beyond)),
        None => (step != edge).then_some(PlanningWarning::Unbounded { value: grid.value(edge) }),
    };
    let spread = beyond.and_then(|_| search.spread(edge));
    Found { best: search.trial(edge).clone(), worse, seek: seek_at(lean), doubt, spread }
}

fn allocate(judge: &Judge, network: &Network, names: &[String]) -> Found {
    // Without losses, some node can always take one more server at no harm to an upper bound.
    let monotone = network.nodes().iter().all(|node| node.capacity.is_none())
        && judge.targets.iter().all(|target| target.at_most);
    let mut allocation = Allocation::new(judge, network, names);
    let (counts, proven) = allocation.search(monotone);
    let best = allocation.trial(&counts).clone();
    let worse = best.is_met().then(|| allocation.one_fewer(&counts).cloned()).flatten();
    let doubt = (!proven && best.is_met()).then_some(PlanningWarning::NotExhaustive);
    let doubt = doubt.or_else(|| doubts::unknown_at(allocation.uncomputed()?));
    Found { best, worse, seek: Seek::Least, doubt, spread: None }
}
