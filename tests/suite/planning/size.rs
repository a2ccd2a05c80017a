//! `size` along one input.

use super::{BURSTY, desk};
use crate::support::{Run, number, on_network};
use approx::assert_relative_eq;
use serde_json::Value;

fn size(network: &str, path: &str, targets: &[&str], more: &[&str]) -> Run {
    let mut options = [&["--vary", path], more].concat();
    options.extend(targets.iter().flat_map(|target| ["--until", target]));
    on_network("size", network, &options)
}

fn sized(network: &str, path: &str, targets: &[&str]) -> Value {
    size(network, path, targets, &["--format", "json"]).json()
}

fn missed(network: &str, path: &str, target: &str) -> Value {
    let run = size(network, path, &[target], &["--format", "json"]);
    assert_eq!(run.status, 1, "{}", run.stderr);
    serde_json::from_str(&run.stdout).unwrap()
}

/// In M/M/1 the response time is exponential with rate μ − λ.
#[test]
fn real_inputs_match_the_single_server_queue_from_any_start() {
    for rate in [1e-4, 0.5, 30.0] {
        let cases = [
            ("load", "network.mean_response_time<=5", 0.8 / rate),
            (
                "sources.calls.arrivals.rate",
                "nodes.desk.response_time_p99.9<=10",
                1.0 - 1e3f64.ln() / 10.0,
            ),
            ("sources.calls.arrivals.mean", "nodes.desk.mean_queue_length<=3", 1.0 / 0.75),
            ("nodes.desk.service.mean", "network.mean_response_time<=2", 1.0 / (rate + 0.5)),
            ("nodes.desk.service.rate", "network.mean_response_time<=2", rate + 0.5),
            ("load", "nodes.desk.utilization>=0.7", 0.7 / rate),
        ];
        for (path, target, expected) in cases {
            let found = sized(&desk(rate, ""), path, &[target]);
            assert_relative_eq!(number(&found, "/value"), expected, max_relative = 2e-5);
            assert_eq!(found["targets"][0]["met"], true);
            assert_eq!(found["one_step_worse"]["targets"][0]["met"], false);
            assert!(number(&found, "/analyses") <= 30.0, "{rate} {path}: {}", found["analyses"]);
        }
    }
}

#[test]
fn the_smallest_buffer_matches_the_closed_form() {
    let loss = |places: i32| 0.1 * 0.9f64.powi(places) / (1.0 - 0.9f64.powi(places + 1));
    for bound in [0.5, 0.05, 1e-3, 1e-9] {
        let found = sized(
            &desk(0.9, ""),
            "nodes.desk.capacity",
            &[&format!("network.loss_probability<={bound}")],
        );
        assert_eq!(found["value"], (1..).find(|&places| loss(places) <= bound).unwrap());
    }
}

#[test]
fn a_buffer_is_never_below_the_servers() {
    let found = sized(
        &desk(1.0, "servers = 40"),
        "nodes.desk.capacity",
        &["network.loss_probability<=0.1"],
    );
    assert_eq!(found["value"], 40);
    assert_eq!(found["one_step_worse"]["status"], "invalid");
}

#[test]
fn a_narrow_window_between_opposite_targets_is_found() {
    let targets = ["network.throughput>=0.79", "network.mean_response_time<=5"];
    let found = sized(&desk(0.1, ""), "load", &targets);
    assert_relative_eq!(number(&found, "/value"), 8.0, max_relative = 2e-5);
    let least =
        size(&desk(0.1, ""), "load", &targets, &["--seek", "least", "--format", "json"]).json();
    assert_relative_eq!(number(&least, "/value"), 7.9, max_relative = 2e-5);
}

#[test]
fn a_routing_share_is_sized_towards_the_end_that_binds() {
    let network = desk(
        0.5,
        "routes = { spare = 0.9 }\n[nodes.spare]\nservice = { type = 'exponential', mean = 4 }",
    );
    let found = sized(&network, "nodes.desk.routes.spare", &["nodes.spare.mean_response_time<=8"]);
    assert_relative_eq!(number(&found, "/value"), 0.25, max_relative = 2e-5);
}

#[test]
fn the_value_is_the_first_that_analyze_accepts() {
    let p99 = |servers: usize| {
        let set = format!("nodes.db.servers={servers}");
        let run =
            on_network("analyze", BURSTY, &["--load", "1.5", "--set", &set, "--format", "json"]);
        (run.status == 0).then(|| number(&run.json(), "/nodes/db/response_time_p99"))
    };
    let times: Vec<Option<f64>> = (1..=8).map(p99).collect();
    for bound in [30.0, 6.0, 4.5, 4.2] {
        let expected =
            1 + times.iter().position(|time| time.is_some_and(|time| time <= bound)).unwrap();
        let target = format!("nodes.db.response_time_p99<={bound}");
        let found =
            size(BURSTY, "nodes.db.servers", &[&target], &["--load", "1.5", "--format", "json"]);
        assert_eq!(found.json()["value"], expected);
    }
}

#[test]
fn a_target_out_of_reach_gives_the_best_that_is_possible() {
    for path in ["nodes.desk.servers", "load"] {
        let found = missed(&desk(3.0, ""), path, "network.mean_response_time<=0.9");
        assert!(found["value"].is_null());
        assert_relative_eq!(number(&found, "/best/targets/0/value"), 1.0, max_relative = 1e-4);
    }
    let found = missed(&desk(2.0, ""), "nodes.desk.capacity", "network.loss_probability<=0.1");
    assert_relative_eq!(number(&found, "/best/targets/0/value"), 0.5, max_relative = 1e-4);
}

#[test]
fn a_node_that_is_unstable_whatever_the_value_is_named() {
    let run =
        size(BURSTY, "nodes.db.servers", &["network.mean_response_time<=9"], &["--load", "3"]);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("No value") && run.stdout.contains("`web`"), "{}", run.stdout);
}

#[test]
fn a_target_that_never_binds_is_flagged() {
    let run = size(&desk(1.0, "capacity = 5"), "load", &["network.mean_response_time<=6"], &[]);
    run.fails(0, &["do not limit"]);
}

#[test]
fn a_margin_within_the_error_is_flagged() {
    let at_two =
        on_network("analyze", BURSTY, &["--set", "nodes.db.servers=2", "--format", "json"]).json();
    let length = number(&at_two, "/nodes/db/mean_queue_length");
    let target = format!("nodes.db.mean_queue_length<={}", length * (1.0 + 1e-9));
    size(BURSTY, "nodes.db.servers", &[&target], &[]).fails(0, &["margin", "error"]);
}

#[test]
fn the_table_shows_the_value_and_one_step_worse() {
    let run = size(&desk(10.0, ""), "nodes.desk.servers", &["nodes.*.mean_waiting_time<=0.1"], &[]);
    for words in ["nodes.desk.servers = 13", "Results, at 13", "One step worse, at 12", "missed"] {
        assert!(run.ok().contains(words), "{}", run.stdout);
    }
}

#[test]
fn bad_requests_are_refused() {
    let cases = [
        ("nodes.desk.servers", "network.mean_response_time=2", "`<=`"),
        ("nodes.desk.servers", "network.mean_response_time<=2s", "time_unit"),
        ("nodes.desk.servers", "network.mean_response_time<=nan", "number"),
        ("nodes.desk.servers", "nodes.dsk.utilization<=1", "`desk`"),
        ("nodes.desk.servers", "nodes.desk.wait_over_probability<=0.2", "--wait-over"),
        ("nodes.desk.server", "network.throughput>=1", "`servers`"),
        ("load=1..2", "network.throughput>=1", "only a path"),
    ];
    for (path, target, words) in cases {
        size(&desk(0.5, ""), path, &[target], &[]).fails(2, &[words]);
    }
}
