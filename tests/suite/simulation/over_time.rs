//! `simulate --at` against closed forms.

use super::*;
use crate::support::{number, on_network};
use queuenet::results::{NodeAtTime, Start};
use queuenet::simulation::simulate_over_time;

fn at(text: &str, start: usize, times: &[f64], precision: f64) -> Vec<NodeAtTime> {
    let mut options = Options::default();
    options.precision = precision;
    let start = Start::default().with("q", start);
    let over_time = simulate_over_time(&network(text), times, &start, &options, &()).unwrap();
    assert_eq!(over_time.warnings, []);
    over_time.node("q").unwrap()
}

#[track_caller]
fn assert_near(value: f64, half_width: f64, truth: f64) {
    assert!((value - truth).abs() <= 2.0 * half_width, "{value} ± {half_width}, not {truth}");
}

#[test]
fn a_delay_node_follows_its_backlog_and_its_schedule() {
    let schedule = "schedule = [{ from = 1, factor = 3 }, { from = 2, factor = 0 }]\n[nodes";
    let text = single(&poisson(5.0), &exponential(1.0), "servers = 'infinite'")
        .replace("[nodes", schedule);
    // The mean follows m' = λ(t) − m.
    let mut mean = 20.0;
    for (seen, rate) in at(&text, 20, &[1.0, 2.0, 3.0], 0.01).iter().zip([5.0, 15.0, 0.0]) {
        mean = rate + (mean - rate) * (-1.0_f64).exp();
        let half_width = seen.half_widths.unwrap().mean_queue_length;
        assert!(half_width < 0.14);
        assert_near(seen.mean_queue_length, half_width, mean);
    }
}

#[test]
fn losses_follow_the_two_state_chain_however_they_are_measured() {
    let poisson_in_disguise = "type = 'mmpp', rates = [2, 2], switching = [[0, 1], [1, 0]]";
    for arrivals in [poisson(2.0).as_str(), poisson_in_disguise] {
        let times = [0.2, 0.5, 3.0];
        let seen = at(&single(arrivals, &exponential(1.0), "capacity = 1"), 0, &times, 0.01);
        for (seen, time) in seen.iter().zip(times) {
            let (full, widths) =
                (2.0 / 3.0 * (1.0 - (-3.0 * time).exp()), seen.half_widths.unwrap());
            assert!(widths.loss_probability < 0.02);
            assert_near(seen.loss_probability, widths.loss_probability, full);
            assert_near(seen.utilization, widths.utilization, full);
        }
    }
}

#[test]
fn every_source_has_its_mean_rate_from_the_start() {
    let laws = [
        "type = 'deterministic', mean = 2",
        "type = 'uniform', min = 1, max = 3",
        "type = 'erlang', phases = 3, mean = 2",
        "type = 'hyperexponential', mean = 2, scv = 4",
        "type = 'gamma', mean = 2, scv = 3",
        "type = 'weibull', mean = 2, scv = 3",
        "type = 'lognormal', mean = 2, scv = 3",
        "type = 'pareto', shape = 3, scale = 1.33333333",
        "type = 'normal', mean = 1.55327, std_dev = 1.55327",
        "type = 'mmpp', rates = [2, 0], switching = [[0, 0.3], [0.1, 0]]",
    ];
    for law in laws {
        let never_served = single(law, &constant(100.0), "");
        for (seen, time) in at(&never_served, 0, &[0.5, 1.5, 3.0], 0.02).iter().zip([0.5, 1.5, 3.0])
        {
            assert_near(
                seen.mean_queue_length,
                seen.half_widths.unwrap().mean_queue_length,
                time / 2.0,
            );
        }
    }
}

#[test]
fn the_command_takes_overload_and_repeats_with_any_threads() {
    let text = single(&poisson(2.0), &exponential(1.0), "");
    let run = |threads| {
        let options = ["--at", "0,20", "--start", "q=50", "--threads", threads, "--format", "json"];
        on_network("simulate", &text, &options).json()
    };
    let json = run("1");
    assert_eq!(json, run("3"));
    assert_eq!(number(&json, "/points/0/nodes/q/mean_queue_length"), 50.0);
    let late = |key| number(&json, &format!("/points/1/nodes/q/{key}"));
    assert_near(late("mean_queue_length"), late("half_width"), 70.0);
    on_network("simulate", &text, &["--at", "1e15"]).fails(3, &["events"]);
    on_network("simulate", &text, &["--start", "q=5"]).fails(2, &["--at"]);
}
