//! A network as a job lives through it, with nothing but nodes that serve it or lose it.
//!
//! Giving up and going on by a fallback is a visit of its own, to a node after the real ones. What
//! takes no time, a balancer or a refusal, is folded into the routes.

use super::solution::GaveUp;
use crate::analysis::node;
use crate::law::survival::Curve;
use crate::network::open::{OpenNetwork, OpenNode, OpenSource, Route, merged};
use crate::results::{Measures, NodeResults};

pub struct Itinerary {
    pub network: OpenNetwork,
    /// For each of its nodes, the figures of the jobs that go on from there.
    pub nodes: Vec<NodeResults>,
    /// The law of the time at each of the nodes that follow the real ones.
    pub times: Vec<Curve>,
}

impl Itinerary {
    /// `results` and `gave_up` are those of the real nodes of `network`, which these `flows` reach.
    pub fn new(
        network: &OpenNetwork,
        flows: &[f64],
        results: &[NodeResults],
        gave_up: Vec<GaveUp>,
        measures: &Measures,
    ) -> Self {
        let real = &network.nodes()[..results.len()];
        let going_on = |at: usize| real[at].fallback_share();
        let leaving: Vec<usize> =
            (0..real.len()).filter(|&at| going_on(at) * gave_up[at].probability > 0.0).collect();
        // Where a job that is sent to each node first spends time, or is lost.
        let mut stops: Vec<Vec<Route>> = vec![Vec::new(); network.nodes().len()];
        let folded = |stops: &[Vec<Route>], routes: &[Route], share: f64| {
            merged(routes.iter().flat_map(|route| {
                let times = share * route.probability;
                stops[route.to]
                    .iter()
                    .map(move |it| Route { probability: times * it.probability, ..*it })
            }))
        };
        let mut staying = vec![1.0; real.len()];
        for at in network.instant_components().into_iter().flatten().rev() {
            let node = &network.nodes()[at];
            let Some(found) = results.get(at) else {
                stops[at] = folded(&stops, &node.routes, 1.0);
                continue;
            };
            let giving_up = going_on(at) * found.abandon_probability;
            staying[at] = 1.0 - giving_up - going_on(at) * found.loss_probability;
            let mut own = vec![Route { to: at, probability: staying[at] }];
            let stand_in = leaving.binary_search(&at).map(|place| real.len() + place);
            own.extend(stand_in.map(|to| Route { to, probability: giving_up }));
            if found.loss_probability > 0.0 {
                own.extend(folded(&stops, &node.fallback, found.loss_probability));
            }
            stops[at] = own;
        }

        let source = |source: &OpenSource| OpenSource {
            routes: folded(&stops, &source.routes, 1.0),
            ..source.clone()
        };
        let served = |node: &OpenNode| OpenNode {
            routes: folded(&stops, &node.routes, 1.0),
            fallback: Vec::new(),
            ..node.clone()
        };
        let figures = |(at, found): (usize, &NodeResults)| {
            let lost = (found.loss_probability + found.abandon_probability) * (1.0 - going_on(at));
            NodeResults {
                loss_probability: (lost / staying[at]).clamp(0.0, 1.0),
                mean_queue_length: found.throughput * found.mean_response_time,
                distribution: None,
                ..found.clone()
            }
        };
        let mut nodes: Vec<OpenNode> = real.iter().map(served).collect();
        let mut figures: Vec<NodeResults> = results.iter().enumerate().map(figures).collect();
        let mut times = Vec::new();
        for &at in &leaving {
            let GaveUp { probability, per_served, time } = &gave_up[at];
            let routes = folded(&stops, &real[at].fallback, going_on(at).recip());
            let stand_in = OpenNode::instant(real[at].name.clone(), routes);
            let flow = flows[at] * probability;
            let wait = per_served * results[at].throughput / flow;
            figures.push(node::means(&stand_in, flow * going_on(at), 0.0, wait, measures));
            nodes.push(stand_in);
            times.push(time.clone());
        }
        let sources = network.sources().iter().map(source).collect();
        Self { network: OpenNetwork::of_parts(sources, nodes), nodes: figures, times }
    }
}
