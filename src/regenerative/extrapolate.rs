//! Richardson's extrapolation to a step of 0, with an estimate of its error.

use super::solution::Figure;
use crate::numeric::{Column, Matrix};

/// The most steps that one extrapolation uses. More would magnify rounding over 10⁴ times.
const SMOOTH_WINDOW: usize = 7;
/// Where the error is no series in the step, only its first two powers are taken out.
const ROUGH_WINDOW: usize = 3;

/// No change is trusted to be less than this share of the one before, and the last counts this many
/// times. Without these, 1 of 77 random nets passed its bound, by a sixth.
const FASTEST_FALL: f64 = 0.03;
const MARGIN: f64 = 1.5;

/// Results for the first step divided by 1, 2, 3, …, and what they tend to.
pub(super) struct Extrapolation {
    is_smooth: bool,
    /// The powers of the step in the error, in rising order.
    powers: Vec<f64>,
    divisors: Vec<usize>,
    results: Vec<Vec<Figure>>,
    /// What was extrapolated after each result.
    limits: Vec<Vec<Figure>>,
}

impl Extrapolation {
    /// A law whose distribution starts as xᵃ adds the powers n + m a, for each of `singularities`.
    pub fn new(is_smooth: bool, singularities: &[f64]) -> Self {
        let whole = (1..SMOOTH_WINDOW).map(|n| n as f64);
        let mut powers: Vec<f64> = whole.clone().collect();
        for (a, m) in singularities.iter().flat_map(|a| whole.clone().map(move |m| (a, m))) {
            powers.extend(whole.clone().map(|n| n + m * a));
        }
        powers.sort_by(f64::total_cmp);
        powers.dedup_by(|next, kept| *next - *kept < 1e-4);
        Self { is_smooth, powers, divisors: Vec::new(), results: Vec::new(), limits: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.results.len()
    }

    /// What to divide the first step by next: 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, …, or powers of 2.
    pub fn next_divisor(&self) -> usize {
        match self.divisors.last() {
            None => 1,
            Some(&last) if self.is_smooth => {
                last + ((last + 2) / 4).max(1) - usize::from(last == 10)
            }
            Some(&last) => 2 * last,
        }
    }

    pub fn push(&mut self, result: Vec<Figure>) {
        self.divisors.push(self.next_divisor());
        self.results.push(result);
        let window = self.len().min(if self.is_smooth { SMOOTH_WINDOW } else { ROUGH_WINDOW });
        let first = self.len() - window;
        let step = |at: usize| self.divisors[first] as f64 / self.divisors[first + at] as f64;
        let power = |row: usize| row.checked_sub(1).map_or(0.0, |at| self.powers[at]);
        let system = Matrix::from_fn(window, window, |row, at| step(at).powf(power(row)));
        let unit = |at: usize| Column::from_fn(window, |row, _| f64::from(row == at));
        let weights = system.lu().solve(&unit(0)).unwrap_or_else(|| unit(window - 1));
        let mut limit = vec![Figure::default(); self.results[first].len()];
        for (result, weight) in self.results[first..].iter().zip(&weights) {
            for (sum, figure) in limit.iter_mut().zip(result) {
                sum.value += weight * figure.value;
                sum.error = sum.error.hypot(weight * figure.error);
            }
        }
        self.limits.push(limit);
    }

    /// The best values, once there are three results to judge them by.
    pub fn figures(&self) -> Option<Vec<Figure>> {
        let [.., _, _, latest] = &self.limits[..] else { return None };
        Some((0..latest.len()).map(|at| self.figure(at)).collect())
    }

    /// The error is the last change of the limit. A change can be small by chance, so it is raised
    /// to what the changes before it predict, and where they fall slowly, to the sum of those to come.
    fn figure(&self, at: usize) -> Figure {
        let limit = |back: usize| {
            self.len().checked_sub(back + 1).map_or(0.0, |n| self.limits[n][at].value)
        };
        let [last, before, earlier] = [0, 1, 2].map(|back| (limit(back) - limit(back + 1)).abs());
        let fall = |new: f64, old: f64| if new < old { new / old } else { 1.0 };
        let predicted =
            before * if self.is_smooth { fall(before, earlier).max(FASTEST_FALL) } else { 0.5 };
        let ratio = fall(last, before).min(0.8);
        let to_come = last * (ratio / (1.0 - ratio)).max(MARGIN);
        let Figure { value, error } = self.limits[self.len() - 1][at];
        Figure { value, error: error + to_come.max(predicted) }
    }

    /// Whether a figure has been exactly 0 so far, which a coarse step can make of a small value.
    pub fn has_zero(&self) -> bool {
        self.results.last().is_some_and(|result| result.iter().any(|figure| figure.value == 0.0))
    }
}
