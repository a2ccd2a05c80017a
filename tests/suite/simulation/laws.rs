//! What is sampled is the true law.

use super::*;
use crate::support::Scratch;
use approx::assert_relative_eq;
use nalgebra::{Matrix2, RowVector2};

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
}

fn service_times(law: &str) -> Vec<f64> {
    let network = network(&single(&poisson(1.0), law, "servers = 'infinite'"));
    let visits = visits(&network, &lasting(300_000));
    visits.iter().filter_map(|visit| visit.service).map(|(start, end)| end - start).collect()
}

fn gaps(network: &Network, events: u64) -> Vec<f64> {
    let mut times: Vec<f64> = visits(network, &lasting(events)).iter().map(|v| v.arrival).collect();
    times.push(0.0);
    times.sort_by(f64::total_cmp);
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn each_law_has_its_mean_its_variance_and_its_shape() {
    let e = std::f64::consts::E;
    // The law, its mean, its SCV, and P(X > mean).
    let cases = [
        ("type = 'exponential', mean = 2", 2.0, 1.0, 1.0 / e),
        ("type = 'erlang', phases = 2, mean = 2", 2.0, 0.5, 3.0 / (e * e)),
        ("type = 'erlang', phases = 10, mean = 2", 2.0, 0.1, 0.45793),
        (
            "type = 'hyperexponential', probabilities = [0.8, 0.2], rates = [2, 0.5]",
            0.8,
            2.125,
            0.29558,
        ),
        (
            "type = 'phase_type', alpha = [1, 0], generator = [[-1, 1], [0, -0.5]]",
            3.0,
            5.0 / 9.0,
            0.39647,
        ),
        ("type = 'moments', mean = 2, scv = 1", 2.0, 1.0, 1.0 / e),
        ("type = 'uniform', min = 1, max = 3", 2.0, 1.0 / 12.0, 0.5),
        ("type = 'lognormal', mean = 2, scv = 0.5", 2.0, 0.5, 0.37510),
        ("type = 'gamma', mean = 2, scv = 2", 2.0, 2.0, 0.31731),
        ("type = 'weibull', mean = 2, scv = 0.27324", 2.0, 0.27324, 0.45594),
        ("type = 'normal', mean = 1, std_dev = 1", 1.28760, 0.37981, 0.45976),
        ("type = 'pareto', shape = 8, scale = 7", 8.0, 1.0 / 48.0, 0.34361),
    ];
    for (law, first, scv, above) in cases {
        let times = service_times(law);
        let seen = |f: &dyn Fn(f64) -> f64| mean(times.iter().map(|&time| f(time)));
        assert!((seen(&|x| x) / first - 1.0).abs() < 0.012, "{law}");
        assert!((seen(&|x| (x / first - 1.0).powi(2)) / scv - 1.0).abs() < 0.05, "{law}");
        assert!((seen(&|x| f64::from(x > first)) - above).abs() < 0.005, "{law}");
    }
    assert!(service_times(&constant(0.3)).iter().all(|time| (time - 0.3).abs() < 1e-9));
}

#[test]
fn a_map_has_the_moments_and_the_correlation_of_its_matrices() {
    let (d0, d1) = (Matrix2::new(-5.0, 0.2, 0.1, -0.6), Matrix2::new(4.5, 0.3, 0.05, 0.45));
    let law = "type = 'map', d0 = [[-5, 0.2], [0.1, -0.6]], d1 = [[4.5, 0.3], [0.05, 0.45]]";
    let gaps = gaps(&network(&single(law, &constant(0.01), "")), 2_000_000);

    let m: Matrix2<f64> = (-d0).try_inverse().unwrap();
    let p = m * d1;
    let phase = RowVector2::new(p[(1, 0)], p[(0, 1)]) / (p[(1, 0)] + p[(0, 1)]);
    for (power, factorial, tolerance) in [(1, 1.0, 0.01), (2, 2.0, 0.015), (3, 6.0, 0.03)] {
        let seen = mean(gaps.iter().map(|gap| gap.powi(power as i32)));
        assert_relative_eq!(
            seen,
            factorial * (phase * m.pow(power)).sum(),
            max_relative = tolerance
        );
    }
    let (m1, m2) = ((phase * m).sum(), 2.0 * (phase * m * m).sum());
    let (s1, s2) = (mean(gaps.iter().copied()), mean(gaps.iter().map(|gap| gap * gap)));
    for lag in [1, 2, 5] {
        let product = mean(gaps.iter().zip(&gaps[lag..]).map(|(a, b)| a * b));
        let implied = ((phase * m * p.pow(lag as u32) * m).sum() - m1 * m1) / (m2 - m1 * m1);
        assert_relative_eq!((product - s1 * s1) / (s2 - s1 * s1), implied, epsilon = 0.005);
    }
}

#[test]
fn a_trace_is_replayed_in_its_order_and_in_a_cycle() {
    let scratch = Scratch::with("gaps.txt", "1\n0\n4\n2\n0.5\n");
    scratch.write("work.txt", "0.25\n1\n0.5\n");
    let law = |file| format!("type = 'trace', file = '{file}', values = 'durations'");
    scratch.write("net.toml", single(&law("gaps.txt"), &law("work.txt"), ""));
    let network = NetworkFile::read(scratch.path("net.toml")).unwrap().network().unwrap();
    assert_eq!(gaps(&network, 100)[..10], [1.0, 0.0, 4.0, 2.0, 0.5].repeat(2));
    let services = visits(&network, &lasting(100)).into_iter().filter_map(|visit| visit.service);
    let times: Vec<f64> = services.map(|(start, end)| end - start).take(6).collect();
    assert_eq!(times, [0.25, 1.0, 0.5].repeat(2));
}
