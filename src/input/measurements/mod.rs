//! Measured times from a log: which column holds them, and what its values mean.

mod choice;
mod filter;
mod scan;
mod series;
mod window;

pub use super::table::TimeUnit;
pub use filter::Filter;

use super::table::{Table, quoted};
use super::text;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::FitWarning;
use crate::fit::Role;
use crate::law::{Arrivals, Distribution, Shape, Stream, Trace};
use crate::{Error, Fault, Result};
use choice::Source;
use scan::Scan;
use series::Series;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use window::Window;

/// What a column's values are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// The moments at which things happened, in any order.
    Timestamps,
    /// Lengths of time: gaps between arrivals, or service times.
    Durations,
}

impl FromStr for Values {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "timestamps" => Ok(Self::Timestamps),
            "durations" => Ok(Self::Durations),
            _ => {
                let fault = Fault::new(format!("values cannot be {}", quoted(name)));
                Err(fault.help("use `timestamps` or `durations`").into())
            }
        }
    }
}

/// How to read a log. What is left at `None` is found from the log itself.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the times are wanted for.
    pub role: Role,
    /// A column's name, its number from 1, or `DATE+CLOCK` for two columns.
    pub column: Option<String>,
    /// What the column's values are.
    pub values: Option<Values>,
    /// The model's unit. Dates and epoch times are converted to it (seconds by default), and so
    /// are numbers under a name such as `latency_ms`. Other numbers are taken as they stand.
    pub time_unit: Option<TimeUnit>,
    /// Which rows to keep.
    pub filters: Vec<Filter>,
    /// The start of a window: a timestamp, a time since the first one, or a time of each day.
    pub from: Option<String>,
    /// The end of the window, which is not part of it.
    pub to: Option<String>,
    /// The timestamps that the window applies to, where the values are durations.
    pub time_column: Option<String>,
}

/// Gaps between arrivals, or service times, and how they were read.
#[derive(Debug, Clone, PartialEq)]
pub struct Measurements {
    trace: Trace,
    description: String,
    warnings: Vec<Warning>,
}

impl Measurements {
    /// The lengths of time in their order. None is negative, and their mean is positive.
    pub fn durations(&self) -> &[f64] {
        self.trace.samples()
    }

    /// Which column was taken, and how it was read.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// What was guessed or left out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The measurements as a source's arrivals: analysis fits them, and simulation replays them.
    pub fn arrivals(&self) -> Arrivals {
        Arrivals::from_stream(Stream::Trace(self.trace.clone()))
    }

    /// The measurements as a node's service times.
    pub fn service(&self) -> Distribution {
        Distribution::from_shape(Shape::Trace(self.trace.clone()))
    }
}

/// Reads the log at `path`.
pub fn read_file(path: &Path, options: &Options) -> Result<Measurements> {
    let name = format!("`{}`", path.display());
    read(File::open(path).map_err(|error| text::unreadable(&name, &error))?, &name, options)
}

/// Reads one number a line, a delimited table or JSON lines. Messages call the input `name`.
pub fn read(bytes: impl Read, name: &str, options: &Options) -> Result<Measurements> {
    let mut table = Table::read(bytes, name)?;
    let source = Source::choose(&table, options.role, options.column.as_deref())?;
    let clock = window::clock_for(&table, &source, options)?;
    let Scan { mut series, times, mut notes } = Scan::of(&mut table, source, clock, options)?;
    let values = match options.values {
        Some(values) => values,
        None => series.source.infer_values(&table, options.role, &series.numbers)?,
    };
    let mut description = format!("{}: ", series.source.title(&table));
    let unit = series.source.unit(&table, values, options.time_unit);
    let durations = if values == Values::Timestamps {
        let was_sorted = series.sort(&mut notes);
        let window = Window::new(&table, &series, unit.factor, options)?;
        let gaps = window.gaps(series);
        let order = if was_sorted { "" } else { ", sorted first" };
        description += &format!("{} gaps between timestamps{order}", gaps.len());
        gaps
    } else {
        let durations = durations_within(&table, series, times, unit.factor, options)?;
        description += &format!("{} durations", durations.len());
        durations
    };
    let trace = Trace::checked(durations.into_iter().map(|time| time * unit.factor).collect());
    let note = |note| Warning::new(FitWarning::Reading { input: name.to_owned(), note });
    Ok(Measurements {
        trace: trace.map_err(|fault| advised(fault, options))?,
        description: format!("{description}, {}", unit.description),
        warnings: notes.into_iter().map(note).collect(),
    })
}

/// The durations whose times lie in the window. Without a column of times, each is a gap.
fn durations_within(
    table: &Table,
    series: Series,
    times: Option<Series>,
    factor: f64,
    options: &Options,
) -> Result<Vec<f64>> {
    if let Some(fault) = series.negative {
        return Err(fault.into());
    }
    if series.source.has_dates() {
        let fault = Fault::new(format!("{} holds dates", series.source.title(table)));
        return Err(fault.help("choose a column of durations, or read it as `timestamps`").into());
    }
    let mut durations = series.numbers;
    durations.iter_mut().for_each(|duration| *duration += series.origin.get());
    if let Some(times) = times {
        let factor = times.source.unit(table, Values::Timestamps, options.time_unit).factor;
        let window = Window::new(table, &times, factor, options)?;
        let mut times = times.numbers.iter();
        durations.retain(|_| times.next().is_some_and(|&time| window.holds(time)));
    } else {
        let (window, mut now) = (Window::since_start(factor, options)?, 0.0);
        durations.retain(|gap| {
            now += gap;
            window.holds(now)
        });
    }
    Ok(durations)
}

fn advised(fault: Fault, options: &Options) -> Fault {
    match options.from.is_some() || options.to.is_some() {
        true => fault.help("widen the window between `--from` and `--to`"),
        false => fault.help("check the column, and whether it holds timestamps or durations"),
    }
}
