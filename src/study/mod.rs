//! Questions built on analysis and simulation.

mod analyst;
pub mod compare;
pub mod overview;
pub(crate) mod selection;
pub mod size;
pub mod staffing;
pub mod sweep;

pub use crate::transient;
