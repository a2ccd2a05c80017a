//! Logs of models with classes and the other features, beside their exact results.

use crate::simulation::network;
use crate::support::{Scratch, number};
use approx::assert_relative_eq;
use queuenet::input::event_log;
use queuenet::output::Format;
use queuenet::output::comparison::render;
use queuenet::study::compare::Comparison;
use serde_json::Value;

/// What a log of the simulation of `truth` shows, beside the inputs of `model`.
fn compared(truth: &str, model: &str) -> Value {
    let (scratch, network) = (Scratch::with("net.toml", truth), network(model));
    scratch.run(&["simulate", "net.toml", "--events", "150000", "--trace", "log.csv"]).ok();
    let log = event_log::read(&scratch.path("log.csv"), &network, &Default::default()).unwrap();
    let comparison = Comparison::with_log(&[], &network, &Default::default(), log).unwrap();
    serde_json::from_str(&render(&comparison, &[], Format::Json)).unwrap()
}

#[test]
fn classes_have_their_own_figures_and_laws() {
    let model = "[classes.a]\npriority = 1\n\
        [sources.a]\narrivals = { type = 'poisson', rate = 0.2 }\nroutes = { q = 1 }\n\
        [sources.b]\narrivals = { type = 'poisson', rate = 0.6 }\nroutes = { q = 1 }\n\
        [nodes.q]\ndiscipline = 'priority'\nservice = { type = 'exponential', mean = 1 }\n\
        classes.b.service = { type = 'exponential', mean = 0.5 }";
    let found = compared(model, &model.replace("mean = 0.5", "mean = 0.6"));
    // Cobham's formula, with a mean residual work of 0.35.
    for (class, wait, service) in [("a", 0.35 / 0.8, 1.0), ("b", 0.35 / 0.8 / 0.5, 0.5)] {
        let measured = |table: &str, key: &str| {
            number(&found, &format!("/{table}/classes/{class}/{key}/measured"))
        };
        assert_relative_eq!(measured("nodes/q", "mean_waiting_time"), wait, max_relative = 0.08);
        assert_relative_eq!(
            measured("network", "mean_response_time"),
            wait + service,
            max_relative = 0.05
        );
    }
    assert_eq!(found["worst_input"]["path"], "nodes.q.classes.b.service");
}

#[test]
fn jobs_that_give_up_count_in_the_queue_and_not_among_the_served() {
    let model = "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { q = 1 }\n\
        [nodes.q]\nservice = { type = 'exponential', mean = 1 }\npatience = { type = 'exponential', mean = 1 }";
    let found = compared(model, model);
    // With patience as long as service, the jobs are Poisson with mean 1, and 1 / e give up.
    let measured = |key: &str| number(&found, &format!("/nodes/q/{key}/measured"));
    assert_relative_eq!(measured("mean_queue_length"), 1.0, max_relative = 0.02);
    assert_relative_eq!(measured("abandon_probability"), (-1f64).exp(), max_relative = 0.02);
    assert_eq!(measured("loss_probability"), 0.0);
    assert!(found["worst_input"].is_null());
}

#[test]
fn what_a_log_cannot_show_is_left_out() {
    let model = "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { both = 1 }\n\
        [forks.both]\nto = ['p', 'q']\n\
        [nodes.p]\ndiscipline = 'ps'\nservice = { type = 'exponential', mean = 0.5 }\n\
        [nodes.q]\nservice = { type = 'exponential', mean = 0.5 }";
    let found = compared(model, model);
    assert_relative_eq!(
        number(&found, "/nodes/p/mean_response_time/measured"),
        1.0,
        max_relative = 0.06
    );
    assert!(
        found["nodes"]["p"]["utilization"].is_null()
            && found["nodes"]["q"]["utilization"].is_object()
    );
    assert!(found["network"]["mean_response_time"].is_null() && found["worst_input"].is_null());
}
