//! Which rows to keep.

use crate::input::table::{Row, Table, quoted};
use crate::{Error, Fault, Result};
use std::str::FromStr;

/// A test on one column, parsed from `COLUMN=VALUE` or `COLUMN!=VALUE`.
///
/// Letter case does not count. Of several `=` tests on one column, a row must pass one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Filter {
    column: String,
    value: String,
    keep: bool,
}

impl Filter {
    /// Keeps the rows whose `column` holds `value`.
    pub fn equals(column: &str, value: &str) -> Self {
        Self { column: column.trim().to_owned(), value: value.trim().to_owned(), keep: true }
    }

    fn matches(&self, cell: &str) -> bool {
        let number = |text: &str| text.parse::<f64>().ok();
        let (cell_letters, letters) = (cell.chars(), self.value.chars());
        cell_letters.flat_map(char::to_lowercase).eq(letters.flat_map(char::to_lowercase))
            // Exports turn 200 into 200.0. Long identifiers must not be rounded into one another.
            || cell.contains('.') && number(cell).is_some_and(|x| Some(x) == number(&self.value))
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (column, value) = text.split_once('=').ok_or_else(|| {
            let fault = Fault::new(format!("{} is not a test on a column", quoted(text)));
            fault.help("write COLUMN=VALUE or COLUMN!=VALUE")
        })?;
        let negated = column.strip_suffix('!');
        Ok(Self { keep: negated.is_none(), ..Self::equals(negated.unwrap_or(column), value) })
    }
}

/// Filters with their columns found.
pub(super) struct Sieve(Vec<(usize, Filter)>);

impl Sieve {
    pub fn new(table: &Table, filters: &[Filter]) -> Result<Self> {
        let found =
            filters.iter().map(|filter| Ok((table.require(&filter.column)?, filter.clone())));
        found.collect::<Result<_>>().map(Self)
    }

    pub fn tests(&self, column: usize) -> bool {
        self.0.iter().any(|(at, _)| *at == column)
    }

    pub fn keeps(&self, row: Row) -> bool {
        self.0.iter().all(|&(column, ref filter)| {
            let cell = row.text(column);
            let mut wanted = self.0.iter().filter(|(at, other)| *at == column && other.keep);
            match filter.keep {
                true => wanted.any(|(_, other)| other.matches(cell)),
                false => !filter.matches(cell),
            }
        })
    }

    /// The fault for a table in which no row passes. It shows what the columns do hold.
    /// `others` are the columns that the layout tests.
    pub fn nothing_kept(&self, table: &Table, others: impl Iterator<Item = usize>) -> Fault {
        let holds = self.0.iter().map(|(column, _)| *column).chain(others).map(|column| {
            let mut cells: Vec<&str> = table.first_rows().map(|row| row.text(column)).collect();
            cells.sort_unstable();
            cells.dedup();
            let shown: Vec<String> = cells.into_iter().take(12).map(quoted).collect();
            format!("{} holds values such as {}", table.list([column]), shown.join(", "))
        });
        Fault::new("no row passes the tests on its columns")
            .help(holds.collect::<Vec<_>>().join("; "))
    }
}
