//! Phase-type times and Markovian arrivals, sampled by following their chain jump by jump.

use super::choice::Choice;
use super::variates::{Random, exponential};
use crate::law::{Map, PhaseType};
use crate::numeric::{Matrix, Row};

/// How often a run should have entered each phase before its intervals are believed.
const VISITS: f64 = 200.0;
/// A phase that holds less of the time than this is not waited for.
const NEGLIGIBLE_SHARE: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
struct Jump {
    to: u32,
    /// Whether the time that is being sampled ends with this jump.
    ends: bool,
}

#[derive(Debug)]
struct Phase {
    mean_stay: f64,
    jumps: Choice<Jump>,
}

/// A Markov chain, some of whose jumps end a time.
#[derive(Debug)]
pub(crate) struct Walk {
    /// The phase in which a time begins, and the phase at an arbitrary moment.
    first: Choice<usize>,
    any: Choice<usize>,
    phases: Vec<Phase>,
    /// The mean number of jumps in one time.
    pub jumps: f64,
    /// How many times it takes to have seen every phase that matters often enough.
    pub draws_needed: f64,
}

impl Walk {
    /// The chain of an arrival process.
    pub fn of_arrivals(map: &Map) -> Self {
        let shares = map.stationary().unwrap_or_else(|| Row::repeat(map.order(), 1.0));
        let stays = &shares / (&shares * &map.d1).sum();
        Self::new(&shares, &map.d0, &map.d1, &stays)
    }

    /// The chain of a phase-type time.
    pub fn of_time(law: &PhaseType) -> Self {
        let exits = Matrix::from_column_slice(law.order(), 1, law.exits().as_slice());
        let stays = (-law.t.transpose()).lu().solve(&law.alpha.transpose());
        let stays = stays.map_or_else(|| law.alpha.clone(), |stays| stays.transpose());
        Self::new(&law.alpha, &law.t, &exits, &stays)
    }

    /// `stays` holds the mean time that one sample spends in each phase.
    fn new(first: &Row, hidden: &Matrix, ending: &Matrix, stays: &Row) -> Self {
        let phase = |from: usize| {
            let jump = |to: usize, ends: bool| Jump { to: to as u32, ends };
            let others = (0..hidden.ncols()).filter(|&to| to != from);
            let moves = others.map(|to| (jump(to, false), hidden[(from, to)]));
            let ends = (0..ending.ncols()).map(|to| (jump(to, true), ending[(from, to)]));
            Phase { mean_stay: -1.0 / hidden[(from, from)], jumps: Choice::new(moves.chain(ends)) }
        };
        let phases: Vec<Phase> = (0..hidden.nrows()).map(phase).collect();
        let jumps = phases.iter().zip(stays).map(|(phase, stay)| stay / phase.mean_stay).sum();
        // An arrival that stays in its phase is no new visit to it.
        let repeats = |i: usize| if ending.is_square() { ending[(i, i)] } else { 0.0 };
        let rarest = (0..phases.len())
            .filter(|&i| stays[i] > NEGLIGIBLE_SHARE * stays.sum())
            .map(|i| stays[i] * (-hidden[(i, i)] - repeats(i)))
            .filter(|&visits| visits > 1e-14)
            .fold(1.0, f64::min);
        let first = Choice::new(first.iter().copied().enumerate());
        let any = Choice::new(stays.iter().copied().enumerate());
        Self { first, any, phases, jumps, draws_needed: VISITS / rarest }
    }

    #[inline]
    pub fn any_phase(&self, random: &mut Random) -> usize {
        self.any.pick(random)
    }

    /// One phase-type time.
    #[inline]
    pub fn time(&self, random: &mut Random) -> f64 {
        self.time_from(self.first.pick(random), random)
    }

    /// The rest of a phase-type time that is in `phase`.
    #[inline]
    pub fn time_from(&self, mut phase: usize, random: &mut Random) -> f64 {
        let mut time = 0.0;
        loop {
            let (stay, ends) = self.step(&mut phase, random);
            time += stay;
            if ends {
                return time;
            }
        }
    }

    /// The next gaps between arrivals, from `phase` on, and the phase `after` each. Whether a jump
    /// ends a gap cannot be predicted, so no branch depends on it.
    pub fn fill_gaps(
        &self,
        gaps: &mut [f64],
        after: &mut [u32],
        phase: &mut usize,
        random: &mut Random,
    ) {
        let (mut filled, mut gap) = (0, 0.0);
        while let Some(slot) = gaps.get_mut(filled) {
            let (stay, ends) = self.step(phase, random);
            (*slot, after[filled]) = (gap + stay, *phase as u32);
            gap = *slot * f64::from(!ends);
            filled += usize::from(ends);
        }
    }

    /// Leaves `phase` for the next. Gives the stay in it, and whether the jump ends a time.
    #[inline(always)]
    fn step(&self, phase: &mut usize, random: &mut Random) -> (f64, bool) {
        let Phase { mean_stay, jumps } = &self.phases[*phase];
        let jump = jumps.pick(random);
        *phase = jump.to as usize;
        (mean_stay * exponential(random), jump.ends)
    }
}
