//! One pass over a table's rows.

use super::Options;
use super::choice::{Source, range};
use super::filter::Sieve;
use super::series::Series;
use crate::input::table::{Kind, Table};
use crate::{Fault, Result};

pub(super) struct Scan {
    pub series: Series,
    /// The same rows' timestamps, where a window needs them.
    pub times: Option<Series>,
    pub notes: Vec<String>,
}

impl Scan {
    pub fn of(
        table: &mut Table,
        source: Source,
        clock: Option<Source>,
        options: &Options,
    ) -> Result<Self> {
        let sieve = Sieve::new(table, &options.filters)?;
        let (mut series, mut times) = (Series::new(source), clock.map(Series::new));
        let (mut missing, mut first_missing) = (0, None);
        while let Some(row) = table.next_row()? {
            if !sieve.keeps(row) {
                continue;
            }
            let time = times.as_ref().map(|times| times.read(row)).transpose()?;
            let Some(value) = series.read(row)?.filter(|_| time != Some(None)) else {
                missing += 1;
                first_missing.get_or_insert(row.line());
                continue;
            };
            series.push(row, value);
            if let Some((times, time)) = times.as_mut().zip(time.flatten()) {
                times.push(row, time);
            }
        }
        if series.numbers.is_empty() {
            let empty = Fault::new(format!("{} has no values", source.title(table)));
            let empty = empty.help("choose another column with `--column`");
            return Err(if missing == 0 { sieve.nothing_kept(table) } else { empty }.into());
        }
        let mut notes = table.notes(&[source.column]);
        notes.extend(first_missing.map(|line| match missing {
            1 => format!("left out line {line}, which has no value"),
            _ => format!("left out {missing} rows that have no value, the first on line {line}"),
        }));
        notes.extend(spreadsheet_days(table, &series));
        Ok(Self { series, times, notes })
    }
}

/// Spreadsheets save a date as its days since 1900, which nothing tells from other numbers.
fn spreadsheet_days(table: &Table, series: &Series) -> Option<String> {
    let (least, most) = range(series.numbers.iter().copied());
    let likely = series.source.kind == Kind::Number && least > 36_000.0 && most < 55_000.0;
    (likely && most - least < 400.0).then(|| {
        let title = series.source.title(table);
        format!("if {title} holds a spreadsheet's dates, then the unit of time is the day")
    })
}
