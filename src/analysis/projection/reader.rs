//! Reads each node in the way that its role allows, and tries other ways where that fails.

use super::environment::{Doubt, Environment};
use super::outside::Outside;
use super::reading::{Detail, Feed, Reading};
use super::roles::Role;
use super::round::Round;
use crate::analysis::node;
use crate::network::open::OpenNode;
use crate::results::{Measures, QueueDistribution};

/// The largest order of merged sources that a node is read with as it is.
const LARGEST_SOURCE: usize = 64;
/// The exact queue and the hats must agree this well in a loop, or the former has a spurious root.
const AGREEMENT: f64 = 0.03;

pub struct Reader<'a> {
    pub round: &'a Round<'a>,

    pub outside: &'a Outside,
    pub measures: &'a Measures,
    /// The first round is only there to be compared with the next.
    pub is_first: bool,
}

impl Reader<'_> {
    pub fn read(&self, index: usize, environment: &Environment) -> Option<Reading> {
        let (round, in_loop) = (self.round, !environment.inputs.is_empty());
        let node = &round.network.nodes()[index];
        if self.round.roles.roles[index] == Role::NeverWaits {
            return Some(self.read_without_waiting(index, node, environment));
        }
        let wants_links = !environment.queues.is_empty()
            && (!self.measures.percentiles().is_empty() || node.capacity.is_some());
        let from_hats = (in_loop || self.is_first && wants_links)
            .then(|| round.read_from_hats(index, environment))
            .flatten();
        let agrees = |reading: &Reading| {
            let rough = from_hats.as_ref().filter(|_| in_loop);
            rough.is_none_or(|rough| {
                (reading.mean_length(node) / rough.mean_length(node) - 1.0).abs() < AGREEMENT
            })
        };
        let mut reading = match self.read_exactly(index, node, environment).filter(agrees) {
            Some(reading) => reading,
            None if matches!(self.round.roles.roles[index], Role::SlowestSoFar { .. }) => {
                return None;
            }
            None => from_hats.clone().or_else(|| round.read_from_hats(index, environment))?,
        };
        reading.links = from_hats.and_then(|rough| rough.links);
        reading.doubt = Doubt {
            shortfall: reading.doubt.shortfall + environment.doubt.shortfall,
            ..environment.doubt
        };
        Some(reading)
    }

    /// Such a node is read only for the law of its queue length.
    fn read_without_waiting(
        &self,
        index: usize,
        node: &OpenNode,
        environment: &Environment,
    ) -> Reading {
        let (flow, feed) = (self.round.flows[index], self.feed(index, environment));
        let busy = flow * node.service.mean();
        let distribution = match node.server_count().or(node.capacity) {
            Some(1) => Some(QueueDistribution {
                probability: vec![1.0 - busy, busy],
                tail: vec![busy, 0.0],
            }),
            Some(_) => {
                self.read_exactly(index, node, environment).and_then(|reading| reading.distribution)
            }
            None if feed.reaction.is_some() || self.is_first => None,
            None => {
                node::delay_results(
                    node,
                    &feed.arrivals,
                    feed.self_loop,
                    self.measures,
                    &mut Vec::new(),
                )
                .distribution
            }
        };
        Reading { distribution, ..Reading::without_waiting(flow) }
    }

    fn feed(&self, index: usize, environment: &Environment) -> Feed {
        let Round { network, plan, resolution, .. } = *self.round;
        let direct = self.round.roles.fed_from_outside[index]
            .then(|| self.outside.arrivals(network, index, Some(resolution), LARGEST_SOURCE));
        match direct.flatten() {
            Some(arrivals) => {
                Feed { arrivals, self_loop: network.self_loop(index), reaction: None }
            }
            None => Feed::of_environment(environment, index, &plan.routes[index]),
        }
    }

    fn read_exactly(
        &self,
        index: usize,
        node: &OpenNode,
        environment: &Environment,
    ) -> Option<Reading> {
        let Round { resolution, flows, .. } = *self.round;
        let detail =
            if self.is_first { Detail::default() } else { Detail::of(node, self.measures) };
        let feed = self.feed(index, environment);
        let alone = Reading::new(node, &feed, flows[index], resolution, detail)?;
        let Role::SlowestSoFar { before } = self.round.roles.roles[index] else {
            return Some(alone);
        };
        let faster = node::with_service(node, node.service.stretched(before / node.service.mean()));

        Some(alone.after_run(&Reading::new(
            &faster,
            &feed,
            flows[index],
            resolution,
            Detail::default(),
        )?))
    }
}
