//! Discrete phase-type laws with a scale factor (Telek, chapters 9 and 10).

use super::check::{self, fault};
use super::piecewise::{MAX_PIECES, Piece, Piecewise};
use super::{Distribution, Shape};
use crate::digits::brief;
use crate::numeric::{Matrix, Row};
use crate::{Error, Result};

/// The atoms end where the rest of the law has this probability, which rounding would lose.
const NEGLIGIBLE: f64 = 1e-17;
/// How far above 1 a row of rounded probabilities may add up.
const ROW_ROUNDING: f64 = 1e-4;
/// The most multiplications that listing the atoms may take: about a second.
const MAX_WORK: usize = 500_000_000;

/// `step` times the steps until a Markov chain is absorbed: P(X > k `step`) = α Bᵏ 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct DiscretePhaseType {
    pub alpha: Row,
    pub matrix: Matrix,
    pub step: f64,
    /// The same law, value by value.
    pub atoms: Piecewise,
}

impl Distribution {
    /// `scale_factor` times the steps until a discrete-time Markov chain that starts from `alpha`
    /// leaves the states of `matrix`. What a row leaves of 1 is its chance of finishing.
    pub fn discrete_phase_type(
        alpha: &[f64],
        matrix: &[Vec<f64>],
        scale_factor: f64,
    ) -> Result<Self> {
        let order = matrix.len();
        check::phases("matrix", order)?;
        let rows = matrix.iter().enumerate().map(|(index, row)| check_row(index, row, order));
        let others = [
            check::length("alpha", alpha.len(), order, "one for each row of `matrix`"),
            check::shares("alpha", alpha),
            check::positive("scale_factor", scale_factor),
        ];
        check::all(others.into_iter().chain(rows))?;
        let alpha = Row::from_row_slice(alpha) / alpha.iter().sum::<f64>();
        let sums: Vec<f64> = matrix.iter().map(|row| row.iter().sum()).collect();
        let matrix = Matrix::from_fn(order, order, |i, j| matrix[i][j] / sums[i].max(1.0));
        let atoms = atoms(&alpha, &matrix, scale_factor)?;
        let law = DiscretePhaseType { alpha, matrix, step: scale_factor, atoms };
        Ok(Self::from_shape(Shape::DiscretePhaseType(Box::new(law))))
    }
}

fn check_row(index: usize, row: &[f64], order: usize) -> Result<()> {
    let sum: f64 = row.iter().sum();
    let what = if row.len() != order {
        format!("has length {}, not {order}", row.len())
    } else if let Some(&entry) = row.iter().find(|entry| !(0.0..=1.0).contains(*entry)) {
        format!("cannot hold {}", brief(entry))
    } else if sum > 1.0 + ROW_ROUNDING {
        format!("adds up to {}", brief(sum))
    } else {
        return Ok(());
    };
    let help = "give a probability for each phase, adding up to 1 or less";
    let mut fault = fault("matrix", format!("row {} of `matrix` {what}", index + 1), help);
    fault.path.push(index.to_string());
    Err(fault.into())
}

fn atoms(alpha: &Row, matrix: &Matrix, step: f64) -> Result<Piecewise> {
    let order = alpha.len();
    let pairs = (0..order).flat_map(|from| (0..order).map(move |to| (from, to)));
    let moves: Vec<_> = pairs.filter(|&pair| matrix[pair] > 0.0).collect();
    let exits = matrix.column_sum().map(|staying| (1.0 - staying).max(0.0));
    let most = MAX_PIECES.min(MAX_WORK / (order + moves.len()));
    let (mut atoms, mut now, mut next) = (Vec::new(), alpha.clone(), alpha.clone());
    for count in 1..=most {
        let at = count as f64 * step;
        atoms.push(Piece::flat(at, at, now.tr_dot(&exits)));
        next.fill(0.0);
        moves.iter().for_each(|&(from, to)| next[to] += now[from] * matrix[(from, to)]);
        std::mem::swap(&mut now, &mut next);
        if now.sum() <= NEGLIGIBLE {
            return Ok(Piecewise::new(atoms));
        }
    }
    let message = format!("the time may not end within the limit of {most} steps");
    let help = "make sure that every phase leads to a row that adds up to less than 1, or use a \
                larger `scale_factor`";
    Err(Error::Limit(fault("matrix", message, help)))
}

/// The least SCV of any discrete phase-type law with this mean, number of phases and scale factor.
///
/// Unlike a continuous law's 1 / `phases`, it can be 0. `None` if there is no such law: the mean
/// must be one step at least.
///
/// ```
/// use queuenet::law::least_discrete_scv;
///
/// assert_eq!(least_discrete_scv(1.0, 4, 0.25), Some(0.0));
/// ```
pub fn least_discrete_scv(mean: f64, phases: usize, scale_factor: f64) -> Option<f64> {
    let (steps, phases) = (mean / scale_factor, phases as f64);
    let least = if steps <= phases {
        steps.fract() * (1.0 - steps.fract()) / (steps * steps)
    } else {
        1.0 / phases - 1.0 / steps
    };
    (mean > 0.0 && steps >= 1.0 && least.is_finite()).then_some(least)
}
