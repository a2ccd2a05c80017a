//! The long run of a Petri net, by batch means over runs whose length doubles.

use super::run::{Run, Tally, runs};
use super::{RUNS, budget};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::petri::Net;
use crate::results::{Estimate, Results, Trust};
use crate::simulation::{Length, Monitor, Options, Ratio, Simulation};
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The batches of a run, and how many of them are its warm-up.
const BATCHES: usize = 32;
const WARM_UP: usize = 4;
/// The firings in a batch at first, so that no interval rests on fewer than half a million.
const FIRST_BATCH: u64 = 1024;
/// A place that fills at a steady pace holds 2.3 times as much in the last quarter of a run as in
/// the second. One that does so by this much in every run, with this many tokens, never settles.
const GROWTH: f64 = 1.8;
const MANY_TOKENS: f64 = 500.0;

struct Series<'a> {
    run: Run<'a>,
    batches: Vec<Tally>,
}

impl Series<'_> {
    /// Joins the batches in pairs, and adds new ones of `size` firings.
    fn double(&mut self, size: u64, monitor: &dyn Monitor) -> Result<()> {
        let joined = self.batches.as_chunks().0.iter().map(|[a, b]| Tally {
            time: a.time + b.time,
            sums: a.sums.iter().zip(&b.sums).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect(),
        });
        self.batches = joined.collect();
        while self.batches.len() < BATCHES {
            if self.batches.len() >= BATCHES / 2 && monitor.interrupted() {
                break;
            }
            let end = self.run.firings + size;
            while self.run.firings < end {
                if !self.run.advance(f64::INFINITY)? {
                    return Err(self.run.net.deadlock(&self.run.marking));
                }
            }
            self.batches.push(self.run.take_tally());
            monitor.advanced(size);
        }
        Ok(())
    }

    fn grows(&self, place: usize) -> bool {
        let mean = |quarter: usize| {
            let batches = self.batches.iter().skip(quarter * BATCHES / 4).take(BATCHES / 4);
            Ratio::of_series(batches.map(|batch| (batch.sums[place][0], batch.time))).value
        };
        mean(3) > (GROWTH * mean(1)).max(MANY_TOKENS)
    }
}

/// The steady state of `net`, with each place as a node. An event is a firing.
///
/// A net need not be bounded, but one that deadlocks or keeps filling a place is refused. The options'
/// measures and the monitor's visits play no part.
pub fn simulate_net(net: &Net, options: &Options, monitor: &dyn Monitor) -> Result<Simulation> {
    options.check()?;
    let begin = |run| Series { run, batches: Vec::new() };
    let mut all: Vec<Series> = runs(net, options.seed, RUNS).into_iter().map(begin).collect();
    // Halved from the largest size, so that the last doubling meets the budget.
    let largest = (budget(options.length) / (RUNS * BATCHES) as u64).max(1);
    let mut size = largest >> (largest / FIRST_BATCH).max(1).ilog2();
    let mut is_bounded = false;
    loop {
        let outcomes: Vec<_> =
            all.par_iter_mut().map(|series| series.double(size, monitor)).collect();
        outcomes.into_iter().collect::<Result<()>>()?;
        let filling: Vec<usize> =
            (0..net.places.len()).filter(|&place| all.iter().all(|one| one.grows(place))).collect();
        let is_last = 2 * size > largest || monitor.interrupted();
        if !filling.is_empty() {
            // A place with a high bound also fills for long.
            if is_last || !is_bounded && net.check_bounded(None).is_err() {
                return Err(never_settles(net, &filling));
            }
            is_bounded = true;
        }
        let mut results = results(net, &all);
        let share =
            |trust| if let Trust::Measured(Some(width)) = trust { width } else { f64::INFINITY };
        let shares = results
            .nodes
            .iter()
            .map(|node| (node, share(node.trust) / node.mean_queue_length.max(1e-300)));
        let worst =
            shares.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > options.precision);
        let is_fixed = matches!(options.length, Length::Exactly(_));
        if is_last || worst.is_none() && !is_fixed {
            let events = all.iter().map(|one| one.run.firings).sum();
            let short = worst.filter(|_| !is_fixed).map(|(node, share)| NetWarning::ShortRun {
                events,
                place: node.name.clone(),
                share,
            });
            results.warnings.extend(short.map(Warning::new));
            let warm_up_events = events / (BATCHES / WARM_UP) as u64;
            return Ok(Simulation { results, events, warm_up_events, ..Simulation::default() });
        }
        size *= 2;
    }
}

fn results(net: &Net, all: &[Series]) -> Results {
    Results::of_net(net, "simulation", |places| {
        let sum = |batch: &Tally, kind: Option<usize>| {
            kind.map_or(batch.time, |kind| {
                places.iter().map(|&place| batch.sums[place][kind]).sum()
            })
        };
        let ratios = [(0, None), (1, None), (0, Some(1))].map(|(above, below)| {
            // Runs count alike, though they may have settled in parts of the net with other paces.
            let pairs = |series: &Series| {
                let batches = &series.batches[WARM_UP..];
                let time = batches.iter().map(|batch| batch.time).sum::<f64>().max(1e-300);
                batches
                    .iter()
                    .map(|batch| (sum(batch, Some(above)) / time, sum(batch, below) / time))
                    .collect()
            };
            Ratio::of_runs(&all.iter().map(pairs).collect::<Vec<_>>())
        });
        (
            ratios.map(|ratio| Estimate::within(ratio.value, ratio.half_width)),
            Trust::Measured(ratios[0].half_width),
        )
    })
}

fn never_settles(net: &Net, places: &[usize]) -> Error {
    let fault = Fault::new(format!(
        "the net is unbounded: the tokens in {} keep growing",
        net.named_places(places)
    ));
    let fault = fault.help("bound the place with `inhibit` or a guard, or take its tokens faster");
    Error::Unstable(vec![fault.under(&["places", &net.places[places[0]].name])])
}
