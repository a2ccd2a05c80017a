//! What all outputs share: numbers, users' text, tables, CSV and JSON.

mod csv;
mod json;
mod number;
mod style;
mod table;
mod text;

pub(crate) use csv::{Cell, Csv};
pub(crate) use json::{add_warnings, json};
pub(crate) use number::{ABSENT, number, optional, percent, quantity, significant};
pub(crate) use style::{Shown, Style, is_notable, legend};
pub(crate) use table::Table;
pub use text::printable;
pub(crate) use text::{bar, paragraph};
