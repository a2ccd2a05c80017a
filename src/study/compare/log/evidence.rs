//! Which figures a log can show.

use super::moments::Moments;
use crate::network::checked::Target;
use crate::network::{Checked, Discipline, WhenFull};
use crate::results::{Figure, Part, Scope};
use crate::simulation::{PlacePart, Places, Record};
use std::collections::HashMap;

/// The tables that have visits in the log, each with whether its waits and services show too.
pub(super) struct Evidence(HashMap<Scope, bool>);

impl Evidence {
    pub fn new(network: &Checked, places: &Places, record: &Record, services: &[Moments]) -> Self {
        let logged = places
            .all
            .iter()
            .enumerate()
            .filter(|(at, _)| record.total(*at, |sums| sums.arrivals) > 0.0);
        let tables = logged.map(|(at, place)| {
            let (part, is_timed) = match place.part {
                PlacePart::Node(node) => {
                    let is_timed = services[at].count() > 0.0 && shows_service(network, node);
                    (Part::Node(network.nodes[node].name.clone()), is_timed)
                }
                _ => (Part::Network, false),
            };
            let class = place.class.map(|(class, _)| network.classes[class].name.clone());
            (Scope { part, class }, is_timed)
        });
        Self(tables.collect())
    }

    pub fn shows(&self, scope: &Scope, figure: Figure) -> bool {
        self.0.get(scope).is_some_and(|&is_timed| match figure {
            Figure::BlockedProbability | Figure::DownProbability => false,
            Figure::Utilization
            | Figure::MeanWaitingTime
            | Figure::WaitOverProbability
            | Figure::WaitingTimePercentile(_)
            | Figure::MeanNumberWaiting
            | Figure::ServiceLevel => is_timed,
            _ => true,
        })
    }
}

/// Whether a visit's departure less its start is its service time, with nothing to stretch it.
pub(super) fn shows_service(network: &Checked, node: usize) -> bool {
    let own = &network.nodes[node];
    let blocks = |to: usize| to != node && network.nodes[to].when_full == WhenFull::Block;
    !matches!(own.discipline, Discipline::ProcessorSharing | Discipline::Preemptive)
        && own.speeds.is_empty()
        && own.breakdowns.is_none()
        && !own.visits.iter().flat_map(|&visit| &network.visits[visit].routes).any(|hop| match hop
            .to
        {
            Target::Visit(to) => blocks(network.visits[to].node),
            Target::Dispatch(to) => {
                network.dispatches[to].visits.iter().any(|&to| blocks(network.visits[to].node))
            }
            Target::Split(_) => false,
        })
}
