//! What must be known of a small generator's eigenvalues, found by squaring and not by solving for them.

use crate::numeric::Matrix;
use crate::numeric::dense::{inverse, product};

/// 2⁴⁴ is 2e13, which is enough for rates that are 1e12 apart.
const MOST_SQUARINGS: usize = 44;

/// Whether every eigenvalue of `real` + i `imaginary` has a negative real part.
///
/// That is so if and only if the powers of its Cayley transform die out.
pub fn is_stable(real: &Matrix, imaginary: Option<&Matrix>) -> bool {
    let matrix = match imaginary {
        None => real.clone(),
        Some(imaginary) => {
            let order = real.nrows();
            Matrix::from_fn(2 * order, 2 * order, |i, j| match (i < order, j < order) {
                (true, false) => -imaginary[(i, j - order)],
                (false, true) => imaginary[(i - order, j)],
                _ => real[(i % order, j % order)],
            })
        }
    };
    let order = matrix.nrows();
    let shift = matrix.trace().abs() / (4 * order) as f64;
    let identity = Matrix::identity(order, order);
    let Some(resolvent) = inverse(&identity * shift - matrix) else { return false };
    let mut power = resolvent * (2.0 * shift) - identity;
    for _ in 0..MOST_SQUARINGS {
        let size = power.norm_squared();
        if size < 1.0 || size.is_nan() || size > 1e30 {
            return size < 1.0;
        }
        power = product(&power, &power);
    }
    false
}

/// The largest size of an eigenvalue, roughly: the 16th root of the size of the 16th power.
pub fn radius(matrix: &Matrix) -> f64 {
    let (mut power, mut radius, mut root) = (matrix.clone(), 1.0, 1.0);
    for _ in 0..5 {
        let size = power.norm();
        if size == 0.0 {
            return 0.0;
        }
        radius *= size.powf(root);
        root /= 2.0;
        power /= size;
        power = product(&power, &power);
    }
    radius
}
