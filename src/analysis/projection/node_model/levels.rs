//! A node's operators, projected on hat functions of the queue length (a weighted Galerkin method).

use super::grid::{Limits, Weight};
use super::modes::Modes;
use super::rates::Rates;
use crate::analysis::projection::reduction::Sparse;
use crate::numeric::{Matrix, quadrature};

/// The most that the weight's logarithm changes between two points of the grid, so that the eight-
/// point Gauss rule still integrates it.
const STEEPEST_SPAN: f64 = 8.0;

/// Operators on (hat, mode state), all block tridiagonal in the hats.
pub struct Levels {
    /// The first state of each hat, and then the number of states.
    pub cuts: Vec<usize>,
    pub likely_hat: usize,
    /// S, which stands for the identity.
    pub mass: Sparse,
    /// Phase changes, less the rate of completions.
    pub local: Sparse,
    /// What an arrival changes: F − S.
    pub arrival: Sparse,
    /// A job completes and leaves.
    pub departure: Sparse,
    /// A job completes and joins this queue again.
    pub rejoining: Sparse,
    /// A waiting job gives up.
    pub abandonment: Sparse,
    /// Less the rate at which that happens.
    pub abandoning: Sparse,
    /// An arrival does not join.
    pub full: Sparse,
    /// A service starts: as its job arrives, and as another job leaves.
    pub starts: [Sparse; 2],
    /// An arrival joins the jobs that wait.
    pub joining: Sparse,
    /// The queue length at each hat's peak.
    pub grid: Vec<f64>,
    points: Vec<Point>,
}

/// A queue length at which sums over all lengths are sampled.
struct Point {
    n: f64,
    /// It lies between this hat's peak and the next one's, this share of the way.
    hat: usize,
    share: f64,
    /// The weights that those two hats give it.
    tests: [f64; 2],
}

/// For each hat, the entries left of, on and right of the diagonal.
type Band = Vec<[f64; 3]>;

impl Levels {
    pub fn new(modes: &Modes, rates: Rates, limits: Limits, weight: Weight, growth: f64) -> Self {
        let degree = modes.sizes.len() - 1;
        let grid = weight.grid(limits, growth, degree.max(rates.varies_up_to()) as f64);
        let points = sample(&grid, limits, weight);
        let mut cuts = vec![0];
        for &n in &grid {
            cuts.push(cuts[cuts.len() - 1] + modes.sizes[degree.min(n as usize)]);
        }

        let (servers, capacity) = (rates.servers, limits.capacity);
        let band = |step: f64, factor: &dyn Fn(f64) -> f64| band(&grid, &points, step, factor);
        let served =
            |step: f64, factor: &dyn Fn(f64) -> f64| band(step, &|n| factor(n) * rates.speed(n));
        let sum = |parts: &[(Band, &Matrix)]| assemble(&cuts, parts);
        let when = |holds: bool| f64::from(holds);
        let (finish, start) = (&modes.finish, &modes.start);
        let keep = Matrix::identity(start.nrows(), start.nrows());
        let restart =
            (&finish.fixed + &finish.per_server * servers.min(grid[grid.len() - 1])) * start;
        let completion = |step: f64, fixed: &Matrix, per_server: &Matrix| {
            sum(&[
                (served(step, &|n| when(n > 0.0 && n <= servers)), fixed),
                (served(step, &|n| n * when(n <= servers)), per_server),
                (served(step, &|n| when(n > servers)), &restart),
            ])
        };
        let only_if = |is_needed: bool, step: f64, factor: &dyn Fn(f64) -> f64| {
            if is_needed { sum(&[(band(step, factor), &keep)]) } else { Sparse::default() }
        };
        let gives_up = rates.patience.is_some();
        let likely = if limits.servers < capacity && weight.slope(limits, servers + 1.0) > 0.0
            || limits.busy > capacity
        {
            capacity
        } else {
            limits.busy.floor()
        };
        Self {
            likely_hat: grid.partition_point(|&n| n <= likely).saturating_sub(1),
            mass: sum(&[(band(0.0, &|_| 1.0), &keep)]),
            local: sum(&[
                (served(0.0, &|_| 1.0), &modes.local.fixed),
                (served(0.0, &|n| n.min(servers)), &modes.local.per_server),
            ]),
            arrival: sum(&[
                (band(1.0, &|n| when(n < servers)), start),
                (band(1.0, &|n| when(n >= servers) * rates.admission(n)), &keep),
                (band(0.0, &|n| -rates.admission(n)), &keep),
            ]),
            departure: completion(-1.0, &finish.fixed, &finish.per_server),
            rejoining: completion(0.0, &(&finish.fixed * start), &(&finish.per_server * start)),
            abandonment: only_if(gives_up, -1.0, &|n| rates.abandonment(n)),
            abandoning: only_if(gives_up, 0.0, &|n| -rates.abandonment(n)),
            full: only_if(!rates.node.fallback.is_empty(), 0.0, &|n| 1.0 - rates.admission(n)),
            starts: [
                sum(&[(band(1.0, &|n| when(n < servers)), start)]),
                sum(&[(band(-1.0, &|n| when(n > servers)), &restart)]),
            ],
            joining: sum(&[(band(1.0, &|n| when(n >= servers && n < capacity)), &keep)]),
            cuts,
            grid,
            points,
        }
    }

    /// A function of the queue length, as a measure sees it: for each hat, its weighted sum.
    pub fn tested(&self, function: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.cuts.len() - 1];
        for point in &self.points {
            let value = function(point.n);
            sums[point.hat] += point.tests[0] * value;
            sums[point.hat + 1] += point.tests[1] * value;
        }
        sums
    }
}

/// Every point of the grid, and between them every whole length or a Gauss rule. Past an end of
/// the grid that is no limit of the node, the hats go on in a line, so that n itself stays exact.
fn sample(grid: &[f64], limits: Limits, weight: Weight) -> Vec<Point> {
    let mut points = Vec::new();
    let mut level = 0.0;
    for (hat, ends) in grid.windows(2).enumerate() {
        let (low, high, width) = (ends[0], ends[1], ends[1] - ends[0]);
        let slope = weight
            .slope(limits, (low + high) / 2.0)
            .clamp(-STEEPEST_SPAN / width, STEEPEST_SPAN / width);
        let mut add = |n: f64, count: f64| {
            let (share, weight) = ((n - low) / width, count * (level + slope * (n - low)).exp());
            points.push(Point { n, hat, share, tests: [weight * (1.0 - share), weight * share] });
        };
        let mut add_between = |from: f64, to: f64| match to - from {
            ..=9.0 => (1..(to - from) as usize).for_each(|step| add(from + step as f64, 1.0)),
            _ => quadrature::gauss(from + 0.5, to - 0.5)
                .into_iter()
                .for_each(|(n, count)| add(n, count)),
        };
        add_between(low, high);
        let is_last = hat + 2 == grid.len();
        if is_last && slope < 0.0 {
            let limit = if high < limits.servers { limits.servers } else { limits.capacity };
            add_between(high, limit.min(high + (8.0 / -slope).min(4.0 * high).ceil()));
        }
        add(low, 1.0);
        if is_last {
            add(high, 1.0);
        }
        level += slope * width;
    }
    let diagonal = band(grid, &points, 0.0, &|_| 1.0);
    for point in &mut points {
        point.tests[0] /= diagonal[point.hat][1];
        point.tests[1] /= diagonal[point.hat + 1][1];
    }
    points
}

/// Σₙ testᵢ(n) factor(n) hatⱼ(n + step).
fn band(grid: &[f64], points: &[Point], step: f64, factor: &dyn Fn(f64) -> f64) -> Band {
    let mut band = vec![[0.0; 3]; grid.len()];
    for point in points {
        let factor = factor(point.n);
        let steps_back = step < 0.0 && point.share == 0.0 && point.hat > 0;
        let (hat, share) = if steps_back { (point.hat - 1, 1.0) } else { (point.hat, point.share) };
        let share = share + step / (grid[hat + 1] - grid[hat]);
        for (row, test) in (point.hat..).zip(point.tests).filter(|&(_, test)| test != 0.0) {
            band[row][hat + 1 - row] += test * factor * (1.0 - share);
            band[row][hat + 2 - row] += test * factor * share;
        }
    }
    band
}

/// Σ band ⊗ matrix, without the mode states that a short queue cannot have.
fn assemble(cuts: &[usize], parts: &[(Band, &Matrix)]) -> Sparse {
    let hats = cuts.len() - 1;
    let mut entries = Vec::new();
    for i in 0..hats {
        for j in i.saturating_sub(1)..hats.min(i + 2) {
            for (a, row) in (cuts[i]..cuts[i + 1]).enumerate() {
                for (b, column) in (cuts[j]..cuts[j + 1]).enumerate() {
                    let value: f64 = parts
                        .iter()
                        .map(|(band, matrix)| band[i][j + 1 - i] * matrix[(a, b)])
                        .sum();
                    if value != 0.0 {
                        entries.push((row, column, value));
                    }
                }
            }
        }
    }
    Sparse(entries)
}
