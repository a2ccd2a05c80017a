//! Roots of functions of one variable.

/// A point from `low` to `high` where `f` changes sign, to within `tolerance` of its own size.
/// `None` if the ends have the same sign or `f` is NaN.
///
/// This is Chandrupatla's method: inverse quadratic interpolation where that is safe, else bisection.
pub(crate) fn bracketed(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Option<f64> {
    // `a` is the newest point, and `b` lies across the root from it.
    let (mut a, mut b, mut fa, mut fb) = (low, high, f(low), f(high));
    if fa == 0.0 || fb == 0.0 {
        return Some(if fa == 0.0 { a } else { b });
    }
    if (fa > 0.0) == (fb > 0.0) || fa.is_nan() || fb.is_nan() {
        return None;
    }
    let mut share = 0.5;
    loop {
        let x = a + share * (b - a);
        let fx = f(x);
        if fx.is_nan() {
            return None;
        }
        let (mut c, mut fc) = (a, fa);
        if (fx > 0.0) != (fa > 0.0) {
            (c, fc, b, fb) = (b, fb, a, fa);
        }
        (a, fa) = (x, fx);
        let best = if fa.abs() < fb.abs() { a } else { b };
        let least_share =
            (tolerance.max(2.0 * f64::EPSILON) * best.abs() + f64::MIN_POSITIVE) / (b - a).abs();
        if fa == 0.0 || least_share > 0.5 {
            return Some(best);
        }
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        share = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        share = share.clamp(least_share, 1.0 - least_share);
    }
}

/// The points from `low` to `high` where Σ `coefficients[k]` xᵏ changes sign, in rising order.
pub(crate) fn of_polynomial(coefficients: &[f64], low: f64, high: f64) -> Vec<f64> {
    if coefficients.len() < 2 {
        return Vec::new();
    }
    // The polynomial is monotone between the roots of its derivative.
    let slope: Vec<f64> = (1..coefficients.len()).map(|k| k as f64 * coefficients[k]).collect();
    let ends = [vec![low], of_polynomial(&slope, low, high), vec![high]].concat();
    let value = |x: f64| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c);
    ends.windows(2).filter_map(|ends| bracketed(value, ends[0], ends[1], 0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn finds_smooth_roots_in_few_steps_and_jumps_at_all() {
        let mut steps = 0;
        let counted = |x: f64| {
            steps += 1;
            x.exp() - 5.0
        };
        assert_relative_eq!(bracketed(counted, 0.0, 9.0, 0.0).unwrap(), 5f64.ln(), epsilon = 1e-15);
        assert!(steps < 16, "{steps} steps");
        let jump = bracketed(|x| if x < 0.3 { -1.0 } else { 1.0 }, 0.0, 1.0, 0.0).unwrap();
        assert_relative_eq!(jump, 0.3, epsilon = 1e-15);
        assert_eq!(bracketed(|x| x * x + 1.0, -1.0, 1.0, 0.0), None);
    }

    #[test]
    fn finds_every_root_of_a_cubic() {
        let roots = of_polynomial(&[-6.0, 11.0, -6.0, 1.0], 0.0, 10.0);
        assert_relative_eq!(roots[..], [1.0, 2.0, 3.0][..], epsilon = 1e-13);
    }
}
