//! Counts by interval, as telephone systems and dashboards export them: evenly spaced times, each
//! with the number of arrivals from then on.

use crate::input::log::field::{Field, candidates};
use crate::input::log::names::{DURATION, INTERVAL, LABEL, STAMP, TIME, has_word};
use crate::input::log::schema::{Part, Sample, Schema, Shape};
use crate::input::table::Kind;
use crate::units::TimeUnit;

/// What a column of arrivals is called, the surest first. Offered calls include the abandoned.
const COUNTED: [&[&str]; 3] = [
    &["offered", "arrivals", "arrived", "received", "incoming", "inbound", "presented"],
    &[
        "calls",
        "requests",
        "contacts",
        "hits",
        "visits",
        "orders",
        "jobs",
        "tickets",
        "chats",
        "customers",
        "patients",
        "messages",
        "rps",
        "qps",
    ],
    &["count", "counts", "volume", "n", "total"],
];
/// Counts of only some of the arrivals, or of something else.
const PARTIAL: &[&str] = &[
    "answered",
    "abandoned",
    "handled",
    "lost",
    "failed",
    "retry",
    "byte",
    "token",
    "queue",
    "waiting",
    "active",
];
const PERIOD: &[&str] = &["hour", "minute", "period", "slot", "bucket"];
/// Under any other name, numbers are counts only beside intervals of this many seconds or more.
const SHORTEST_UNNAMED: f64 = 60.0;

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let (table, all) = (sample.table, candidates(sample.table));
    let is = |field: &Field, lists: &[&[&str]]| has_word(&table.columns()[field.column], lists);
    let is_time = |it: &&Field| match sample.user.column(Part::Arrival) {
        Some(column) => it.column == column,
        None if it.kind == Kind::Number => {
            it.epoch.is_some() || is(it, &[INTERVAL, PERIOD, STAMP, TIME]) && !is(it, &[DURATION])
        }
        None => !is(it, &[DURATION]),
    };
    let is_told = sample.user.column(Part::Count).is_some();
    let spaced = |&time: &Field| Some((time, even_step(sample, time).or(is_told.then_some(0.0))?));
    let (time, step) = all.iter().filter(is_time).find_map(spaced)?;

    let is_count = |it: &&Field| {
        it.kind == Kind::Number
            && it.epoch.is_none()
            && it.stated.is_none()
            && it.column != time.column
            && !is(it, &[LABEL, DURATION, PARTIAL, TIME])
    };
    let numbers = || all.iter().filter(is_count);
    let named =
        COUNTED.iter().map(|&words| numbers().filter(|it| is(it, &[words])).collect::<Vec<_>>());
    let named = named.into_iter().find(|found| !found.is_empty());
    let is_long = time
        .unit()
        .is_some_and(|unit| step * unit.in_units_of(TimeUnit::Seconds) >= SHORTEST_UNNAMED);
    // A busy log on a coarse clock is evenly spaced too, and may have an `item_count` in each row.
    let repeats = has_repeats(sample, time);
    let is_plain = |it: &&Field| {
        table.columns()[it.column]
            .words()
            .iter()
            .all(|word| COUNTED.concat().contains(&word.as_str()))
    };
    let named = named.filter(|named| {
        !repeats
            || is_long && named.iter().all(|it| !is(it, &[COUNTED[2]]))
            || named.iter().all(is_plain)
    });
    let mut schema = Schema::new("counts by interval");
    let counts = match named {
        _ if is_told => Vec::new(),
        Some(named) => named,
        None => {
            // Rows of a log by the minute share their times, and rows of counts do not.
            let first = numbers().next().filter(|_| is_long && !repeats)?;
            let doubt = format!(
                "took {} for the arrivals in each interval; if each row is one arrival, give `--layout table`",
                first.title(table)
            );
            schema.doubts.push((first.column, doubt));
            numbers().collect()
        }
    };
    match counts[..] {
        [] | [_] => schema.set(Part::Count, counts.first().map(|count| count.column)),
        _ => schema.ties.push((Part::Count, counts.iter().map(|count| count.column).collect())),
    }
    schema.shape = Shape::Interval;
    let handling = |it: &&Field| {
        it.column != time.column
            && is(it, &[&["aht", "handle", "handling", "service", "talk", "duration"]])
            && !is(it, &[&["level"]])
    };
    let service = all.iter().find(handling).map(|it| it.column);
    Some(schema.with(Part::Arrival, time.column).with(Part::Service, service).with_dates(sample))
}

fn times(sample: &Sample, time: Field) -> Vec<f64> {
    let mut times: Vec<f64> =
        sample.rows().filter_map(|row| Some(time.read(row).ok()??.amount.get())).collect();
    times.sort_by(f64::total_cmp);
    times
}

fn has_repeats(sample: &Sample, time: Field) -> bool {
    times(sample, time).windows(2).any(|pair| pair[0] == pair[1])
}

/// The step between the times, if most are that far apart. The others skip closed hours.
fn even_step(sample: &Sample, time: Field) -> Option<f64> {
    let times = times(sample, time);
    let steps: Vec<f64> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    let least = steps.iter().copied().reduce(f64::min)?;
    let even = steps.iter().filter(|&&step| step < 1.001 * least).count();
    (even >= 2 && 3 * even >= 2 * steps.len()).then_some(least)
}
