//! What a network uses, and what a method supports.

use super::{Network, Node, Source};
use crate::diagnostic::{Error, Fault, Place, Result};

/// Something that a network may use, beyond one open class at first-come, first-served nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// A node has limited room.
    Capacity,
    /// A source's rate follows a schedule.
    SourceSchedule,
}

impl Feature {
    /// The key of the network file that brings it in, and what messages call it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Capacity => ("capacity", "limited room"),
            Self::SourceSchedule => ("schedule", "a schedule of arrivals"),
        }
    }
}

impl Network {
    /// Each feature that the network uses, once for each place that uses it.
    pub fn features(&self) -> Vec<(Feature, Place)> {
        // The patterns name every field, so a new one does not compile until it is considered here.
        let mut used = Vec::new();
        for Source { name, arrivals: _, schedule, routes: _ } in &self.sources {
            used.extend(
                (!schedule.is_empty())
                    .then(|| (Feature::SourceSchedule, Place::Source(name.clone()))),
            );
        }
        for Node { name, service: _, servers: _, capacity, routes: _ } in &self.nodes {
            used.extend(capacity.map(|_| (Feature::Capacity, Place::Node(name.clone()))));
        }
        used
    }
}

/// The features that a method has been taught. It refuses every other.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Support {
    method: &'static str,
    features: &'static [Feature],
}

impl Support {
    pub const fn new(method: &'static str, features: &'static [Feature]) -> Self {
        Self { method, features }
    }

    /// Refuses each feature of `network` that is not supported, at the first place that uses it.
    pub(super) fn admit(&self, network: &Network) -> Result<()> {
        let mut seen = self.features.to_vec();
        let mut faults = Vec::new();
        for (feature, place) in network.features() {
            if !seen.contains(&feature) {
                seen.push(feature);
                let (key, what) = feature.words();
                let fault = Fault::new(format!(
                    "the {} method cannot take {what}, at {place}",
                    self.method
                ));
                faults.push(fault.help("use `--method simulation`").under(&[key]).at(&place));
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(Error::Unsupported(faults)) }
    }
}
