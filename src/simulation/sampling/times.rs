//! A stream of times with random numbers of its own.

use super::sampler::Sampler;
use super::variates::Random;
use crate::law::{Arrivals, Distribution, Map, Shape, Stream};
use crate::numeric::{Column, Matrix};
use rand::SeedableRng;
use std::sync::Arc;

/// The most times that are drawn ahead.
const BLOCK: usize = 32;

/// The service times of a visit, the gaps of a source, or any other series of times.
///
/// Times are drawn a block ahead, which keeps the choice of law out of the event loop.
#[derive(Debug, Clone)]
#[repr(C)]
pub(crate) struct Times {
    /// The times from `next` up to `drawn` are still to come.
    next: usize,
    drawn: usize,
    pub mean: f64,
    luck: Luck,
    block: [f64; BLOCK],
    random: Random,
    pub sampler: Sampler,
    /// Of a Markovian process: the phase before the block, and after each of its times.
    phases: [u32; BLOCK + 1],
}

/// What was to be expected of a draw.
#[derive(Debug, Clone)]
enum Luck {
    /// It was set in advance.
    None,
    Independent {
        variance: f64,
    },
    ByPhase(Arc<[Outlook]>),
}

/// What lies ahead of an arrival in one phase.
#[derive(Debug, Clone, Copy)]
struct Outlook {
    /// v: by how much all gaps to come exceed their mean, in expectation.
    excess: f64,
    /// Of the next gap plus the next phase's excess.
    variance: f64,
}

/// By how much a draw differed from what was expected. Its mean is 0, whatever came before.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Surprise {
    pub size: f64,
    pub variance: f64,
}

impl Surprise {
    /// Of something that had this chance, and happened or did not.
    #[inline(always)]
    pub fn of_trial(happened: bool, chance: f64) -> Self {
        Self { size: f64::from(happened) - chance, variance: chance * (1.0 - chance) }
    }
}

impl Times {
    pub fn of_time(law: &Distribution) -> Self {
        let law = if let Shape::Moments { .. } = law.shape() { &*law.concrete() } else { law };
        let sampler = Sampler::of_time(law);
        let luck = match sampler {
            Sampler::Constant(_) | Sampler::Replay { .. } => Luck::None,
            _ => Luck::Independent { variance: law.scv() * law.mean().powi(2) },
        };
        Self::new(sampler, law.mean(), luck)
    }

    pub fn of_arrivals(arrivals: &Arrivals) -> Self {
        let mean = 1.0 / arrivals.rate();
        let luck = match arrivals.stream() {
            Stream::Renewal(gap) => return Self::of_time(gap),
            Stream::Markovian(map) => outlooks(map, mean).map_or(Luck::None, Luck::ByPhase),
            Stream::Trace(_) => Luck::None,
        };
        Self::new(Sampler::of_arrivals(arrivals), mean, luck)
    }

    fn new(sampler: Sampler, mean: f64, luck: Luck) -> Self {
        let (block, phases, random) = ([0.0; BLOCK], [0; BLOCK + 1], Random::seed_from_u64(0));
        Self { next: 0, drawn: 0, mean, luck, block, random, sampler, phases }
    }

    /// Begins a run: a Markovian process in its steady state, a replay `share` of the way through.
    pub fn begin(&mut self, share: f64, random: Random) {
        self.random = random;
        self.sampler.begin(share, &mut self.random);
    }

    #[inline(always)]
    pub fn draw(&mut self) -> f64 {
        if self.next == self.drawn {
            // Blocks start small, so that a very short run wastes few draws.
            (self.next, self.drawn) = (0, (2 * self.drawn).clamp(2, BLOCK));
            self.sampler.fill(&mut self.block[..self.drawn], &mut self.phases, &mut self.random);
        }
        self.next += 1;
        self.block[(self.next - 1) % BLOCK]
    }

    /// What is left, at an arbitrary moment, of a time that has begun. Only before any `draw`.
    pub fn residual(&mut self) -> f64 {
        self.sampler.residual(&mut self.random)
    }

    /// Whether draws have a surprise.
    pub fn is_centred(&self) -> bool {
        !matches!(self.luck, Luck::None)
    }

    /// That of the latest draw, which gave `time`, unless it was set in advance.
    #[inline(always)]
    pub fn surprise(&self, time: f64) -> Option<Surprise> {
        match &self.luck {
            Luck::None => None,
            &Luck::Independent { variance } => Some(Surprise { size: time - self.mean, variance }),
            Luck::ByPhase(outlooks) => {
                let [before, after] =
                    [self.next - 1, self.next].map(|at| outlooks[self.phases[at] as usize]);
                let size = time - self.mean + after.excess - before.excess;
                Some(Surprise { size, variance: before.variance })
            }
        }
    }

    /// The expected excess of all times after the latest over their mean.
    #[inline(always)]
    pub fn excess(&self) -> f64 {
        match &self.luck {
            Luck::ByPhase(outlooks) => outlooks[self.phases[self.next] as usize].excess,
            _ => 0.0,
        }
    }
}

/// Solves v = m − mean + P v, where m = N 1, P = N D₁ and N = (−D₀)⁻¹. Adding 1 α, with α the phase
/// law at arrivals, makes I − P regular and picks the solution with α v = 0.
fn outlooks(map: &Map, mean: f64) -> Option<Arc<[Outlook]>> {
    let order = map.order();
    let (stays, ones) = ((-&map.d0).try_inverse()?, Column::repeat(order, 1.0));
    let (gaps, next) = (&stays * &ones, &stays * &map.d1);
    let equations = Matrix::identity(order, order) - &next + &ones * map.gap().alpha;
    let excess = equations.lu().solve(&gaps.add_scalar(-mean))?;
    let square = 2.0 * &stays * (&gaps + &next * &excess) + &next * excess.map(|v| v * v);
    let outlook = |(&excess, square): (&f64, &f64)| Outlook {
        excess,
        variance: square - (mean + excess).powi(2),
    };
    let outlooks: Arc<[Outlook]> = excess.iter().zip(&square).map(outlook).collect();
    outlooks.iter().all(|outlook| outlook.variance.is_finite()).then_some(outlooks)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn surprises_of_a_bursty_source_are_centred_and_uncorrelated() {
        let arrivals = Arrivals::mmpp(&[6.0, 0.2], &[vec![0.0, 0.9], vec![0.1, 0.0]]).unwrap();
        let (mut gaps, draws) = (Times::of_arrivals(&arrivals), 200_000);
        gaps.begin(0.0, Random::seed_from_u64(1));
        let (mut sums, mut last) = ([0.0; 3], 0.0);
        for _ in 0..draws {
            let gap = gaps.draw();
            let surprise = gaps.surprise(gap).unwrap();
            let score = surprise.size / surprise.variance.sqrt();
            sums = [sums[0] + score, sums[1] + score * score, sums[2] + score * last];
            last = score;
        }
        let [mean, square, lagged] = sums.map(|sum| sum / f64::from(draws));
        assert!(
            mean.abs() < 0.01 && (square - 1.0).abs() < 0.05 && lagged.abs() < 0.01,
            "{sums:?}"
        );
    }
}
