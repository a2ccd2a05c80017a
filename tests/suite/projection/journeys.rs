//! Times from entry to exit, against Lindley's recursion on drawn times.

use super::{BURSTS, analysed, estimate};
use approx::assert_relative_eq;
use queuenet::results::{Figure, Results};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The sorted times of a million jobs through single servers in a line. Each function turns a
/// uniform number into a time.
fn drawn(gap: impl Fn(f64) -> f64, services: &[&dyn Fn(f64) -> f64]) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut entry, mut free) = (0.0, vec![0.0; services.len()]);
    let mut times = Vec::new();
    for _ in 0..1_000_000 {
        entry += gap(rng.random());
        let mut now: f64 = entry;
        for (free, service) in free.iter_mut().zip(services) {
            now = now.max(*free) + service(rng.random());
            *free = now;
        }
        times.push(now - entry);
    }
    times.sort_by(f64::total_cmp);
    times
}

fn line(arrivals: &str, services: &[&str]) -> Results {
    let mut text = format!("[sources.in]\narrivals = {arrivals}\n");
    for (node, service) in services.iter().enumerate() {
        text += &format!("routes = {{ {node} = 1 }}\n[nodes.{node}]\nservice = {{ {service} }}\n");
    }
    analysed(&text)
}

#[track_caller]
fn assert_near(results: &Results, times: &[f64], tolerance: f64) {
    for percent in [95.0, 99.0] {
        let found = results.network.get(Figure::ResponseTimePercentile(percent)).unwrap();
        let time = times[(percent / 100.0 * times.len() as f64) as usize];
        assert_relative_eq!(found, time, max_relative = tolerance);
    }
    let mean = times.iter().sum::<f64>() / times.len() as f64;
    assert_relative_eq!(results.network.mean_response_time, mean, max_relative = tolerance / 2.0);
}

fn uniform(min: f64, max: f64) -> impl Fn(f64) -> f64 {
    move |share| min + (max - min) * share
}

#[test]
fn two_steady_machines_behind_a_fixed_takt() {
    let results = line(
        "{ type = 'deterministic', mean = 1 }",
        &["type = 'uniform', min = 0.7, max = 1.1", "type = 'uniform', min = 0.8, max = 1.1"],
    );
    assert_near(&results, &drawn(|_| 1.0, &[&uniform(0.7, 1.1), &uniform(0.8, 1.1)]), 0.015);
}

#[test]
fn a_job_that_is_late_in_a_burst_is_late_again() {
    let service = "type = 'uniform', min = 0.1, max = 0.9";
    let results = line(
        "{ type = 'hyperexponential', probabilities = [0.9, 0.1], rates = [4, 0.125] }",
        &[service; 6],
    );
    let gap =
        |u: f64| if u < 0.9 { -(1.0 - u / 0.9).ln() / 4.0 } else { -8.0 * (10.0 - 10.0 * u).ln() };
    let service = uniform(0.1, 0.9);
    assert_near(&results, &drawn(gap, &[&service as &dyn Fn(f64) -> f64; 6]), 0.02);
}

#[test]
fn a_large_pool_with_a_constant_time_only_delays_its_bursts() {
    let last = "type = 'exponential', mean = 0.6";
    let alone = line(BURSTS, &[last]);
    let behind = analysed(&format!(
        "[sources.in]\narrivals = {BURSTS}\nroutes = {{ pool = 1 }}
         [nodes.pool]\nservice = {{ type = 'deterministic', mean = 25 }}\nservers = 64
         routes = {{ last = 1 }}\n[nodes.last]\nservice = {{ {last} }}"
    ));
    let (alone, behind) = (&alone.nodes[0], &behind.nodes[1]);
    assert_relative_eq!(behind.mean_queue_length, alone.mean_queue_length, max_relative = 0.01);
    assert!(estimate(behind.trust) < 0.01);
}
