//! Which nodes receive more work than they can do.

use super::OpenNetwork;
use crate::digits::short;
use crate::{Error, Fault, Result};

/// A load this near to 1 is 1 but for the rounding of the inputs.
const FULL_LOAD: f64 = 1.0 - 1e-12;

impl OpenNetwork {
    /// The work per server that `rate` arrivals per unit of time bring to a node; 0 at a pure delay.
    pub(crate) fn load(&self, node: usize, rate: f64) -> f64 {
        let node = &self.nodes[node];
        node.server_count().map_or(0.0, |servers| rate / node.final_rate() / servers as f64)
    }

    /// Whether the node's queue grows without end at this rate of arrivals.
    pub(crate) fn is_overloaded(&self, node: usize, rate: f64) -> bool {
        !self.nodes[node].can_lose() && self.load(node, rate) >= FULL_LOAD
    }

    /// Refuses every overloaded one of these nodes, each given with its rate of arrivals.
    pub(crate) fn check_loads(&self, rates: impl IntoIterator<Item = (usize, f64)>) -> Result<()> {
        let overloaded = rates.into_iter().filter(|&(node, rate)| self.is_overloaded(node, rate));
        let faults: Vec<Fault> =
            overloaded.map(|(node, rate)| self.cannot_keep_up(node, rate)).collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Unstable(faults)) }
    }

    /// Refuses the overloaded nodes among those that no loss upstream can relieve.
    pub(crate) fn check_lossless_loads(&self) -> Result<()> {
        let finite = self.nodes.iter().map(|node| node.can_lose()).collect();
        let after_loss = self.spread_downstream(finite);
        let rates = self.offered_rates(&vec![0.0; self.nodes.len()]);
        self.check_loads(rates.into_iter().enumerate().filter(|&(node, _)| !after_loss[node]))
    }

    /// Says that a node is unstable at this rate of arrivals, and what would make it stable.
    pub(crate) fn cannot_keep_up(&self, node: usize, rate: f64) -> Fault {
        let node = &self.nodes[node];
        let (servers, repairs) =
            (node.server_count().unwrap_or(1), node.repairs.map_or(0.0, |it| it.share));
        let pace = node.speed(usize::MAX) * (1.0 - repairs);
        cannot_keep_up(&node.name, servers as f64, 1.0 / node.final_rate(), pace, rate)
    }
}

/// The same for servers that each take `mean` for a job, at `pace` after speeds and repairs.
pub(crate) fn cannot_keep_up(name: &str, servers: f64, mean: f64, pace: f64, rate: f64) -> Fault {
    let digits = digits_to_tell_apart(servers / mean, rate);
    let (serves, arrive) = (short(servers / mean, digits), short(rate, digits));
    let jobs = if serves == "1" { "job" } else { "jobs" };
    Fault::new(format!("node `{name}` cannot keep up"))
        .label(format!("serves {serves} {jobs} per unit of time, and {arrive} arrive"))
        .help(format!(
            "set `servers = {}`, bring the mean below {}, or give the node a `capacity`",
            (rate * mean / FULL_LOAD).floor().max(servers) + 1.0,
            short(servers / rate * pace, digits),
        ))
        .under(&["nodes", name, "service"])
}

fn digits_to_tell_apart(a: f64, b: f64) -> usize {
    (3..10).find(|&digits| short(a, digits) != short(b, digits)).unwrap_or(3)
}
