//! Where in a row a time is, and in which unit.

use super::names::{DURATION, GAP, has_word};
use crate::input::table::{Fields, Kind, Precise, Row, Table, Value, compact_date, is_afternoon};
use crate::units::TimeUnit;
use crate::{Fault, Result};

const HALF_DAY: i64 = 43_200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::input) struct Field {
    pub column: usize,
    /// The columns with the dates of a column of clock times, and with their `AM` or `PM`.
    pub date: Option<usize>,
    pub half_day: Option<usize>,
    pub kind: Kind,
    /// The unit of numbers that count from 1970.
    pub epoch: Option<TimeUnit>,
    /// The unit that the user, the layout or the header states.
    pub stated: Option<TimeUnit>,
    /// Whether its times stay in that unit unless another is asked for.
    pub keeps_unit: bool,
    /// Whether it is known to hold lengths of time.
    pub is_length: bool,
}

impl Field {
    /// The column as its header and its first rows show it.
    pub fn at(table: &Table, column: usize) -> Self {
        let about = &table.columns()[column];
        let values = || table.first_rows().filter_map(|row| row.value(column).ok().flatten());
        let kind = about.kind.or_else(|| Some(values().next()?.kind)).unwrap_or(Kind::Number);
        let (least, most) = range(values().map(|value| value.amount.get()));
        // Durations in nanoseconds can be as large as epoch seconds, but are not as close together.
        let epoch =
            TimeUnit::of_epoch(least).filter(|_| kind == Kind::Number && most < 1.3 * least);
        let is_of_day = kind == Kind::Clock && !has_word(about, &[GAP, DURATION]);
        // Of several dates, a clock time belongs with the one just before it.
        let dates = if is_of_day { date_columns(table) } else { Vec::new() };
        let date = dates.iter().rfind(|&&date| date < column).or(dates.first()).copied();
        let says_half =
            |row: Row| matches!(is_afternoon(row.text(column + 1).as_bytes()), Some((_, [])));
        let half_day = (is_of_day && table.first_rows().any(says_half)).then_some(column + 1);
        let stated = about.unit();
        Self {
            column,
            date,
            half_day,
            kind,
            epoch,
            stated,
            keeps_unit: stated.is_some(),
            is_length: false,
        }
    }

    /// The same column, read as lengths of time.
    pub fn lengths(self) -> Self {
        Self { date: None, half_day: None, epoch: None, is_length: true, ..self }
    }

    pub fn has_dates(self) -> bool {
        self.date.is_some() || matches!(self.kind, Kind::Date | Kind::Instant)
    }

    /// Whether it counts from 1970.
    pub fn is_absolute(self) -> bool {
        self.has_dates() || self.epoch.is_some()
    }

    /// The unit of what [`Self::read`] gives, if that is known.
    pub fn unit(self) -> Option<TimeUnit> {
        if self.kind == Kind::Number { self.epoch.or(self.stated) } else { Some(TimeUnit::Seconds) }
    }

    pub fn title(self, table: &Table) -> String {
        match self.date {
            Some(date) => {
                format!("columns {} and {}", table.list([date]), table.list([self.column]))
            }
            None if table.has_header() => format!("column {}", table.list([self.column])),
            None => format!("column {}", self.column + 1),
        }
    }

    /// The row's time, or `None` if it has none.
    #[inline]
    pub fn read(self, row: Row) -> Result<Option<Value>> {
        match row.value(self.column)? {
            Some(value) if value.kind == Kind::Clock => self.clock(row, value),
            other => Ok(other),
        }
    }

    fn clock(self, row: Row, mut time: Value) -> Result<Option<Value>> {
        if self.is_length {
            let in_hours = time.fields == Fields::Two && self.stated == Some(TimeUnit::Hours);
            if time.fields != Fields::Three && !in_hours {
                time.amount = Precise::new(0, time.amount.get() / 60.0);
            }
            return Ok(Some(time));
        }
        if time.fields == Fields::TwoAndFraction {
            let fault = row.fault(self.column, "has minutes and seconds, but no hour");
            return Err(fault
                .help("export the times with their hours, or give `--values durations`")
                .into());
        }
        if let Some((afternoon, _)) =
            self.half_day.and_then(|at| is_afternoon(row.text(at).as_bytes()))
        {
            let halves = i64::from(afternoon) - i64::from(time.amount.get() >= HALF_DAY as f64);
            time.amount = time.amount.plus(Precise::new(halves * HALF_DAY, 0.0));
        }
        let Some(column) = self.date else { return Ok(Some(time)) };
        let day = match row.value(column)? {
            Some(date) if date.kind == Kind::Number => compact_date(row.text(column)),
            Some(date) => Some(date.amount).filter(|_| date.kind.agrees_with(Kind::Date)),
            None => return Ok(None),
        };
        let day = day.ok_or_else(|| row.fault(column, "is not a date").help("write 2024-01-31"))?;
        Ok(Some(Value { amount: day.plus(time.amount), ..time }))
    }

    /// A doubt if the durations are all such as `6:42`, and nothing says what that means.
    pub fn doubt(self, table: &Table) -> Option<String> {
        let mut values = table.first_rows().filter_map(|row| row.value(self.column).ok().flatten());
        let is_open = self.is_length && self.kind == Kind::Clock && self.stated.is_none();
        (is_open && values.all(|value| value.fields == Fields::Two)).then(|| {
            let title = self.title(table);
            format!("read {title} as minutes:seconds; for hours:minutes give `--log-unit h`")
        })
    }

    /// Fails on digits such as 20240131093000, whose differences are no lengths of time.
    pub fn check(self, table: &Table) -> Result<Self> {
        let packed = |row: Row| {
            let text = row.text(self.column);
            matches!(text.len(), 12 | 14)
                && text.starts_with("20")
                && text.get(..8).and_then(compact_date).is_some()
        };
        if self.kind == Kind::Number && table.first_rows().all(packed) {
            let fault =
                Fault::new(format!("{} has digits of a date and a time", self.title(table)));
            return Err(fault.help("put a `T` between the two, as in 20240131T093000").into());
        }
        Ok(self)
    }
}

/// The columns of dates without times, such as 2024-01-31, or 240131 under the name `date`.
pub(super) fn date_columns(table: &Table) -> Vec<usize> {
    let is_date = |&at: &usize| {
        let column = &table.columns()[at];
        let mut cells = table.first_rows().map(|row| row.text(at)).filter(|cell| !cell.is_empty());
        column.kind == Some(Kind::Date)
            || column.kind == Some(Kind::Number)
                && (has_word(column, &[&["date", "day"]]) || !table.has_header())
                && cells.all(|cell| compact_date(cell).is_some())
    };
    (0..table.columns().len()).filter(is_date).collect()
}

/// Every column of numbers or times, but for dates that belong to a column of clock times.
pub(super) fn candidates(table: &Table) -> Vec<Field> {
    let valued = (0..table.columns().len()).filter(|&at| table.columns()[at].kind.is_some());
    let mut all: Vec<Field> = valued.map(|at| Field::at(table, at)).collect();
    let dates: Vec<usize> = all.iter().filter_map(|field| field.date).collect();
    all.retain(|field| !dates.contains(&field.column));
    all
}

/// The least and the greatest number, NaN aside.
pub(in crate::input) fn range(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), x| (least.min(x), most.max(x)))
}

/// Spreadsheets save a date as its days since 1900. These lie within a year, from 1998 to 2050.
pub(in crate::input) fn are_spreadsheet_days(numbers: impl Iterator<Item = f64>) -> bool {
    let (least, most) = range(numbers);
    least > 36_000.0 && most < 55_000.0 && (0.0..400.0).contains(&(most - least))
}
