//! What every method and the simulator return.

mod declarations;
mod field;
mod figure;
mod measures;
mod over_time;
mod path;
mod steady;
mod table;

pub use crate::diagnostic::Warning;
pub use figure::{Dimension, Figure};
pub use measures::Measures;
pub(crate) use over_time::checked_times;
pub use over_time::{HalfWidths, NodeAtTime, OverTime, Settling, Start, TimePoint};
pub use path::ResultPath;
pub use steady::{NetworkResults, NodeResults, Percentile, QueueDistribution, Results, Trust};
