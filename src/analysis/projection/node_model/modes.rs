//! The phases of a node's busy servers, as matrices that are linear in their number.

use crate::law::PhaseType;
use crate::numeric::Matrix;
use crate::qbd::ServerPhases;

/// `fixed` + b `per_server`, with b servers busy.
pub struct Linear {
    pub fixed: Matrix,
    pub per_server: Matrix,
}

/// States count at most a few servers outside the equilibrium mode, as in [`ServerPhases::truncated`].
/// All other busy servers are in that mode, which is why every rate is linear in their number.
pub struct Modes {
    /// How many states there are with 0, 1, … servers busy, until they stop growing.
    pub sizes: Vec<usize>,
    /// Phase changes, less the rate of completions.
    pub local: Linear,
    pub finish: Linear,
    pub start: Matrix,
}

impl Modes {
    pub fn new(law: &PhaseType, degree: usize) -> Option<Self> {
        let servers = ServerPhases::truncated(law, degree + 2, degree)?;
        let linear = |at: &dyn Fn(usize) -> Matrix| {
            let per_server = at(degree + 2) - at(degree + 1);
            Linear { fixed: at(degree + 1) - &per_server * (degree + 1) as f64, per_server }
        };
        Some(Self {
            sizes: (0..=if law.order() > 1 { degree } else { 0 })
                .map(|busy| servers.size(busy))
                .collect(),
            local: linear(&|busy| servers.local(busy)),
            finish: linear(&|busy| servers.finish(busy)),
            start: servers.start(degree + 1),
        })
    }
}
