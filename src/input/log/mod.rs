//! The one reader of logs, behind [`measurements`](super::measurements) and
//! [`event_log`](super::event_log), and its options.
//!
//! A *layout* knows a log by its content, and gives its *schema*: which column holds which part of
//! a visit, in which unit, and which rows are no visits. A time that no column holds follows from
//! the others by a *formula*. A *timeline* then puts the rows' times on one clock.

mod choice;
mod clock_changes;
mod field;
mod filter;
mod formula;
pub(super) mod guess;
mod layouts;
mod names;
mod options;
pub(super) mod pauses;
mod reader;
mod schema;
pub(super) mod ticks;
mod timeline;
mod window;

pub use super::table::{DateOrder, Decimal};
pub use filter::Filter;
pub use options::{Options, Ties, Values};

pub(super) use field::{Field, are_spreadsheet_days, range};
pub(super) use formula::{Formula, elapsed};
pub(super) use reader::Log;
pub(super) use schema::{Outcome, Part, Shape};
pub(super) use timeline::Timeline;
pub(super) use window::Window;
