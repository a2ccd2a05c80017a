//! The number N of jobs that one server serves in a busy period (section 12.3).
//!
//! Φₗ (n × r) is the l-th derivative at z = 1 of N's generating function, by the state in which the
//! period starts and the arrival phase in which it ends. The text's F⁽ˡ⁾ is Φₗ V, with V the restart.

use crate::numeric::dense::{gemm, product};
use crate::numeric::{Matrix, Row};
use crate::qbd::{Level, Solution, sojourn};

/// Room beyond this many jobs changes the moments only at loads within a hair of 1.
const MOST_LEVELS: usize = 3000;
const BINOMIALS: [[f64; 3]; 4] =
    [[1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0], [1.0, 3.0, 3.0]];

pub(super) struct BusyPeriod {
    /// The chance of each arrival phase at the end, jointly with N = 1, and with N > 1.
    pub ends: [Row; 2],
    /// The factorial moments of N − 1, given N > 1.
    pub later_jobs: [f64; 3],
}

impl BusyPeriod {
    /// The queue has one server, and room for at least two jobs.
    pub fn of(solution: &Solution, capacity: Option<usize>) -> Option<Self> {
        let (level, restart) = (solution.queue.level(1), solution.queue.restart());
        let derivatives = match capacity {
            None => unlimited(&level, restart, &solution.sojourn_before_falling()?),
            Some(capacity) => finite(&level, restart, capacity.min(MOST_LEVELS))?,
        };
        let start = &solution.empty * solution.queue.level(0).up;
        let start = &start / start.sum();
        let [all, first, second, third] = derivatives.map(|derivative| &start * derivative);
        // (12.8)
        let stay = sojourn(level.local, &(level.up.column_sum() + level.down.column_sum())).ok()?;
        let single = start * stay * level.down;
        let longer = (all - &single).map(|chance| chance.max(0.0));
        let (n1, n2, n3, chance) = (first.sum() - 1.0, second.sum(), third.sum(), longer.sum());
        if chance < 1e-9 {
            // The differences below would be all rounding.
            return Some(Self {
                ends: [single.clone(), single * 1e-9],
                later_jobs: [1.0, 0.0, 0.0],
            });
        }
        let later_jobs =
            [n1, n2 - 2.0 * n1, n3 - 3.0 * n2 + 6.0 * n1].map(|moment| moment / chance);
        later_jobs[2].is_finite().then_some(Self { ends: [single, longer], later_jobs })
    }
}

/// Σ C(l, i) `inner`ₗ₋ᵢ V `outer`ᵢ over i from `first` to l − 1.
fn convolution(
    l: usize,
    first: usize,
    inner: &[Matrix],
    restart: &Matrix,
    outer: &[Matrix],
) -> Matrix {
    let mut sum = Matrix::zeros(restart.ncols(), restart.nrows());
    for i in first..l {
        gemm(&mut sum, BINOMIALS[l][i], &inner[l - i], &product(restart, &outer[i]), 1.0);
    }
    sum
}

/// By (12.3), each derivative solves a Stein equation X = C + P X g. Doubling sums its series in as
/// many steps as cyclic reduction takes, at any load.
fn unlimited(level: &Level, restart: &Matrix, stay: &Matrix) -> [Matrix; 4] {
    let mut derivatives = [(); 4].map(|()| product(stay, &level.down));
    let mut powers = vec![(product(stay, &level.up), product(restart, &derivatives[0]))];
    while let Some((p, g)) = powers.last().filter(|(p, _)| p.amax() > 1e-8 && powers.len() < 60) {
        powers.push((product(p, p), product(g, g)));
    }
    for l in 1..4 {
        if l > 1 {
            derivatives[l] =
                product(&powers[0].0, &convolution(l, 1, &derivatives, restart, &derivatives));
        }
        for (p, g) in &powers {
            let shifted = product(p, &derivatives[l]);
            gemm(&mut derivatives[l], 1.0, &shifted, g, 1.0);
        }
    }
    derivatives
}

/// (12.6), from the full level downward.
fn finite(level: &Level, restart: &Matrix, capacity: usize) -> Option<[Matrix; 4]> {
    let exits = level.down.column_sum();
    let fall = product(&sojourn(&level.local + &level.up, &exits).ok()?, &level.down);
    let mut above = [fall.clone(), fall.clone(), &fall * 0.0, fall * 0.0];
    for _ in 1..capacity {
        let returns = product(&product(&level.up, &above[0]), restart);
        let stay = sojourn(returns + &level.local, &exits).ok()?;
        let (climb, fall) = (product(&stay, &level.up), product(&stay, &level.down));
        let mut here = [fall.clone(), fall.clone(), &fall * 0.0, fall * 0.0];
        for l in 1..4 {
            let sum = convolution(l, 0, &above, restart, &here);
            gemm(&mut here[l], 1.0, &climb, &sum, 1.0);
        }
        let is_settled = (&here[3] - &above[3]).amax() < 1e-12 * here[3].amax();
        above = here;
        if is_settled {
            break;
        }
    }
    Some(above)
}
