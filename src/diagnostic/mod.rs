//! Errors and warnings, each with a code and a place.

mod error;
mod fault;
mod place;
pub(crate) mod warning;

pub(crate) use error::Faults;
pub use error::{Error, Result};
pub use fault::Fault;
pub(crate) use fault::{listed, nearest};
pub use place::Place;
pub use warning::Warning;
