//! A survival function as a table of polynomials.

use crate::numeric::{quadrature, roots};

/// The steps in one piece, and the degree of its polynomial.
pub(super) const STEPS: usize = 8;
/// A piece's values at equal steps, both ends included.
pub(super) type Values = [f64; STEPS + 1];

/// The largest eighth difference of a piece, relative to its height. Its error is then about 1e-10.
const ROUGHNESS: f64 = 1e-7;
/// Below this share of the first value, pieces keep an absolute accuracy and not a relative one.
const RELATIVE_DOWN_TO: f64 = 1e-6;
/// The table ends at this share of its first value.
const NEGLIGIBLE: f64 = 1e-16;
const MOST_TRIALS: usize = 5000;

/// P(X > t) for a time X ≥ 0, cheap to evaluate. It may jump, and is 0 after its last piece.
#[derive(Debug, Clone, Default)]
pub(crate) struct Curve {
    /// Each starts where the one before ends, and the first at 0.
    pub(super) pieces: Vec<Piece>,
}

#[derive(Debug, Clone)]
pub(super) struct Piece {
    pub start: f64,
    pub end: f64,
    /// Steps per unit of time.
    pace: f64,
    /// The coefficients of the powers of the number of steps from the middle.
    powers: Values,
}

impl Piece {
    /// The piece through `values`, and their eighth difference.
    pub fn interpolating(start: f64, end: f64, mut values: Values) -> (Self, f64) {
        for order in 1..=STEPS {
            for i in (order..=STEPS).rev() {
                values[i] = (values[i] - values[i - 1]) / order as f64;
            }
        }
        let roughness = values[STEPS].abs() * 40320.0;
        // Multiplies out Newton's form.
        for node in (0..STEPS).rev() {
            for i in node..STEPS {
                values[i] -= (node as f64 - STEPS as f64 / 2.0) * values[i + 1];
            }
        }
        (Self { start, end, pace: STEPS as f64 / (end - start), powers: values }, roughness)
    }

    fn line((start, from): (f64, f64), (end, to): (f64, f64)) -> Self {
        let mut powers = [0.0; STEPS + 1];
        (powers[0], powers[1]) = ((from + to) / 2.0, (to - from) / STEPS as f64);
        Self { start, end, pace: STEPS as f64 / (end - start), powers }
    }

    fn steps_from_middle(&self, t: f64) -> f64 {
        (t - self.start) * self.pace - STEPS as f64 / 2.0
    }

    pub fn value(&self, t: f64) -> f64 {
        let x = self.steps_from_middle(t);
        self.powers.iter().rev().fold(0.0, |sum, c| sum * x + c)
    }

    /// The integral from the piece's middle to `t`.
    pub fn area_to(&self, t: f64) -> f64 {
        let x = self.steps_from_middle(t);
        (0..=STEPS).rev().fold(0.0, |sum, k| (sum + self.powers[k] * ((k + 1) as f64).recip()) * x)
            / self.pace
    }

    pub fn scale(&mut self, times: f64, values: f64) {
        (self.start, self.end, self.pace) =
            (self.start * times, self.end * times, self.pace / times);
        self.powers.iter_mut().for_each(|power| *power *= values);
    }

    pub fn density(&self, t: f64) -> f64 {
        let x = self.steps_from_middle(t);
        -self.pace * (1..=STEPS).rev().fold(0.0, |sum, k| sum * x + k as f64 * self.powers[k])
    }
}

impl Curve {
    /// Straight lines through `corners`, which start at time 0. Two at one time make a jump.
    pub fn through(corners: &[(f64, f64)]) -> Self {
        let lines = corners.windows(2).filter(|pair| pair[1].0 > pair[0].0);
        Self { pieces: lines.map(|pair| Piece::line(pair[0], pair[1])).collect() }
    }

    /// Tabulates a function that is 1 up to `start` and smooth after it, and changes over times of
    /// about `scale`.
    pub fn of_function(start: f64, scale: f64, survival: impl Fn(f64) -> f64) -> Option<Self> {
        let finest = |at: f64| (1e-3 * scale.min(at - start)).max(1e-14 * scale);
        Self::through(&[(0.0, 1.0), (start, 1.0)]).continued(scale, finest, |at, width| {
            Some(std::array::from_fn(|i| survival(at + width * i as f64 / STEPS as f64)))
        })
    }

    /// Adds pieces from `sample(start, width)` until they are negligible. Widths double and halve to
    /// keep the accuracy, but not from `finest(start)` down. `None` if the values do not die out.
    pub(super) fn continued(
        mut self,
        mut width: f64,
        finest: impl Fn(f64) -> f64,
        mut sample: impl FnMut(f64, f64) -> Option<Values>,
    ) -> Option<Self> {
        let (mut start, mut first) = (self.end(), None);
        for _ in 0..MOST_TRIALS {
            let values = sample(start, width)?;
            if !values.iter().all(|value| value.abs() < 10.0) {
                return None;
            }
            let height = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            let first = *first.get_or_insert(height.max(1e-250));
            let allowed = ROUGHNESS * height.max(RELATIVE_DOWN_TO * first);
            let (piece, roughness) = Piece::interpolating(start, start + width, values);
            if roughness > allowed && width > finest(start) {
                width /= 2.0;
                continue;
            }
            start = piece.end;
            self.pieces.push(piece);
            if values[STEPS - 1].abs().max(values[STEPS].abs()) <= NEGLIGIBLE * first {
                return Some(self);
            }
            if roughness * 256.0 <= allowed {
                width *= 2.0;
            }
        }
        None
    }

    /// The time from which the function is 0.
    pub fn end(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.end)
    }

    /// Where each piece ends.
    pub fn knots(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().map(|piece| piece.end)
    }

    /// P(X > t).
    pub fn survival(&self, t: f64) -> f64 {
        if t < 0.0 {
            return 1.0;
        }
        let index = self.pieces.partition_point(|piece| piece.end <= t);
        self.pieces.get(index).map_or(0.0, |piece| piece.value(t).clamp(0.0, 1.0))
    }

    /// The least time t with P(X > t) ≤ `tail`.
    pub fn time_with_tail(&self, tail: f64) -> f64 {
        let Some(piece) = self.pieces.iter().find(|piece| piece.value(piece.end) <= tail) else {
            return self.end();
        };
        if piece.value(piece.start) <= tail {
            return piece.start;
        }
        roots::bracketed(|t| piece.value(t) - tail, piece.start, piece.end, 0.0)
            .unwrap_or(piece.end)
    }

    /// Times and weights with which E[f(X)] = Σ weight · f(time), for a smooth f.
    pub fn quadrature(&self) -> Vec<(f64, f64)> {
        let spread = self.pieces.iter().flat_map(|piece| {
            quadrature::gauss(piece.start, piece.end)
                .map(|(t, weight)| (t, weight * piece.density(t)))
        });
        self.jumps().chain(spread).filter(|&(_, weight)| weight != 0.0).collect()
    }

    /// The times at which X has an atom, with their probabilities, in rising order.
    pub fn jumps(&self) -> impl Iterator<Item = (f64, f64)> {
        let before = self.pieces.iter().map(|piece| (piece.end, piece.value(piece.end)));
        let after = self.pieces.iter().map(|piece| piece.value(piece.start)).chain([0.0]);
        let drops = [(0.0, 1.0)].into_iter().chain(before).zip(after);
        drops.map(|((t, before), after)| (t, before - after)).filter(|(_, drop)| drop.abs() > 1e-14)
    }

    /// The most that the function climbs above an earlier value, or falls below 0.
    /// It is 0, but for rounding, for a true distribution.
    pub fn largest_rise(&self) -> f64 {
        let values = self.pieces.iter().flat_map(|piece| {
            (0..=STEPS).map(|i| piece.value(piece.start + i as f64 / piece.pace))
        });
        let track =
            |(least, rise): (f64, f64), value: f64| (least.min(value), rise.max(value - least));
        values.chain([0.0]).fold((1.0, 0.0), track).1
    }
}
