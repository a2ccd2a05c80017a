//! The busy-period method: each node passes on a small MAP that follows its busy periods.
//!
//! Equations are those of M. Telek, "Markovian techniques for performance analysis of computer and
//! communication systems" (2002), chapter 12.

mod feedback;
mod moments;
mod output;
mod profile;
mod stream;

use super::node;
use super::summary::summarise;
use crate::Result;
use crate::law::Map;
use crate::network::open::{OpenNetwork, Route};
use crate::network::{Feature, Support};
use crate::results::{Measures, NodeResults, Results, Trust, Warning};
use stream::Stream;

pub(super) const SUPPORT: Support =
    Support::new("busy-period", &[Feature::Capacity, Feature::SourceSchedule]);

pub(super) fn analyze(network: &OpenNetwork, measures: &Measures) -> Result<Results> {
    network.check_lossless_loads()?;
    let count = network.nodes().len();
    let mut run = Run {
        network,
        measures,
        inboxes: vec![Vec::new(); count],
        nodes: vec![NodeResults::default(); count],
        warnings: Vec::new(),
    };
    for (index, source) in network.sources().iter().enumerate() {
        run.send(
            &Stream::from_source(count + index, &source.arrivals),
            network.source_routes(index),
        );
    }
    let (is_product_form, lossless_rates) =
        (network.product_form_nodes(), network.offered_rates(&vec![0.0; count]));
    for component in network.components() {
        if component.iter().all(|&index| run.inboxes[index].is_empty()) {
            for index in component {
                run.nodes[index] = node::unreached(&network.nodes()[index], measures);
            }
        } else if is_product_form[component[0]] {
            for index in component {
                run.finish_product_form(index, lossless_rates[index])?;
            }
        } else if let [index] = component[..] {
            run.finish(index, |_| true)?;
        } else {
            feedback::solve(&mut run, &component)?;
        }
    }
    Ok(summarise(network, run.nodes, run.warnings))
}

/// An analysis under way.
struct Run<'a> {
    network: &'a OpenNetwork,
    measures: &'a Measures,
    /// The streams that have been sent to each node that is not yet solved.
    inboxes: Vec<Vec<Stream>>,
    nodes: Vec<NodeResults>,
    warnings: Vec<Warning>,
}

impl Run<'_> {
    fn send(&mut self, stream: &Stream, routes: &[Route]) {
        for route in routes {
            self.inboxes[route.to].push(stream.thinned(route.probability));
        }
    }

    fn finish_product_form(&mut self, index: usize, rate: f64) -> Result<()> {
        let node = &self.network.nodes()[index];
        self.nodes[index] = node::product_form(node, rate, self.measures, &mut self.warnings)?;
        self.send(&Stream::poisson(rate), self.network.node_routes(index));
        Ok(())
    }

    /// Solves a node for the streams in its inbox, and sends its departures along the routes that
    /// `is_open` allows.
    fn finish(&mut self, index: usize, is_open: impl Fn(usize) -> bool) -> Result<()> {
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
fn onward_routes(network: &OpenNetwork, index: usize) -> Vec<Route> {
    let leaves = 1.0 - network.self_loop(index);
    let onward = network.node_routes(index).iter().filter(|route| route.to != index);
    onward
        .map(|route| Route { to: route.to, probability: (route.probability / leaves).min(1.0) })
        .collect()
}

/// `map`, with time rescaled to this rate.
fn at_rate(map: &Map, rate: f64) -> Map {
    map.faster(rate / map.rate())
}
