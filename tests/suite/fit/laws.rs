//! Fitted laws against known truths and against replays that share no code with the fit.

use super::{exponential, mean, mmpp_gaps, response_times, rng};
use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::analysis::{self, analyze};
use queuenet::fit::{Fit, Options, Role, fit};
use queuenet::law::{Arrivals, Distribution};
use queuenet::network::{Network, Node, Source};
use queuenet::results::NodeResults;
use rand::RngExt;

fn fitted(samples: &[f64], role: Role, order: Option<usize>) -> Fit {
    let mut options = Options::default();
    (options.role, options.order) = (role, order);
    fit(samples, &options).unwrap()
}

fn one_server(arrivals: Arrivals, service: Distribution) -> NodeResults {
    let source = Source::new("in", arrivals).route("q", 1.0);
    let network = Network::builder().source(source).node(Node::new("q", service)).build().unwrap();
    analyze(&network, &analysis::Options::default()).unwrap().nodes.remove(0)
}

fn warns(fit: &Fit, word: &str) -> bool {
    fit.warnings().iter().any(|warning| warning.to_string().contains(word))
}

#[test]
fn a_known_mmpp_is_recovered() {
    let (rates, leaving) = ([6.0, 0.1333], [0.9375, 0.0625]);
    let truth = Arrivals::mmpp(&rates, &[vec![0.0, leaving[0]], vec![leaving[1], 0.0]]).unwrap();
    let fit = fitted(&mmpp_gaps(rates, leaving, 200_000), Role::Arrivals, None);
    assert_eq!((fit.order(), fit.warnings()), (2, &[][..]));
    for load in [0.3, 0.5, 0.7, 0.8] {
        let length = |arrivals: Arrivals| {
            let service = Distribution::exponential(load / truth.rate()).unwrap();
            one_server(arrivals, service).mean_queue_length
        };
        assert_relative_eq!(length(fit.arrivals()), length(truth.clone()), max_relative = 0.05);
    }
}

#[test]
fn ties_and_slow_spells_queue_as_their_replay_does() {
    let mut rng = rng(1);
    let batch = |gap| [gap, 0.0, 0.0, 0.0].into_iter().take(rng.random_range(1..=4));
    let gaps =
        Vec::from_iter(mmpp_gaps([1.6, 0.5], [0.01, 0.005], 8000).into_iter().flat_map(batch));
    let fit = fitted(&gaps, Role::Arrivals, None);
    assert_relative_eq!(fit.arrivals().rate(), 1.0 / mean(&gaps), max_relative = 1e-8);
    // The fit has seen neither this service law nor these loads.
    for load in [0.35, 0.55, 0.72] {
        let service = load * mean(&gaps);
        let mut erlang = || (0..3).map(|_| exponential(&mut rng)).sum::<f64>() * service / 3.0;
        let jobs = gaps.iter().cycle().take(40 * gaps.len()).map(|&gap| (gap, erlang()));
        let node = one_server(fit.arrivals(), Distribution::erlang(3, service).unwrap());
        let error = (node.mean_response_time / mean(&response_times(jobs)) - 1.0).abs();
        assert!(error < 0.07 && error < 2.0 * fit.estimated_error(load), "{error} at {load}");
    }
}

#[test]
fn a_service_law_follows_the_body_and_the_tail() {
    let mut rng = rng(2);
    let whole_seconds = |_| (4.0 + 1.1 * rng.sample::<f64, _>(rand_distr::StandardNormal)).exp();
    let times: Vec<f64> = (0..8000).map(whole_seconds).map(|time| time.floor()).collect();
    let rate = 0.8 / mean(&times);
    let service = fitted(&times, Role::Service, None).distribution();
    let node = one_server(Arrivals::poisson(rate).unwrap(), service);
    let square = mean(&Vec::from_iter(times.iter().map(|time| time * time)));
    assert_relative_eq!(node.mean_waiting_time, rate * square / 0.4, max_relative = 0.005);
    let job = |_| (exponential(&mut rng) / rate, times[rng.random_range(0..times.len())]);
    let mut sampled = response_times((0..4_000_000).map(job));
    for percentile in node.response_time_percentiles {
        let rank = (percentile.percent / 100.0 * sampled.len() as f64) as usize;
        let expected = *sampled.select_nth_unstable_by(rank, f64::total_cmp).1;
        assert_relative_eq!(percentile.time.unwrap(), expected, max_relative = 0.05);
    }
}

#[test]
fn the_order_can_be_set() {
    let samples = mmpp_gaps([4.0, 0.5], [0.2, 0.1], 2000);
    assert_eq!(fitted(&samples, Role::Arrivals, Some(3)).order(), 3);
    assert_eq!(fitted(&samples, Role::Service, Some(5)).order(), 5);
    let mut options = Options::default();
    options.order = Some(33);
    assert!(fit(&samples, &options).is_err());
}

#[test]
fn doubtful_samples_are_warned_of() {
    let mut rng = rng(4);
    let mut gaps = |count: usize, scale: fn(f64) -> f64| {
        Vec::from_iter((0..count).map(|i| exponential(&mut rng) * scale(i as f64 / count as f64)))
    };
    let poisson = |gaps: Vec<f64>| fitted(&gaps, Role::Arrivals, Some(1));
    assert!(warns(&poisson(gaps(40, |_| 1.0)), "too few"));
    assert!(warns(&poisson(gaps(5000, |at| 1.0 + at)), "trend"));
    assert!(warns(&poisson(gaps(5000, |at| 1.5 + (40.0 * at).sin())), "cycle"));
    assert_eq!(poisson(gaps(20_000, |_| 1.0)).warnings(), []);
    let runs = gaps(5000, |at| 1.2 + (300.0 * at).sin());
    assert!(warns(&fitted(&runs, Role::Service, None), "in runs"));
    assert!(warns(&fitted(&[2.0; 500], Role::Service, None), "deterministic"));
}

#[test]
fn impossible_samples_are_refused() {
    for samples in [&[][..], &[1.0], &[0.0, 0.0], &[1.0, -1.0, 3.0], &[1.0, f64::NAN]] {
        assert!(fit(samples, &Options::default()).is_err(), "{samples:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_service_fit_keeps_its_moments_in_any_unit(
        logs in prop::collection::vec(-4.0..4.0f64, 20..200),
        unit in -9..9,
    ) {
        let times = Vec::from_iter(logs.iter().map(|log| log.exp() * 10f64.powi(unit)));
        let law = fitted(&times, Role::Service, None).distribution();
        let square = mean(&Vec::from_iter(times.iter().map(|time| (time / mean(&times)).powi(2))));
        prop_assert!((law.mean() / mean(&times) - 1.0).abs() < 1e-12);
        prop_assert!(((law.scv() + 1.0) / square - 1.0).abs() < 0.01);
    }
}
