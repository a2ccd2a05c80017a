use super::*;
use approx::assert_relative_eq;
use proptest::prelude::*;

fn percentile(percent: f64, time: f64) -> Statistic {
    Statistic::Percentile { percent, time }
}

fn quantile(law: &Distribution, percent: f64) -> f64 {
    law.curve().unwrap().time_with_tail(1.0 - percent / 100.0)
}

#[test]
fn piecewise_laws_have_their_textbook_moments() {
    let triangle = Distribution::triangular(1.0, 2.0, 7.0).unwrap();
    assert_relative_eq!(triangle.mean(), 10.0 / 3.0, max_relative = 1e-14);
    let variance = (1.0 + 4.0 + 49.0 - 2.0 - 7.0 - 14.0) / 18.0;
    assert_relative_eq!(triangle.scv(), variance * 0.09, max_relative = 1e-14);
    assert_relative_eq!(quantile(&triangle, 50.0), 7.0 - 15f64.sqrt(), max_relative = 1e-5);
    let bins = Distribution::histogram(&[0.0, 2.0, 4.0], &[3.0, 1.0]).unwrap();
    assert_relative_eq!(bins.moment(2), 0.75 * 4.0 / 3.0 + 0.25 * 28.0 / 3.0, max_relative = 1e-14);
    assert_eq!(Distribution::discrete(&[2.0, 9.0], &[1.0, 0.0]), Distribution::deterministic(2.0));
}

#[test]
fn two_percentiles_of_an_exponential_time_give_it_back() {
    let pair = [percentile(50.0, 3.0 * 2f64.ln()), percentile(99.0, 3.0 * 100f64.ln())];
    for law in [Distribution::gamma_with(pair), Distribution::weibull_with(pair)] {
        let law = law.unwrap();
        assert_relative_eq!([law.mean(), law.scv()][..], [3.0, 1.0][..], max_relative = 1e-8);
    }
}

#[test]
fn a_mean_and_a_percentile_give_the_less_variable_law() {
    // σ = 1 and σ = 2 × 2.3263 − 1 have the same p99 over their mean.
    let p99 = (2.326_347_874_040_841f64 - 0.5).exp();
    let law = Distribution::lognormal_with([Statistic::Mean(1.0), percentile(99.0, p99)]).unwrap();
    assert_relative_eq!(law.scv(), 1f64.exp_m1(), max_relative = 1e-8);
    assert!(Distribution::lognormal_with([Statistic::Mean(1.0), percentile(99.0, 20.0)]).is_err());
}

#[test]
fn percentiles_of_a_lognormal_time_give_its_mean() {
    let scores = [(50.0, 0.0), (90.0, 1.281_551_565_5), (99.0, 2.326_347_874)];
    let law = Distribution::percentiles(&scores.map(|(p, z)| percentile(p, f64::exp(z)))).unwrap();
    assert_relative_eq!(law.mean(), 0.5f64.exp(), max_relative = 1e-3);
}

#[test]
fn the_least_discrete_scv_is_that_of_the_laws_that_reach_it() {
    let row = |phase: usize, stay: f64| -> Vec<f64> {
        (0..4)
            .map(|to| if to == phase { stay } else { f64::from(to == phase + 1) * (1.0 - stay) })
            .collect()
    };
    let chain = |stay| (0..4).map(|phase| row(phase, stay)).collect::<Vec<_>>();
    let cases = [
        ([1.0, 0.0, 0.0, 0.0], 0.6, 0.1, 0.15),
        ([1.0, 0.0, 0.0, 0.0], 0.0, 0.25, 0.0),
        ([0.0, 0.5, 0.5, 0.0], 0.0, 0.4, 0.04),
    ];
    for (alpha, stay, step, least) in cases {
        let law = Distribution::discrete_phase_type(&alpha, &chain(stay), step).unwrap();
        assert_relative_eq!([law.mean(), law.scv()][..], [1.0, least][..], epsilon = 1e-12);
        assert_relative_eq!(least_discrete_scv(1.0, 4, step).unwrap(), least, epsilon = 1e-12);
    }
    assert_eq!(least_discrete_scv(1.0, 4, 2.0), None);
    assert!(Distribution::discrete_phase_type(&[1.0], &[vec![1.0]], 1.0).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_law_has_the_statistics_that_it_was_given(
        median in 1e-3..1e3f64, rise in 1.1..4.0f64, far in 1.1..4.0f64, skew in 0.95..1.3f64,
    ) {
        let given = [(50.0, median), (90.0, median * rise), (99.0, median * rise * far)];
        let all = given.map(|(percent, time)| percentile(percent, time));
        let plain = Distribution::percentiles(&all).unwrap();
        let mean = skew * plain.mean();
        let bent = Distribution::percentiles(&[&all[..], &[Statistic::Mean(mean)]].concat()).unwrap();
        assert_relative_eq!(bent.mean(), mean, max_relative = 1e-9);
        let families = [Distribution::lognormal_with, Distribution::gamma_with, Distribution::weibull_with];
        let pairs = families.map(|family| family([all[0], all[2]]).unwrap());
        for law in pairs.iter().chain([&plain, &bent]) {
            for (percent, time) in [given[0], given[2]] {
                assert_relative_eq!(quantile(law, percent), time, max_relative = 1e-5);
            }
        }
    }
}
