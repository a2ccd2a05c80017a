//! Figures of the arrivals alone: measured, and for a MAP of rate 1 with their derivatives.

use super::gradient::{Gradient, Product, Stationary, product_value, resolvent};
use crate::law::Map;
use crate::numeric::{Column, Matrix};

/// A figure of the gaps X, which have mean 1. Each is π F₁ ⋯ Fₚ 1 for a MAP.
#[derive(Debug, Clone, Copy)]
pub(super) enum StreamFigure {
    /// The rate, π D1 1.
    Rate,
    /// E[X²] / 2.
    HalfSquare,
    /// The mean product of neighbouring gaps.
    NeighbourProduct,
    /// E[exp(−X / c)]: a smooth share of the gaps below c.
    Below(f64),
    /// The jobs that an arrival finds at an exponential delay of mean c. It holds what the index
    /// of dispersion does at the time scale c.
    DelayOccupancy(f64),
}

/// A factor of a figure.
#[derive(Clone, Copy)]
enum Step {
    /// D1.
    Arrival,
    /// (θ I − D0)⁻¹.
    Quiet(f64),
    /// (θ I − D0 − D1)⁻¹.
    Any(f64),
}

impl StreamFigure {
    /// The figure of `gaps`, taken as a cycle.
    pub fn measure(self, gaps: &[f64]) -> f64 {
        let sum: f64 = match self {
            Self::Rate => gaps.len() as f64,
            Self::HalfSquare => gaps.iter().map(|gap| gap * gap / 2.0).sum(),
            Self::NeighbourProduct => {
                let pairs = gaps.windows(2).map(|pair| pair[0] * pair[1]);
                pairs.sum::<f64>() + gaps[0] * gaps[gaps.len() - 1]
            }
            Self::Below(scale) => gaps.iter().map(|gap| (-gap / scale).exp()).sum(),
            Self::DelayOccupancy(scale) => {
                let next = |jobs: f64, gap: &f64| (jobs + 1.0) * (-gap / scale).exp();
                let end = &gaps[gaps.len().saturating_sub(100_000 + 100 * scale as usize)..];
                let found = gaps.iter().scan(end.iter().fold(0.0, next), |jobs, gap| {
                    *jobs = next(*jobs, gap);
                    Some(*jobs)
                });
                found.sum()
            }
        };
        sum / gaps.len() as f64
    }

    fn steps(self) -> Vec<Step> {
        use Step::{Any, Arrival, Quiet};
        match self {
            Self::Rate => vec![Arrival],
            Self::HalfSquare => vec![Quiet(0.0)],
            Self::NeighbourProduct => vec![Quiet(0.0), Arrival, Quiet(0.0)],
            Self::Below(scale) => vec![Arrival, Quiet(1.0 / scale), Arrival],
            Self::DelayOccupancy(scale) => vec![Arrival, Any(1.0 / scale), Arrival],
        }
    }

    fn factors(self, map: &Map) -> Option<Vec<Matrix>> {
        let factor = |step| match step {
            Step::Arrival => Some(map.d1.clone()),
            Step::Quiet(theta) => resolvent(theta, &map.d0),
            Step::Any(theta) => resolvent(theta, &(&map.d0 + &map.d1)),
        };
        self.steps().into_iter().map(factor).collect()
    }

    pub fn value(self, map: &Map, phases: &Stationary) -> Option<f64> {
        let (factors, ones) = (self.factors(map)?, Column::repeat(map.order(), 1.0));
        Some(product_value(&phases.law, &Vec::from_iter(&factors), &ones))
    }

    pub fn gradient(self, map: &Map, phases: &Stationary) -> Option<Gradient> {
        let (factors, ones) = (self.factors(map)?, Column::repeat(map.order(), 1.0));
        let terms = Product::new(&phases.law, &Vec::from_iter(&factors), &ones);
        let by_generator = phases.gradient(&terms.rights[0]);
        let mut gradient = Gradient { d0: by_generator.clone(), d1: by_generator };
        for (index, step) in self.steps().into_iter().enumerate() {
            match step {
                Step::Arrival => terms.add_by_factor(index, &mut gradient.d1),
                Step::Quiet(_) => terms.add_by_resolvent(index, &mut gradient.d0),
                Step::Any(_) => {
                    terms.add_by_resolvent(index, &mut gradient.d0);
                    terms.add_by_resolvent(index, &mut gradient.d1);
                }
            }
        }
        Some(gradient)
    }
}
