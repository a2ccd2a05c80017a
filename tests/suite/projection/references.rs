//! Against networks whose figures come from long runs of an independent simulator.

use super::{analysed, estimate, p99};
use crate::support::{number, root};
use serde_json::Value;

/// The relative distance to the reference's 95 % interval.
fn error(found: f64, reference: &Value, key: &str, half_width: &str) -> f64 {
    let [value, half_width] = [key, half_width].map(|key| number(reference, &format!("/{key}")));
    ((found - value).abs() - half_width).max(0.0) / value
}

#[track_caller]
fn assert_within(errors: &[(f64, String)], mean: f64, worst: f64) {
    let largest = errors.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert!(largest.0 <= worst, "{largest:?}");
    let average = errors.iter().map(|error| error.0).sum::<f64>() / errors.len() as f64;
    assert!(average <= mean, "the mean error is {average}");
}

#[test]
fn every_family_meets_the_accuracy_targets() {
    let [mut lengths, mut tails, mut losses, mut journeys, mut journey_tails] =
        [const { Vec::new() }; 5];
    let mut covered = 0;
    for entry in std::fs::read_dir(root().join("tests/suite/projection/benchmark")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() != "toml" {
            continue;
        }
        let results = analysed(&std::fs::read_to_string(&path).unwrap());
        let reference: Value =
            serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
        for node in &results.nodes {
            let (known, place) =
                (&reference["nodes"][&node.name], format!("{} in {path:?}", node.name));
            let miss = error(node.mean_queue_length, known, "mean_queue_length", "half_width");
            covered += usize::from(miss <= estimate(node.trust));
            lengths.push((miss, place.clone()));
            let tail = p99(&node.response_time_percentiles);
            tails.push((error(tail, known, "response_time_p99", "p99_half_width"), place.clone()));
            if number(known, "/loss_probability") >= 1e-3 {
                losses.push((
                    error(node.loss_probability, known, "loss_probability", "loss_half_width"),
                    place,
                ));
            }
        }
        let (whole, known, place) = (&results.network, &reference["network"], format!("{path:?}"));
        journeys.push((
            error(whole.mean_response_time, known, "mean_response_time", "half_width"),
            place.clone(),
        ));
        journey_tails.push((
            error(
                p99(&whole.response_time_percentiles),
                known,
                "response_time_p99",
                "p99_half_width",
            ),
            place,
        ));
    }
    assert_within(&lengths, 0.002, 0.03);
    assert_within(&tails, 0.005, 0.08);
    assert_within(&losses, 0.005, 0.05);
    assert_within(&journeys, 0.002, 0.02);
    assert_within(&journey_tails, 0.03, 0.12);
    assert!(covered * 10 >= lengths.len() * 9, "{covered} of {}", lengths.len());
}
