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
mod grid;
mod search;
mod target;
mod trial;

pub use target::Target;

use super::sweep::{Point, select};
use crate::analysis::Options;
use crate::diagnostic::warning::PlanningWarning;
use crate::network::Network;
use crate::results::Warning;
use crate::{Error, Fault, Result};
use allocation::Allocation;
use grid::Grid;
use search::Search;
use trial::{Judge, Trial};

/// What to size.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The values that the network has now.
    pub(crate) start: Vec<f64>,
    seek: Option<Seek>,
    prefer: Option<Seek>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    Whole,
    Real,
    /// The servers at each of these nodes.
    Servers(Vec<String>),
}

/// Which end of the values that meet the targets is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seek {
    /// The fewest servers, the smallest buffer, the lowest rate of service.
    Least,
    /// The highest load, the longest mean service time.
    Greatest,
}

impl Variable {
    /// A whole number, of which the least is sought.
    pub fn whole(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: Kind::Whole, start: vec![1.0], seek: None, prefer: None }
    }

    /// A positive number, found to six digits. The search starts at `start`, and looks for the
    /// end at which a target is just met.
    pub fn real(name: impl Into<String>, start: f64) -> Self {
        let start = if start > 0.0 && start.is_finite() { start } else { 0.1 };
        Self { kind: Kind::Real, start: vec![start], ..Self::whole(name) }
    }

    /// The servers at several nodes, given with their present counts. The least total is sought.
    pub fn servers(
        name: impl Into<String>,
        nodes: impl IntoIterator<Item = (String, usize)>,
    ) -> Self {
        let (names, start) = nodes.into_iter().map(|(name, count)| (name, count as f64)).unzip();
        Self { kind: Kind::Servers(names), start, ..Self::whole(name) }
    }

    /// Sets the end that is sought, whatever the targets.
    #[must_use]
    pub fn seek(self, seek: Seek) -> Self {
        Self { seek: Some(seek), ..self }
    }

    /// Sets the end that is sought unless all targets are lower bounds that bind at the other end.
    #[must_use]
    pub fn prefer(self, seek: Seek) -> Self {
        Self { prefer: Some(seek), ..self }
    }
}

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
    pub(crate) variable: Variable,
    pub(crate) options: Options,
}

impl Sizing {
    /// The value that meets the targets, if one does. For servers at several nodes, their total.
    pub fn value(&self) -> Option<f64> {
        self.met.then(|| self.best.values.iter().sum())
    }
}

/// What either search ends with.
struct Found {
    best: Trial,
    worse: Option<Trial>,
    seek: Seek,
    doubt: Option<PlanningWarning>,
}

/// Finds the value of `variable` at which all `targets` are just met.
///
/// `network` makes the network for one value, or for a count of servers at each node that is sized.
/// An unstable or invalid network is a miss. `progress` is called after each try. The search fails
/// only if no value has an answer, for a reason other than instability.
pub fn size(
    variable: &Variable,
    network: impl Fn(&[f64]) -> Result<Network> + Sync,
    targets: &[Target],
    options: &Options,
    progress: impl Fn() + Sync,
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
        let results = select(&target.result, &sample)?;
        expanded.extend(results.into_iter().map(|result| Target { result, ..*target }));
    }
    let (network, progress) = (&network, &progress);
    let judge = Judge { network, targets: expanded, options, progress, analyses: 0.into() };
    let found = match &variable.kind {
        Kind::Whole => along(&judge, Grid::Whole, variable),
        Kind::Real => along(&judge, Grid::Decimal { start: variable.start[0] }, variable),
        Kind::Servers(names) => allocate(&judge, &sample, names),
    };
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
        let doubt =
            beside.into_iter().flatten().find_map(|index| doubts::unknown_at(search.trial(index)));
        let best = nearest.unwrap_or_else(|| search.most_telling_failure(lean));
        return Found { best: search.trial(best).clone(), worse: None, seek: seek_at(lean), doubt };
    };
    let lower_bounds = judge.targets.iter().all(|target| !target.at_most);
    let may_turn = variable.seek.is_none() && (variable.prefer.is_none() || lower_bounds);
    if grid != Grid::Whole && may_turn && search.eases_towards(met, lean) {
        lean = -lean;
    }
    let (edge, beyond) = search.edge(met, lean);
    let step = grid.step_from(edge, lean);
    let worse = (beyond.is_some() && step != edge).then(|| search.trial(step).clone());
    let doubt = match beyond {
        Some(beyond) => doubts::unknown_at(search.trial(beyond)),
        None => (step != edge).then_some(PlanningWarning::Unbounded { value: grid.value(edge) }),
    };
    Found { best: search.trial(edge).clone(), worse, seek: seek_at(lean), doubt }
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
    Found { best, worse, seek: Seek::Least, doubt }
}
