//! The keys that say how far to trust a mean queue length.

use crate::results::{Figure, Results, Trust};

pub(super) struct TrustKeys {
    /// Whether there is the key `exact`.
    pub exact: bool,
    pub figures: Vec<Figure>,
}

impl TrustKeys {
    /// Where `auto` chose to simulate, a script still finds the keys of an analysis.
    pub fn of(results: &Results) -> Self {
        let measured = results.nodes.iter().any(|node| matches!(node.trust, Trust::Measured(_)));
        let exact = !measured || results.reason.is_some();
        let figures =
            [exact.then_some(Figure::EstimatedError), measured.then_some(Figure::HalfWidth)];
        Self { exact, figures: figures.into_iter().flatten().collect() }
    }
}
