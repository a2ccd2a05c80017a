//! `size` against Erlang's formulas.

use super::{desk, erlang_b, erlang_c};
use crate::support::{number, on_network};
use serde_json::Value;

const OFFERED: [f64; 9] = [0.005, 0.4, 2.0, 7.5, 19.0, 64.0, 230.0, 511.5, 985.0];

fn servers(network: &str, options: &[&str]) -> Value {
    let options = [&["--vary", "nodes.desk.servers", "--format", "json"], options].concat();
    on_network("size", network, &options).json()
}

#[test]
fn loss_systems_are_staffed_as_by_erlang_b() {
    let mut staffed = Vec::new();
    for offered in OFFERED {
        let expected = (1..).find(|&count| erlang_b(count, offered) <= 0.01).unwrap();
        let found =
            servers(&desk(offered, "capacity = 1"), &["--until", "network.loss_probability<=1%"]);
        assert_eq!(found["value"], expected, "{offered} erlangs");
        let loss = number(&found, "/targets/0/value");
        approx::assert_relative_eq!(loss, erlang_b(expected, offered), max_relative = 1e-8);
        assert!(number(&found, "/analyses") <= 28.0, "{}", found["analyses"]);
        staffed.push(expected);
    }
    assert!(staffed[0] == 1 && staffed[8] >= 1000, "{staffed:?}");
}

#[test]
fn call_centres_are_staffed_as_by_erlang_c() {
    let late = |count: usize, offered: f64| {
        erlang_c(count, offered) * ((offered - count as f64) * 0.05).exp()
    };
    let mut staffed = Vec::new();
    for offered in OFFERED {
        let expected = (1..).find(|&count| late(count, offered) <= 0.2).unwrap();
        let options = ["--wait-over", "0.05", "--until", "nodes.desk.wait_over_probability<=0.2"];
        let found = servers(&desk(offered, ""), &options);
        assert_eq!(found["value"], expected, "{offered} erlangs");
        if let Some(worse) =
            found.pointer("/one_step_worse/targets/0/value").and_then(Value::as_f64)
        {
            approx::assert_relative_eq!(worse, late(expected - 1, offered), max_relative = 1e-6);
        }
        assert!(number(&found, "/analyses") <= 14.0, "{}", found["analyses"]);
        assert_eq!(found["warnings"], serde_json::json!([]));
        staffed.push(expected);
    }
    assert!(staffed[0] == 1 && staffed[8] >= 1000, "{staffed:?}");
}

#[test]
fn the_highest_load_of_a_loss_system_is_that_of_erlang_b() {
    let network = desk(1.0, "servers = 30\ncapacity = 30");
    let options =
        ["--vary", "load", "--until", "network.loss_probability<=0.02", "--format", "json"];
    let load = number(&on_network("size", network, &options).json(), "/value");
    assert!(erlang_b(30, load) <= 0.02 && erlang_b(30, load * 1.000_01) > 0.02, "{load}");
}

/// Far from the answer the result does not move: nobody waits, or everybody does.
#[test]
fn a_level_stretch_is_crossed() {
    let options =
        ["--vary", "load", "--until", "network.mean_response_time<=1.1", "--format", "json"];
    let load = number(&on_network("size", desk(1.0, "servers = 200"), &options).json(), "/value");
    approx::assert_relative_eq!(erlang_c(200, load) / (200.0 - load), 0.1, max_relative = 1e-3);

    // With this much room next to nothing is lost, once the agents keep up.
    let expected = (1..).find(|&count| erlang_c(count, 100.0) <= 0.2).unwrap();
    for path in ["nodes.desk.servers", "nodes.*.servers"] {
        let until = "nodes.desk.wait_over_probability<=0.2";
        let options = ["--vary", path, "--wait-over", "0", "--until", until, "--format", "json"];
        assert_eq!(
            on_network("size", desk(100.0, "capacity = 400"), &options).json()["value"],
            expected
        );
    }
}
