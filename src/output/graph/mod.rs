//! The network as a picture: DOT for Graphviz, or SVG laid out here.

mod build;
mod diagram;
mod dot;
mod flows;
mod labels;
mod layered;
mod net;
mod sheet;
mod svg;

pub(super) use diagram::Diagram;
pub use net::{net_dot, net_svg};
pub(super) use sheet::Fit;

use super::plot::svg_file;
use crate::network::Network;
use crate::results::Results;
use crate::{Error, Fault, Result};

/// The network in Graphviz's DOT language.
///
/// Flows and utilizations are those of `results`. Without them they are what the sources offer
/// if no job is lost, so a network that cannot keep up can still be drawn.
pub fn dot(network: &Network, results: Option<&Results>) -> String {
    Diagram::new(network, results).dot()
}

/// The network as an SVG file, with the same figures as [`dot()`].
pub fn svg(network: &Network, results: Option<&Results>) -> Result<String> {
    let drawing = Diagram::new(network, results).svg(Fit::Page).ok_or_else(|| {
        let fault = Fault::new("the network has too many long routes to lay out");
        Error::Limit(fault.help("print it as DOT, and draw that with Graphviz's `sfdp`"))
    })?;
    Ok(svg_file(&[drawing]))
}
