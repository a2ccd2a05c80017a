use super::*;
use approx::assert_relative_eq;

fn laws() -> Vec<Distribution> {
    let built = [
        Distribution::exponential(2.0),
        Distribution::erlang(7, 1e-6),
        Distribution::hyperexponential(3.0, 50.0),
        Distribution::from_moments(1.0, 0.3, Some(2.4)),
        Distribution::deterministic(4.0),
        Distribution::uniform(1.0, 3.0),
        Distribution::lognormal(1e6, 1.5),
        Distribution::gamma(1.0, 4.0),
        Distribution::gamma(1.0, 1e-5),
        Distribution::weibull(1.0, 3.0),
        Distribution::weibull(1.0, 0.01),
        Distribution::triangular(1.0, 2.0, 7.0),
        Distribution::discrete(&[5.0, 0.0, 1.0], &[0.2, 0.3, 0.5]),
        Distribution::histogram(&[0.0, 1.0, 2.0, 8.0], &[5.0, 0.0, 1.0]),
        Distribution::discrete_phase_type(&[1.0, 0.0], &[vec![0.5, 0.5], vec![0.0, 0.8]], 0.1),
    ];
    let shapes = [
        Shape::Normal { location: 1.0, spread: 2.0 },
        Shape::Pareto { shape: 9.0, scale: 2.0 },
        Shape::Trace(Trace::new([3.0, 0.0, 1.0, 1.0].into())),
    ];
    built.into_iter().map(Result::unwrap).chain(shapes.map(Distribution::from_shape)).collect()
}

#[test]
fn tables_and_formulas_agree_on_three_moments() {
    for law in laws() {
        let curve = law.curve().unwrap();
        assert!(curve.largest_rise() < 1e-5, "{law:?}");
        assert_relative_eq!(
            law.moment(2),
            law.mean().powi(2) * (1.0 + law.scv()),
            max_relative = 1e-9
        );
        for power in 1..=3 {
            let sum: f64 = curve.quadrature().iter().map(|(t, w)| w * t.powi(power.into())).sum();
            assert_relative_eq!(sum, law.moment(power), epsilon = 0.0, max_relative = 1e-5);
        }
    }
}

#[test]
fn quantiles_match_closed_forms() {
    let time =
        |law: crate::Result<Distribution>, tail| law.unwrap().curve().unwrap().time_with_tail(tail);
    assert_relative_eq!(
        time(Distribution::exponential(2.0), 0.01),
        2.0 * 100f64.ln(),
        max_relative = 1e-10
    );
    assert_relative_eq!(time(Distribution::lognormal(2.0, 3.0), 0.5), 1.0, max_relative = 1e-9);
    assert_relative_eq!(time(Distribution::uniform(1.0, 3.0), 0.25), 2.5, max_relative = 1e-14);
    assert_eq!(time(Distribution::deterministic(0.3), 0.5), 0.3);
}

#[test]
fn two_exponential_times_sum_to_an_erlang_time() {
    let curve = Distribution::exponential(1.0).unwrap().curve().unwrap();
    for tail in [0.9, 0.5, 1e-2, 1e-5] {
        let t = curve.time_with_tail_of_sum(&curve, tail);
        assert_relative_eq!((1.0 + t) * (-t).exp(), tail, max_relative = 1e-9);
    }
}
