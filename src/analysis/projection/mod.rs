//! The projection method.

use super::Options;
use crate::Result;
use crate::network::Network;
use crate::results::Results;

pub(super) fn analyze(network: &Network, options: &Options) -> Result<Results> {
    super::busy_period::analyze(network, &options.measures)
}
