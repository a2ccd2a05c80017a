//! The part of a model that an error or a warning is about.

use std::fmt;

/// A named part of a network. It displays as ``node `db` ``.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// A source.
    Source(String),
    /// A node.
    Node(String),
    /// A class of jobs.
    Class(String),
    /// A balancer.
    Balancer(String),
    /// A fork.
    Fork(String),
    /// A region.
    Region(String),
}

impl Place {
    /// The part's name.
    pub fn name(&self) -> &str {
        self.words().2
    }

    /// What messages call this kind of part, and its section of a network file.
    pub(crate) fn kind(&self) -> (&'static str, &'static str) {
        (self.words().0, self.words().1)
    }

    /// The keys that lead to the part in a network file, such as `nodes` and `db`.
    pub(crate) fn keys(&self) -> [&str; 2] {
        let (_, section, name) = self.words();
        [section, name]
    }

    /// The part with this name in this section of a network file.
    pub(crate) fn in_section(section: &str, name: &str) -> Option<Self> {
        [Self::Source, Self::Node, Self::Class, Self::Balancer, Self::Fork, Self::Region]
            .into_iter()
            .map(|kind| kind(name.to_owned()))
            .find(|place| place.keys()[0] == section)
    }

    /// The name, if this is a node.
    pub(crate) fn node(&self) -> Option<&str> {
        matches!(self, Self::Node(_)).then(|| self.name())
    }

    fn words(&self) -> (&'static str, &'static str, &str) {
        match self {
            Self::Source(name) => ("source", "sources", name),
            Self::Node(name) => ("node", "nodes", name),
            Self::Class(name) => ("class", "classes", name),
            Self::Balancer(name) => ("balancer", "balancers", name),
            Self::Fork(name) => ("fork", "forks", name),
            Self::Region(name) => ("region", "regions", name),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, _, name) = self.words();
        write!(f, "{kind} `{name}`")
    }
}
