//! `analyze`, `simulate` and `graph` on a net, and the options of `chain`.

use super::{case, machine, run};
use crate::support::number;
use approx::assert_relative_eq;

#[test]
fn places_are_reported_as_nodes() {
    let net = machine(
        "type = 'uniform', min = 1, max = 5",
        "[groups]\nmachine = { good = 'up', bad = 'down' }",
    );
    for (command, method, tolerance) in
        [("analyze", "embedded-chain", 1e-9), ("simulate", "simulation", 0.02)]
    {
        let found = run(&net, &format!("{command} --format json")).json();
        assert_eq!(found["method"], method);
        for (key, truth) in [
            ("classes/bad/mean_queue_length", 0.6),
            ("classes/bad/throughput", 0.2),
            ("classes/bad/mean_response_time", 3.0),
            ("throughput", 0.4),
        ] {
            assert_relative_eq!(
                number(&found, &format!("/nodes/machine/{key}")),
                truth,
                max_relative = tolerance
            );
        }
        assert!(!run(&net, command).ok().contains("NaN"));
    }
}

#[test]
fn a_stable_net_with_no_bound_is_simulated() {
    // M/D/1 at load 0.8 holds 2.4 jobs, by Pollaczek and Khinchine.
    let net = case("md1k").replace("inhibit = { queue = 5 }", "");
    let found = run(&net, "analyze --accuracy 0.05 --format json").json();
    assert_eq!(found["method"], "simulation");
    assert_relative_eq!(number(&found, "/nodes/queue/mean_queue_length"), 2.4, max_relative = 0.05);
    run(&net, "analyze --method exact").fails(3, &["unbounded"]);
}

#[test]
fn a_net_that_deadlocks_has_no_steady_state() {
    let net = machine("type = 'deterministic', mean = 1", "guard = 0");
    for command in ["analyze", "simulate"] {
        run(&net, command).fails(3, &["deadlock", "`down` = 1"]);
    }
}

#[test]
fn a_fixed_step_gives_the_discrete_chain_itself() {
    let net = machine("type = 'deterministic', mean = 2", "");
    let found = run(&net, "chain --label up --at 1 --scale-factor 0.25 --format json").json();
    let value = number(&found, "/points/0/value");
    assert_relative_eq!(value, 0.875_f64.powi(4), max_relative = 1e-14);
    assert!((value - f64::exp(-0.5)).abs() <= number(&found, "/points/0/error_bound"));
}

#[test]
fn a_budget_of_classes_leaves_a_defect_within_the_bound() {
    let options = "--label g4 --at 7.5 --method state-classes --max-classes 3 --format json";
    let found = run(&case("running-example"), &format!("chain {options}")).json();
    assert!(number(&found, "/defect") > 0.01);
    assert!(
        (number(&found, "/points/0/value") - 0.114_695_813).abs()
            <= number(&found, "/points/0/error_bound")
    );
}

#[test]
fn times_take_units() {
    let net = format!("time_unit = 'h'\n{}", machine("type = 'deterministic', mean = '2h'", ""));
    let found = run(&net, "chain --label up --at 90min --format json").json();
    assert_relative_eq!(number(&found, "/points/0/value"), f64::exp(-0.75), max_relative = 1e-6);
}

#[test]
fn a_drawing_has_every_part_and_keeps_names_as_text() {
    let net = case("md1k")
        .replace("transitions.serve", "transitions.'<b>\"'")
        .replace("serve = 1", "arrive = 1");
    let dot = run(&net, "graph");
    assert_eq!(dot.ok().matches(" -> ").count(), 3);
    assert!(dot.ok().contains("<b>\\\"") && dot.ok().contains("odot"));
    let svg = run(&net, "graph --format svg");
    let document = roxmltree::Document::parse(svg.ok()).unwrap();
    for name in ["queue", "arrive", "<b>\""] {
        assert!(document.descendants().any(|node| node.text() == Some(name)), "{name}");
    }
}
