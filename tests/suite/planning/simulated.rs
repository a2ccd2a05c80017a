//! Sweeps and searches whose figures are simulated.

use super::{REPAIRMAN, desk};
use crate::support::{number, on_network};

const ROUGHLY: [&str; 5] = ["--method", "simulation", "--accuracy", "3%", "--format=json"];

/// M/D/1 with a service of 1, by Pollaczek and Khinchine.
fn response_time(load: f64) -> f64 {
    1.0 + load / (2.0 * (1.0 - load))
}

fn steady_desk(rate: f64) -> String {
    desk(rate, "").replace("exponential", "constant")
}

/// Neighbours differ by a tenth of what the simulation aims for.
#[test]
fn common_random_numbers_keep_a_fine_sweep_rising() {
    let options = ["--vary", "load=0.99..1.01", "--steps=6", "--show=mean_response_time"];
    let sweep = on_network("sweep", steady_desk(0.5), &[&options[..], &ROUGHLY].concat()).json();
    let points = sweep["points"].as_array().unwrap().iter();
    let times: Vec<f64> = points.map(|it| number(it, "/network/mean_response_time")).collect();
    assert!(times.is_sorted() && times[0] < times[5], "{times:?}");
}

#[test]
fn a_real_value_comes_with_a_margin_that_covers_the_truth() {
    let options = ["--vary", "load", "--until", "mean_response_time<=1.75"];
    let found = on_network("size", steady_desk(0.5), &[&options[..], &ROUGHLY].concat()).json();
    assert_eq!(response_time(0.6), 1.75);
    let (error, margin) = (number(&found, "/value") - 1.2, number(&found, "/half_width"));
    assert!(error.abs() < 2.0 * margin && margin < 0.05, "{error} {margin}");
    assert_eq!(found["diagnostics"][0]["code"], "uncertain-value");
}

/// 300 users who think for 1,000 are nearly M/M/1 at 30 %, whose p99 is ln 100 / 0.7. One more adds
/// 0.14 % to it.
#[test]
fn neighbours_within_the_error_cannot_be_told_apart() {
    let network = REPAIRMAN.replace("mean = 10 ", "mean = 1000 ");
    let options = ["--vary", "users.population", "--until", "p99<=6.56"];
    let found = on_network("size", network, &[&options[..], &ROUGHLY].concat()).json();
    let codes = found["diagnostics"].to_string();
    assert!(codes.contains("indistinct-values"), "{codes}");
    assert!((number(&found, "/value") - 300.0).abs() < 2.0 * number(&found, "/half_width"));
}
