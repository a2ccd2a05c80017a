//! Phase-type laws with given moments.

mod order_two;
mod three_moments;

pub(crate) use order_two::{Discrete2, continuous2};

use super::{Distribution, PhaseType, Shape};
use crate::numeric::Row;
use std::borrow::Cow;

/// The most phases that a law known only by its moments is given.
const MOMENT_LAW_PHASES: usize = 50;
/// The phases that a fit of a named law may add, to those its SCV needs, for the third moment's sake.
const SPARE_PHASES: usize = 4;

impl Distribution {
    /// The number of phases, if the law is phase-type as given.
    pub(crate) fn phase_count(&self) -> Option<usize> {
        match self.shape() {
            Shape::Exponential { .. } => Some(1),
            Shape::Erlang { phases, .. } => Some(*phases),
            Shape::PhaseType(law) => Some(law.order()),
            _ => None,
        }
    }

    /// Whether [`Self::phase_type_fit`] with this `max_order` gives the law itself.
    pub(crate) fn is_phase_type_within(&self, max_order: usize) -> bool {
        self.phase_count().is_some_and(|phases| phases <= max_order)
    }

    /// The law itself if it is phase-type with at most `max_order` phases, else a fit: see [`fit`].
    pub(crate) fn phase_type_fit(&self, max_order: usize) -> PhaseType {
        if self.is_phase_type_within(max_order)
            && let Some(law) = self.as_phase_type()
        {
            return law;
        }
        if let Shape::Moments { mean, scv, third_moment } = *self.shape() {
            return fit(mean, scv, third_moment, max_order);
        }
        let (mean, scv) = (self.mean(), self.scv());
        let third = Some(self.stretched(1.0 / mean).moment(3)).filter(|third| third.is_finite());
        let order = max_order.min(least_order(scv).saturating_add(SPARE_PHASES));
        fit(1.0, scv, third, order).stretched(mean)
    }

    /// The law itself, or for one known only by its moments, the law that stands for it everywhere.
    /// That has the mean and the SCV exactly, and the third moment if 50 phases can reach it.
    pub(crate) fn concrete(&self) -> Cow<'_, Self> {
        let Shape::Moments { mean, scv, .. } = *self.shape() else { return Cow::Borrowed(self) };
        Cow::Owned(Self::from_shape(if scv == 0.0 {
            Shape::Deterministic { mean }
        } else if least_order(scv) > MOMENT_LAW_PHASES {
            Shape::Gamma { mean, scv }
        } else {
            Shape::PhaseType(self.phase_type_fit(MOMENT_LAW_PHASES))
        }))
    }
}

/// The smallest acyclic phase-type law with this mean, SCV and raw third moment.
///
/// Where `max_order` phases do not suffice, the third moment goes to the nearest value in reach,
/// and an SCV below 1 / `max_order` to that bound. The mean is always kept.
pub(crate) fn fit(mean: f64, scv: f64, third_moment: Option<f64>, max_order: usize) -> PhaseType {
    let least = least_order(scv);
    if least > max_order || max_order < 2 {
        return PhaseType::erlang(max_order.max(1), mean);
    }
    let plain = two_moments(scv);
    let third = third_moment.map(|third| third / mean / mean / mean);
    let better = third.and_then(|third| {
        three_moments::nearest(1.0 + scv, third, plain.moments::<3>()[2], least.max(2)..=max_order)
    });
    better.unwrap_or(plain).stretched(mean)
}

/// The fewest phases that reach this SCV (Aldous and Shepp).
fn least_order(scv: f64) -> usize {
    if scv > 1.0 + 1e-12 { 2 } else { (1.0 / scv.max(0.0) - 1e-9).ceil() as usize }
}

/// With mean 1: two phases with balanced means above SCV 1, and a mix of Erlang laws below.
fn two_moments(scv: f64) -> PhaseType {
    let phases = least_order(scv);
    if phases == 1 {
        return PhaseType::exponential(1.0);
    }
    if scv > 1.0 {
        let rare = 1.0 / ((scv + 1.0) * (1.0 + ((scv - 1.0) / (scv + 1.0)).sqrt()));
        return PhaseType::hyperexponential(&[1.0 - rare, rare], &[2.0 - 2.0 * rare, 2.0 * rare]);
    }
    let k = phases as f64;
    let root = (k * (1.0 + scv) - k * k * scv).max(0.0).sqrt();
    let skip = ((k * scv - root) / (1.0 + scv)).clamp(0.0, 1.0);
    let alpha = Row::from_fn(phases, |_, j| [1.0 - skip, skip, 0.0][j.min(2)]);
    PhaseType { alpha, t: PhaseType::erlang(phases, k / (k - skip)).t }
}

#[cfg(test)]
mod tests;
