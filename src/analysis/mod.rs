//! The steady state of a network, by the best method that applies or by a chosen one.

mod auto;
mod busy_period;
mod markov_chain;
mod net;
mod node;
mod options;
mod product_form;
mod projection;
mod solver;
mod summary;
mod time_law;
mod traces;
mod two_moment;

pub use net::analyze_net;
pub use options::{Method, Options};

use crate::Result;
use crate::network::{Feature, Network};
use crate::results::Results;
use crate::simulation::Monitor;
use rayon::prelude::*;
use solver::{Problem, Solver};
use std::borrow::Cow;

/// The steady state of `network`.
pub fn analyze(network: &Network, options: &Options) -> Result<Results> {
    analyze_with(network, options, &())
}

/// The same, with a `monitor` that follows long work and can stop it.
pub fn analyze_with(
    network: &Network,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Results> {
    options.check()?;
    let problem = Problem { network: &steady(network), options, monitor };
    let results = match options.method {
        Method::Auto => auto::auto(problem),
        Method::Exact => auto::exact(problem),
        Method::Projection => Solver::Projection.solve(problem),
        Method::Simulation => auto::SIMULATION.solve(problem),
        Method::BusyPeriod => Solver::BusyPeriod.solve(problem),
        Method::TwoMoment => Solver::TwoMoment.solve(problem),
    };
    results.map(|results| with_model_warnings(results, network))
}

/// The steady state of each network, in parallel. Those of product form that differ only in their
/// populations share one solution.
pub(crate) fn analyze_each(
    networks: &[Network],
    options: &Options,
    monitor: &dyn Monitor,
) -> Vec<Result<Results>> {
    let is_shared = |network: &&Network| {
        let problem = Problem { network, options, monitor };
        match options.method {
            Method::Auto => auto::picks_product_form(problem),
            Method::Exact => Solver::ProductForm.cost(problem).is_ok(),
            _ => false,
        }
    };
    let shared: Vec<&Network> = networks.iter().take_while(is_shared).collect();
    let mut solved = product_form::analyze_each(&shared, &options.measures).into_iter();
    let solved: Vec<_> = networks.iter().map(|_| solved.next().and_then(Result::ok)).collect();
    let finish = |(network, solved): (&Network, Option<Results>)| {
        let Some(results) = solved else { return analyze_with(network, options, monitor) };
        let mut results = Solver::ProductForm.finish(results, network);
        if options.method == Method::Auto {
            results.reason = Some(auto::reason(Solver::ProductForm).to_owned());
            results = auto::with_lacking_figures(results, Problem { network, options, monitor });
        }
        Ok(with_model_warnings(results, network))
    };
    networks.par_iter().zip(solved).map(finish).collect()
}

fn steady(network: &Network) -> Cow<'_, Network> {
    if network.uses(Feature::SourceSchedule) || network.uses(Feature::NodeSchedule) {
        Cow::Owned(network.clone().without_schedules())
    } else {
        Cow::Borrowed(network)
    }
}

/// The simulator has put them in front already.
fn with_model_warnings(mut results: Results, network: &Network) -> Results {
    if !results.warnings.starts_with(network.warnings()) {
        results.warnings.splice(0..0, network.warnings().iter().cloned());
    }
    results
}
