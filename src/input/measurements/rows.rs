//! A log with a row for each job.

use super::sample::{Conversion, Sample};
use crate::digits::short;
use crate::fit::Role;
use crate::input::log::ticks::Tick;
use crate::input::log::{
    Formula, Log, Outcome, Part, Timeline, Values, Window, are_spreadsheet_days, guess, pauses,
    range,
};
use crate::input::table::Kind;
use crate::units::TimeUnit;
use crate::{Fault, Result};

/// With this share of zeros, durations of a few ticks have lost much of their mean to the clock.
const MANY_ZEROS: f64 = 0.2;

/// The numbers of the rows that have one.
struct Scan {
    series: Timeline,
    /// The same rows' timestamps, where a window needs them.
    times: Option<Timeline>,
    /// The first number that cannot be a duration.
    negative: Option<Fault>,
    /// The rows whose jobs had no whole service.
    unserved: usize,
}

pub(super) fn read(log: &mut Log) -> Result<Sample> {
    let options = log.options;
    let mut formula = log.times_for(options.role, options.column.as_deref())?;
    // `6:42` is read in one way as a time of day, and in another as a duration.
    let is_length = options.values.map_or_else(
        || {
            options.role == Role::Service && formula.base.date.is_none()
                || guess::is_named_length(&log.table, formula.base)
        },
        |values| values == Values::Durations,
    );
    if is_length && formula.base.kind == Kind::Clock && formula.is_one_field() {
        formula.base = formula.base.lengths();
    }
    let clock = clock_for(log, &formula)?;
    let scan = Scan::of(log, &formula, clock.as_ref())?;
    log.note_doubts([&formula]);
    log.notes.extend(spreadsheet_days(log, &scan.series));
    let is_arrival = log.schema.column(Part::Arrival) == Some(formula.base.column)
        && (log.schema.title.is_some() || !scan.series.runs.is_empty());
    let values = match options.values {
        Some(values) => values,
        None if formula.is_length() => Values::Durations,
        None if options.role == Role::Arrivals && (is_arrival || !formula.is_one_field()) => {
            Values::Timestamps
        }
        None => guess::values(&log.table, formula.base, options.role, &scan.series.numbers)?,
    };
    let title = formula.title(&log.table);
    if values == Values::Timestamps {
        let conversion = Conversion::of(formula.base, log);
        let (durations, was_sorted) = gaps(log, scan.series)?;
        let order = if was_sorted { "" } else { ", sorted first" };
        let what = format!("{title}: {} gaps between timestamps{order}", durations.len());
        return Ok(Sample { durations, conversion, counts: None, what });
    }
    if formula.is_one_field() {
        if formula.base.has_dates() {
            let help = "choose a column of durations, or read it as `timestamps`";
            return Err(Fault::new(format!("{title} holds dates")).help(help).into());
        }
        formula.base = formula.base.lengths();
    }
    let (conversion, unserved) = (Conversion::of(formula.base, log), scan.unserved);
    let mut durations = durations_within(log, scan, &conversion)?;
    match options.role {
        Role::Arrivals => spread_gaps(log, &mut durations, formula.base.unit())?,
        Role::Service => log.notes.extend(coarse_durations(&durations, &title)),
    }
    let others = if unserved > 0 {
        format!(" (without {unserved} jobs that were not served)")
    } else {
        String::new()
    };
    let what = format!("{title}: {} durations{others}", durations.len());
    Ok(Sample { durations, conversion, counts: None, what })
}

/// The timestamps that a window on durations applies to. Gaps keep their own time.
fn clock_for(log: &mut Log, formula: &Formula) -> Result<Option<Formula>> {
    let options = log.options;
    let has_own_time = options.role == Role::Arrivals || options.values == Some(Values::Timestamps);
    if !options.has_window() || has_own_time && options.time_column.is_none() {
        return Ok(None);
    }
    match log.times_for(Role::Arrivals, options.time_column.as_deref()) {
        Ok(clock) if clock.base.column != formula.base.column || !formula.is_one_field() => {
            Ok(Some(clock))
        }
        clock if options.time_column.is_some() => clock.map(Some),
        _ => {
            let fault = Fault::new("a window on service times needs a column of timestamps");
            let columns = log.table.list(0..log.table.columns().len());
            Err(fault.help(format!("name one of {columns} with `--time-column`")).into())
        }
    }
}

impl Scan {
    fn of(log: &mut Log, formula: &Formula, clock: Option<&Formula>) -> Result<Self> {
        let mut field = formula.base;
        field.is_length = formula.is_length();
        let (mut series, mut times) = (log.timeline(field), clock.map(|it| log.timeline(it.base)));
        let (mut missing, mut first_missing, mut negative, mut unserved) = (0, None, None, 0);
        let wants_service = log.options.role == Role::Service;
        log.scan(wants_service, |row, outcome| {
            if wants_service && outcome != Outcome::Served {
                unserved += 1;
                return Ok(());
            }
            let time = clock.map(|clock| clock.read(row)).transpose()?;
            let Some(value) = formula.read(row)?.filter(|_| time != Some(None)) else {
                missing += 1;
                first_missing.get_or_insert(row.line());
                return Ok(());
            };
            if value.amount.get() < 0.0 && negative.is_none() {
                let what = if formula.is_one_field() { "is" } else { "gives" };
                let fault = row.fault(field.column, &format!("{what} a negative duration"));
                negative = Some(fault.help("correct the cell, or empty it"));
            }
            series.push(row, value)?;
            times
                .as_mut()
                .zip(time.flatten())
                .map_or(Ok(()), |(times, time)| times.push(row, time).map(drop))
        })?;
        if series.numbers.is_empty() {
            let empty = Fault::new(format!("{} has no values", formula.title(&log.table)));
            return Err(empty.help("choose another column with `--column`").into());
        }
        log.notes.extend(first_missing.map(|line| match missing {
            1 => format!("left out line {line}, which has no value"),
            _ => format!("left out {missing} rows that have no value, the first on line {line}"),
        }));
        Ok(Self { series, times, negative, unserved })
    }
}

/// The gaps between the timestamps in the window, and whether those were in order.
fn gaps(log: &mut Log, mut timeline: Timeline) -> Result<(Vec<f64>, bool)> {
    let (field, phase) = (timeline.field, timeline.phase());
    let window = log.window(&mut timeline)?;
    let mut times = timeline.settle(window.as_ref(), &mut log.notes);
    times.retain(|time| !time.is_nan());
    let was_sorted = times.is_sorted();
    times.sort_unstable_by(f64::total_cmp);
    if let Some(tick) = Tick::find(&times, phase, field.unit(), log.options.ties)? {
        log.notes.push(tick.spread(&mut times));
    }
    let hour = field.unit().map(|unit| TimeUnit::Hours.in_units_of(unit));
    if let Some(hour) = hour.filter(|_| field.is_absolute()) {
        let silent = pauses::find(times.iter().map(|&time| (time, time)), hour);
        let hours = silent.iter().map(|(_, length)| length / hour).sum::<f64>();
        log.notes.extend((hours > 0.0).then(|| {
            format!("nothing arrives for {} hours, which count as gaps; to leave them out, give the busy hours with `--from` and `--to`", short(hours, 3))
        }));
    }
    // Rounding to the nanosecond makes the gaps the same whichever row came first.
    let ticks = hour
        .filter(|_| field.is_absolute() || field.kind != Kind::Number)
        .map(|hour| 3.6e12 / hour);
    let mut last = None;
    times.retain_mut(|time| {
        let Some(before) = last.replace(*time) else { return false };
        *time = ticks.map_or(*time - before, |ticks| ((*time - before) * ticks).round() / ticks);
        true
    });
    Ok((times, was_sorted))
}

/// Mends gaps that were taken from a coarse clock, as if they were its timestamps.
fn spread_gaps(log: &mut Log, gaps: &mut Vec<f64>, unit: Option<TimeUnit>) -> Result<()> {
    if !gaps.contains(&0.0) || gaps.iter().all(|&gap| gap == 0.0) {
        return Ok(());
    }
    let sums = gaps.iter().scan(0.0, |now, gap| {
        *now += gap;
        Some(*now)
    });
    let mut times: Vec<f64> = std::iter::once(0.0).chain(sums).collect();
    if let Some(tick) = Tick::find(&times, 0.0, unit, log.options.ties)? {
        log.notes.push(tick.spread(&mut times));
        *gaps = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    Ok(())
}

/// The durations whose times lie in the window. Without a column of times, each is a gap.
fn durations_within(log: &mut Log, scan: Scan, conversion: &Conversion) -> Result<Vec<f64>> {
    scan.negative.map_or(Ok(()), Err)?;
    let (origin, mut durations) = (scan.series.origin.get(), scan.series.numbers);
    durations.iter_mut().for_each(|duration| *duration += origin);
    if let Some(mut times) = scan.times {
        let window = log.window(&mut times)?;
        let mut times = times.settle(window.as_ref(), &mut Vec::new()).into_iter();
        durations.retain(|_| times.next().is_some_and(|time| !time.is_nan()));
    } else if log.options.has_window() {
        let unit = conversion.unit.or(log.options.time_unit).unwrap_or_default();
        let (window, mut now) = (Window::since_start(conversion.factor, unit, log.options)?, 0.0);
        durations.retain(|gap| {
            now += gap;
            window.place(now, 0.0).is_some()
        });
    }
    Ok(durations)
}

fn coarse_durations(durations: &[f64], title: &str) -> Option<String> {
    let count = durations.len() as f64;
    let zeros = durations.iter().filter(|&&duration| duration == 0.0).count() as f64 / count;
    let tick = range(durations.iter().copied().filter(|&duration| duration > 0.0)).0;
    (zeros > MANY_ZEROS && durations.iter().sum::<f64>() / count < 3.0 * tick).then(|| {
        format!("{:.0}% of the durations in {title} are 0, and the next is {}; a clock so coarse may put their mean far off, so log finer times", 100.0 * zeros, short(tick, 3))
    })
}

/// In a plain table, nothing tells a spreadsheet's dates from other numbers.
fn spreadsheet_days(log: &Log, series: &Timeline) -> Option<String> {
    (series.field.unit().is_none() && are_spreadsheet_days(series.numbers.iter().copied())).then(|| {
        let title = series.field.title(&log.table);
        format!("if {title} holds a spreadsheet's dates, then the unit of time is the day; say so with `--log-unit d`")
    })
}
