//! Networks over time, and `queuenet transient`.

mod closed_forms;
mod command;
mod decomposed;
mod staffing;
mod wide;

use crate::support::{number, on_network};
use serde_json::Value;

/// One Poisson source and one exponential node, with more keys for each.
fn single(rate: f64, source: &str, node: &str) -> String {
    format!(
        "[sources.s]\narrivals = {{ type = \"poisson\", rate = {rate} }}\nroutes = {{ a = 1 }}\n{source}\n\
         [nodes.a]\nservice = {{ type = \"exponential\", mean = 1 }}\n{node}\n"
    )
}

fn run(command: &str, network: &str, options: &str) -> Value {
    let options: Vec<&str> = options.split(' ').chain(["--format", "json"]).collect();
    on_network(command, network, &options).json()
}

fn transient(network: &str, options: &str) -> Value {
    run("transient", network, options)
}

/// A figure of one node at each time.
fn series(results: &Value, node: &str, figure: &str) -> Vec<f64> {
    let points = results["points"].as_array().unwrap().iter();
    points.map(|point| number(point, &format!("/nodes/{node}/{figure}"))).collect()
}

fn lengths(results: &Value, node: &str) -> Vec<f64> {
    series(results, node, "mean_queue_length")
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let close =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(close, "{found:?} is not within {tolerance} of {expected:?}");
}
