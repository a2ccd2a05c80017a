//! Where a node's queue length lives: a rough law of it, and a grid that follows that law.

use crate::numeric::roots;

/// The grid ends where the rough law has fallen by e to this power: to 5e-5.
const REACH: f64 = 10.0;
/// Beyond this many of the rough law's scales, a limit on the queue is never felt: e⁻²⁵ is 1e-11.
const FAR: f64 = 25.0;
/// The steepest that the rough law gets, per job. A weight that is too steep is unstable.
/// Empirical.
const STEEPEST: f64 = 1.5;
/// How much longer the rough law's tail is made than the solution's, for the same reason.
/// Empirical, as are the factors by which a weight is guessed, damped and accepted below. They set
/// how soon a weight is found and how good the grid is, and the gap between two orders shows what
/// is left.
const MARGIN: f64 = 1.1;
/// A mean number of waiting jobs that is below the noise of an approximated law. Empirical.
const NOISE: f64 = 2e-3;
/// Up to this many servers, the grid covers every number of busy ones. A limit on cost.
const FEW_SERVERS: f64 = 64.0;

/// A node's limits, which may be infinite, and the mean number of servers that it keeps busy.
#[derive(Clone, Copy)]
pub struct Limits {
    pub servers: f64,
    pub capacity: f64,
    pub busy: f64,
    /// Then any queue that a solution shows is an artefact of approximated laws.
    pub never_waits: bool,
}

/// A rough law of the queue length: normal below the number of servers, geometric above.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    /// The standard deviation of the normal part.
    spread: f64,
    /// How far the logarithm falls with each waiting job. It is negative under overload.
    decay: f64,
}

impl Weight {
    /// Flatter than for Poisson traffic, which is the safe side.
    pub fn guess(limits: Limits) -> Self {
        let load = if limits.never_waits { 0.0 } else { limits.busy / limits.servers };
        let decay = (-load.ln() / 3.0).clamp(-STEEPEST, STEEPEST);
        Self { spread: (1.5 * limits.busy + 1.0).sqrt(), decay }
    }

    /// The weight of a solution, given its expectation of any function of the queue length.
    pub fn refitted(self, limits: Limits, expect: impl Fn(&dyn Fn(f64) -> f64) -> f64) -> Self {
        let below = expect(&|n| (limits.busy.min(limits.servers) - n).max(0.0).powi(2));
        let above = expect(&|n| (n.min(limits.servers) - limits.busy).max(0.0).powi(2));
        let spread =
            (2.4 * below.max(above)).max(0.3 * limits.busy + 1.0).sqrt().min(5.0 * self.spread);

        // E[x²] / E[x] leans on the tail, where a wrong weight does its harm. It is drawn toward 1,
        // so that noise in a queue that hardly ever forms is not taken for a tail.
        let noise = NOISE * limits.busy.min(1.0);
        let reach = |x: &dyn Fn(f64) -> f64| {
            let (mean, square) = (expect(x), expect(&|n| x(n).powi(2)));
            (mean.min(square) > -10.0 * noise)
                .then(|| (square.max(0.0) + noise) / (mean.max(0.0) + noise))
        };
        let waiting = limits.capacity - limits.servers;
        let decay = match reach(&|n| (n - limits.servers).max(0.0)) {
            _ if limits.never_waits => STEEPEST,
            // Moments that are clearly negative show a weight that is too steep.
            None => self.decay / 3.0,
            Some(reach) if reach < 2.0 / 3.0 * (waiting + 0.5) => {
                decay_with_reach(reach, waiting).max(self.decay / 50.0)
            }
            Some(_) => reach(&|n| limits.capacity - n.max(limits.servers))
                .map_or(0.0, |reach| -decay_with_reach(reach, waiting)),
        };
        Self { spread, decay: decay.clamp(-STEEPEST, STEEPEST) }
    }

    /// Whether a solution under this weight, which led to the `better` one, is good enough.
    pub fn serves_for(self, better: Self, limits: Limits) -> bool {
        let slack = 1.0 / (limits.capacity - limits.servers + 0.5);
        let decay = (self.decay.abs() + slack) / (better.decay.abs() + slack);
        let spread = better.spread / self.spread;
        let waits = limits.servers < limits.capacity;
        (!waits || (0.7..1.15).contains(&decay))
            && (limits.servers < 8.0 || (0.7..1.2).contains(&spread))
    }

    /// The typical number of waiting jobs, or of free places under overload.
    pub fn scale(self, limits: Limits) -> f64 {
        if limits.servers < limits.capacity {
            self.decay.abs().recip().min((limits.capacity - limits.servers) / 2.0)
        } else {
            0.0
        }
    }

    /// The slope of the law's logarithm at `n`.
    pub fn slope(self, limits: Limits, n: f64) -> f64 {
        if n > limits.servers {
            -self.decay
        } else {
            ((limits.busy - n) / self.spread.powi(2)).clamp(-STEEPEST, STEEPEST)
        }
    }

    /// Whole queue lengths, in steps of 1 up to `exact_to` and near each limit, and growing by
    /// `growth` times the distance from it.
    pub fn grid(self, limits: Limits, growth: f64, exact_to: f64) -> Vec<f64> {
        let Limits { servers, capacity, busy, .. } = limits;
        let (centre, wide) = (busy.min(servers), 6.0 * self.spread);
        let bottom = if self.decay * (capacity - servers) < -FAR {
            capacity + (FAR / self.decay).floor()
        } else if servers > FEW_SERVERS {
            (centre - wide).floor().max(0.0)
        } else {
            0.0
        };
        let top = if servers > FEW_SERVERS && centre + wide < servers {
            (centre + wide).ceil()
        } else if self.decay * (capacity - servers) > FAR {
            servers + (REACH / self.decay).ceil()
        } else {
            capacity
        };
        let mut grid = vec![bottom];
        let mut n = bottom;
        while n < top {
            let (behind, ahead) = if n < servers { (0.0, servers) } else { (servers, capacity) };
            let mut step = (growth * (n - behind)).min(growth / (1.0 + growth) * (ahead - n));
            if n < servers {
                step = step.min(growth * (1.2 * self.spread).max((n - centre).abs() - self.spread));
            }
            n += if n < exact_to { 1.0 } else { step.round().max(1.0) };
            grid.push(n);
        }
        grid
    }
}

/// The decay of the exponential law on `waiting` places that has E[x²] / E[x] a little over `reach`.
fn decay_with_reach(reach: f64, waiting: f64) -> f64 {
    // A geometric law with ratio q has E[x²] / E[x] = (1 + q) / (1 − q).
    let (unlimited, width) = ((2.0 / (MARGIN * (reach - 1.0).max(1e-9))).ln_1p(), waiting + 0.5);
    if unlimited * width > FAR {
        return unlimited;
    }
    let gap = |u: f64| {
        let end = (-u).exp();
        (2.0 - end * (u * u + 2.0 * u + 2.0)) / (u * (1.0 - end * (1.0 + u))) - reach / width
    };
    roots::bracketed(gap, 0.01, 4.0 * FAR, 1e-6).map_or(0.0, |u| (u / width).min(unlimited))
}
