//! The methods, behind one interface.

use super::{
    Method, Options, busy_period, markov_chain, product_form, projection, traces, two_moment,
};
use crate::Result;
use crate::network::open::OpenNetwork;
use crate::network::{Network, Support};
use crate::results::{Measures, Results};
use crate::simulation::{self, Length, Monitor};

/// What can answer. Unlike a [`Method`], each is one algorithm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Solver {
    ProductForm,
    MarkovChain,
    Projection,
    BusyPeriod,
    TwoMoment,
    /// Within about this many seconds of one core. They are counted in events, not by a clock.
    Simulation(f64),
}

/// A question, and who follows the work on it.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    /// It has no schedules.
    pub network: &'a Network,
    pub options: &'a Options,
    pub monitor: &'a dyn Monitor,
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::ProductForm => "product-form",
            Self::MarkovChain => "markov-chain",
            Self::Projection => Method::Projection.name(),
            Self::BusyPeriod => Method::BusyPeriod.name(),
            Self::TwoMoment => Method::TwoMoment.name(),
            Self::Simulation(_) => Method::Simulation.name(),
        }
    }

    /// About how many seconds it would take, or why it cannot answer. A decomposition counts as
    /// free.
    pub fn cost(self, Problem { network, options, .. }: Problem<'_>) -> Result<f64> {
        let takes = |support: Support| support.check(network).map(|_| 0.0);
        match self {
            Self::ProductForm => product_form::cost(network, options),
            Self::MarkovChain => markov_chain::cost(network, options),
            Self::Projection => takes(projection::SUPPORT),
            Self::BusyPeriod => takes(busy_period::SUPPORT),
            Self::TwoMoment => takes(two_moment::SUPPORT),
            Self::Simulation(_) => Ok(simulation::cost(network.structure(), options.accuracy)),
        }
    }

    pub fn solve(self, problem: Problem<'_>) -> Result<Results> {
        let Problem { network, options, monitor } = problem;
        let decompose = |support: Support, method: &dyn Fn(&OpenNetwork) -> Result<Results>| {
            support.check(network)?;
            traces::with_fitted_laws(network, &options.measures, |fitted| {
                method(&OpenNetwork::new(fitted, &support)?)
            })
        };
        let measures: &Measures = &options.measures;
        let results = match self {
            Self::ProductForm => product_form::analyze(network, options),
            Self::MarkovChain => markov_chain::analyze(network, options, monitor),
            Self::Projection => {
                decompose(projection::SUPPORT, &|it| projection::analyze(it, options))
            }
            Self::BusyPeriod => {
                decompose(busy_period::SUPPORT, &|it| busy_period::analyze(it, measures))
            }
            Self::TwoMoment => {
                decompose(two_moment::SUPPORT, &|it| two_moment::analyze(it, measures))
            }
            Self::Simulation(seconds) => {
                let seconds = seconds.min(options.most_seconds);
                let options = simulation::Options {
                    measures: measures.clone(),
                    precision: options.accuracy,
                    length: Length::AtMost(simulation::events_within(network.structure(), seconds)),
                    seed: options.seed,
                    ..simulation::Options::default()
                };
                simulation::simulate(network, &options, monitor).map(|run| run.results)
            }
        };
        results.map(|results| self.finish(results, network))
    }

    /// Adds what no method needs to work out.
    pub fn finish(self, mut results: Results, network: &Network) -> Results {
        results.method = self.name();
        results.time_unit = network.time_unit();
        results.complete();
        if let [only] = network.classes() {
            results.name_only_class(&only.name);
        }
        results
    }
}
