//! The load at which a network runs out of servers.

use super::{at_load, means_only};
use crate::Error;
use crate::analysis::{Options, analyze};
use crate::network::Network;
use crate::network::open::OpenNetwork;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Saturation {
    /// The factor on every source's rate.
    pub load: f64,
    /// The index of the node that runs out.
    pub node: usize,
    /// Whether that node turns the excess away, so that no queue grows without end.
    pub overflows: bool,
}

/// Behind nodes that lose jobs, instability is looked for up to this many times the load that
/// would cause it if none were lost.
const REACH: f64 = 16.0;

/// `None` if every node is a pure delay.
pub(super) fn find(network: &Network, options: &Options) -> Option<Saturation> {
    let limited = first_to_fill(network, true);
    let Some(unlimited) = first_to_fill(network, false) else { return limited };
    if network.nodes().iter().all(|node| node.capacity.is_none()) {
        return Some(unlimited);
    }
    match limited {
        Some(limited) if limited.load < unlimited.load => Some(limited),
        _ => behind_losses(network, options, unlimited).or(limited),
    }
}

/// Of the nodes with a capacity, or of those without, the first whose servers would all be busy
/// if no job were lost.
fn first_to_fill(network: &Network, overflows: bool) -> Option<Saturation> {
    let offered = OpenNetwork::outline(network).offered_rates(&vec![0.0; network.nodes().len()]);
    let nodes = network.nodes().iter().enumerate();
    let candidates = nodes.filter(|(_, node)| node.capacity.is_some() == overflows);
    let loads = candidates.filter_map(|(index, node)| {
        let servers = node.server_count()? as f64;
        let load = servers / (offered[index] * node.service().mean());
        load.is_finite().then_some(Saturation { load, node: index, overflows })
    });
    // Nodes that differ only by rounding tie, and the first is named.
    loads.min_by(|a, b| (a.load as f32).total_cmp(&(b.load as f32)))
}

/// Losses only thin the traffic, so instability starts no earlier than `lossless`. Bisects for it
/// to three digits.
fn behind_losses(network: &Network, options: &Options, lossless: Saturation) -> Option<Saturation> {
    let options = means_only(options);
    let unstable_at = |load: f64| {
        let Err(Error::Unstable(faults)) = analyze(&at_load(network, load), &options) else {
            return None;
        };
        let name = faults.first().and_then(|fault| fault.node());
        let named = network.nodes().iter().position(|node| Some(node.name()) == name);
        Some(Saturation { load, node: named.unwrap_or(lossless.node), overflows: false })
    };
    let mut stable = lossless.load;
    let mut unstable = [1.001, 1.1, 2.0, REACH].into_iter().find_map(|factor| {
        let found = unstable_at(lossless.load * factor);
        if found.is_none() {
            stable = lossless.load * factor;
        }
        found
    })?;
    while unstable.load > 1.002 * stable {
        let middle = (stable * unstable.load).sqrt();
        match unstable_at(middle) {
            Some(found) => unstable = found,
            None => stable = middle,
        }
    }
    Some(Saturation { load: stable, ..unstable })
}
