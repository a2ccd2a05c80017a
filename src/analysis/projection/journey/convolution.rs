//! The law of the whole time if a job's visits were independent, on a grid of times.

use super::paths::Paths;
use crate::law::survival::Curve;
use crate::numeric::dense::{axpy, vectorised};
use rayon::prelude::*;

const CELLS: usize = 512;
/// With more visits a job than this, the grid blurs more than a gamma law errs.
const MOST_VISITS: f64 = 60.0;
/// A time is read from a grid only if it lies this far along, or further.
const LEAST_REACH: f64 = 1.0 / 12.0;
const MOST_GRIDS: usize = 24;
/// The laps of a loop that are followed, until this share of the tail in question is still in it.
const MOST_LAPS: usize = 2000;
const STILL_INSIDE: f64 = 1e-4;

/// The time with each of the falling `tails`. `rough` is a first idea of the law.
pub fn times_with_tails(paths: &Paths, tails: &[f64], rough: &Curve) -> Option<Vec<f64>> {
    if paths.counts.iter().sum::<f64>() > MOST_VISITS {
        return None;
    }
    let mut times = vec![0.0; tails.len()];
    let mut left = tails.len();
    let mut span = 1.3 * rough.time_with_tail(*tails.last()?);
    for _ in 0..MOST_GRIDS {
        let step = span / CELLS as f64;
        let masses = exit_masses(paths, step, STILL_INSIDE * tails[left - 1])?;
        while let Some(cells) = cells_with_tail(&masses, tails[left - 1]) {
            span = 2.0 * cells.max(1.0) * step;
            if cells < LEAST_REACH * CELLS as f64 {
                break;
            }
            left -= 1;
            times[left] = cells * step;
            if left == 0 {
                return Some(times);
            }
        }
        if cells_with_tail(&masses, tails[left - 1]).is_none() {
            span *= 3.0;
        }
    }
    // What is left lies at time 0, as far as the finest grid can tell.
    (span < rough.time_with_tail(0.5) * 1e-9).then_some(times)
}

/// Each mass is spread over the cell around its point.
fn cells_with_tail(masses: &[f64], tail: f64) -> Option<f64> {
    let mut beyond = 1.0;
    masses.iter().enumerate().find_map(|(cell, mass)| {
        beyond -= mass;
        (beyond <= tail).then(|| (cell as f64 + 0.5 - (tail - beyond) / mass).max(0.0))
    })
}

/// The chance of leaving at each point of the grid.
fn exit_masses(paths: &Paths, step: f64, negligible: f64) -> Option<Vec<f64>> {
    let on_grid = |curves: &[Curve; 2]| {
        convolved(&curves[0].on_grid(step, CELLS), &curves[1].on_grid(step, CELLS))
    };
    let visits: Vec<Option<Vec<f64>>> =
        paths.visits.par_iter().map(|visit| visit.curves.as_ref().map(on_grid)).collect();
    let mut arriving: Vec<Vec<f64>> =
        paths.entries.iter().map(|&entry| [&[entry][..], &[0.0; CELLS - 1]].concat()).collect();
    let mut leaving = vec![0.0; CELLS];
    for component in paths.network.components() {
        (0..MOST_LAPS).find(|_| {
            for (node, visit) in
                component.iter().filter_map(|&node| Some((node, visits[node].as_ref()?)))
            {
                let departing = convolved(&arriving[node], visit);
                arriving[node].fill(0.0);
                paths.routes[node]
                    .iter()
                    .for_each(|&(to, chance)| axpy(&mut arriving[to], chance, &departing));
                axpy(&mut leaving, paths.exits[node], &departing);
            }
            component.iter().flat_map(|&node| &arriving[node]).sum::<f64>() <= negligible
        })?;
    }
    Some(leaving)
}

fn convolved(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; CELLS];
    vectorised(
        #[inline(always)]
        || {
            for (cell, &mass) in a.iter().enumerate().filter(|(_, mass)| mass.abs() > 1e-30) {
                axpy(&mut sum[cell..], mass, b);
            }
        },
    );
    sum
}
