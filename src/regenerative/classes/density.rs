//! The joint density of a class's times, piece by piece, and the law of one of them.

use super::class::Content;
use super::expolynomial::{Expolynomial, Factor, Units};
use super::zone::{Moment, UNBOUNDED, VARIABLES, Zone};
use std::collections::BTreeMap;

/// The sum of functions on zones, which may overlap. Its integral is the class's probability.
#[derive(Debug, Clone, Default)]
pub(super) struct Density(BTreeMap<Zone, Expolynomial>);

impl Density {
    pub fn certain() -> Self {
        Self(BTreeMap::from([(Zone::default(), Expolynomial::one())]))
    }

    pub fn terms(&self) -> usize {
        self.0.values().map(|function| function.len() + 1).sum()
    }

    pub fn add(&mut self, weight: f64, other: &Self) {
        other.0.iter().for_each(|(zone, function)| {
            self.0.entry(zone.clone()).or_default().add(weight, function)
        });
    }

    fn of_pieces(pieces: impl Iterator<Item = (Zone, Expolynomial)>) -> Self {
        let mut density = Self::default();
        pieces.for_each(|(zone, function)| density.0.entry(zone).or_default().add(1.0, &function));
        density
    }

    fn integrated(&self, variable: usize, units: Units) -> Self {
        Self::of_pieces(self.0.iter().flat_map(|(zone, function)| {
            let integral =
                function.antiderivative(variable, end(zone.range(variable).1, units), units);
            let parts = zone.split(variable).into_iter();
            parts.map(move |(zone, low, high)| (zone, integral.between(variable, low, high, units)))
        }))
    }

    /// The law of the time `at`.
    pub fn law_of(&self, at: Moment, units: Units) -> TimeLaw {
        let kept = [Moment::of(0), Moment::of(at.variable)];
        let mut law = TimeLaw::default();
        for (zone, function) in
            self.clone().select(&kept[..1 + usize::from(at.variable > 0)], units).0
        {
            if at.variable == 0 {
                *law.atoms.entry(at.ticks).or_default() += function.at(0.0, units);
            } else {
                let (low, high) = zone.range(1);
                let integral = function.antiderivative(1, end(high, units), units);
                law.pieces.entry((low, high, at.ticks)).or_default().add(1.0, &integral);
            }
        }
        law
    }
}

fn end(ticks: i64, units: Units) -> f64 {
    if ticks == UNBOUNDED { f64::INFINITY } else { units.time(ticks) }
}

impl Content for Density {
    fn ordered(self, early: Moment, late: Moment) -> Option<Self> {
        let parts =
            self.0.into_iter().filter_map(|(zone, f)| Some((zone.ordered(early, late)?, f)));
        Some(Self::of_pieces(parts)).filter(|density| !density.0.is_empty())
    }

    fn times(mut self, factors: &[Factor], from: Moment, to: Moment, units: Units) -> Self {
        self.0
            .values_mut()
            .for_each(|function| *function = function.times(factors, from, to, units));
        self
    }

    fn select(mut self, kept: &[Moment], units: Units) -> Self {
        for variable in
            (1..VARIABLES).filter(|&own| kept.iter().all(|moment| moment.variable != own))
        {
            if self.0.keys().any(|zone| zone.range(variable).0 != -UNBOUNDED) {
                self = self.integrated(variable, units);
            }
        }
        Self::of_pieces(
            self.0.into_iter().map(|(zone, f)| (zone.projected(kept), f.renumbered(kept))),
        )
    }
}

/// A signed measure on the time since an epoch began.
#[derive(Debug, Clone, Default)]
pub(super) struct TimeLaw {
    atoms: BTreeMap<i64, f64>,
    /// For the least and the most of a variable, and the ticks added to it: its density's integral.
    pieces: BTreeMap<(i64, i64, i64), Expolynomial>,
}

impl TimeLaw {
    pub fn at_start() -> Self {
        Self { atoms: BTreeMap::from([(0, 1.0)]), ..Self::default() }
    }

    pub fn add(&mut self, weight: f64, other: &Self) {
        if weight != 0.0 {
            other
                .atoms
                .iter()
                .for_each(|(&at, mass)| *self.atoms.entry(at).or_default() += weight * mass);
            other
                .pieces
                .iter()
                .for_each(|(&range, f)| self.pieces.entry(range).or_default().add(weight, f));
        }
    }

    pub fn terms(&self) -> usize {
        self.pieces.values().map(Expolynomial::len).sum()
    }

    /// The measure of the times up to `time`, which may be infinite.
    pub fn by(&self, time: f64, units: Units) -> f64 {
        let atoms = self.atoms.iter().filter(|(at, _)| units.time(**at) <= time * (1.0 + 1e-9));
        let pieces = self.pieces.iter().map(|(&(low, high, shift), integral)| {
            let (low, to) = (units.time(low), end(high, units).min(time - units.time(shift)));
            if to > low { integral.at(to, units) - integral.at(low, units) } else { 0.0 }
        });
        atoms.map(|atom| *atom.1).chain(pieces).sum()
    }

    /// That at each multiple of `step`, up to `last` of them or until it no longer changes.
    pub fn tabulated(&self, step: f64, last: usize, units: Units) -> Vec<f64> {
        let ends = self.pieces.keys().map(|&(_, high, shift)| end(high, units) + units.time(shift));
        let end = ends.chain(self.atoms.keys().map(|&at| units.time(at))).fold(0.0, f64::max);
        (0..=last.min(((end / step).ceil() as usize).max(1)))
            .map(|n| self.by(n as f64 * step, units))
            .collect()
    }
}
