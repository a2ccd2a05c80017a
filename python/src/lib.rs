//! The extension module under the Python package: keywords in, library calls, answers out.

mod answer;
mod chain;
mod compare;
mod errors;
mod fit;
mod flags;
mod model;
mod network;
mod simulate;
mod toml;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::{
        answer::Answer, chain::chain_file, chain::chain_of_rates, fit::fit_law, model::Model,
        toml::to_toml,
    };

    #[pymodule_export]
    const MAX_FILE_BYTES: u64 = queuenet::input::network::MAX_BYTES;
    #[pymodule_export]
    const STARTER: &str = queuenet::cli::STARTER;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| queuenet::cli::run(arguments))
    }
}
