//! A log's times on one line, in the model's unit.

use crate::Result;
use crate::digits::short;
use crate::input::log::ticks::Tick;
use crate::input::log::{Log, Timeline, pauses};
use crate::input::table::Kind;
use crate::study::compare::Entry;
use crate::units::TimeUnit;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

/// The rows that a clock's tick is found from.
const TICK_ROWS: usize = 200_000;
/// Rounding both ends of a stay keeps its mean, but not the spread of one of fewer ticks.
const FEWEST_TICKS: f64 = 2.0;

/// Moves each entry to its place on the timeline of `arrivals`, and drops those outside it.
pub(super) fn settle(
    log: &mut Log,
    arrivals: &mut Timeline,
    entries: &mut Vec<Entry>,
    has_jobs: bool,
) -> Result<()> {
    let (field, phase) = (arrivals.field, arrivals.phase());
    let window = log.window(arrivals)?;
    for (entry, arrival) in entries.iter_mut().zip(arrivals.settle(window.as_ref(), &mut log.notes))
    {
        shift(entry, arrival - entry.arrival);
    }
    entries.retain(|entry| !entry.arrival.is_nan());
    let Some(own) = field.unit() else { return Ok(()) };
    if field.is_absolute() || field.kind == Kind::Clock {
        spread_ties(log, entries, phase, own, has_jobs)?;
        close_pauses(log, entries, TimeUnit::Hours.in_units_of(own));
    }
    let unit = log.options.time_unit.unwrap_or_default();
    if log.options.time_unit.is_none() && own != unit && field.epoch.is_none() {
        log.notes.push(format!("turned the log's {own} into seconds; if the model is in another unit, give it with `--time-unit`"));
    }
    for entry in entries {
        [&mut entry.arrival, &mut entry.start, &mut entry.departure]
            .into_iter()
            .for_each(|time| *time *= own.in_units_of(unit));
    }
    Ok(())
}

fn shift(entry: &mut Entry, by: f64) {
    [&mut entry.arrival, &mut entry.start, &mut entry.departure]
        .into_iter()
        .for_each(|time| *time += by);
}

/// Moves all the visits of a job alike, so that they keep their order and their lengths.
fn spread_ties(
    log: &mut Log,
    entries: &mut [Entry],
    phase: f64,
    unit: TimeUnit,
    has_jobs: bool,
) -> Result<()> {
    let first_node = entries.first().map(|entry| entry.node);
    let sample = || entries.iter().filter(|entry| Some(entry.node) == first_node).take(TICK_ROWS);
    let mut times: Vec<f64> = sample().map(|entry| entry.arrival).collect();
    times.sort_unstable_by(f64::total_cmp);
    let Some(tick) = Tick::find(&times, phase, Some(unit), log.options.ties)? else {
        return Ok(());
    };
    log.notes.push(tick.note("at random"));
    let stays = || {
        sample()
            .filter(|entry| entry.departed())
            .map(|entry| (entry.departure - entry.arrival) / tick.length)
    };
    if stays().all(|ticks| (ticks - ticks.round()).abs() < 1e-3)
        && stays().sum::<f64>() < FEWEST_TICKS * stays().count() as f64
    {
        log.notes.push(format!("most stays are shorter than two ticks of {}, so their percentiles and their variability mean little", tick.text()));
    }
    for entry in entries {
        let seed = if has_jobs { entry.job } else { entry.line.into() };
        shift(entry, tick.length * SplitMix64::seed_from_u64(seed).random::<f64>());
    }
    Ok(())
}

/// A steady state has no nights, and they would count as time in which nothing arrives.
fn close_pauses(log: &mut Log, entries: &mut [Entry], hour: f64) {
    let mut pauses =
        pauses::find(entries.iter().map(|entry| (entry.arrival, entry.departure)), hour);
    let mut total = 0.0;
    for (_, length) in &mut pauses {
        total += *length;
        *length = total;
    }
    if total > 0.0 {
        for entry in entries {
            let passed = pauses.partition_point(|&(start, _)| start < entry.arrival);
            shift(entry, -passed.checked_sub(1).map_or(0.0, |at| pauses[at].1));
        }
        log.notes
            .push(format!("left out {} hours in which the log is silent", short(total / hour, 3)));
    }
}
