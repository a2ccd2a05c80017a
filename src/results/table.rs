//! A table of figures, read and written by [`Figure`].

use super::figure::Figure;
use super::steady::{NetworkResults, NodeResults};

impl NodeResults {
    /// The value of `figure`, or `None` if it was not asked for or the method cannot give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        (figure.declaration().of_node.as_ref()?.get)(self, figure.percent().unwrap_or(0.0))
    }
}

impl NetworkResults {
    /// The value of `figure`, or `None` if the network has no such figure or the method cannot
    /// give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        (figure.declaration().of_journey.as_ref()?.get)(self, figure.percent().unwrap_or(0.0))
    }
}
