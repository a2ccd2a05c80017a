//! Networks on which the low orders mislead.

use super::{analysed, estimate, network};
use queuenet::results::{Results, Trust};
use queuenet::simulation;

/// The analysis, and the relative error of its last node's queue length beyond the simulated interval.
fn with_last_error(text: &str) -> (Results, f64) {
    let mut options = simulation::Options::default();
    options.length = simulation::Length::Exactly(10_000_000);
    let simulated = simulation::simulate(&network(text), &options, &()).unwrap().results;
    let (results, measured) = (analysed(text), simulated.nodes.last().unwrap());
    let Trust::Measured(Some(half_width)) = measured.trust else { panic!("no interval") };
    assert!(half_width < 0.03 * measured.mean_queue_length);
    let gap = (results.nodes.last().unwrap().mean_queue_length - measured.mean_queue_length).abs();
    (results, (gap - half_width).max(0.0) / measured.mean_queue_length)
}

#[test]
fn two_servers_with_very_variable_times() {
    let (_, error) = with_last_error(
        "[sources.in]\narrivals = { type = 'erlang', phases = 2, mean = 1.1 }\nroutes = { a = 1 }
         [nodes.a]\nservice = { type = 'weibull', mean = 1.4, scv = 40 }\nservers = 2\ncapacity = 21",
    );
    assert!(error < 0.02, "{error}");
}

#[test]
fn idle_constant_servers_keep_a_stream_regular() {
    let (_, error) = with_last_error(
        "[sources.in]\narrivals = { type = 'poisson', rate = 0.95 }\nroutes = { a = 1 }
         [nodes.a]\nservice = { type = 'erlang', phases = 20, mean = 0.87 }\nroutes = { b = 1 }
         [nodes.b]\nservice = { type = 'deterministic', mean = 3.6 }\nservers = 8\nroutes = { c = 1 }
         [nodes.c]\nservice = { type = 'erlang', phases = 4, mean = 0.48 }",
    );
    assert!(error < 0.01, "{error}");
}

#[test]
fn near_batches_at_a_far_faster_node_are_warned_of() {
    let (results, error) = with_last_error(
        "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { a = 1 }
         [nodes.a]\nservice = { type = 'gamma', mean = 0.6, scv = 20 }\nroutes = { b = 1 }
         [nodes.b]\nservice = { type = 'exponential', mean = 1e-4 }",
    );
    let estimated = estimate(results.nodes[1].trust);
    assert!(estimated > error / 2.0, "{estimated} for {error}");
    assert!(error < 0.01 || results.warnings[0].to_string().contains("`b`"));
}

#[test]
fn a_failure_at_the_lowest_order_does_not_spoil_the_others() {
    let (_, error) = with_last_error(
        "[sources.in]\nroutes = { a = 1 }
         arrivals = { type = 'mmpp', rates = [1, 0], switching = [[0, 0.1378], [0.02297, 0]], rate = 0.598212 }
         [nodes.a]\nservice = { type = 'deterministic', mean = 1.05506 }\nroutes = { b = 1 }
         [nodes.b]\nservice = { type = 'deterministic', mean = 1.0632 }\nroutes = { a = 0.157747, c = 0.842253 }
         [nodes.c]\nservice = { type = 'lognormal', mean = 0.711715, scv = 0.5 }",
    );
    assert!(error < 0.01, "{error}");
}

#[test]
fn the_echo_of_a_saturated_steady_pool_is_owned_up_to() {
    let text = "[sources.in]\nroutes = { pool = 1 }
         arrivals = { type = 'mmpp', rates = [3, 0.5], switching = [[0, 0.04], [0.01, 0]] }
         [nodes.pool]\nservice = { type = 'constant', mean = 19 }\nservers = 24\nroutes = { last = 1 }
         [nodes.last]\nservice = { type = 'gamma', mean = 0.6, scv = 0.05 }";
    let (results, error) = with_last_error(text);
    let stated = estimate(results.nodes[1].trust);
    assert!(error <= stated, "{error} for {stated}");
    let chosen = queuenet::analysis::analyze(&network(text), &Default::default()).unwrap();
    assert_eq!(chosen.method, "simulation");
}
