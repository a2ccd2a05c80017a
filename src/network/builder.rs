//! Gathers parts, checks them, and makes a network of them.

use super::description::Description;
use super::{Balancer, Class, Fork, Network, Node, Region, Source, checks, doubts, resolve};
use crate::Result;
use crate::diagnostic::{Faults, Warning};
use crate::units::TimeUnit;

/// Gathers the parts of a [`Network`].
#[derive(Debug, Clone, Default)]
pub struct NetworkBuilder(Description);

impl NetworkBuilder {
    /// Adds a source.
    #[must_use]
    pub fn source(mut self, source: Source) -> Self {
        self.0.sources.push(source);
        self
    }

    /// Adds a node.
    #[must_use]
    pub fn node(mut self, node: Node) -> Self {
        self.0.nodes.push(node);
        self
    }

    /// Declares a class.
    #[must_use]
    pub fn class(mut self, class: Class) -> Self {
        self.0.classes.push(class);
        self
    }

    /// Adds a balancer.
    #[must_use]
    pub fn balancer(mut self, balancer: Balancer) -> Self {
        self.0.balancers.push(balancer);
        self
    }

    /// Adds a fork.
    #[must_use]
    pub fn fork(mut self, fork: Fork) -> Self {
        self.0.forks.push(fork);
        self
    }

    /// Adds a region.
    #[must_use]
    pub fn region(mut self, region: Region) -> Self {
        self.0.regions.push(region);
        self
    }

    /// Says which unit every time and rate is in. Results then show it.
    #[must_use]
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.0.time_unit = Some(unit);
        self
    }

    /// Checks the whole, and reports all its faults at once.
    pub fn build(self) -> Result<Network> {
        let Self(description) = self;
        let mut faults = Faults::default();
        checks::check(&description, &mut faults)?;
        let (checked, mut warnings) = resolve::resolve(&description, &mut faults);
        checked.endless_loops().into_iter().for_each(|fault| faults.push(fault));
        faults.finish()?;
        warnings.extend(doubts::doubts(&description, &checked).into_iter().map(Warning::new));
        Ok(Network { description, checked, warnings })
    }
}
