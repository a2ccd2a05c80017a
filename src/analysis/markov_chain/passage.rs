//! The time until a tagged job's chain ends, by uniformization.

use crate::analysis::time_law::{TimeLaw, tails};
use crate::simulation::Monitor;
use crate::state_space::network::{DONE, LOST};
use crate::state_space::{Explored, Moves};

/// The steps end once this share is left of the jobs that have taken any time.
const NEGLIGIBLE: f64 = 1e-14;
/// Smaller probabilities are dropped before they turn subnormal, which would be slow.
const FLOOR: f64 = 1e-200;
/// The law keeps a number for each step, and its percentiles take longer as they grow.
const MOST_STEPS: usize = 2_000_000;

/// An Erlang law of few phases needs about a third of the steps that its median suggests.
const HOPE: f64 = 0.3;
/// Smaller chains may be long lines of phases, whose tails end far sooner than that.
const ALWAYS_TRIED: usize = 20_000;

/// A time, over the jobs that are not lost.
#[derive(Debug, Clone)]
pub(super) struct Passage {
    pub mean: f64,
    pub law: TimeLaw,
}

impl Passage {
    pub const ZERO: Self = Self { mean: 0.0, law: TimeLaw::ZERO };

    /// The time from `start`, which `tagged` was explored from. Each multiplication is taken from
    /// `work`, and there is no answer once that is spent.
    pub fn new(
        tagged: &Explored,
        start: &Moves,
        work: &mut f64,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let Explored { states, chain } = tagged;
        let (done, lost) = (states.find(DONE)?, states.find(LOST));
        let moves = chain.transitions().filter(|(from, to, _)| from != to);
        let mut moves: Vec<(u32, u32, f64)> =
            moves.map(|(from, to, rate)| (from as u32, to as u32, rate)).collect();
        let mut stays = vec![0.0; states.len()];
        moves.iter().for_each(|&(from, _, rate)| stays[from as usize] += rate);
        let rate = stays.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        stays.iter_mut().for_each(|exit| *exit = 1.0 - *exit / rate);
        moves.iter_mut().for_each(|(_, _, chance)| *chance /= rate);

        let (mut now, mut next) = (vec![0.0; states.len()], vec![0.0; states.len()]);
        for (key, chance) in start.iter() {
            now[states.find(key)?] += chance;
        }
        let (mut ends, mut later) = (Vec::new(), 0.0);
        loop {
            later += if ends.is_empty() { 0.0 } else { now[done] };
            ends.push(std::mem::take(&mut now[done]));
            lost.into_iter().for_each(|lost| now[lost] = 0.0);
            let mut left = 0.0;
            for ((next, now), stays) in next.iter_mut().zip(&mut now).zip(&stays) {
                *now = if *now < FLOOR { 0.0 } else { *now };
                *next = *now * stays;
                left += *now;
            }
            if left <= NEGLIGIBLE * later {
                break;
            }
            *work -= (moves.len() + states.len()) as f64;
            // Once half have ended, the work to come is judged by how fast the tail has fallen.
            let to_come = if left < later && states.len() > ALWAYS_TRIED {
                NEGLIGIBLE.ln() / (left / (left + later)).ln() - 1.0
            } else {
                0.0
            };
            let to_come = HOPE * to_come * (ends.len() * (moves.len() + states.len())) as f64;
            if *work < to_come.max(0.0) || ends.len() > MOST_STEPS || monitor.interrupted() {
                return None;
            }
            moves
                .iter()
                .for_each(|&(from, to, chance)| next[to as usize] += chance * now[from as usize]);
            std::mem::swap(&mut now, &mut next);
        }
        let total = Some(ends[0] + later).filter(|&total| total > 0.0)?;
        ends.iter_mut().for_each(|share| *share /= total);
        let tails = tails(&ends);
        Some(Self {
            mean: tails.iter().rev().sum::<f64>() / rate,
            law: TimeLaw::Stages { rate, tails: tails.into() },
        })
    }
}
