use super::*;
use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn factorial_moments(law: Discrete2) -> [f64; 3] {
    // (11.7) to (11.9)
    let Discrete2 { p, beta1: a, beta2: b } = law;
    let second = a * a * (1.0 - b) + p * a * b + p * b * b * (1.0 - a);
    let third = a.powi(3) * (1.0 - b).powi(2)
        + p * a * b * (a - 2.0 * a * b + b)
        + p * b.powi(3) * (1.0 - a).powi(2);
    [(a + b * p) / (a * b), 2.0 * second / (a * b).powi(2), 6.0 * third / (a * b).powi(3)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn three_moments_come_back(scv in -2.5..4.0, excess in -1.5..3.0, mean in -9.0..9.0) {
        let (scv, mean) = (f64::exp(scv), f64::exp(mean));
        // No law has a third moment below (1 + scv)², and a gamma law's is (1 + scv) scv above that.
        let third = (1.0 + scv) * (1.0 + scv + scv * (0.6 + f64::exp(excess))) * mean.powi(3);
        let law = fit(mean, scv, Some(third), 50);
        prop_assert!(law.is_markovian());
        let [m1, m2, m3] = law.moments();
        assert_relative_eq!(m1, mean, max_relative = 1e-10);
        assert_relative_eq!(m2 / (m1 * m1) - 1.0, scv, max_relative = 1e-9);
        assert_relative_eq!(m3, third, epsilon = 0.0, max_relative = 1e-8);
    }

    #[test]
    fn two_moments_survive_any_third(scv in 0.1..20.0, third in proptest::option::of(1.0..1e4)) {
        let law = fit(1.0, scv, third, 10);
        prop_assert!(law.is_markovian() && law.order() <= 10);
        assert_relative_eq!(law.moments::<2>()[..], [1.0, 1.0 + scv][..], max_relative = 1e-9);
    }

    #[test]
    fn order_two_fits_recover_a_law(p in 0.05..1.0, slow in 0.01..0.6, fast in 0.65..1.0) {
        let moments = factorial_moments(Discrete2 { p, beta1: slow, beta2: fast });
        let back = factorial_moments(Discrete2::fit(moments));
        assert_relative_eq!(back[..], moments[..], max_relative = 1e-6);

        let t = crate::numeric::Matrix::from_row_slice(2, 2, &[-slow, slow, 0.0, -fast]);
        let moments = PhaseType { alpha: Row::from_row_slice(&[p, 1.0 - p]), t }.moments();
        assert_relative_eq!(continuous2(moments).moments::<3>()[..], moments[..], max_relative = 1e-6);
    }

    #[test]
    fn order_two_fits_keep_two_moments_at_a_bound(
        mean in 1.05..30.0, scv in 0.5..3.0, third in -3.0..5.0
    ) {
        let third = f64::powi(mean, 3) * f64::exp(third);
        let second = mean * mean * (1.0 + scv);
        let law = Discrete2::fit([mean, second - mean, third]);
        prop_assert!(law.p >= 0.0 && law.beta1 <= 1.0 && law.beta2 <= 1.0);
        assert_relative_eq!(factorial_moments(law)[..2], [mean, second - mean][..], max_relative = 1e-6);
        let law = continuous2([mean, second, third]);
        assert_relative_eq!(law.moments::<2>()[..], [mean, second][..], max_relative = 1e-6);
    }
}

#[test]
fn a_gamma_law_of_whole_shape_becomes_its_erlang_law() {
    let law = Distribution::gamma(2.0, 0.25).unwrap().phase_type_fit(20);
    assert_relative_eq!(law.t.as_slice(), PhaseType::erlang(4, 2.0).t.as_slice(), epsilon = 1e-7);
}

#[test]
fn a_law_of_moments_keeps_any_scv() {
    for scv in [0.0, 1e-6, 0.02, 0.37, 1.0, 400.0] {
        let law = Distribution::from_moments(3.0, scv, None).unwrap();
        assert_relative_eq!(law.concrete().mean(), 3.0, max_relative = 1e-12);
        assert_relative_eq!(law.concrete().scv(), scv, max_relative = 1e-9);
    }
}
