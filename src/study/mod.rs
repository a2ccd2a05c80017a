//! Questions built on analysis and simulation.

pub mod compare;
pub mod overview;
pub mod size;
pub mod staffing;
pub mod sweep;

pub use crate::transient;
