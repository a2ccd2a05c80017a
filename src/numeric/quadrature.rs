//! Numerical integration.

/// The positive nodes of the eight-point Gauss-Legendre rule on [−1, 1], with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// Points and weights that integrate polynomials up to degree 15 from `low` to `high` exactly.
pub(crate) fn gauss(low: f64, high: f64) -> [(f64, f64); 8] {
    let (middle, half) = ((low + high) / 2.0, (high - low) / 2.0);
    std::array::from_fn(|i| {
        let (x, weight) = GAUSS[i / 2];
        (middle + if i % 2 == 0 { -half * x } else { half * x }, half * weight)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn is_exact_to_degree_15() {
        let sum: f64 = super::gauss(0.0, 2.0).iter().map(|(x, w)| w * x.powi(15)).sum();
        approx::assert_relative_eq!(sum, 4096.0, max_relative = 1e-14);
    }
}
