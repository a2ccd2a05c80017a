//! A general law, as the methods that cut time into steps need it.

use crate::law::piecewise::{Density, Piece};
use crate::law::survival::{Curve, weibull_parameters};
use crate::law::{Distribution, Shape};
use crate::{Error, Fault, Result};

/// A hazard below this is rounding at the start of a law's support.
const ROUNDING: f64 = 1e-14;

/// The law of a timer, or of an amount of work.
#[derive(Debug)]
pub(super) struct Delay {
    pub law: Distribution,
    pub curve: Curve,
    /// The law exactly, if it is made of atoms and of straight pieces of density.
    pub pieces: Vec<Piece>,
    /// The probability that lies beyond each piece.
    tails: Vec<f64>,
    /// The values with their probabilities, in rising order, if the law is discrete.
    pub atoms: Vec<(f64, f64)>,
    /// Where the survival function jumps or has a kink.
    pub corners: Vec<f64>,
    /// The a of a distribution function that starts as xᵃ, unless that is whole.
    pub singularity: Option<f64>,
}

impl Delay {
    pub fn new(law: &Distribution) -> Result<Self> {
        let law = law.concrete().into_owned();
        let curve = law.curve().ok_or_else(|| {
            let fault = Fault::new("a law has parameters too extreme to tabulate");
            Error::Limit(fault.help("give it a smaller `scv`, or use `simulate`"))
        })?;
        let mut pieces = match *law.shape() {
            Shape::Deterministic { mean } => vec![Piece::flat(mean, mean, 1.0)],
            Shape::Uniform { min, max } => vec![Piece::flat(min, max, 1.0)],
            Shape::Piecewise(ref law) => law.pieces().to_vec(),
            Shape::DiscretePhaseType(ref law) => law.atoms.pieces().to_vec(),
            Shape::Trace(_) => curve.jumps().map(|(at, mass)| Piece::flat(at, at, mass)).collect(),
            _ => Vec::new(),
        };
        // A long trace is tabulated as slopes between some of its values.
        if pieces.iter().map(|piece| piece.probability).sum::<f64>() < 1.0 - 1e-9 {
            pieces.clear();
        }
        let mut tails = vec![0.0; pieces.len()];
        (1..pieces.len()).rev().for_each(|at| tails[at - 1] = tails[at] + pieces[at].probability);
        let is_discrete = pieces.iter().all(|piece| piece.from == piece.to);
        let atoms = pieces
            .iter()
            .filter(|_| is_discrete)
            .map(|piece| (piece.to, piece.probability))
            .collect();
        let corners = match *law.shape() {
            Shape::Pareto { scale, .. } => vec![scale],
            Shape::Trace(_) => curve.knots().collect(),
            _ => pieces.iter().flat_map(|piece| [piece.from, piece.to]).collect(),
        };
        let power = match *law.shape() {
            Shape::Gamma { scv, .. } => 1.0 / scv,
            Shape::Weibull { mean, scv } => weibull_parameters(mean, scv).0,
            _ => 1.0,
        };
        let singularity = Some(power).filter(|power| (power - power.round()).abs() > 1e-6);
        Ok(Self { law, curve, pieces, tails, atoms, corners, singularity })
    }

    pub fn is_discrete(&self) -> bool {
        !self.atoms.is_empty()
    }

    /// P(X > `time`). A corner that `time` misses only by rounding counts as passed.
    pub fn survival(&self, time: f64) -> f64 {
        if self.pieces.is_empty() {
            return self.curve.survival(time);
        }
        let at = self.pieces.partition_point(|piece| piece.to <= time * (1.0 + 1e-12));
        let Some(piece) = self.pieces.get(at) else { return 0.0 };
        let along =
            if time > piece.from { (time - piece.from) / (piece.to - piece.from) } else { 0.0 };
        let left = match piece.density {
            Density::Flat => 1.0 - along,
            Density::Rising => 1.0 - along * along,
            Density::Falling => (1.0 - along).powi(2),
        };
        self.tails[at] + piece.probability * left
    }

    /// The longest step that still shows the law's shape: half the range between its quartiles.
    pub fn resolution(&self) -> f64 {
        let [low, high] = [0.75, 0.25].map(|tail| self.curve.time_with_tail(tail));
        match self.atoms.len() {
            0 if high > low => (high - low) / 2.0,
            _ => self.law.mean(),
        }
    }

    /// A time beyond which lies less than the share `tail` of the moment of this `order`.
    pub fn reach(&self, tail: f64, order: usize) -> f64 {
        let whole = self.law.moment(order as u8);
        let mut time = self.curve.time_with_tail(tail);
        while time < self.curve.end()
            && time.powi(order as i32) * self.curve.survival(time) > tail * whole
        {
            time *= 1.25;
        }
        time.min(self.curve.end())
    }

    /// P(N > n) for n from 0 to `last`, or to the first that is 0, where N counts whole steps.
    ///
    /// An atom between two steps is shared between them so that the mean stays.
    pub fn survivals(&self, step: f64, last: usize) -> Vec<f64> {
        let mut survivals = vec![0.0; last + 1];
        if self.is_discrete() {
            for &(value, mass) in &self.atoms {
                for (steps, share) in neighbours(value / step) {
                    survivals[(steps.max(1) - 1).min(last)] += mass * share;
                }
            }
            (0..last).rev().for_each(|n| survivals[n] += survivals[n + 1]);
        } else if let Some(law) = self.law.as_phase_type() {
            // Exact far into the tail, where repeated work has its moments.
            let (jump, mut phases) = ((&law.t * step).exp(), law.alpha);
            for survival in &mut survivals {
                *survival = phases.sum();
                phases *= &jump;
            }
        } else {
            survivals = (0..=last).map(|n| self.survival(n as f64 * step)).collect();
        }
        survivals[0] = 1.0;
        for n in 1..=last {
            if survivals[n] > survivals[n - 1] * (1.0 - ROUNDING) {
                survivals[n] = survivals[n - 1];
            }
        }
        survivals.truncate(survivals.partition_point(|&survival| survival > 0.0) + 1);
        survivals
    }

    /// The chance of firing within the next step, at each age up to `reach`. The last age lasts
    /// until it fires, with the chance that gives it the right mean.
    pub fn hazards(&self, step: f64, reach: f64) -> Vec<f64> {
        let last = (reach / step).ceil() as usize + 1;
        let survivals = self.survivals(step, last);
        let mut hazards: Vec<f64> = survivals.windows(2).map(|s| 1.0 - s[1] / s[0]).collect();
        if survivals[hazards.len()] > 0.0 {
            let from = last as f64 * step;
            let beyond = self.area_from(from) / survivals[last];
            hazards.push(1.0 / (beyond / step + 0.5).max(1.0));
        }
        hazards
    }

    /// E max(X − `from`, 0).
    fn area_from(&self, from: f64) -> f64 {
        let excess = |&(time, weight): &(f64, f64)| weight * (time - from).max(0.0);
        self.curve.quadrature().iter().map(excess).sum()
    }
}

/// The whole numbers around `x`, with the shares whose mean is `x`. A share may be 0.
pub(super) fn neighbours(x: f64) -> [(usize, f64); 2] {
    let x = if is_whole(x) { x.round() } else { x };
    [(x as usize, 1.0 - x.fract()), (x as usize + usize::from(x.fract() > 0.0), x.fract())]
}

/// Whether `x` is a whole number but for rounding.
pub(super) fn is_whole(x: f64) -> bool {
    (x - x.round()).abs() <= 1e-12 * x.abs()
}

/// The greatest step, if there is one of at least `least`, that divides all positive `values`.
pub(super) fn common_step(values: &[f64], least: f64) -> Option<f64> {
    /// A step this much finer than a value's own would be too fine for any method.
    const MOST_PARTS: f64 = 1e5;
    let positive = values.iter().copied().filter(|&value| value > 0.0);
    let smallest = positive.clone().fold(f64::INFINITY, f64::min);
    let (mut parts, most) = (1.0, (smallest / least * (1.0 + 1e-9)).min(MOST_PARTS));
    for value in positive {
        let mut finer = (1..).map(|factor| parts * f64::from(factor)).take_while(|&n| n <= most);
        parts = finer.find(|parts| is_whole(value / smallest * parts))?;
    }
    Some(smallest / parts)
}
