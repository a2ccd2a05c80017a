//! A histogram, as a sample of durations that has its buckets and its mean.

use super::sample::{Conversion, MOST_DRAWN, Sample};
use crate::digits::short;
use crate::fit::Role;
use crate::input::log::ticks::generator;
use crate::input::log::{Log, Part, range};
use crate::input::table::{Kind, quoted};
use crate::units::TimeUnit;
use crate::{Fault, Result};
use rand::seq::SliceRandom;
use std::collections::BTreeMap;

/// The share of the last bucket's durations that would outlast it, had it not been the last.
const LAST_SURVIVAL: f64 = 0.05;
/// A histogram says little if one bucket holds more than the first share, or its open end more
/// than the second.
const CROWDED: (f64, f64) = (0.8, 0.01);
/// The tilt that matches the mean lies within this power of 2 of none.
const TILTS: f64 = 8.0;

/// The latest sample of each series of one metric, as counters only grow.
#[derive(Default)]
struct Metric {
    /// By the bits of a bucket's upper edge, whose order is that of the edges.
    buckets: BTreeMap<(u64, String), f64>,
    sums: BTreeMap<String, f64>,
}

pub(super) fn read(log: &mut Log) -> Result<Sample> {
    let column = |part| log.schema.column(part).ok_or_else(|| log.lacks(part));
    let (edge, count) = (column(Part::Response)?, column(Part::Count)?);
    let (name, metric) = chosen(scan(log, edge, count)?, log)?;
    if log.options.role == Role::Arrivals {
        let fault = Fault::new("a histogram holds durations, and says nothing of when jobs arrive");
        return Err(fault.help("fit it with `--as service`").into());
    }
    let mut buckets: Vec<(f64, f64)> = Vec::new();
    for (&(edge, _), &count) in &metric.buckets {
        match buckets.last_mut().filter(|last| last.0.to_bits() == edge) {
            Some(last) => last.1 += count,
            None => buckets.push((f64::from_bits(edge), count)),
        }
    }
    let total = buckets[buckets.len() - 1].1;
    if let Some(pair) = buckets.windows(2).find(|pair| pair[1].1 < pair[0].1) {
        let fault = Fault::new(format!(
            "the bucket up to {} counts less than the one before it",
            pair[1].0
        ));
        return Err(fault.help("a bucket must count all durations up to its `le`").into());
    }
    if !(buckets[0].0.is_finite() && total > 0.0 && total.is_finite()) {
        return Err(Fault::new(format!("{} has counted nothing in its buckets", quoted(&name)))
            .help("scrape it after some requests")
            .into());
    }
    let mean = (!metric.sums.is_empty()).then(|| metric.sums.values().sum::<f64>() / total);
    let durations = draw(&buckets, mean);
    log.note_waiting(&quoted(&name));
    log.notes.extend(doubts(&buckets, mean, &durations));
    let mut field = log.field(edge).lengths();
    field.kind = Kind::Number;
    field.stated = field.stated.or(unit_of(&name));
    let what = format!("{}: {total:.0} durations in {} buckets", quoted(&name), buckets.len());
    Ok(Sample { durations, conversion: Conversion::of(field, log), counts: None, what })
}

fn scan(log: &mut Log, edge: usize, count: usize) -> Result<BTreeMap<String, Metric>> {
    let (names, series) = (log.table.find("metric"), log.table.find("series"));
    let mut metrics = BTreeMap::<String, Metric>::new();
    log.scan(false, |row, _| {
        let name = names.map_or("le", |at| row.text(at));
        let (sum_of, bound) = (name.strip_suffix("_sum"), row.text(edge));
        if sum_of.is_none() && bound.is_empty() {
            return Ok(());
        }
        let Some(value) = row.value(count)?.map(|value| value.amount.get()) else { return Ok(()) };
        let name = sum_of.or(name.strip_suffix("_bucket")).unwrap_or(name);
        let metric = metrics.entry(name.to_owned()).or_default();
        let series = series.map_or("", |at| row.text(at)).to_owned();
        match bound
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|&bound| bound >= 0.0 && value >= 0.0)
        {
            _ if sum_of.is_some() => metric.sums.insert(series, value),
            Some(bound) => metric.buckets.insert((bound.abs().to_bits(), series), value),
            None => {
                return Err(row
                    .fault(edge, "is no bucket of durations")
                    .help("edges and counts are 0 or more")
                    .into());
            }
        };
        Ok(())
    })?;
    metrics.retain(|_, metric| !metric.buckets.is_empty());
    Ok(metrics)
}

/// The histogram that the user names, or else the only one of durations.
fn chosen(mut metrics: BTreeMap<String, Metric>, log: &Log) -> Result<(String, Metric)> {
    let all: Vec<String> = metrics.keys().take(40).map(|name| quoted(name)).collect();
    let has_times = metrics.keys().any(|name| unit_of(name).is_some());
    metrics.retain(|name, _| match &log.options.column {
        Some(wanted) => name == wanted.strip_suffix("_bucket").unwrap_or(wanted),
        None => unit_of(name).is_some() || !has_times,
    });
    let fault = match metrics.pop_first() {
        Some(only) if metrics.is_empty() => return Ok(only),
        _ if all.is_empty() => Fault::new("none of the metrics is a histogram")
            .help("for a summary, write its quantiles as a law of `type = \"percentiles\"`"),
        _ => Fault::new(format!("the histograms are {}", all.join(", ")))
            .help("choose one with `--column` (`column` in a network file)"),
    };
    Err(fault.into())
}

/// By convention a metric's name ends in its unit.
fn unit_of(name: &str) -> Option<TimeUnit> {
    TimeUnit::named(name.rsplit_once('_')?.1)
}

/// Evenly spaced quantiles, shuffled. Within a bucket the survival falls exponentially, and then
/// every place in [0, 1] is raised to the one power that gives the `mean`.
fn draw(buckets: &[(f64, f64)], mean: Option<f64>) -> Vec<f64> {
    let total = buckets[buckets.len() - 1].1;
    // A rate of a histogram has counts below 1.
    let size = if total.fract() == 0.0 { total.clamp(2.0, MOST_DRAWN) } else { MOST_DRAWN };
    let place = |rank: usize| {
        let count = (rank as f64 + 0.5) / size * total;
        let at = buckets.partition_point(|bucket| bucket.1 < count).min(buckets.len() - 1);
        let ((low, below), (high, above)) =
            (at.checked_sub(1).map_or((0.0, 0.0), |at| buckets[at]), buckets[at]);
        let share = (count - below) / (above - below);
        let survival = ((total - above) / (total - below)).clamp(LAST_SURVIVAL, 1.0 - 1e-9);
        let fall = if high.is_finite() {
            (1.0 - share * (1.0 - survival)).ln() / survival.ln()
        } else {
            -(1.0 - share).ln()
        };
        (low, high, fall)
    };
    let places: Vec<_> = (0..size as usize).map(place).collect();
    let tilted = |power: f64| {
        places.iter().map(move |&(low, high, fall)| match high.is_finite() {
            true => low + (high - low) * fall.powf(power),
            false => low * (1.0 + fall / power),
        })
    };
    let (mut least, mut most) = (-TILTS, TILTS);
    while let Some(mean) = mean.filter(|_| most - least > 1e-7) {
        let middle = (least + most) / 2.0;
        *if tilted(middle.exp2()).sum::<f64>() > mean * size { &mut least } else { &mut most } =
            middle;
    }
    let mut durations: Vec<f64> = tilted(((least + most) / 2.0).exp2()).collect();
    durations.shuffle(&mut generator());
    durations
}

fn doubts(buckets: &[(f64, f64)], mean: Option<f64>, drawn: &[f64]) -> Vec<String> {
    let (last, total) = buckets[buckets.len() - 1];
    let below = |at: usize| at.checked_sub(1).map_or(0.0, |at| buckets[at].1);
    let share = |at: usize| (buckets[at].1 - below(at)) / total;
    let (fullest, open) = (range((0..buckets.len()).map(share)).1, share(buckets.len() - 1));
    let drawn = drawn.iter().sum::<f64>() / drawn.len() as f64;
    let doubts = [
        (fullest > CROWDED.0).then(|| {
            format!(
                "one bucket holds {:.0}% of the durations, so their spread is a guess",
                100.0 * fullest
            )
        }),
        (last.is_infinite() && open > CROWDED.1).then(|| {
            format!(
                "{:.0}% of the durations are beyond the last edge, so their tail is a guess",
                100.0 * open
            )
        }),
        mean.is_none().then(|| {
            "there is no `_sum`, so the mean follows from the edges of the buckets alone".into()
        }),
        mean.filter(|mean| (drawn / mean - 1.0).abs() > 0.01).map(|mean| {
            format!(
                "`_sum` gives a mean of {}, which the buckets cannot have; they were kept",
                short(mean, 4)
            )
        }),
    ];
    doubts.into_iter().flatten().collect()
}
