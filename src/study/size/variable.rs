//! What is sized.

use crate::results::Dimension;

/// What to size.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The values that the network has now.
    pub(crate) start: Vec<f64>,
    pub(crate) dimension: Dimension,
    pub(super) seek: Option<Seek>,
    pub(super) prefer: Option<Seek>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    Whole,
    Real,
    /// The servers at each of these nodes.
    Servers(Vec<String>),
}

/// Which end of the values that meet the targets is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seek {
    /// The fewest servers, the smallest buffer, the lowest rate of service.
    Least,
    /// The highest load, the longest mean service time.
    Greatest,
}

impl Variable {
    /// A whole number, of which the least is sought.
    pub fn whole(name: impl Into<String>) -> Self {
        let (kind, start, dimension) = (Kind::Whole, vec![1.0], Dimension::Jobs);
        Self { name: name.into(), kind, start, dimension, seek: None, prefer: None }
    }

    /// A positive number, found to six digits. The search starts at `start`, and looks for the
    /// end at which a target is just met.
    pub fn real(name: impl Into<String>, start: f64) -> Self {
        let start = if start > 0.0 && start.is_finite() { start } else { 0.1 };
        Self { kind: Kind::Real, start: vec![start], ..Self::whole(name) }
    }

    /// The servers at several nodes, given with their present counts. The least total is sought.
    pub fn servers(
        name: impl Into<String>,
        nodes: impl IntoIterator<Item = (String, usize)>,
    ) -> Self {
        let (names, start) = nodes.into_iter().map(|(name, count)| (name, count as f64)).unzip();
        Self { kind: Kind::Servers(names), start, ..Self::whole(name) }
    }

    /// Sets the end that is sought, whatever the targets.
    #[must_use]
    pub fn seek(self, seek: Seek) -> Self {
        Self { seek: Some(seek), ..self }
    }

    /// Sets the end that is sought unless all targets are lower bounds that bind at the other end.
    #[must_use]
    pub fn prefer(self, seek: Seek) -> Self {
        Self { prefer: Some(seek), ..self }
    }
}
