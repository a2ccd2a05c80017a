//! The busy-period method: each node passes on a small MAP that follows its busy periods.
//!
//! Equations are those of M. Telek, "Markovian techniques for performance analysis of computer and
//! communication systems" (2002), chapter 12.

mod feedback;
mod moments;
mod output;
mod profile;
mod stream;
mod sweep;

use super::node;
use super::summary::summarise;
use crate::Result;

use crate::network::open::OpenNetwork;
use crate::network::{Feature, Support};
use crate::results::{Measures, NodeResults, Results};
use stream::Stream;
use sweep::Sweep;

pub(super) const SUPPORT: Support =
    Support::new("busy-period", &[Feature::Capacity, Feature::SourceSchedule]);

pub(super) fn analyze(network: &OpenNetwork, measures: &Measures) -> Result<Results> {
    network.check_lossless_loads()?;
    let count = network.nodes().len();
    let mut sweep = Sweep {
        network,
        measures,
        inboxes: vec![Vec::new(); count],
        nodes: vec![NodeResults::default(); count],
        warnings: Vec::new(),
    };
    for (index, source) in network.sources().iter().enumerate() {
        sweep.send(
            &Stream::from_source(count + index, &source.arrivals),
            network.source_routes(index),
        );
    }
    let (is_product_form, lossless_rates) =
        (network.product_form_nodes(), network.offered_rates(&vec![0.0; count]));
    for component in network.components() {
        if component.iter().all(|&index| sweep.inboxes[index].is_empty()) {
            for index in component {
                sweep.nodes[index] = node::unreached(&network.nodes()[index], measures);
            }
        } else if is_product_form[component[0]] {
            for index in component {
                sweep.finish_product_form(index, lossless_rates[index])?;
            }
        } else if let [index] = component[..] {
            sweep.finish(index, |_| true)?;
        } else {
            feedback::solve(&mut sweep, &component)?;
        }
    }
    Ok(summarise(network, sweep.nodes, sweep.warnings))
}
