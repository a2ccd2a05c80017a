//! The stationary vector of a large chain, by multilevel aggregation.
//!
//! A cycle sweeps the balance equations, groups the states, corrects each group's probability from
//! the smaller chain of the groups, and sweeps again. The smaller chain is treated in the same way.
//! A cycle only adds, multiplies and divides, so tiny probabilities get as many digits as large ones.

mod aggregate;
mod anderson;
mod jumps;
mod pairing;

use crate::chain::kernel::Sparse;
use aggregate::Aggregation;
use anderson::{Anderson, change, factor};
use jumps::Jumps;

/// Smaller shares of the jumps need not converge. Waiting for those of 1e-270 doubles the cycles.
pub(super) const NEGLIGIBLE: f64 = 1e-50;
/// A share over this that still doubles in a cycle may be on its way to matter.
const WATCHED: f64 = 1e-200;
/// A chain of so few states is eliminated in the time of a few sweeps.
const COARSEST: usize = 40;
/// A coarse chain is visited twice if its work then stays under this factor to the power of its
/// depth, beside the finest chain's. So a cycle costs a bounded number of sweeps.
const WORK_DECAY: f64 = 0.9;
/// A correction that is constant in each group falls short on smooth errors, and is lengthened by
/// this share. On grids of queues 0.3 to 0.6 all halve the cycles.
const OVERCORRECTION: f64 = 0.5;
/// The groups are chosen anew once the flows may have changed by a factor of e to this power.
const REGROUP_AFTER: f64 = 10.0;
/// Changes should fall tenfold in far fewer cycles than this; grids of queues take 2 to 8.
const PATIENCE: usize = 30;
const MAX_CYCLES: usize = 400;
/// No run ends at a larger error: before then, a slow mode may not have shown itself.
const LOOSEST: f64 = 1e-6;
/// Changes below this may be mere rounding.
const NOISE: f64 = 1e-13;

/// Each state's share of the jumps in the steady state.
pub(super) struct Shares {
    pub values: Vec<f64>,
    /// An estimate of the largest relative error of a share that is not negligible.
    pub error: f64,
    pub cycles: usize,
}

/// The shares of an irreducible chain to about `tolerance`, unless the cycles do not converge.
pub(super) fn solve(rates: &Sparse, exits: &[f64], tolerance: f64) -> Option<Shares> {
    let mut levels = vec![Level::new(Jumps::new(rates, exits), false)];
    (0..2).for_each(|_| levels[0].chain.sweep());
    levels[0].chain.normalise();
    let (mut anderson, mut milestone) = (Anderson::default(), Milestone::default());
    let (mut drift, mut regroup_from) = (f64::INFINITY, 0);
    for cycles in 1..=MAX_CYCLES {
        if drift > REGROUP_AFTER && cycles >= regroup_from {
            (anderson, drift, regroup_from) = (Anderson::default(), 0.0, 2 * cycles + 1);
            regroup(&mut levels);
        }
        let mut changes = levels[0].chain.shares.clone();
        cycle(&mut levels);
        let chain = &mut levels[0].chain;
        let (mut size, mut surges) = (0.0_f64, false);
        for (old, &new) in changes.iter_mut().zip(&chain.shares) {
            surges |= new > WATCHED.max(2.0 * *old);
            *old = change(new, *old, NEGLIGIBLE);
            size = if old.is_nan() { return None } else { size.max(old.abs()) };
        }
        drift += size;
        let gained = size <= NOISE.max(milestone.size / 10.0);
        if gained || cycles >= milestone.cycle + PATIENCE {
            let error = milestone.distance(&chain.shares).max(NOISE);
            let at_limit = size.max(milestone.size) <= if gained { NOISE } else { 100.0 * NOISE };
            if !surges && (gained && error <= tolerance.min(LOOSEST) || at_limit) {
                let values =
                    chain.hangs_together(WATCHED).then(|| std::mem::take(&mut chain.shares))?;
                return Some(Shares { values, error, cycles });
            }
            if !gained && cycles > 1 {
                (drift, regroup_from) = (f64::INFINITY, 0);
            }
            milestone = Milestone { cycle: cycles, size, shares: chain.shares.clone() };
        }
        // Far from the solution a cycle is nothing like linear, and extrapolation misleads.
        if size > 1.0 {
            anderson = Anderson::default();
        } else {
            anderson.improve(changes, &mut chain.shares, NEGLIGIBLE);
            chain.normalise();
        }
    }
    None
}

/// An earlier iterate. Once the changes are ten times smaller than they were there, the distance
/// from it is about its error, and so well above the error of the present one.
struct Milestone {
    cycle: usize,
    size: f64,
    shares: Vec<f64>,
}

impl Default for Milestone {
    fn default() -> Self {
        Self { cycle: 0, size: f64::INFINITY, shares: Vec::new() }
    }
}

impl Milestone {
    fn distance(&self, shares: &[f64]) -> f64 {
        let distances =
            shares.iter().zip(&self.shares).map(|(&new, &old)| change(new, old, NEGLIGIBLE).abs());
        distances.reduce(f64::max).unwrap_or(f64::INFINITY)
    }
}

struct Level {
    chain: Jumps,
    /// How its states are grouped in the next level, unless it is the last.
    aggregation: Option<Aggregation>,
    /// Whether it gets two cycles for each one of the level before it.
    twice: bool,
}

impl Level {
    fn new(chain: Jumps, twice: bool) -> Self {
        Self { chain, aggregation: None, twice }
    }
}

/// Builds the coarse levels from the present flows of the finest.
fn regroup(levels: &mut Vec<Level>) {
    levels.truncate(1);
    levels[0].aggregation = None;
    let mut affordable = levels[0].chain.sources.len() as f64;
    while let Some(fine) = levels.last_mut().filter(|level| level.chain.states() > COARSEST) {
        let (aggregation, mut coarse) = Aggregation::new(&fine.chain);
        aggregation.restrict(&fine.chain, &mut coarse);
        fine.aggregation = Some(aggregation);
        affordable *= WORK_DECAY;
        let twice = 2.0 * coarse.sources.len() as f64 <= affordable && coarse.states() > COARSEST;
        affordable /= if twice { 2.0 } else { 1.0 };
        levels.push(Level::new(coarse, twice));
    }
}

fn cycle(levels: &mut [Level]) {
    let [Level { chain, aggregation, .. }, coarser @ ..] = levels else { return };
    let Some(aggregation) = aggregation else { return chain.eliminate() };
    chain.sweep();
    aggregation.restrict(chain, &mut coarser[0].chain);
    coarser[0].chain.normalise();
    let (mut factors, twice) = (coarser[0].chain.shares.clone(), coarser[0].twice);
    (0..=u8::from(twice)).for_each(|_| cycle(coarser));
    // Overshooting on levels that are visited once would compound from each to the next.
    let overshoot = if twice { OVERCORRECTION } else { 0.0 };
    for (old, &new) in factors.iter_mut().zip(&coarser[0].chain.shares) {
        *old = new / *old * factor(overshoot * change(new, *old, 0.0));
    }
    aggregation.prolong(&factors, chain);
    chain.sweep();
    chain.normalise();
}
