//! A log's times, in the model's unit.

use super::columns::Columns;
use crate::input::table::{Kind, Precise, Row, Table, TimeUnit, Value};
use crate::{Fault, Result};

/// No time is further than this from the first, so that sums of squares stay finite.
const FARTHEST: f64 = 1e100;

/// Counts from the first arrival, so that the small digits of epoch times survive.
pub(super) struct Clock {
    origin: Option<Value>,
    /// The model's units in one of the log's bare numbers, and in one second.
    per_number: f64,
    per_second: f64,
    pub notes: Vec<String>,
}

impl Clock {
    pub fn new(table: &Table, columns: &Columns, model_unit: Option<TimeUnit>) -> Result<Self> {
        let unit = model_unit.unwrap_or_default();
        let mut stated = columns.times().filter_map(|column| table.columns()[column].unit());
        let log_unit = stated.next();
        if stated.any(|other| Some(other) != log_unit) {
            let fault =
                Fault::new(format!("the columns {} differ in unit", table.list(columns.times())));
            return Err(fault.help("export all times in one unit").into());
        }
        let mut notes = Vec::new();
        match (table.columns()[columns.arrival].kind, log_unit) {
            (Some(Kind::Number), Some(log_unit)) if model_unit.is_none() && log_unit != unit => {
                notes.push(format!(
                    "turned the header's {log_unit} into seconds; if the model is in another unit, \
                     give it with `--time-unit`"
                ));
            }
            (Some(Kind::Clock), _) => notes.push("took times with no date to be of one day".into()),
            _ => {}
        }
        let per_number = log_unit.unwrap_or(unit).in_units_of(unit);
        Ok(Self {
            origin: None,
            per_number,
            per_second: TimeUnit::Seconds.in_units_of(unit),
            notes,
        })
    }

    /// The time in `column`, or NaN if the cell is empty.
    pub fn time(&mut self, row: Row, column: usize) -> Result<f64> {
        let Some(Value { kind, amount }) = row.value(column)? else { return Ok(f64::NAN) };
        // Small numbers lose nothing by being counted from 0, and are then kept as they are.
        let zero = if amount.get().abs() < 1e6 { Precise::default() } else { amount };
        let origin = *self.origin.get_or_insert(Value { kind, amount: zero });
        if !origin.kind.agrees_with(kind) {
            let what = format!(
                "is {}, but the first arrival is {}",
                kind.describe(),
                origin.kind.describe()
            );
            return Err(row.fault(column, &what).help("write all times in one way").into());
        }
        let scale = if kind == Kind::Number { self.per_number } else { self.per_second };
        let time = amount.since(origin.amount) * scale;
        if time.abs() > FARTHEST {
            return Err(row
                .fault(column, "is too large for a time")
                .help("correct the cell")
                .into());
        }
        Ok(time)
    }
}
