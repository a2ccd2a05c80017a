//! Tables as people export them, read a row at a time.
//!
//! A table is delimited text (commas, semicolons, tabs, bars or blanks) or JSON lines. Its first
//! lines show its separator, its header and how its numbers and dates are written. Titles,
//! comments, empty rows, a row of units, repeated headers and a last row of totals are left out.

mod column;
mod date;
mod json;
mod layout;
mod lines;
mod number;
mod record;
#[cfg(test)]
mod tests;
mod value;

pub use crate::units::TimeUnit;
pub(crate) use column::Column;
pub(crate) use date::{DAY, compact_date};
pub(crate) use number::Precise;
pub(crate) use value::{Kind, Value};

use crate::{Fault, Result};
use date::Calendar;
use json::JsonRows;
use layout::Layout;
use lines::Lines;
use number::Decimal;
use record::{Record, Separator};
use std::io::Read;

/// The lines that the layout is learnt from.
const PREVIEW_LINES: usize = 2000;

pub(crate) struct Table<'a> {
    rows: Rows<'a>,
    record: Record,
    first_rows: Vec<Record>,
    columns: Vec<Column>,
    calendar: Calendar,
}

impl<'a> Table<'a> {
    /// Starts to read `bytes`, in any encoding. Errors call the input `name`.
    pub fn read(bytes: impl Read + 'a, name: &str) -> Result<Self> {
        let mut lines = Lines::new(bytes, name);
        let preview = lines.preview(PREVIEW_LINES)?;
        let syntax = match JsonRows::begin(&preview)? {
            true => Syntax::Json(JsonRows::learning()),
            false => Syntax::Delimited(Layout::detect(&preview)),
        };
        let mut trial = Rows { lines: preview, syntax, totals: None };
        let (mut record, mut first_rows) = (Record::default(), Vec::new());
        // A fault in these rows is met again when they are read, unless it is the preview's end.
        let fault = loop {
            match trial.next(&mut record) {
                Ok(true) => first_rows.push(record.clone()),
                outcome => break outcome.err(),
            }
        };
        if first_rows.is_empty() {
            let empty = Fault::new(format!("{name} has no rows with numbers or times"));
            return Err(fault.unwrap_or(empty.help("check that the export is complete").into()));
        }
        let (names, separator) = trial.syntax.settle();
        Ok(Self {
            columns: Column::learn(names, &first_rows, separator),
            calendar: Calendar::learn(first_rows.iter().flat_map(Record::iter)),
            rows: Rows { lines, syntax: trial.syntax, totals: None },
            record,
            first_rows,
        })
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn has_header(&self) -> bool {
        !matches!(self.rows.syntax, Syntax::Delimited(Layout { header: None, .. }))
    }

    /// The column with this name, whatever its letter case, blanks and punctuation.
    pub fn find(&self, name: &str) -> Option<usize> {
        let letters = column::words(name).concat();
        let alike = |column: &Column| !letters.is_empty() && column.words().concat() == letters;
        let exact = self.columns.iter().position(|column| column.name == name.trim());
        exact.or_else(|| self.columns.iter().position(alike))
    }

    /// The column with this name, or with this number from 1. The fault lists the columns.
    pub fn require(&self, name: &str) -> Result<usize> {
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1);
        let found = self.find(name).or_else(|| numbered().filter(|&at| at < self.columns.len()));
        found.ok_or_else(|| {
            let fault = Fault::new(format!("there is no column {}", quoted(name)));
            fault.help(format!("the columns are {}", self.list(0..self.columns.len()))).into()
        })
    }

    /// The names of these columns, for a message.
    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let names = columns.into_iter().map(|at| quoted(&self.columns[at].name));
        names.take(40).collect::<Vec<_>>().join(", ")
    }

    /// The first rows, about 2,000 of them. [`Self::next_row`] still gives them.
    pub fn first_rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.first_rows.iter().map(|record| self.row(record))
    }

    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        Ok(self.rows.next(&mut self.record)?.then(|| self.row(&self.record)))
    }

    /// Reads `text` as a cell of `column` would be read.
    pub fn parse(&self, column: usize, text: &str) -> Option<Value> {
        Value::parse(text.trim(), self.columns[column].decimal, &self.calendar)
    }

    /// What had to be guessed or left out in reading these columns. Ask after the last row.
    pub fn notes(&self, used: &[usize]) -> Vec<String> {
        let unclear = used.iter().map(|&at| &self.columns[at]).filter(|column| column.unclear);
        let commas = unclear.map(|column| {
            let role = match column.decimal {
                Decimal::Comma => "a decimal mark",
                Decimal::Point => "a mark between thousands",
            };
            format!("read the comma in column {} as {role}", quoted(&column.name))
        });
        let dates = self.calendar.guess().map(|order| format!("read the dates as {order}"));
        let totals = self.rows.totals.map(|line| format!("left out the totals on line {line}"));
        commas.chain(dates).chain(totals).collect()
    }

    fn row<'t>(&'t self, record: &'t Record) -> Row<'t> {
        Row { record, columns: &self.columns, calendar: &self.calendar }
    }
}

/// One row of a [`Table`].
#[derive(Clone, Copy)]
pub(crate) struct Row<'t> {
    record: &'t Record,
    columns: &'t [Column],
    calendar: &'t Calendar,
}

impl<'t> Row<'t> {
    /// The line on which the row starts, from 1.
    pub fn line(self) -> u64 {
        self.record.line
    }

    /// The cell's text, trimmed and unquoted; empty if the row is shorter.
    pub fn text(self, column: usize) -> &'t str {
        self.record.cell(column)
    }

    /// The cell's number or time, or `None` if it is empty or a mark such as `NA`. Text is a
    /// fault, and so is a value of another kind than its column's.
    pub fn value(self, column: usize) -> Result<Option<Value>> {
        let (text, Column { kind, decimal, .. }) = (self.text(column), &self.columns[column]);
        match Value::parse(text, *decimal, self.calendar) {
            Some(value) if kind.is_none_or(|kind| kind.agrees_with(value.kind)) => Ok(Some(value)),
            None if value::is_missing(text) => Ok(None),
            _ => {
                let wanted = kind.map_or("a number or a time", Kind::describe);
                let help = match kind {
                    Some(_) => "correct the cell, or empty it",
                    None => "write times as numbers or in ISO 8601, such as 2024-01-31T09:30:00Z",
                };
                Err(self.fault(column, &format!("is not {wanted}")).help(help).into())
            }
        }
    }

    /// A fault that names the line, the cell and its column, and then says `what` of it.
    pub fn fault(self, column: usize, what: &str) -> Fault {
        let (cell, name) = (quoted(self.text(column)), quoted(&self.columns[column].name));
        Fault::new(format!("line {}: {cell} in column {name} {what}", self.line()))
    }
}

/// A user's text in backticks, cut short and safe for a terminal.
pub(crate) fn quoted(text: &str) -> String {
    let safe = |letter: char| if letter.is_control() { '\u{fffd}' } else { letter };
    let shown: String = text.chars().take(60).map(safe).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}

enum Syntax {
    Delimited(Layout),
    Json(JsonRows),
}

impl Syntax {
    /// Fixes the columns, and gives their names and what separates them.
    fn settle(&mut self) -> (Vec<String>, Separator) {
        match self {
            Self::Json(rows) => (rows.settle(), Separator::Absent),
            Self::Delimited(Layout { header: Some(header), separator, .. }) => {
                (header.iter().map(str::to_owned).collect(), *separator)
            }
            Self::Delimited(layout) => (vec![String::new(); layout.width], layout.separator),
        }
    }
}

/// The rows that hold data.
struct Rows<'a> {
    lines: Lines<'a>,
    syntax: Syntax,
    /// The line of a last row of totals.
    totals: Option<u64>,
}

impl Rows<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let layout = match &mut self.syntax {
            Syntax::Json(rows) => return rows.read(&mut self.lines, record),
            Syntax::Delimited(layout) => layout,
        };
        while record.read(&mut self.lines, layout.separator)? {
            if !layout.is_row(record)? {
                continue;
            }
            let is_first_cell = |word: &&str| word.eq_ignore_ascii_case(record.cell(0));
            let sums = ["total", "totals", "total:", "grand total"].iter().any(is_first_cell);
            if !(sums && self.lines.nearly_over()?) {
                return Ok(true);
            }
            self.totals = Some(record.line);
        }
        Ok(false)
    }
}
