//! The stretch of a log between `--from` and `--to`.

use super::Options;
use super::field::Field;
use crate::input::table::{DAY, Kind, Precise, Table, Value, quoted};
use crate::units::TimeUnit;
use crate::{Fault, Result};

/// Bounds in the numbers of a log's times.
pub(in crate::input) struct Window {
    from: Bound,
    to: Bound,
    /// For bounds that hold every day: a midnight, and the length of a day.
    daily: Option<(f64, f64)>,
}

#[derive(Clone, Copy)]
struct Bound {
    time: f64,
    /// Whether it is what the log's own clock shows, as a time without an offset from UTC is.
    is_local: bool,
}

impl Window {
    /// The window on the times of `field`, which count from `origin` and start at `first`.
    pub fn new(
        table: &Table,
        field: Field,
        origin: Precise,
        first: f64,
        options: &Options,
    ) -> Result<Option<Self>> {
        let (dated, model) = (field.is_absolute(), options.time_unit.unwrap_or_default());
        let unit = field.unit().unwrap_or(model);
        let second = TimeUnit::Seconds.in_units_of(unit);
        let place = |amount: Precise, scale: f64| match scale {
            1.0 => amount.since(origin),
            _ => amount.get() * scale - origin.get(),
        };
        let mut clocks = Vec::new();
        let window = Self::bounded(options, |text| {
            let Value { kind, amount, offset, .. } = table.parse(field.column, text)?;
            let epoch = TimeUnit::of_epoch(amount.get());
            clocks.push(kind == Kind::Clock && dated);
            let time = match kind {
                Kind::Number if !dated => {
                    (field.kind != Kind::Clock).then(|| place(amount, 1.0))?
                }
                Kind::Number => epoch
                    .map_or(first + amount.get() * model.in_units_of(unit), |own| {
                        place(amount, own.in_units_of(unit))
                    }),
                Kind::Span => first + amount.get() * second,
                Kind::Clock => amount.get() * second,
                Kind::Date | Kind::Instant => dated.then(|| place(amount, second))?,
            };
            Some(Bound {
                time,
                is_local: offset.is_none() && !matches!(kind, Kind::Number | Kind::Span),
            })
        })?;
        match (clocks.contains(&true), clocks.contains(&false)) {
            (true, true) => {
                let fault = Fault::new("one end of the window has a date and the other has none");
                Err(fault.help("write `--from` and `--to` in the same way").into())
            }
            (true, false) => Ok(Some(window.every_day(-origin.get(), DAY as f64 * second))),
            (false, true) => window.checked().map(Some),
            (false, false) => Ok(None),
        }
    }

    /// A window on the time since the first of a list of gaps. `factor` turns them into `unit`.
    pub fn since_start(factor: f64, unit: TimeUnit, options: &Options) -> Result<Self> {
        let bound = |text: &str| {
            let time = match Value::alone(text.trim())? {
                Value { kind: Kind::Number, amount, .. } => amount.get(),
                Value { kind: Kind::Span, amount, .. } => {
                    amount.get() * TimeUnit::Seconds.in_units_of(unit)
                }
                _ => return None,
            };
            Some(Bound { time: time / factor, is_local: false })
        };
        Self::bounded(options, bound)?.checked()
    }

    fn bounded(options: &Options, mut bound: impl FnMut(&str) -> Option<Bound>) -> Result<Self> {
        let mut read = |text: &Option<String>, open: f64| match text {
            None => Ok(Bound { time: open, is_local: true }),
            Some(text) => bound(text).ok_or_else(|| {
                Fault::new(format!("{} is not a time in this log", quoted(text)))
                    .help("write it as the log writes its timestamps, or since its start: `10min`")
            }),
        };
        let from = read(&options.from, f64::NEG_INFINITY)?;
        Ok(Self { from, to: read(&options.to, f64::INFINITY)?, daily: None })
    }

    fn checked(self) -> Result<Self> {
        let is_backwards = self.from.time >= self.to.time && self.from.is_local == self.to.is_local;
        let backwards = || Fault::new("the window ends before it starts").help("swap its ends");
        if is_backwards { Err(backwards().into()) } else { Ok(self) }
    }

    /// The same hours of each day, which may reach past midnight.
    fn every_day(self, midnight: f64, day: f64) -> Self {
        let is_local = self.from.is_local && self.to.is_local;
        let from = if self.from.time.is_finite() { self.from.time } else { 0.0 };
        let to = if self.to.time.is_finite() { self.to.time } else { day };
        let [from, to] =
            [from, if to > from { to } else { to + day }].map(|time| Bound { time, is_local });
        Self { from, to, daily: Some((midnight, day)) }
    }

    /// If the window holds a time with this offset from UTC: its day, and how long the day's window
    /// has been open. Both are 0 in a window that is not daily.
    pub fn place(&self, time: f64, offset: f64) -> Option<(i64, f64)> {
        let shown = |bound: Bound| if bound.is_local { time + offset } else { time };
        let Some((midnight, day)) = self.daily else {
            return (shown(self.from) >= self.from.time && shown(self.to) < self.to.time)
                .then_some((0, 0.0));
        };
        let since_first = shown(self.from) - midnight - self.from.time;
        let (number, since) = (since_first.div_euclid(day), since_first.rem_euclid(day));
        (since < self.length_each_day()).then_some((number as i64, since))
    }

    /// 0 if the window is not daily.
    pub fn length_each_day(&self) -> f64 {
        self.daily.map_or(0.0, |_| self.to.time - self.from.time)
    }
}
