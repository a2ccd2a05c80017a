//! Balanced truncation of a bilinear system: which few directions carry its past to its future.

use super::operator::{Side, Space, Term, stacked};
use super::resolvent::{Resolvent, Tridiagonal};
use super::tagged::Tagged;
use crate::numeric::Matrix;
use crate::numeric::dense::{gemm, inverse, leading_singular, product, product_transposed};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// Directions with a smaller Hankel singular value are rounding noise: the root of the precision,
/// since the Gramians are kept as factors.
const NOISE: f64 = 1e-8;
/// The same for the excess of future outputs, which has been through one more solve.
const EXCESS_NOISE: f64 = 1e-7;

/// How much an event counts, in the Gramians, beside the one before it. Empirical.
const LATER_EVENTS: f64 = 0.3;

/// The directions that keep the excess of pairs of events exact inside a loop. Empirical.
const SECOND_EXCESSES: usize = 2;

/// A kind of event through which the system meets the rest of the network.
pub struct Channel<'a> {
    pub terms: Vec<Term<'a>>,
    pub weight: f64,
}

/// A large system in its steady state.
pub struct System<'a> {
    pub space: &'a Space<'a>,
    pub generator: &'a Tridiagonal,
    pub pi: &'a Matrix,
    pub at_rest: &'a Resolvent,
    /// The slowest and the fastest rate at which it forgets.
    pub rates: RangeInclusive<f64>,
    pub channels: Vec<Channel<'a>>,
    /// Whether it is part of a loop whose other nodes are still to come.
    pub is_open: bool,
    /// If jobs are followed through the node, every measure is that much wider than the space.
    pub tagged: Option<&'a Tagged<'a>>,
}

impl System<'_> {
    /// Adds `factor` times `batch` times S.
    fn add_weighed(&self, sum: &mut Matrix, factor: f64, batch: &Matrix, side: usize) {
        let terms = [Term::alone(factor, self.space.mass)];
        self.space.add_applied(sum, &terms, batch, SIDES[side]);
        self.tagged_on(side).inspect(|tagged| tagged.add_applied(sum, &terms, batch));
    }

    fn tagged_on(&self, side: usize) -> Option<&Tagged<'_>> {
        self.tagged.filter(|_| SIDES[side] == Side::Left)
    }
}

/// How much work to put into a basis.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most directions to find.
    pub directions: usize,
    /// The ratio between neighbouring ADI shifts.
    pub shift_ratio: f64,
    /// The longest run of events, less one, whose joint effect is weighed.
    pub passes: usize,
}

/// Measures and functions with `left` S `right`ᵀ = I, the most important first.
pub struct Basis {
    pub left: Matrix,
    pub right: Matrix,
    /// The Hankel singular value of each direction.
    pub hankel_values: Vec<f64>,
}

/// A batch for each side.
type Pair = [Matrix; 2];
const SIDES: [Side; 2] = [Side::Left, Side::Right];

fn on_both_sides(work: impl Fn(usize) -> Matrix + Sync) -> Pair {
    rayon::join(|| work(0), || work(1)).into()
}

/// At most `count` combinations of `pushed`: those that the other side's factor sees best.
fn best_seen(pushed: Matrix, other: &Matrix, count: usize) -> Matrix {
    if pushed.nrows() <= count {
        return pushed;
    }
    let seen = leading_singular(&product_transposed(&pushed, other), count, 0.0);
    product(&seen.u.transpose(), &pushed)
}

/// The resolvents at one shift: of the system, and of a tagged job's position.
struct Shift {
    rate: f64,
    resolvent: Resolvent,
    tagged: Option<Resolvent>,
}

/// A system with its resolvents at shifts that span its time scales.
pub struct Balancer<'a> {
    system: &'a System<'a>,
    effort: Effort,
    shifts: Vec<Shift>,
    /// π and 1, and each of them times S.
    steady: Pair,
    weighed: Pair,
    /// π M 1 for each channel M.
    means: Vec<f64>,
}

impl<'a> Balancer<'a> {
    pub fn new(system: &'a System<'a>, effort: Effort) -> Option<Self> {
        let (space, fastest) = (system.space, *system.rates.end());
        let span = (fastest / system.rates.start()).clamp(2.0, 1e14);
        let steps = span.log(effort.shift_ratio).ceil() as usize;
        let shifts = (0..=steps).into_par_iter().map(|step| {
            let rate = fastest / span.powf(step as f64 / steps as f64);
            let tagged = match system.tagged {
                Some(tagged) => Some(tagged.generator.shifted(&tagged.space, rate)?),
                None => None,
            };
            Some(Shift { rate, resolvent: system.generator.shifted(space, rate)?, tagged })
        });
        let mut steady = [system.pi.clone(), space.one()];
        if let Some(tagged) = system.tagged {
            steady[0].resize_horizontally_mut(space.size() + tagged.width(), 0.0);
            tagged.solve(&tagged.generator.leaking(0, tagged.throughput)?, &mut steady[0]);
        }
        let weighed = [0, 1].map(|side| {
            let mut weighed = Matrix::zeros(1, steady[side].ncols());
            system.add_weighed(&mut weighed, 1.0, &steady[side], side);
            weighed
        });
        let mean = |channel: &Channel| {
            system.pi.dot(&space.apply(&channel.terms, &steady[1], Side::Right))
        };
        let means = system.channels.iter().map(mean).collect();
        Some(Self {
            system,
            effort,
            shifts: shifts.collect::<Option<_>>()?,
            steady,
            weighed,
            means,
        })
    }

    /// The basis that `cycles` turns through the shifts give. Real shifts converge slowly on modes
    /// that oscillate, as those of nearly constant times do, and then more turns are needed.
    pub fn basis(&self, cycles: usize) -> Option<Basis> {
        let Effort { directions, passes, .. } = self.effort;
        let pushed = on_both_sides(|side| self.pushed(&self.steady[side], side));
        let first = on_both_sides(|side| self.gramian_factor(pushed[side].clone(), side, cycles));
        let mut factors = first.clone();
        for _ in 0..passes {
            let hankel = leading_singular(&self.hankel(&factors), directions, NOISE);
            let Some(&largest) = hankel.values.first() else { break };
            // Later events count for less, so that the series over runs of events converges.
            let weight = (LATER_EVENTS / (1.0 + 2.0 * largest)).sqrt();
            let leading = [hankel.u, hankel.v].map(|turn| turn.transpose() * weight);
            factors = on_both_sides(|side| {
                let pushed = self.pushed(&product(&leading[side], &factors[side]), side);
                let seen = best_seen(pushed, &factors[1 - side], directions);
                stacked(&[first[side].clone(), self.gramian_factor(seen, side, cycles)])
            });
        }
        let [_, pushed_one] = pushed;
        let mut excess = self.excess(pushed_one);
        let slow = self.system.rates.start().sqrt();
        // Under heavy feedback a queue length hangs on the square of the work that is on its way back.
        if self.system.is_open {
            let second =
                self.excess(best_seen(self.pushed(&excess, 1), &factors[0], SECOND_EXCESSES));
            excess = stacked(&[excess, second * slow]);
        }
        self.balanced(factors, &(excess * slow))
    }

    /// For each centred rate, what it is expected to add up to over all the future, as a function of the state.
    fn excess(&self, mut rates: Matrix) -> Matrix {
        self.system.at_rest.solve(&mut rates, Side::Right);
        let offset = product_transposed(&rates, &self.weighed[0]);
        gemm(&mut rates, -1.0, &offset, &self.steady[1], 1.0);
        rates
    }

    /// What one event of each channel does to each vector, less what it does on average.
    fn pushed(&self, batch: &Matrix, side: usize) -> Matrix {
        let space = self.system.space;
        let push = |(channel, mean): (&Channel, &f64)| {
            let mut pushed = space.apply(&channel.terms, batch, SIDES[side]);
            space.add_applied(&mut pushed, &[Term::alone(-mean, space.mass)], batch, SIDES[side]);
            if let Some(tagged) = self.system.tagged_on(side) {
                tagged.add_applied(&mut pushed, &tagged.centred(&channel.terms), batch);
            }
            pushed * channel.weight
        };
        let mut pushed =
            stacked(&self.system.channels.iter().zip(&self.means).map(push).collect::<Vec<_>>());
        let steady_part = product_transposed(&pushed, &self.steady[1 - side]);
        gemm(&mut pushed, -1.0, &steady_part, &self.weighed[side], 1.0);
        pushed
    }

    /// A low-rank factor of the Gramian that `residual` drives, by the ADI iteration.
    fn gramian_factor(&self, mut residual: Matrix, side: usize, cycles: usize) -> Matrix {
        let step = |shift: &Shift| {
            let mut solved = residual.clone();
            shift.resolvent.solve(&mut solved, SIDES[side]);
            if let Some((tagged, resolvent)) =
                self.system.tagged_on(side).zip(shift.tagged.as_ref())
            {
                tagged.solve(resolvent, &mut solved);
            }
            self.system.add_weighed(&mut residual, -2.0 * shift.rate, &solved, side);
            solved * (2.0 * shift.rate).sqrt()
        };
        let steps = self.shifts.iter().cycle().take(self.shifts.len() * cycles);
        stacked(&steps.map(step).collect::<Vec<_>>())
    }

    fn hankel(&self, [left, right]: &Pair) -> Matrix {
        product_transposed(left, &self.system.space.weighed(right, Side::Right))
    }

    /// The steady pair; then the expected excess of future outputs, without which the reduced
    /// process would leak jobs; then the leading directions of what those leave.
    fn balanced(&self, [left, right]: Pair, excess: &Matrix) -> Option<Basis> {
        let (space, directions) = (self.system.space, self.effort.directions);
        let weighed_left = space.weighed(&left, Side::Left);
        let kept = leading_singular(
            &product_transposed(&weighed_left, excess),
            directions - 1,
            EXCESS_NOISE,
        );
        let kept_right = product(&scaled_rows(&kept.v, &kept.values), excess);
        let kept_left = scaled_rows(&kept.u, &kept.values);

        // The right factor loses its part along the excess, and the left its part that sees it.
        let mut hankel = product_transposed(&weighed_left, &right);
        let along = product(&kept_left, &hankel);
        let seeing = &kept.u * kept.u.tr_mul(&hankel);
        hankel -= seeing;
        let rest = leading_singular(&hankel, directions - 1 - kept.values.len(), NOISE);
        let rest_turn = scaled_rows(&rest.v, &rest.values);
        let mut rest_right = product(&rest_turn, &right);
        gemm(&mut rest_right, -1.0, &product_transposed(&rest_turn, &along), &kept_right, 1.0);

        let left = product(&stacked(&[kept_left, scaled_rows(&rest.u, &rest.values)]), &left);
        let left = stacked(&[self.steady[0].clone(), left]);
        let right = stacked(&[self.steady[1].clone(), kept_right, rest_right]);
        let pair = [left, right];
        let left = product(&inverse(self.hankel(&pair))?, &pair[0]);
        let hankel_values = [&[1.0][..], &kept.values, &rest.values].concat();
        let [_, right] = pair;
        Some(Basis { left, right, hankel_values })
    }
}

/// Singular vectors as rows, each over the root of its value.
fn scaled_rows(vectors: &Matrix, values: &[f64]) -> Matrix {
    Matrix::from_fn(values.len(), vectors.nrows(), |i, j| vectors[(j, i)] / values[i].sqrt())
}
