//! Orders, accuracies and warnings.

use super::{BURSTS, estimate, network};
use crate::support::{number, on_network};
use queuenet::analysis::analyze;
use queuenet::results::{Figure, Measures};

const HEAVY_FEEDBACK: &str =
    include_str!("../../../benches/networks/classic/three_station_feedback_d1.toml");

fn tandem() -> String {
    format!(
        "[sources.in]\narrivals = {BURSTS}\nroutes = {{ a = 1 }}
         [nodes.a]\nservice = {{ type = 'erlang', phases = 2, mean = 0.7 }}\nroutes = {{ b = 1 }}
         [nodes.b]\nservice = {{ type = 'erlang', phases = 2, mean = 0.6 }}"
    )
}

#[test]
fn a_finer_accuracy_is_met_and_lies_within_the_coarser_estimate() {
    let [coarse, fine] = [0.01, 1e-4].map(|accuracy| {
        let mut options = super::options();
        options.accuracy = accuracy;
        let results = analyze(&network(&tandem()), &options).unwrap();
        assert!(results.warnings.is_empty() && estimate(results.nodes[1].trust) <= accuracy);
        results.nodes[1].clone()
    });
    assert!(
        (coarse.mean_queue_length / fine.mean_queue_length - 1.0).abs() <= estimate(coarse.trust)
    );
}

#[test]
fn an_accuracy_out_of_reach_is_a_warning_that_names_the_node() {
    let flags = ["--method", "projection", "--accuracy", "1e-12", "--format", "json"];
    let json = on_network("analyze", tandem(), &flags).json();
    let warning = json["warnings"][0].as_str().unwrap();
    assert!(warning.contains("`b`") && !warning.contains("`a`"), "{warning}");
}

#[test]
fn an_order_that_is_too_low_owns_up_to_it() {
    let json = on_network("analyze", HEAVY_FEEDBACK, &["--order", "3", "--format", "json"]).json();
    assert!(number(&json, "/nodes/q2/estimated_error") > 0.05);
    assert!(json["warnings"].to_string().contains("`q2`"));
}

#[test]
fn an_order_past_the_limit_is_refused() {
    on_network("analyze", tandem(), &["--order", "1000"]).fails(3, &["order 1000", "1 to 96"]);
}

#[test]
fn stability_is_judged_after_losses() {
    let behind_a_buffer = |mean: f64| {
        format!(
            "[sources.in]\narrivals = {{ type = 'poisson', rate = 3 }}\nroutes = {{ a = 1 }}
             [nodes.a]\nservice = {{ type = 'erlang', phases = 2, mean = 1 }}\ncapacity = 3\nroutes = {{ b = 1 }}
             [nodes.b]\nservice = {{ type = 'exponential', mean = {mean} }}"
        )
    };
    on_network("analyze", behind_a_buffer(0.9), &[]).ok();
    on_network("analyze", behind_a_buffer(1.05), &[]).fails(3, &["`b` cannot keep up"]);
}

#[test]
fn every_figure_states_an_uncertainty_and_only_exact_ones_state_none() {
    let mut options = super::options();
    options.measures = Measures::default().wait_over(1.0).unwrap();
    let results = analyze(&network(&tandem()), &options).unwrap();
    let follow_from_the_flows = [Figure::Throughput, Figure::Utilization];
    for figure in Figure::of_nodes(&options.measures) {
        let [first, second] = [0, 1].map(|node| results.nodes[node].estimate(figure).unwrap());
        assert_eq!(first.uncertainty, Some(0.0), "{figure}");
        let is_exact = second.value == 0.0 || follow_from_the_flows.contains(&figure);
        let uncertainty = second.uncertainty.unwrap();
        assert!(uncertainty < 0.1 && (uncertainty > 0.0 || is_exact), "{figure}: {uncertainty}");
    }
}
