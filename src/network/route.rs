//! A route, by name.

/// A share of the jobs, and where they go next.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The name of a node, a balancer or a fork.
    pub to: String,
    /// The class that the jobs take on, if they change theirs.
    pub class: Option<String>,
    /// The share, from 0 to 1.
    pub probability: f64,
}

impl Route {
    /// Sends a share of the jobs to the node, balancer or fork `to`.
    pub fn new(to: impl Into<String>, probability: f64) -> Self {
        Self { to: to.into(), class: None, probability }
    }

    /// Has the jobs that take this route go on in `class`.
    #[must_use]
    pub fn class(mut self, class: impl Into<String>) -> Self {
        self.class = Some(class.into());
        self
    }
}
