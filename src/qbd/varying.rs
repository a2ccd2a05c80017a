//! A queue whose rates depend on its length: the servers' speed, and the rate at which jobs give up.
//!
//! Levels are eliminated from the top down as in [`super::levels`], but none repeats below the top.

use super::blocks::{Failure, Level};
use super::levels::times;
use super::outflow::{sojourn, stationary};
use super::queue::{Queue, identity, kronecker};
use super::reduction::reduce;
use crate::numeric::{Column, Matrix, Row, dense};

/// Limits on cost: Σ order³ and Σ order² over the levels, about ten seconds and 250 MB.
const MOST_WORK: f64 = 1e10;
const MOST_ENTRIES: f64 = 3e7;
/// Without a capacity, levels are listed until they weigh this share of the heaviest, or are this many.
const NEGLIGIBLE: f64 = 1e-17;
const MOST_LEVELS: usize = 2_000_000;

pub(crate) struct Rates<'a> {
    /// What the servers' rates are multiplied by with so many jobs. It is constant from `settled` on.
    pub speed: &'a dyn Fn(usize) -> f64,
    pub settled: usize,
    /// The rate at which one of so many waiting jobs gives up. Without a capacity it must be 0.
    pub abandonment: &'a dyn Fn(usize) -> f64,
    /// The chance that an arrival joins so many waiting jobs. Without a capacity it must be 1.
    pub admission: &'a dyn Fn(usize) -> f64,
}

/// The steady state, by the number of jobs.
#[derive(Debug, Clone, Default)]
pub(crate) struct LevelLaw {
    pub probabilities: Vec<f64>,
    /// The rate of arrivals from elsewhere that find so many jobs.
    pub arrivals: Vec<f64>,
    /// The rate of completions, those of jobs that rejoin included.
    pub completions: Vec<f64>,
}

impl Queue<'_> {
    pub fn solve_varying(&self, rates: &Rates) -> Result<LevelLaw, Failure> {
        let count = self.servers.count();
        let top = self.capacity.unwrap_or(count.max(rates.settled));
        let full = self.level(count);
        let order = full.local.nrows() as f64;
        if top as f64 * order.powi(3) > MOST_WORK || top as f64 * order * order > MOST_ENTRIES {
            return Err(Failure::TooLarge);
        }
        let waiting = Level { down: dense::product(&full.down, self.restart()), ..full.clone() };
        let giving_up = self.unserved_when_busy(&identity(self.arrivals.order()));
        let refusing = self.unserved_when_busy(&self.arrivals.d1);
        // The blocks of a level, and the rate of completions in each of its states.
        let at = |jobs: usize| {
            let mut level = if jobs > count { waiting.clone() } else { self.level(jobs) };
            self.speed_up(&mut level, (rates.speed)(jobs));
            let completions = level.down.column_sum() / (1.0 - self.self_loop);
            if jobs > count {
                level.down += &giving_up * (rates.abandonment)(jobs - count);
            }
            if jobs >= count {
                let is_full = Some(jobs) == self.capacity;
                let joining = if is_full { 0.0 } else { (rates.admission)(jobs - count) };
                level.up *= joining;
                level.local += &refusing * (1.0 - joining);
            }
            (level, completions)
        };

        let (mut above, top_completions) = at(top);
        let (mut local, mut beyond) = (above.local.clone(), None);
        if self.capacity.is_none() {
            let mut repeating = full;
            self.speed_up(&mut repeating, (rates.speed)(top));
            local = reduce(&repeating, self.restart(), &[])?.local;
            let stay = sojourn(local.clone(), &repeating.down.column_sum())?;
            beyond = Some(dense::product(&repeating.up, &stay));
        }
        let (mut steps, mut completions) = (Vec::new(), top_completions.clone());
        for jobs in (0..top).rev() {
            let (below, below_completions) = at(jobs);
            let rise = dense::product(&below.up, &sojourn(local, &above.down.column_sum())?);
            local = dense::product(&rise, &above.down) + &below.local;
            steps.push((rise, std::mem::replace(&mut completions, below_completions)));
            above = below;
        }

        let mut ascent = Ascent::new(stationary(local)?, self.arrivals.d1.column_sum());
        steps.iter().rev().for_each(|(rise, completions)| ascent.step(rise, completions));
        if let Some(rise) = beyond {
            let most = MOST_LEVELS.min((MOST_WORK / order / order) as usize);
            while ascent.log_scale > ascent.heaviest + NEGLIGIBLE.ln() {
                if ascent.levels.len() > top + most {
                    return Err(Failure::TooLarge);
                }
                ascent.step(&rise, &top_completions);
            }
        }
        ascent.into_law()
    }

    fn speed_up(&self, level: &mut Level, speed: f64) {
        if speed != 1.0 {
            let states = level.local.nrows() / self.arrivals.order();
            let of_arrivals = kronecker(&identity(states), &self.arrivals.d0);
            level.local = &level.local * speed + of_arrivals * (1.0 - speed);
            level.down *= speed;
        }
    }
}

/// The levels from the bottom up. Their weights span more than floating point does, so each has a scale.
struct Ascent {
    law: Row,
    log_scale: f64,
    heaviest: f64,
    arrival_rates: Column,
    /// Each level's scale, and its three entries of the [`LevelLaw`].
    levels: Vec<(f64, [f64; 3])>,
}

impl Ascent {
    fn new(law: Row, arrival_rates: Column) -> Self {
        let mut ascent =
            Self { law, log_scale: 0.0, heaviest: 0.0, arrival_rates, levels: Vec::new() };
        ascent.record(0.0);
        ascent
    }

    fn step(&mut self, rise: &Matrix, completions: &Column) {
        self.law = times(&self.law, rise);
        let size = self.law.amax().max(f64::MIN_POSITIVE);
        self.law /= size;
        self.log_scale += size.ln();
        self.heaviest = self.heaviest.max(self.log_scale);
        self.record(self.law.tr_dot(completions));
    }

    fn record(&mut self, completions: f64) {
        let arrivals = self.law.iter().zip(self.arrival_rates.iter().cycle()).map(|(p, r)| p * r);
        self.levels.push((self.log_scale, [self.law.sum(), arrivals.sum(), completions]));
    }

    fn into_law(self) -> Result<LevelLaw, Failure> {
        let [mut probabilities, mut arrivals, mut completions]: [Vec<f64>; 3] =
            [0, 1, 2].map(|at| {
                self.levels
                    .iter()
                    .map(|(scale, of)| of[at] * (scale - self.heaviest).exp())
                    .collect()
            });
        let total: f64 = probabilities.iter().sum();
        let all = probabilities.iter_mut().chain(&mut arrivals).chain(&mut completions);
        all.for_each(|entry| *entry /= total);
        let law = LevelLaw { probabilities, arrivals, completions };
        if total.is_normal() { Ok(law) } else { Err(Failure::Singular) }
    }
}
