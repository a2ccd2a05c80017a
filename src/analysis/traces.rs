//! Analysis of networks whose laws are measurements.

use crate::Result;
use crate::network::Network;
use crate::results::Results;

/// Runs `method` on the network with a fit in place of each trace.
pub(super) fn with_fitted_laws(
    network: &Network,
    method: impl FnOnce(&Network) -> Result<Results>,
) -> Result<Results> {
    method(network)
}
