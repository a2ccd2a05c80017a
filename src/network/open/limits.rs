//! The uses of a supported feature that this view cannot stand for.

use super::OpenNetwork;
use crate::diagnostic::Place;
use crate::network::checked::Checked;
use crate::network::components;
use crate::{Error, Fault, Result};

/// Each size of a batch, and each turn of a balancer, is a phase of a process. Limits on cost.
const LARGEST_BATCH: usize = 64;
const MOST_TURNS: usize = 100;

impl OpenNetwork {
    pub(super) fn check_limits(&self, checked: &Checked) -> Result<()> {
        let mut faults = Vec::new();
        let mut refuse = |what: &str, key: &str, place: Place| {
            let fault = Fault::new(format!("the projection method cannot take {what}, at {place}"));
            faults.push(fault.help("use `--method simulation`").under(&[key]).at(&place));
        };
        for source in &self.sources {
            if source.batch_phases() > LARGEST_BATCH {
                let what =
                    format!("batches of over {LARGEST_BATCH} jobs, unless they are geometric");
                refuse(&what, "batch", Place::Source(source.name.clone()));
            }
        }
        for node in &checked.nodes {
            let what = match &node.breakdowns {
                Some(it) if !it.up.is_phase_type_within(1) => "an `up` that is not exponential",
                Some(_) if !node.speeds.is_empty() => "breakdowns together with `speeds`",
                _ => continue,
            };
            refuse(what, "breakdowns", Place::Node(node.name.clone()));
        }
        for balancer in self.nodes.iter().filter(|node| node.turns.len() > MOST_TURNS) {
            let what = format!("a round robin of over {MOST_TURNS} turns");
            refuse(&what, "to", Place::Balancer(balancer.name.clone()));
        }
        for nodes in self.components() {
            let members = || nodes.iter().map(|&node| &self.nodes[node]);
            let queues =
                members().filter(|node| node.is_balancer() || !node.is_pure_delay()).count();
            let has_retries = nodes.len() > 1 && members().any(|node| !node.fallback.is_empty());
            for (&index, node) in nodes.iter().zip(members()) {
                let name = || node.name.clone();
                if node.is_balancer() && nodes.len() > 1 {
                    refuse("a round robin inside a loop", "rule", Place::Balancer(name()));
                } else if node.fallback.iter().any(|route| route.to == index) {
                    refuse(
                        "a fallback that leads back in no time",
                        "fallback",
                        Place::Node(name()),
                    );
                } else if has_retries && !node.speeds.is_sorted() {
                    // Such a loop can have a second stable state, which a grid round the first misses.
                    refuse("retries through `speeds` that fall", "speeds", Place::Node(name()));
                } else if node.passes_on_at_once() && queues > 1 {
                    let what = "an overflow in a loop of several queues";
                    refuse(what, "fallback", Place::Node(name()));
                }
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(Error::Unsupported(faults)) }
    }

    /// The components of the routes that a job can take as it arrives, each after all that feed it.
    pub(crate) fn instant_components(&self) -> Vec<Vec<usize>> {
        let instant = self.nodes.iter().enumerate().filter(|(_, node)| node.passes_on_at_once());
        let edges = instant.flat_map(|(from, node)| {
            let routes = if node.is_balancer() { &node.routes } else { &node.fallback };
            routes.iter().map(move |route| (from, route.to))
        });
        components(self.nodes.len(), edges)
    }
}
