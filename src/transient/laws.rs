//! A network whose laws are all Markovian.

use crate::Result;
use crate::diagnostic::warning::TransientWarning;
use crate::fit::{self, Role};
use crate::law::{Arrivals, Distribution, Map, PhaseType, Shape, Stream};
use crate::network::Network;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::qbd::ServerPhases;

/// The most states of a node's servers that decomposition counts by phase.
pub(super) const MAX_SERVER_STATES: f64 = 64.0;
/// The most phases of a law that is kept as given, and of a fit.
const GIVEN_PHASES: usize = 64;
const FITTED_PHASES: usize = 16;

pub(super) struct Laws<'a> {
    pub network: &'a OpenNetwork,
    /// The jobs at each node at time 0.
    pub jobs: Vec<usize>,
    pub sources: Vec<Map>,
    pub services: Vec<PhaseType>,
    /// One for each law that was fitted.
    pub warnings: Vec<TransientWarning>,
}

impl<'a> Laws<'a> {
    pub fn new(network: &'a OpenNetwork, jobs: Vec<usize>) -> Result<Self> {
        let mut laws =
            Self { network, jobs, sources: Vec::new(), services: Vec::new(), warnings: Vec::new() };
        for source in network.sources() {
            let (map, given) = process(source.arrivals())?;
            let owner = format!("source `{}`", source.name());
            laws.warnings
                .extend((!given).then(|| TransientWarning::Fitted { owner, order: map.order() }));
            laws.sources.push(map);
        }
        for node in network.nodes() {
            let (law, given) = phase_type(node.service(), fitted_phases(node));
            let owner = format!("node `{}`", node.name());
            laws.warnings
                .extend((!given).then(|| TransientWarning::Fitted { owner, order: law.order() }));
            laws.services.push(law);
        }
        Ok(laws)
    }

    /// `network`, of which these are the laws, with them in place of its own.
    pub fn put_into(&self, network: &Network) -> Network {
        let arrivals =
            |source: usize| Arrivals::from_stream(Stream::Markovian(self.sources[source].clone()));
        let service =
            |node: usize| Distribution::from_shape(Shape::PhaseType(self.services[node].clone()));
        network
            .clone()
            .with_arrivals(|source, _| arrivals(source))
            .with_services(|node, _| service(node))
    }

    /// The law of a source's phase at time 0.
    pub fn first_phase(&self, source: usize) -> Vec<f64> {
        let map = &self.sources[source];
        let even = || vec![1.0 / map.order() as f64; map.order()];
        map.stationary().map_or_else(even, |law| law.iter().map(|share| share.max(0.0)).collect())
    }

    /// The nodes that a node's leaving jobs go to, with the share of them that each gets.
    pub fn onward(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let leaving = 1.0 - self.network.self_loop(node);
        let others = self.network.node_routes(node).iter().filter(move |route| route.to != node);
        others.map(move |route| (route.to, route.probability / leaving))
    }
}

/// The law, and whether it is the one that was given.
fn phase_type(law: &Distribution, fitted_phases: usize) -> (PhaseType, bool) {
    let given = law.is_phase_type_within(GIVEN_PHASES);
    (
        law.phase_type_fit(if law.phase_count().is_some() { GIVEN_PHASES } else { fitted_phases }),
        given,
    )
}

fn process(arrivals: &Arrivals) -> Result<(Map, bool)> {
    Ok(match arrivals.stream() {
        Stream::Markovian(map) => (map.clone(), true),
        Stream::Renewal(gap) => {
            let (gap, given) = phase_type(gap, FITTED_PHASES);
            (Map::renewal(&gap), given)
        }
        Stream::Trace(trace) => {
            let fit = fit::fit(
                trace.samples(),
                &fit::Options { role: Role::Arrivals, ..fit::Options::default() },
            )?;
            (process(&fit.arrivals().faster(1.0 / trace.scale()))?.0, false)
        }
    })
}

/// As many phases as let the servers still be counted by phase, if those are enough to be of use.
fn fitted_phases(node: &OpenNode) -> usize {
    let needed = (1.0 / node.service().scv()).ceil().clamp(2.0, 4.0) as usize;
    let countable = |&phases: &usize| {
        node.server_count()
            .is_some_and(|servers| ServerPhases::size_of(phases, servers) <= MAX_SERVER_STATES)
    };
    (needed..=FITTED_PHASES).rev().find(countable).unwrap_or(FITTED_PHASES)
}
