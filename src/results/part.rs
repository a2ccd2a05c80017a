//! The parts of a network that have results.

/// What a table of figures is about.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The node with this name.
    Node(String),
    /// The fork with this name, from fork to join.
    Fork(String),
    /// The region with this name.
    Region(String),
    /// The whole network, from entry to exit.
    Network,
}

impl Part {
    /// Its name, unless it is the whole network.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Node(name) | Self::Fork(name) | Self::Region(name) => Some(name),
            Self::Network => None,
        }
    }

    /// The word for its kind: `node`, `fork`, `region` or `network`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Node(_) => "node",
            Self::Fork(_) => "fork",
            Self::Region(_) => "region",
            Self::Network => "network",
        }
    }

    /// Whether it has the figures of a journey, and not those of a queue.
    pub(crate) fn is_journey(&self) -> bool {
        matches!(self, Self::Fork(_) | Self::Network)
    }
}
