//! A mixture's distance from the samples' moments, body and tail.

use super::histogram::Bin;
use super::mixture::Mixture;
use crate::fit::least_squares::Problem;
use crate::numeric::{Column, Matrix};

/// The change of a parameter that derivatives are taken over: well above rounding, and well
/// below any step.
const NUDGE: f64 = 1e-6;

/// The relative misses that cost 1, before sampling error is added. The second moment sets the mean
/// wait (Pollaczek and Khinchine) and so is held tightest; the third sets its variance.
const SECOND_MOMENT: f64 = 0.001;
const THIRD_MOMENT: f64 = 0.01;
const TAIL: f64 = 0.03;
/// The same for P(X > x), as an absolute miss: a tenth of the distance between two targets.
const BODY: f64 = 0.006;

/// A figure of the samples at the time `at`, and the miss that costs 1.
struct Target {
    at: f64,
    measured: f64,
    tolerance: f64,
}

pub(super) struct Targets {
    /// The second and third moments, which set the mean and the variance of the wait.
    moments: [f64; 2],
    third_tolerance: f64,
    /// P(X > x) through the body.
    body: Vec<Target>,
    /// E[max(X − x, 0)] from the median to the far tail. Long waits come from it.
    tail: Vec<Target>,
}

/// A mixture of mean 1, with its misses.
pub(super) struct Candidate {
    pub mixture: Mixture,
    pub residuals: Column,
}

impl Targets {
    /// `samples` have mean 1, and `bins` are theirs.
    pub fn new(samples: &[f64], bins: &[Bin]) -> Self {
        let count = samples.len() as f64;
        let moment = |power| samples.iter().map(|x| x.powi(power)).sum::<f64>() / count;
        // Half of a bin counts as above its value, which puts a curve through a coarse clock's steps.
        let mut above = 1.0;
        let survivals = Vec::from_iter(bins.iter().map(|bin| {
            above -= bin.weight;
            above + bin.weight / 2.0
        }));
        let nearest = |share: f64| survivals.partition_point(|&it| it > share).min(bins.len() - 1);
        let body = (0..16).map(|step| nearest((step as f64 + 0.5) / 16.0)).map(|index| Target {
            at: bins[index].value,
            measured: survivals[index],
            tolerance: BODY.hypot(0.4 / count.sqrt()).hypot(bins[index].weight / 4.0),
        });
        let shares = std::iter::successors(Some(0.5), |share| Some(share / 2.5));
        let tail = shares.take_while(|share| share * count >= 5.0).take(10).map(|share| {
            let at = bins[nearest(share)].value;
            let measured: f64 = bins.iter().map(|it| it.weight * (it.value - at).max(0.0)).sum();
            Target { at, measured, tolerance: TAIL.hypot(1.0 / (share * count).sqrt()) }
        });
        Self {
            moments: [moment(2), moment(3)],
            third_tolerance: THIRD_MOMENT.hypot(1.0 / count.sqrt()),
            body: body.collect(),
            tail: tail.collect(),
        }
    }

    pub fn candidate(&self, mixture: Mixture) -> Option<Candidate> {
        let mixture = mixture.normalised();
        let moments = [
            (mixture.moment(2) / self.moments[0]).ln() / SECOND_MOMENT,
            (mixture.moment(3) / self.moments[1]).ln() / self.third_tolerance,
        ];
        let body = self.body.iter().map(|it| (mixture.tail(it.at).0 - it.measured) / it.tolerance);
        // An excess far below a thousandth of the mean adds nothing to any wait.
        let ratio = |it: &Target| (mixture.tail(it.at).1 + 1e-3) / (it.measured + 1e-3);
        let tail = self.tail.iter().map(|it| ratio(it).ln() / it.tolerance);
        // The other targets yield to the moments: a large miss costs only in proportion.
        let soft = body.chain(tail).map(|miss| miss * (1.0 + miss * miss / 9.0).powf(-0.25));
        let residuals = Column::from_vec(moments.into_iter().chain(soft).collect());
        residuals.iter().all(|miss| miss.is_finite()).then_some(Candidate { mixture, residuals })
    }
}

impl Problem for Targets {
    type Point = Candidate;

    fn residuals(point: &Candidate) -> &Column {
        &point.residuals
    }

    fn gradients(&self, point: &Candidate) -> Option<Matrix> {
        let count = 2 * point.mixture.0.len();
        let row = |parameter| {
            let step = Column::from_fn(count, |i, _| if i == parameter { NUDGE } else { 0.0 });
            Some((self.moved(point, &step)?.residuals - &point.residuals).transpose() / NUDGE)
        };
        Some(Matrix::from_rows(&(0..count).map(row).collect::<Option<Vec<_>>>()?))
    }

    fn moved(&self, point: &Candidate, step: &Column) -> Option<Candidate> {
        let mut mixture = point.mixture.clone();
        for (branch, change) in mixture.0.iter_mut().zip(step.as_slice().chunks(2)) {
            branch.weight = (branch.weight * change[0].exp()).max(1e-13);
            branch.mean = (branch.mean * change[1].exp()).max(1e-5);
        }
        self.candidate(mixture)
    }
}
