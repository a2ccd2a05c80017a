//! The ways in which text holds rows, a file for each.

mod delimited;
mod json;
mod keys;
mod metrics;
mod ruled;
mod values;
mod words;

use super::lines::Lines;
use super::record::Record;
use crate::Result;
use crate::units::TimeUnit;
use delimited::Delimited;
use json::Json;
use metrics::Metrics;
use ruled::Ruled;
use values::Values;
use words::Words;

/// The rows that a table is learnt from, unless its syntax asks for more.
pub(super) const PREVIEW_ROWS: usize = 2000;

/// Turns lines into rows.
pub(super) trait Syntax {
    /// Reads the next row that holds data. False at the end.
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool>;

    /// Fixes the columns, once the first rows have been read.
    fn settle(&mut self) -> Heading;

    fn preview_rows(&self) -> usize {
        PREVIEW_ROWS
    }

    /// What it left out that might have been data.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// What the text says of its columns.
#[derive(Default)]
pub(super) struct Heading {
    /// Empty for a column that has none.
    pub names: Vec<String>,
    pub units: Vec<Option<TimeUnit>>,
    /// Semicolons are the separator where the comma is the decimal mark.
    pub semicolons: bool,
}

/// The syntax of the lines that have been looked at.
pub(super) fn detect(lines: &Lines, every_word: bool) -> Box<dyn Syntax> {
    fn boxed(syntax: impl Syntax + 'static) -> Box<dyn Syntax> {
        Box::new(syntax)
    }
    let certain = every_word
        .then(|| boxed(Values::default()))
        .or_else(|| Json::detect(lines).map(boxed))
        .or_else(|| Metrics::detect(lines).map(boxed))
        .or_else(|| Words::detect_access_log(lines).map(boxed))
        .or_else(|| Ruled::detect(lines).map(boxed));
    certain.unwrap_or_else(|| {
        let delimited = Delimited::detect(lines);
        let pairs = Words::detect_pairs(lines).filter(|_| !delimited.has_named_columns());
        pairs.map_or_else(|| boxed(delimited), boxed)
    })
}
