//! Iteration of the nodes of a loop to a fixed point.

use crate::network::open::OpenNode;
use crate::{Error, Fault};

/// Damped steps toward x = f(x). The damping follows Aitken's rule in the vector form of Irons and
/// Tuck, but never extrapolates, so that each iterate is as valid as the two that it lies between.
#[derive(Debug, Default)]
pub(crate) struct Relaxation {
    /// The last residual, and the share of it that was taken.
    last: Option<(Vec<f64>, f64)>,
}

impl Relaxation {
    /// Moves `x` toward `image`, which is f(x). Returns the largest entry of f(x) − x, or NaN.
    pub fn step(&mut self, x: &mut [f64], image: &[f64]) -> f64 {
        let residual: Vec<f64> = image.iter().zip(&*x).map(|(image, x)| image - x).collect();
        let share = self.last.as_ref().map_or(1.0, |(before, share)| {
            let changes =
                || before.iter().zip(&residual).map(|(before, now)| (before, before - now));
            let along: f64 = changes().map(|(before, change)| before * change).sum();
            let aitken = share * along / changes().map(|(_, change)| change * change).sum::<f64>();
            if aitken > 0.0 { aitken.min(2.0 * share) } else { 2.0 * share }.clamp(1e-6, 1.0)
        });
        x.iter_mut().zip(&residual).for_each(|(x, residual)| *x += share * residual);
        let largest = residual.iter().map(|entry| entry.abs()).max_by(f64::total_cmp);
        self.last = Some((residual, share));
        largest.unwrap_or(0.0)
    }

    /// Whether the steps have shrunk around a point where the residual jumps.
    pub fn is_stuck(&self) -> bool {
        self.last.as_ref().is_some_and(|&(_, share)| share < 1e-3)
    }
}

/// The error for the loop through `node`, whose iteration did not settle.
pub(crate) fn no_fixed_point(node: &OpenNode, sweeps: usize) -> Error {
    let message =
        format!("the loop through node `{}` did not settle in {sweeps} sweeps", node.name);
    let fault = Fault::new(message).help("try another `--method`, or `queuenet simulate`");
    Error::NoConvergence(fault.under(&["nodes", &node.name]))
}
