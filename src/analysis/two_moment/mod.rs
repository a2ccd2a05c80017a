//! Whitt's Queueing Network Analyzer.

use crate::network::Network;
use crate::results::{Measures, Results};
use crate::{Error, Fault, Result};

pub(super) fn analyze(_network: &Network, _measures: &Measures) -> Result<Results> {
    Err(Error::Limit(Fault::new("this method is not built yet")))
}
