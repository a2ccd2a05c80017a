//! The stretch of a log between `--from` and `--to`.

use super::choice::{Source, range};
use super::series::Series;
use super::{Options, TimeUnit, Values};
use crate::fit::Role;
use crate::input::table::{DAY, Kind, Precise, Table, Value, quoted};
use crate::{Fault, Result};

/// Bounds in the numbers of a [`Series`].
pub(super) struct Window {
    from: f64,
    to: f64,
    /// For bounds that hold every day: a midnight, and the length of a day.
    daily: Option<(f64, f64)>,
}

/// The timestamps that a window on durations applies to. Gaps keep their own time.
pub(super) fn clock_for(
    table: &Table,
    source: &Source,
    options: &Options,
) -> Result<Option<Source>> {
    if options.from.is_none() && options.to.is_none() {
        return Ok(None);
    }
    if let Some(name) = &options.time_column {
        return Source::choose(table, Role::Arrivals, Some(name)).map(Some);
    }
    if options.role == Role::Arrivals || options.values == Some(Values::Timestamps) {
        return Ok(None);
    }
    match Source::only(table, Role::Arrivals) {
        Ok(clock) if clock.column != source.column => Ok(Some(clock)),
        _ => {
            let fault = Fault::new("a window on service times needs a column of timestamps");
            let columns = table.list(0..table.columns().len());
            Err(fault.help(format!("name one of {columns} with `--time-column`")).into())
        }
    }
}

impl Window {
    /// A window on timestamps. `factor` turns their numbers into the model's unit.
    pub fn new(table: &Table, times: &Series, factor: f64, options: &Options) -> Result<Self> {
        let (source, first) = (times.source, range(times.numbers.iter().copied()).0);
        let dated = source.has_dates() || source.epoch.is_some();
        let second = source.second().or_else(|| {
            let unit = table.columns()[source.column].unit().or(options.time_unit);
            Some(TimeUnit::Seconds.in_units_of(unit?))
        });
        let second = second.unwrap_or(1.0);
        let place = |amount: Precise, scale: f64| match scale {
            1.0 => amount.since(times.origin),
            _ => amount.get() * scale - times.origin.get(),
        };
        let mut clocks = Vec::new();
        let window = Self::bounded(options, |text| {
            let Value { kind, amount } = table.parse(source.column, text)?;
            let epoch = TimeUnit::of_epoch(amount.get());
            clocks.push(kind == Kind::Clock && dated);
            match kind {
                Kind::Number if !dated => Some(amount.get()).filter(|_| source.kind != Kind::Clock),
                Kind::Number => Some(epoch.map_or(first + amount.get() / factor, |unit| {
                    place(amount, unit.in_units_of(TimeUnit::Seconds) * second)
                })),
                Kind::Span => Some(first + amount.get() * second),
                Kind::Clock => Some(amount.get() * second),
                Kind::Date | Kind::Instant => dated.then(|| place(amount, second)),
            }
        })?;
        match (clocks.contains(&true), clocks.contains(&false)) {
            (true, true) => {
                let fault = Fault::new("one end of the window has a date and the other has none");
                Err(fault.help("write `--from` and `--to` in the same way").into())
            }
            (true, false) => Ok(window.every_day(-times.origin.get(), DAY as f64 * second)),
            _ => window.checked(),
        }
    }

    /// A window on the time since the first of a list of gaps.
    pub fn since_start(factor: f64, options: &Options) -> Result<Self> {
        let second = TimeUnit::Seconds.in_units_of(options.time_unit.unwrap_or_default());
        let bound = |text: &str| match Value::alone(text.trim())? {
            Value { kind: Kind::Number, amount } => Some(amount.get() / factor),
            Value { kind: Kind::Span, amount } => Some(amount.get() * second / factor),
            _ => None,
        };
        Self::bounded(options, bound)?.checked()
    }

    fn bounded(options: &Options, mut bound: impl FnMut(&str) -> Option<f64>) -> Result<Self> {
        let mut read = |text: &Option<String>, open: f64| match text {
            None => Ok(open),
            Some(text) => bound(text).ok_or_else(|| {
                Fault::new(format!("{} is not a time in this log", quoted(text)))
                    .help("write it as the log writes its timestamps, or since its start: `10min`")
            }),
        };
        let from = read(&options.from, f64::NEG_INFINITY)?;
        Ok(Self { from, to: read(&options.to, f64::INFINITY)?, daily: None })
    }

    fn checked(self) -> Result<Self> {
        let backwards = || Fault::new("the window ends before it starts").help("swap its ends");
        if self.from < self.to { Ok(self) } else { Err(backwards().into()) }
    }

    /// The same hours of each day, which may reach past midnight.
    fn every_day(self, midnight: f64, day: f64) -> Self {
        let from = if self.from.is_finite() { self.from } else { 0.0 };
        let to = if self.to.is_finite() { self.to } else { day };
        Self { from, to: if to > from { to } else { to + day }, daily: Some((midnight, day)) }
    }

    pub fn holds(&self, time: f64) -> bool {
        match self.daily {
            Some((midnight, day)) => {
                (time - midnight - self.from).rem_euclid(day) < self.to - self.from
            }
            None => (self.from..self.to).contains(&time),
        }
    }

    /// The gaps between the sorted timestamps in the window.
    pub fn gaps(&self, series: Series) -> Vec<f64> {
        // Rounding to the nanosecond makes the gaps the same whichever row came first.
        let ticks = series.source.second().map(|second| 1e9 / second);
        let (mut gaps, mut last) = (series.numbers, None);
        gaps.retain(|&time| self.holds(time));
        gaps.retain_mut(|time| {
            let Some(before) = last.replace(*time) else { return false };
            let gap = self.between(before, *time);
            *time = ticks.map_or(gap, |ticks| (gap * ticks).round() / ticks);
            true
        });
        gaps
    }

    /// The time from `earlier` to `later` that lies in the window. Days without rows do not count.
    fn between(&self, earlier: f64, later: f64) -> f64 {
        let Some((midnight, day)) = self.daily else { return later - earlier };
        let number = |time: f64| ((time - midnight - self.from) / day).floor();
        match number(later) - number(earlier) {
            0.0 => later - earlier,
            days => (later - earlier - days * day + (self.to - self.from)).max(0.0),
        }
    }
}
