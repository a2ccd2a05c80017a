//! Which column holds the times, and whether they are timestamps or durations.

use super::{TimeUnit, Values};
use crate::fit::Role;
use crate::input::table::{Column, Kind, Row, Table, compact_date};
use crate::{Fault, Result};

const ARRIVAL: &[&str] = &["arrival", "arrivals", "arrived", "arrive", "interarrival"];
const STAMP: &[&str] = &["timestamp", "timestamps", "stamp", "ts", "epoch", "datetime", "at"];
const TIME: &[&str] = &["time", "times", "t", "date", "start", "when"];
const GAP: &[&str] =
    &["gap", "gaps", "inter", "interarrival", "interarrivals", "iat", "delta", "interval", "dt"];
const DURATION: &[&str] = &[
    "service",
    "duration",
    "durations",
    "latency",
    "elapsed",
    "took",
    "runtime",
    "processing",
    "response",
    "wait",
];
/// Numbers that are not times.
const LABEL: &[&str] = &[
    "id", "job", "index", "row", "seq", "no", "status", "code", "port", "priority", "bytes", "size",
];

/// Where in a row a time is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Source {
    pub column: usize,
    /// The column with the dates of a column of clock times.
    pub date: Option<usize>,
    pub kind: Kind,
    /// The unit of numbers that count from 1970.
    pub epoch: Option<TimeUnit>,
}

/// What turns a column's numbers into the model's times.
pub(super) struct Unit {
    pub factor: f64,
    pub description: String,
}

impl Source {
    /// The column called `name`, or else the only one that suits `role`.
    pub fn choose(table: &Table, role: Role, name: Option<&str>) -> Result<Self> {
        let source = match name {
            Some(name) => Self::named(table, name)?,
            None => Self::only(table, role).map_err(|choices| ambiguous(table, &choices))?,
        };
        let packed = |row: Row| {
            let text = row.text(source.column);
            text.len() == 14
                && text.starts_with("20")
                && text.get(..8).and_then(compact_date).is_some()
        };
        if source.kind == Kind::Number && table.first_rows().all(packed) {
            let fault =
                Fault::new(format!("{} has digits of a date and a time", source.title(table)));
            return Err(fault.help("put a `T` between the two, as in 20240131T093000").into());
        }
        Ok(source)
    }

    fn named(table: &Table, name: &str) -> Result<Self> {
        if table.find(name).is_none()
            && let Some((date, clock)) = name.split_once(['+', ','])
        {
            let date = Some(table.require(date)?);
            return Ok(Self { date, kind: Kind::Clock, ..Self::at(table, table.require(clock)?) });
        }
        let (column, dates) = (table.require(name)?, date_columns(table));
        let clocks: Vec<Self> = candidates(table).filter(|it| it.kind == Kind::Clock).collect();
        match clocks[..] {
            _ if !dates.contains(&column) => Ok(Self::at(table, column)),
            [] => Ok(Self::at(table, column)),
            [clock] => Ok(Self { date: Some(column), ..clock }),
            _ => Err(ambiguous(table, &clocks).into()),
        }
    }

    fn at(table: &Table, column: usize) -> Self {
        let values = || table.first_rows().filter_map(|row| row.value(column).ok().flatten());
        let kind = table.columns()[column].kind.or_else(|| Some(values().next()?.kind));
        let kind = kind.unwrap_or(Kind::Number);
        let (least, most) = range(values().map(|value| value.amount.get()));
        // Durations in nanoseconds can be as large as epoch seconds, but are not as close together.
        let epoch =
            TimeUnit::of_epoch(least).filter(|_| kind == Kind::Number && most < 1.3 * least);
        // Of several dates, a clock time belongs with the one just before it.
        let dates = date_columns(table);
        let date = dates.iter().rfind(|&&date| date < column).or(dates.first()).copied();
        let is_length = has_word(&table.columns()[column], &[GAP, DURATION]);
        Self { column, date: date.filter(|_| kind == Kind::Clock && !is_length), kind, epoch }
    }

    /// The one column that suits `role`, or the choices.
    pub fn only(table: &Table, role: Role) -> std::result::Result<Self, Vec<Self>> {
        if table.columns().len() == 1 {
            return Ok(Self::at(table, 0));
        }
        let is = |it: &Self, lists: &[&[&str]]| has_word(&table.columns()[it.column], lists);
        let dated = |it: &Self| it.has_dates() || it.epoch.is_some();
        let unlabelled = |it: &Self| !is(it, &[LABEL]) || is(it, &[STAMP, TIME]);
        let tests: &[&dyn Fn(&Self) -> bool] = match role {
            Role::Arrivals => &[
                &|it| is(it, &[ARRIVAL]) && !is(it, &[LABEL]),
                &|it| {
                    (dated(it) || it.kind == Kind::Clock && !is(it, &[DURATION])) && unlabelled(it)
                },
                &|it| is(it, &[STAMP, TIME, GAP]) && !is(it, &[DURATION]),
                &|it| table.has_header() && unlabelled(it) && !is(it, &[DURATION]),
                &|_| true,
            ],
            Role::Service => &[
                &|it| !dated(it) && unlabelled(it) && is(it, &[&DURATION[..1]]),
                &|it| {
                    !dated(it) && unlabelled(it) && (is(it, &[DURATION]) || it.kind == Kind::Span)
                },
                &|it| !dated(it) && unlabelled(it) && !is(it, &[STAMP, ARRIVAL, GAP]),
                &|_| true,
            ],
        };
        let all: Vec<Self> = candidates(table).collect();
        let passing = tests.iter().map(|test| all.iter().copied().filter(test).collect::<Vec<_>>());
        match passing.into_iter().find(|choices| !choices.is_empty()).unwrap_or_default() {
            choices if choices.len() == 1 => Ok(choices[0]),
            choices => Err(choices),
        }
    }

    pub fn has_dates(self) -> bool {
        self.date.is_some() || matches!(self.kind, Kind::Date | Kind::Instant)
    }

    /// The length of a second in the column's numbers, if they have a known unit.
    pub fn second(self) -> Option<f64> {
        let unit = if self.kind == Kind::Number { self.epoch? } else { TimeUnit::Seconds };
        Some(TimeUnit::Seconds.in_units_of(unit))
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

    pub fn unit(self, table: &Table, values: Values, model: Option<TimeUnit>) -> Unit {
        let target = model.unwrap_or_default();
        let convert =
            |own: TimeUnit, description| Unit { factor: own.in_units_of(target), description };
        let as_it_is = |description| Unit { factor: 1.0, description };
        let epoch = self.epoch.filter(|_| values == Values::Timestamps);
        match (self.kind, epoch, table.columns()[self.column].unit()) {
            (Kind::Number, Some(own), _) => convert(own, format!("in {target} (from epoch {own})")),
            (Kind::Number, _, Some(own)) if model.is_some_and(|model| model != own) => {
                convert(own, format!("in {target} (from {own})"))
            }
            (Kind::Number, _, Some(own)) => {
                as_it_is(format!("in {own} (`--time-unit` converts them)"))
            }
            (Kind::Number, ..) => as_it_is("in the file's own unit".into()),
            _ => convert(TimeUnit::Seconds, format!("in {target}")),
        }
    }

    /// What the column's `numbers` are, by their form, their name and their order.
    pub fn infer_values(self, table: &Table, role: Role, numbers: &[f64]) -> Result<Values> {
        let is = |lists: &[&[&str]]| has_word(&table.columns()[self.column], lists);
        let is_length = self.kind == Kind::Span || is(&[GAP]);
        let stamps = self.has_dates() || self.epoch.is_some() && !is(&[GAP, DURATION]);
        let values = match role {
            Role::Service if stamps => None,
            Role::Service => Some(Values::Durations),
            _ if stamps => Some(Values::Timestamps),
            _ if is_length => Some(Values::Durations),
            _ if runs_one_way(numbers) || is(&[STAMP]) => Some(Values::Timestamps),
            _ if is(&[DURATION]) => Some(Values::Durations),
            _ if self.kind == Kind::Clock => Some(Values::Timestamps),
            _ if !is_spread_evenly(numbers) => Some(Values::Durations).filter(|_| !is(&[ARRIVAL])),
            _ => Some(Values::Timestamps).filter(|_| is(&[ARRIVAL, TIME])),
        };
        values.ok_or_else(|| {
            let doubt = match role {
                Role::Service => "seems to hold timestamps, not service times",
                Role::Arrivals => "may hold unsorted timestamps or gaps",
            };
            let help = "say which with `--values timestamps` or `--values durations` \
                (`values` in a network file)";
            Fault::new(format!("{} {doubt}", self.title(table))).help(help).into()
        })
    }
}

fn has_word(column: &Column, lists: &[&[&str]]) -> bool {
    column.words().iter().any(|word| lists.iter().any(|list| list.contains(&word.as_str())))
}

/// The columns of dates without times, such as 2024-01-31, or 240131 under the name `date`.
fn date_columns(table: &Table) -> Vec<usize> {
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
fn candidates(table: &Table) -> impl Iterator<Item = Source> {
    let valued = (0..table.columns().len()).filter(|&at| table.columns()[at].kind.is_some());
    let all: Vec<Source> = valued.map(|at| Source::at(table, at)).collect();
    let dates: Vec<usize> = all.iter().filter_map(|source| source.date).collect();
    all.into_iter().filter(move |source| !dates.contains(&source.column))
}

fn ambiguous(table: &Table, choices: &[Source]) -> Fault {
    if choices.is_empty() {
        let columns = table.list(0..table.columns().len());
        return Fault::new(format!("none of the columns {columns} holds numbers or times"))
            .help("write times as numbers or in ISO 8601, such as 2024-01-31T09:30:00Z");
    }
    let names = table.list(choices.iter().map(|choice| choice.column));
    let commas = match table.has_header() || table.columns().len() > 2 {
        true => "",
        false => "; if these are numbers with a decimal comma, put a name on the first line",
    };
    Fault::new(format!("the times may be in any of the columns {names}"))
        .help(format!("choose one with `--column` (`column` in a network file){commas}"))
}

pub(super) fn range(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), x| (least.min(x), most.max(x)))
}

/// Whether the numbers rise or fall nearly throughout, as the times of a log do even where its
/// rows are a little out of order or come in a few sorted runs.
fn runs_one_way(numbers: &[f64]) -> bool {
    let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
    let rises = steps().filter(|&step| step > 0.0).count() as f64;
    let falls = steps().filter(|&step| step < 0.0).count() as f64;
    let (least, most) = range(numbers.iter().copied());
    let usual_step = steps().map(f64::abs).sum::<f64>() / numbers.len() as f64;
    let drift = (numbers[numbers.len() - 1] - numbers[0]).abs();
    rises.max(falls) > 0.9 * (rises + falls)
        || drift > 0.8 * (most - least) && usual_step < 0.02 * drift && is_spread_evenly(numbers)
}

/// Whether the numbers fill their range about evenly, as shuffled timestamps do and few gaps do.
fn is_spread_evenly(numbers: &[f64]) -> bool {
    const BINS: usize = 20;
    let (least, most) = range(numbers.iter().copied());
    let mut counts = [0.0; BINS];
    for number in numbers {
        counts[(((number - least) / (most - least) * BINS as f64) as usize).min(BINS - 1)] += 1.0;
    }
    let excess = counts.iter().scan(0.0, |excess, count| {
        *excess += count / numbers.len() as f64 - 1.0 / BINS as f64;
        Some(*excess)
    });
    let (below, above) = range(excess);
    // A log seldom ends within ten units of its clock's zero.
    numbers.len() >= 30 && most > 10.0 && above - below < 0.3
}
