//! Breakdowns as a longer service.
//!
//! If a server fails at a constant rate while it serves, the times for which jobs hold it are
//! independent: each is a service with a Poisson number of repairs in it (Gaver, 1962).

use crate::law::{Distribution, PhaseType, Shape};
use crate::network::Breakdowns;
use crate::numeric::{Matrix, Row};

/// The most phases that stand for a service and for a repair. A limit on cost: the whole law has
/// about their product.
const MOST_PHASES: (usize, usize) = (16, 6);
/// The relative error of a wait if a law is known by three moments only. Empirical.
const ERROR_OF_FIT: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Repairs {
    /// Their share of the time for which a server is held.
    pub share: f64,
    /// The relative error of a wait, from laws that are not phase-type.
    pub error: f64,
}

impl Repairs {
    /// The law of a `service` with its repairs. The time to a failure is taken as exponential.
    pub(super) fn within(service: &Distribution, breakdowns: &Breakdowns) -> (Distribution, Self) {
        let Breakdowns { up, down } = breakdowns;
        let (work, repair) =
            (service.phase_type_fit(MOST_PHASES.0), down.phase_type_fit(MOST_PHASES.1));
        let law = interrupted(&work, 1.0 / up.mean(), &repair);
        let stretch = 1.0 + down.mean() / up.mean();
        let square =
            service.moment(2) * stretch * stretch + service.mean() / up.mean() * down.moment(2);
        let is_exact =
            service.is_phase_type_within(MOST_PHASES.0) && down.is_phase_type_within(MOST_PHASES.1);
        // A wait grows at most as the variance does, which is where arrivals are regular.
        let excess = (law.moments::<2>()[1] - square).abs() / (square - 0.5 * law.mean().powi(2));
        let error = if is_exact { 0.0 } else { ERROR_OF_FIT + excess };
        (
            Distribution::from_shape(Shape::PhaseType(law)),
            Self { share: 1.0 - 1.0 / stretch, error },
        )
    }
}

/// Each phase of `work` is followed by the phases of a repair that leads back to it.
fn interrupted(work: &PhaseType, failure_rate: f64, repair: &PhaseType) -> PhaseType {
    let size = 1 + repair.order();
    let mut cycle = Matrix::zeros(size, size);
    cycle[(0, 0)] = -failure_rate;
    cycle.view_mut((0, 1), (1, size - 1)).copy_from(&(&repair.alpha * failure_rate));
    cycle.view_mut((1, 0), (size - 1, 1)).copy_from(&repair.exits());
    cycle.view_mut((1, 1), (size - 1, size - 1)).copy_from(&repair.t);
    let working = Row::from_fn(size, |_, phase| f64::from(phase == 0));
    let progress = work.t.kronecker(&(working.transpose() * &working));
    let t = progress + Matrix::identity(work.order(), work.order()).kronecker(&cycle);
    PhaseType { alpha: work.alpha.kronecker(&working), t }
}
