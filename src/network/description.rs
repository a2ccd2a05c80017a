//! A network as it was described, by names and not yet checked.

use super::{Balancer, Class, Fork, Node, Region, Route, Source};
use crate::units::TimeUnit;

#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct Description {
    pub time_unit: Option<TimeUnit>,
    pub classes: Vec<Class>,
    pub sources: Vec<Source>,
    pub nodes: Vec<Node>,
    pub balancers: Vec<Balancer>,
    pub forks: Vec<Fork>,
    pub regions: Vec<Region>,
}

impl Description {
    /// Every route, fallbacks included.
    fn routes(&self) -> impl Iterator<Item = &Route> {
        let handlings = self.nodes.iter().flat_map(Node::handlings);
        let of_nodes = handlings.flat_map(|it| [&it.routes, &it.fallback]).flatten();
        let of_forks = self.forks.iter().flat_map(|fork| {
            std::iter::once(&fork.routes).chain(fork.classes.iter().map(|(_, routes)| routes))
        });
        self.sources.iter().map(|source| &source.routes).chain(of_nodes).chain(of_forks).flatten()
    }

    /// Whether a class is mentioned anywhere. If not, all jobs are of one nameless class.
    pub fn names_classes(&self) -> bool {
        !self.classes.is_empty()
            || self.sources.iter().any(|source| source.class.is_some())
            || self.nodes.iter().any(|node| !node.classes.is_empty())
            || self.forks.iter().any(|fork| !fork.classes.is_empty())
            || self.routes().any(|route| route.class.is_some())
    }

    /// The name of each class that a source or a route gives to jobs, with repeats.
    pub fn given_classes(&self) -> impl Iterator<Item = &str> {
        let of_sources = self.sources.iter().map(|it| it.class.as_ref().unwrap_or(&it.name));
        of_sources.chain(self.routes().filter_map(|route| route.class.as_ref())).map(String::as_str)
    }
}
