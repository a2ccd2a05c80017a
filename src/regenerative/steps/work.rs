//! Work on a ladder of levels.
//!
//! The amount of work is not drawn at the start. It ends with its hazard whenever the work held
//! passes its record, so one rule covers the policies prs, pri and prd and partial loss.

use crate::regenerative::delay::{Delay, neighbours};
use crate::regenerative::graph::Effect;

/// The work that is held, in levels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Held {
    pub level: u32,
    /// The part that an incremental loss would act on.
    pub at_stake: u32,
    /// The highest level at which the work is known not to end.
    pub record: u32,
}

/// Up to two outcomes with their chances. What is left of 1 is the chance that the work ends.
pub(super) type Outcomes = [(Held, f64); 2];

pub(super) struct Levels {
    size: f64,
    /// The chance that the work is more than each level.
    survivals: Vec<f64>,
    /// The highest level at which it cannot end.
    safe: u32,
    /// Whether it is drawn again when nothing is kept.
    redraws: bool,
}

impl Levels {
    pub fn new(work: &Delay, size: f64, reach: f64, redraws: bool) -> Self {
        let last = (reach / size).ceil() as usize + 1;
        let survivals = match work.atoms.is_empty() {
            true => work.survivals(size, last),
            // Work between two levels is done at the upper one.
            false => (0..=last).map(|level| work.survival(level as f64 * size)).collect(),
        };
        let safe = survivals.partition_point(|&survival| survival >= 1.0 - 1e-15).max(1) as u32 - 1;
        Self { size, survivals, safe, redraws }
    }

    pub fn first(&self) -> Held {
        Held { record: self.safe, ..Held::default() }
    }

    /// After `gain` more work, which is `at_stake` or not.
    pub fn earn(&self, held: Held, gain: f64, at_stake: bool) -> Outcomes {
        neighbours(gain / self.size).map(|(levels, share)| {
            let levels = levels.min(self.survivals.len()) as u32;
            let at_stake = if at_stake { held.at_stake + levels } else { 0 };
            self.rise(Held { level: held.level + levels, at_stake, ..held }, share)
        })
    }

    /// After a firing.
    pub fn change(&self, held: Held, effect: &Effect) -> Outcomes {
        let at_stake = f64::from(if effect.secures { held.at_stake } else { held.level });
        let kept = f64::from(held.level) - (1.0 - effect.keep) * at_stake;
        let record = if self.redraws && effect.keep == 0.0 { self.safe } else { held.record };
        neighbours((kept + effect.impulse / self.size).max(0.0)).map(|(level, share)| {
            let level = level.min(self.survivals.len()) as u32;
            self.rise(Held { level, at_stake: 0, record }, share)
        })
    }

    fn rise(&self, held: Held, share: f64) -> (Held, f64) {
        let survival = |level: u32| self.survivals.get(level as usize).copied().unwrap_or(0.0);
        let record = held.record.max(held.level);
        (Held { record, ..held }, share * survival(record) / survival(held.record))
    }
}
