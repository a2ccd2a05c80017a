//! How to read a log.

use super::Filter;
use crate::fit::Role;
use crate::input::table::{DateOrder, Decimal, quoted};
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use std::str::FromStr;

/// How to read a log. Start from `Options::default()`; what is left at `None` is found from the log.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Options {
    /// What measurements are wanted for. An event log has no use for it.
    pub role: Role,
    /// The column of the measurements: its name, its number from 1, `DATE+CLOCK` for two columns,
    /// `END-START` for their difference, or `*` for every word of every line.
    pub column: Option<String>,
    /// What other columns hold, each as `arrival=NAME`. With no name, the log has no such column.
    pub columns: Vec<String>,
    /// What the values of [`Self::column`] are.
    pub values: Option<Values>,
    /// The model's unit, to which every time of a known unit is converted. Without it, numbers
    /// keep the unit that their header names, and other times are in seconds.
    pub time_unit: Option<TimeUnit>,
    /// The unit of the log's bare numbers. With `Hours`, a duration `6:42` is hours and minutes.
    pub log_unit: Option<TimeUnit>,
    /// Which rows to keep.
    pub filters: Vec<Filter>,
    /// The start of a window: a timestamp, a time since the first one, or a time of each day.
    pub from: Option<String>,
    /// The end of the window, which is not part of it.
    pub to: Option<String>,
    /// The timestamps that the window applies to, where the values are durations.
    pub time_column: Option<String>,
    /// The name of a layout, such as `jmeter`; `table` goes by the columns' names alone.
    pub layout: Option<String>,
    /// What equal timestamps mean.
    pub ties: Option<Ties>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The order of day, month and year.
    pub dates: Option<DateOrder>,
    /// Whether counts by interval are averaged over their days, into one day.
    pub mean_day: bool,
}

impl Options {
    /// The options that are one text each, by their keys in a network file.
    pub const KEYS: [&str; 12] = [
        "column",
        "values",
        "time_unit",
        "log_unit",
        "from",
        "to",
        "time_column",
        "layout",
        "ties",
        "decimal",
        "dates",
        "days",
    ];

    /// Sets an option from its text, by one of [`Self::KEYS`], `role` or `where`. A `column` may
    /// be `PART=NAME`; those and each `where` add up.
    pub fn set(&mut self, key: &str, text: &str) -> Result<()> {
        match key {
            "column" if text.contains('=') => self.columns.push(text.into()),
            "column" => self.column = Some(text.into()),
            "where" => self.filters.push(text.parse()?),
            "role" | "as" => {
                self.role = choose(
                    "the role",
                    text,
                    &[("arrivals", Role::Arrivals), ("service", Role::Service)],
                )?
            }
            "values" => self.values = Some(text.parse()?),
            "time_unit" => self.time_unit = Some(text.parse()?),
            "log_unit" => self.log_unit = Some(text.parse()?),
            "from" => self.from = Some(text.into()),
            "to" => self.to = Some(text.into()),
            "time_column" => self.time_column = Some(text.into()),
            "layout" => self.layout = Some(text.into()),
            "ties" => self.ties = Some(text.parse()?),
            "decimal" => self.decimal = Some(text.parse()?),
            "dates" => self.dates = Some(text.parse()?),
            "days" => self.mean_day = choose("days", text, &[("each", false), ("mean", true)])?,
            _ => {
                return Err(Fault::new(format!("a log has no option {}", quoted(key)))
                    .suggest(key, Self::KEYS)
                    .into());
            }
        }
        Ok(())
    }

    pub(in crate::input) fn has_window(&self) -> bool {
        self.from.is_some() || self.to.is_some()
    }
}

/// What a column's values are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// The moments at which things happened, in any order.
    Timestamps,
    /// Lengths of time: gaps between arrivals, or service times.
    Durations,
}

/// What equal timestamps mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// The clock is coarse: spread them over its tick, however long that is.
    Spread,
    /// The jobs did come together.
    Keep,
}

/// The one of `choices` that is called `name`. `what` names them all in the fault.
pub(super) fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(known, _)| quoted(known)).collect();
        let fault = Fault::new(format!("{what} cannot be {}", quoted(name)));
        fault.help(format!("use one of {}", names.join(", "))).into()
    })
}

impl FromStr for Values {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("values", name, &[("timestamps", Self::Timestamps), ("durations", Self::Durations)])
    }
}

impl FromStr for Ties {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("ties", name, &[("spread", Self::Spread), ("keep", Self::Keep)])
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("the decimal mark", name, &[("point", Self::Point), ("comma", Self::Comma)])
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(
            "dates",
            name,
            &[("ymd", Self::YearFirst), ("dmy", Self::DayFirst), ("mdy", Self::MonthFirst)],
        )
    }
}
