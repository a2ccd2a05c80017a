//! Solves one node after another, and sends their departures on.

use super::output;
use super::stream::Stream;
use crate::Result;
use crate::analysis::node;
use crate::network::open::{OpenNetwork, Route};
use crate::results::{Measures, NodeResults, Trust, Warning};

/// An analysis under way.
pub(super) struct Sweep<'a> {
    pub network: &'a OpenNetwork,
    pub measures: &'a Measures,
    /// The streams that have been sent to each node that is not yet solved.
    pub inboxes: Vec<Vec<Stream>>,
    pub nodes: Vec<NodeResults>,
    pub warnings: Vec<Warning>,
}

impl Sweep<'_> {
    pub fn send(&mut self, stream: &Stream, routes: &[Route]) {
        for route in routes {
            self.inboxes[route.to].push(stream.thinned(route.probability));
        }
    }

    pub fn finish_product_form(&mut self, index: usize, rate: f64) -> Result<()> {
        let node = &self.network.nodes()[index];
        self.nodes[index] = node::product_form(node, rate, self.measures, &mut self.warnings)?;
        self.send(&Stream::poisson(rate), self.network.node_routes(index));
        Ok(())
    }

    /// Solves a node for the streams in its inbox, and sends its departures along the routes that
    /// `is_open` allows.
    pub fn finish(&mut self, index: usize, is_open: impl Fn(usize) -> bool) -> Result<()> {
        let (network, measures) = (self.network, self.measures);
        let (node, self_loop) = (&network.nodes()[index], network.self_loop(index));
        let input = Stream::merge(std::mem::take(&mut self.inboxes[index]), node);
        network.check_loads([(index, input.map.rate() / (1.0 - self_loop))])?;
        let mut routes = onward_routes(network, index);
        routes.retain(|route| is_open(route.to));

        let warnings = &mut self.warnings;
        let (results, is_exact, output) = if node.server_count().or(node.capacity).is_none() {
            let results = node::delay_results(node, &input.map, self_loop, measures, warnings);
            (
                results,
                true,
                Some(Stream::approximate(output::of_delay(node, &input.map, self_loop))),
            )
        } else {
            node::solve(node, &input.map, self_loop, |model, solution| {
                warnings.extend(model.warning.clone());
                let output = (!routes.is_empty()).then(|| {
                    let (map, is_exact) =
                        output::of_queue(node, &input.map, self_loop, model, solution);
                    if is_exact { input.passed(index, map) } else { Stream::approximate(map) }
                });
                (node::results(node, solution, measures, warnings), model.is_exact, output)
            })?
        };
        let trust = if is_exact && input.is_exact() { Trust::Exact } else { Trust::Unknown };
        self.nodes[index] = NodeResults { trust, ..results };
        output.iter().for_each(|output| self.send(output, &routes));
        Ok(())
    }
}

/// The routes of the jobs that do not rejoin the node at once, with their shares of those jobs.
pub(super) fn onward_routes(network: &OpenNetwork, index: usize) -> Vec<Route> {
    let leaves = 1.0 - network.self_loop(index);
    let onward = network.node_routes(index).iter().filter(|route| route.to != index);
    onward
        .map(|route| Route { to: route.to, probability: (route.probability / leaves).min(1.0) })
        .collect()
}
