//! Tables as people export them, read a row at a time.
//!
//! [`syntax`] turns the text into rows. The first of them show how each column's numbers and dates
//! are written.

mod calendar;
mod clock;
mod column;
mod date;
mod lines;
mod number;
mod record;
mod span;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use clock::{DAY, Fields, is_afternoon};
pub(crate) use column::Column;
pub use date::DateOrder;
pub(crate) use date::compact_date;
pub use number::Decimal;
pub(crate) use number::Precise;
pub(crate) use value::{Kind, Value, is_missing};

use crate::{Error, Fault, Result};
use calendar::Calendar;
use lines::{Lines, ROW_LIMIT};
use record::Record;
use std::io::Read;
use syntax::{PREVIEW_ROWS, Syntax};

/// How numbers and dates are written, where the user has said so.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Notation {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    /// Whether every word is a value of one column.
    pub every_word: bool,
}

pub(crate) struct Table<'a> {
    lines: Lines<'a>,
    syntax: Box<dyn Syntax>,
    record: Record,
    first_rows: Vec<Record>,
    /// How many of the first rows have been given out, and the error that cut them short.
    given: usize,
    pending: Option<Error>,
    columns: Vec<Column>,
    calendar: Calendar,
}

impl<'a> Table<'a> {
    /// Starts to read `bytes`, in any encoding. Errors call the input `name`.
    pub fn read(bytes: impl Read + 'a, name: &str, notation: Notation) -> Result<Self> {
        let mut lines = Lines::new(bytes, name);
        lines.look_ahead(PREVIEW_ROWS)?;
        let mut syntax = syntax::detect(&lines, notation.every_word);
        let (mut record, mut first_rows) = (Record::default(), Vec::new());
        let (mut size, mut pending) = (0, None);
        while first_rows.len() < syntax.preview_rows() && size < ROW_LIMIT {
            match syntax.read(&mut lines, &mut record) {
                Ok(true) => first_rows.push(record.clone()),
                outcome => {
                    pending = outcome.err();
                    break;
                }
            }
            size += record.text.len();
        }
        let heading = syntax.settle();
        if first_rows.is_empty() || heading.names.is_empty() {
            let empty = Fault::new(format!("{name} has no rows with numbers or times"));
            return Err(pending.unwrap_or(empty.help("check that the export is complete").into()));
        }
        let columns = Column::learn(heading, &first_rows, notation.decimal);
        let is_dated = |&at: &usize| columns[at].kind.is_some_and(|it| it.agrees_with(Kind::Date));
        let dated: Vec<usize> = (0..columns.len()).filter(is_dated).collect();
        let dates = first_rows.iter().flat_map(|row| dated.iter().map(|&at| row.cell(at)));
        let calendar = Calendar::learn(dates, notation.dates);
        Ok(Self { lines, syntax, record, first_rows, given: 0, pending, columns, calendar })
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn has_header(&self) -> bool {
        self.columns.iter().any(Column::is_named)
    }

    /// The column with this name, whatever its letter case, blanks and punctuation.
    pub fn find(&self, name: &str) -> Option<usize> {
        let letters = column::words(name).concat();
        let alike = |column: &Column| !letters.is_empty() && column.words().concat() == letters;
        let exact = self.columns.iter().position(|column| column.name == name.trim());
        exact.or_else(|| self.columns.iter().position(alike))
    }

    /// The column of the first of these names that there is.
    pub fn find_any(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.find(name))
    }

    /// The column with this name, this number from 1, or this part of a name such as
    /// `tags.status`. The fault lists the columns.
    pub fn require(&self, name: &str) -> Result<usize> {
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1);
        let by_part = || {
            let has_part = |&at: &usize| self.columns[at].name.split('.').any(|part| part == name);
            let mut found = (0..self.columns.len()).filter(has_part);
            found.next().filter(|_| found.next().is_none())
        };
        let found = self.find(name).or_else(|| numbered().filter(|&at| at < self.columns.len()));
        let found = found.or_else(by_part);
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
        if let Some(record) = self.first_rows.get(self.given) {
            self.given += 1;
            return Ok(Some(self.row(record)));
        }
        self.pending.take().map_or(Ok(()), Err)?;
        Ok(self.syntax.read(&mut self.lines, &mut self.record)?.then(|| self.row(&self.record)))
    }

    /// Reads an option's `text` with the decimal mark and the dates of `column`.
    pub fn parse(&self, column: usize, text: &str) -> Option<Value> {
        let (text, decimal) = (text.trim(), self.columns[column].decimal);
        let number = number::parse(text, decimal).map(|amount| Value::new(Kind::Number, amount));
        number.or_else(|| Value::time(text, decimal, &self.calendar))
    }

    /// What had to be guessed or left out in reading these columns. Ask after the last row.
    pub fn notes(&self, used: &[usize]) -> Vec<String> {
        let columns = || used.iter().map(|&at| &self.columns[at]);
        let marks = columns().filter_map(|column| {
            let mark = if column.unclear? == ',' { "comma" } else { "point" };
            let (role, other) = match column.decimal {
                Decimal::Comma => (mark == "comma", "point"),
                Decimal::Point => (mark == "point", "comma"),
            };
            let role = if role { "a decimal mark" } else { "a mark between thousands" };
            let name = quoted(&column.name);
            Some(format!(
                "read the {mark} in column {name} as {role}; if not, give `--decimal {other}`"
            ))
        });
        let dates = self
            .calendar
            .guess()
            .map(|order| format!("read the dates as {order}; `--dates` sets another order"));
        marks.chain(dates).chain(self.syntax.notes()).collect()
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
        // Dates are slow to rule out as numbers, and one with seconds is no interval.
        if *kind == Some(Kind::Instant)
            && let Some(value) =
                Value::dated(text, self.calendar).filter(|it| it.fields == Fields::Three)
        {
            return Ok(Some(value));
        }
        match Value::parse(text, *decimal, self.calendar) {
            Some(value) if kind.is_none_or(|kind| kind.agrees_with(value.kind)) => Ok(Some(value)),
            // Zero needs no unit.
            Some(value) if *kind == Some(Kind::Span) && value.amount.get() == 0.0 => {
                Ok(Some(value))
            }
            None if is_missing(text) => Ok(None),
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
