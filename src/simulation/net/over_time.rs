//! The tokens of a Petri net at chosen times, averaged over independent runs.

use super::run::{Run, runs};
use super::{RUNS, budget};
use crate::chain::solve::positive_times;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::petri::Net;
use crate::results::{HalfWidths, NodeAtTime, OverTime, TimePoint};
use crate::simulation::{Length, Monitor, Options};
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The fewest runs of each stream, after which a mean is near enough to normal.
const FIRST_RUNS: u64 = 128;
/// Half the width of a 95 % interval, in standard errors.
const NORMAL_QUANTILE: f64 = 1.96;

struct Stream<'a> {
    run: Run<'a>,
    runs: u64,
    /// By time and node, the sum of the tokens and of their squares.
    sums: Vec<Vec<[f64; 2]>>,
}

impl Stream<'_> {
    /// Runs until it has `wanted` runs, or has spent its `budget` of firings.
    fn extend(
        &mut self,
        (wanted, budget): (u64, u64),
        times: &[f64],
        nodes: &[Vec<usize>],
        monitor: &dyn Monitor,
    ) -> Result<()> {
        while self.runs < wanted
            && (self.runs == 0 || self.run.firings + self.runs < budget && !monitor.interrupted())
        {
            let before = self.run.firings;
            self.run.restart();
            for (sums, &time) in self.sums.iter_mut().zip(times) {
                while self.run.advance(time)? {
                    if self.run.firings - before > budget.max(1_000_000) {
                        let fault = Fault::new("one run takes more firings than are allowed");
                        return Err(Error::Limit(
                            fault.help("ask for an earlier time, or raise `--events`"),
                        ));
                    }
                }
                for (sums, places) in sums.iter_mut().zip(nodes) {
                    let tokens: f64 =
                        places.iter().map(|&place| f64::from(self.run.marking[place])).sum();
                    *sums = [sums[0] + tokens, sums[1] + tokens * tokens];
                }
            }
            self.runs += 1;
            monitor.advanced(self.run.firings - before);
        }
        Ok(())
    }
}

/// The mean tokens of each place of `net` at each of `times`, as the queue lengths of nodes.
///
/// Runs are added until every interval of a place is within the precision of its highest mean.
pub fn simulate_net_over_time(
    net: &Net,
    times: &[f64],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    options.check()?;
    if times.contains(&f64::INFINITY) {
        return Err(Fault::new("a run cannot reach the time `inf`")
            .help("leave out `--at` for the long run")
            .into());
    }
    let times =
        [Vec::from_iter(times.contains(&0.0).then_some(0.0)), positive_times(times)?].concat();
    let (names, nodes): (Vec<_>, Vec<_>) =
        net.nodes().iter().map(|node| (node.name.clone(), node.places())).unzip();
    let begin = |run| Stream { run, runs: 0, sums: vec![vec![[0.0; 2]; nodes.len()]; times.len()] };
    let mut streams: Vec<Stream> = runs(net, options.seed, RUNS).into_iter().map(begin).collect();
    let (mut wanted, budget) = (FIRST_RUNS, budget(options.length) / RUNS as u64);
    loop {
        let outcomes: Vec<_> = streams
            .par_iter_mut()
            .map(|one| one.extend((wanted, budget), &times, &nodes, monitor))
            .collect();
        outcomes.into_iter().collect::<Result<()>>()?;
        let runs: u64 = streams.iter().map(|one| one.runs).sum();
        let point = |(at, &time): (usize, &f64)| {
            TimePoint::new(
                time,
                (0..nodes.len()).map(|node| estimate(&streams, at, node, runs as f64)).collect(),
            )
        };
        let points: Vec<TimePoint> = times.iter().enumerate().map(point).collect();
        let share = |node: usize| {
            let most = |of: fn(&NodeAtTime) -> f64| {
                points.iter().map(|point| of(&point.nodes[node])).fold(1e-300, f64::max)
            };
            let widest = most(|node| node.half_widths.map_or(0.0, |half| half.mean_queue_length));
            (node, if widest > 1e-300 { widest / most(|node| node.mean_queue_length) } else { 0.0 })
        };
        let worst = (0..nodes.len())
            .map(share)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|worst| worst.1 > options.precision);
        let is_fixed = matches!(options.length, Length::Exactly(_));
        if runs < wanted * RUNS as u64 || worst.is_none() && !is_fixed {
            let events = streams.iter().map(|one| one.run.firings).sum();
            let short = worst.filter(|_| !is_fixed).map(|(node, share)| NetWarning::ShortRun {
                events,
                place: names[node].clone(),
                share,
            });
            let warnings = net.warnings().iter().cloned().chain(short.map(Warning::new)).collect();
            let (runs, time_unit) = (Some(runs), net.time_unit());
            return Ok(OverTime {
                method: "simulation",
                names,
                points,
                runs,
                warnings,
                time_unit,
                ..OverTime::default()
            });
        }
        wanted *= 2;
    }
}

fn estimate(streams: &[Stream], time: usize, node: usize, runs: f64) -> NodeAtTime {
    let [mean, square] = [0, 1]
        .map(|power| streams.iter().map(|one| one.sums[time][node][power]).sum::<f64>() / runs);
    let half = NORMAL_QUANTILE * ((square - mean * mean).max(0.0) / (runs - 1.0)).sqrt();
    let half_widths = Some(HalfWidths { mean_queue_length: half, ..HalfWidths::default() });
    NodeAtTime { mean_queue_length: mean, half_widths, ..NodeAtTime::default() }
}
