//! Analysis beside a simulation or a measured log.
