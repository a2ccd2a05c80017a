//! The validated model, its graph and its traffic equations.
//!
//! ```
//! use queuenet::law::Distribution;
//! use queuenet::network::{Discipline, Feature, Fork, Network, Node, Source};
//!
//! let time = Distribution::exponential;
//! let network = Network::builder()
//!     .source(Source::closed("users", 200, Some(time(5.0)?)).route("web", 1.0))
//!     .node(Node::new("web", time(0.01)?).discipline(Discipline::ProcessorSharing).route("page", 1.0))
//!     .fork(Fork::new("page", ["profile", "db"]))
//!     .node(Node::new("profile", time(0.004)?))
//!     .node(Node::new("db", time(0.008)?))
//!     .build()?;
//! assert!(network.features().iter().any(|(feature, _)| *feature == Feature::Fork));
//! # Ok::<(), queuenet::Error>(())
//! ```

mod builder;
pub(crate) mod checked;
mod checks;
mod description;
mod doubts;
mod features;
mod links;
mod loops;
mod node;
pub(crate) mod open;
mod parts;
mod resolve;
mod route;
mod routes;
mod source;
pub(crate) mod traffic;
mod unfold;
mod variants;

pub use builder::NetworkBuilder;
pub(crate) use checked::Checked;
pub(crate) use checks::check_count;
pub use features::Feature;
pub(crate) use features::Support;
pub(crate) use loops::components;
pub use node::{Breakdowns, Discipline, Handling, Node, Servers, WhenFull};
pub use parts::{Balancer, Class, Fork, Region, RegionWhenFull, Rule};
pub use route::Route;
pub use source::{BatchSize, Source, Workload};

use crate::diagnostic::Warning;
use crate::diagnostic::warning::ModelWarning;
use crate::units::TimeUnit;
use description::Description;

/// A network of queues. It is valid once built.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    description: Description,
    checked: Checked,
    /// These end with one for each source and node that has a schedule.
    warnings: Vec<Warning>,
}

impl Network {
    /// Starts an empty network.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::default()
    }

    /// The sources, in the order given.
    pub fn sources(&self) -> &[Source] {
        &self.description.sources
    }

    /// The nodes, in the order given.
    pub fn nodes(&self) -> &[Node] {
        &self.description.nodes
    }

    /// The classes that jobs are given, with their priorities. There are none if the network
    /// mentions no class.
    pub fn classes(&self) -> &[Class] {
        if self.checked.by_class { &self.checked.classes } else { &[] }
    }

    /// The balancers, in the order given.
    pub fn balancers(&self) -> &[Balancer] {
        &self.description.balancers
    }

    /// The forks, in the order given.
    pub fn forks(&self) -> &[Fork] {
        &self.description.forks
    }

    /// The regions, in the order given.
    pub fn regions(&self) -> &[Region] {
        &self.description.regions
    }

    /// The unit of every time and rate, if the network has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.description.time_unit
    }

    /// The resolved network with no check of its features: for drawings, labels and first
    /// guesses. A method gets it from [`Support::check`].
    pub(crate) fn structure(&self) -> &Checked {
        &self.checked
    }

    /// The same network, with what was doubtful in reading it.
    pub(crate) fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.splice(0..0, warnings);
        self
    }

    /// What is doubtful in the model itself. Every steady state repeats these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The same for results over time, which do follow the schedules.
    pub(crate) fn warnings_over_time(&self) -> &[Warning] {
        let last = self.warnings.iter().rposition(|it| it.code() != ModelWarning::SCHEDULE_IGNORED);
        &self.warnings[..last.map_or(0, |last| last + 1)]
    }
}
