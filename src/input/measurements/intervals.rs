//! Counts by interval.

use super::sample::{Conversion, MOST_DRAWN, Sample};
use crate::digits::short;
use crate::fit::{Counts, Role};
use crate::input::log::ticks::generator;
use crate::input::log::{Field, Log, Part, range};
use crate::input::table::{DAY, Kind};
use crate::units::TimeUnit;
use crate::{Fault, Result};
use rand::RngExt;
use rand::seq::SliceRandom;

/// An interval's start on the log's own clock, its count, and its mean service time or NaN.
type Interval = (f64, f64, f64);

pub(super) fn read(log: &mut Log) -> Result<Sample> {
    let options = log.options;
    let column = |part| log.schema.column(part).ok_or_else(|| log.lacks(part));
    let mut time = log.field(column(Part::Arrival)?);
    time.stated = time.stated.or(TimeUnit::named(&log.table.columns()[time.column].name));
    let named = options.column.as_deref().map(|name| log.table.require(name)).transpose()?;
    let named = named.filter(|&column| column != time.column && Some(column) != time.date);
    let chosen =
        |role, part| named.filter(|_| options.role == role).map_or_else(|| column(part), Ok);
    let count = log.field(chosen(Role::Arrivals, Part::Count)?).lengths();
    let service = (options.role == Role::Service)
        .then(|| chosen(Role::Service, Part::Service))
        .transpose()?;
    let service = service.map(|column| log.field(column).lengths());
    let rows = scan(log, time, count, service)?;
    log.note_doubts(
        &[Some(time), Some(count), service]
            .into_iter()
            .flatten()
            .map(Into::into)
            .collect::<Vec<_>>(),
    );
    match service {
        Some(service) => Ok(services(log, &rows, service)),
        None => arrivals(log, rows, time, count),
    }
}

/// The rows in the window, in the order of time.
fn scan(log: &mut Log, time: Field, count: Field, service: Option<Field>) -> Result<Vec<Interval>> {
    let (mut timeline, mut values, mut missing) = (log.timeline(time), Vec::new(), None);
    log.scan(false, |row, _| {
        let Some((start, number)) = time.read(row)?.zip(count.read(row)?) else {
            missing.get_or_insert(row.line());
            return Ok(());
        };
        if number.amount.get() < 0.0 || number.kind != Kind::Number {
            return Err(row.fault(count.column, "is not a count").help("correct the cell").into());
        }
        let mean = service.map(|service| service.read(row)).transpose()?.flatten();
        values.push((number.amount.get(), mean.map_or(f64::NAN, |mean| mean.amount.get())));
        timeline.push(row, start).map(drop)
    })?;
    log.notes.extend(missing.map(|line| {
        format!("took no arrivals for the rows that have no count, the first on line {line}")
    }));
    if timeline.numbers.is_empty() {
        return Err(Fault::new("no interval has a count")
            .help("choose the column with `--column count=NAME`")
            .into());
    }
    let window = log.window(&mut timeline)?;
    let rows = timeline.numbers.iter().zip(timeline.offsets()).zip(values);
    let rows = rows.filter(|&((&start, offset), _)| {
        !start.is_nan() && window.as_ref().is_none_or(|it| it.place(start, offset).is_some())
    });
    let origin = timeline.origin.get();
    let mut rows: Vec<Interval> = rows
        .map(|((start, offset), (count, mean))| (origin + start + offset, count, mean))
        .collect();
    if time.unit() == Some(TimeUnit::Days) {
        // A spreadsheet's days are rounded, and its intervals were whole seconds.
        rows.iter_mut().for_each(|row| row.0 = (row.0 * DAY as f64).round() / DAY as f64);
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(rows)
}

fn arrivals(log: &mut Log, rows: Vec<Interval>, time: Field, count: Field) -> Result<Sample> {
    let sum = |tied: &[Interval]| (tied[0].0, tied.iter().map(|row| row.1).sum());
    let mut intervals: Vec<(f64, f64)> = rows.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    if intervals.len() < rows.len() {
        let (rows, starts) = (rows.len(), intervals.len());
        log.notes.push(format!("added up {rows} rows that share {starts} intervals; to take one queue or one day of several, give `--where`"));
    }
    let length = range(intervals.windows(2).map(|pair| pair[1].0 - pair[0].0)).0;
    if !length.is_finite() || intervals.iter().all(|interval| interval.1 == 0.0) {
        let fault = Fault::new("there are no arrivals, or fewer than two intervals");
        return Err(fault
            .help("check the columns, and any window between `--from` and `--to`")
            .into());
    }
    let name = log.table.columns()[count.column].words();
    if let Some(unit) =
        time.unit().filter(|_| name.iter().any(|word| word == "rps" || word == "qps"))
    {
        intervals
            .iter_mut()
            .for_each(|interval| interval.1 *= length * unit.in_units_of(TimeUnit::Seconds));
    }
    if log.table.columns()[time.column].words().iter().any(|word| word == "end" || word == "ending")
    {
        intervals.iter_mut().for_each(|interval| interval.0 -= length);
    }
    // Time 0 is the first midnight, so that a model's "08:30" is the log's.
    let day = time.unit().map(|unit| DAY as f64 * TimeUnit::Seconds.in_units_of(unit));
    if log.options.mean_day {
        let fault = || {
            Fault::new("the intervals have no times of day")
                .help("give their unit with `--log-unit`")
        };
        intervals = mean_day(intervals, day.ok_or_else(fault)?);
    }
    let zero = day
        .filter(|_| time.is_absolute() || time.unit() == Some(TimeUnit::Days))
        .map_or(0.0, |day| (intervals[0].0 / day).floor() * day);
    let (conversion, durations) = (Conversion::of(time, log), draw(&intervals, length));
    let scaled = |&(start, count): &(f64, f64)| ((start - zero) * conversion.factor, count);
    let counts = Counts::new(
        length * conversion.factor,
        intervals.iter().map(scaled).collect(),
        conversion.unit,
    )?;
    let what = format!(
        "{} by {}: {} arrivals in {} intervals of {}",
        count.title(&log.table),
        log.table.list([time.column]),
        counts.total().round(),
        intervals.len(),
        short(counts.length(), 6)
    );
    Ok(Sample { durations, conversion, counts: Some(counts), what })
}

/// The mean count at each time of day, over the days that have that interval.
fn mean_day(mut intervals: Vec<(f64, f64)>, day: f64) -> Vec<(f64, f64)> {
    intervals.iter_mut().for_each(|interval| interval.0 = interval.0.rem_euclid(day));
    intervals.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mean = |days: &[(f64, f64)]| {
        (days[0].0, days.iter().map(|it| it.1).sum::<f64>() / days.len() as f64)
    };
    intervals.chunk_by(|a, b| a.0 == b.0).map(mean).collect()
}

/// The gaps of arrivals at random in each interval. Where they are too many, every interval is
/// shortened alike, which keeps its rate.
fn draw(intervals: &[(f64, f64)], length: f64) -> Vec<f64> {
    let total: f64 = intervals.iter().map(|interval| interval.1).sum();
    let share = total.clamp(3.0, MOST_DRAWN) / total;
    let (mut times, mut due, mut random) = (Vec::new(), 0.5, generator());
    for (rank, &(_, count)) in intervals.iter().enumerate() {
        due += count * share;
        while times.len() < due as usize {
            times.push((rank as f64 + random.random::<f64>()) * length * share);
        }
    }
    times.sort_by(f64::total_cmp);
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Exponential times with the mean of all the intervals' jobs.
fn services(log: &mut Log, rows: &[Interval], service: Field) -> Sample {
    const SIZE: u32 = 10_000;
    let known = || rows.iter().filter(|row| !row.2.is_nan());
    let mean =
        known().map(|row| row.1 * row.2).sum::<f64>() / known().map(|row| row.1).sum::<f64>();
    // The mean of an exponential law over each of SIZE equal shares of its probability.
    let integral = |rank: u32| {
        let tail = f64::from(rank) / f64::from(SIZE);
        tail * (1.0 - tail.max(f64::MIN_POSITIVE).ln()) * f64::from(SIZE)
    };
    let mut durations: Vec<f64> =
        (0..SIZE).map(|rank| mean * (integral(rank + 1) - integral(rank))).collect();
    durations.shuffle(&mut generator());
    let title = service.title(&log.table);
    log.notes.push(format!("{title} holds means, which do not show how single times vary; they were taken to be exponential"));
    let what =
        format!("{title}: the mean of {} intervals, weighted by their counts", known().count());
    Sample { durations, conversion: Conversion::of(service, log), counts: None, what }
}
