//! What every method and the simulator return.

mod completion;
mod declarations;
mod field;
mod figure;
mod measures;
mod over_time;
mod part;
mod path;
mod places;
mod scope;
mod steady;
mod table;
mod uncertainty;

pub use crate::diagnostic::Warning;
pub use figure::{Dimension, Figure};
pub use measures::Measures;
pub(crate) use over_time::checked_times;
pub use over_time::{HalfWidths, NodeAtTime, OverTime, Settling, Start, TimePoint};
pub use part::Part;
pub use path::{FigurePath, ResultPath};
pub use scope::Scope;
pub use steady::{NetworkResults, NodeResults, Percentile, QueueDistribution, Results, Trust};
pub(crate) use table::Figures;
pub use uncertainty::Estimate;
pub(crate) use uncertainty::Uncertainty;
