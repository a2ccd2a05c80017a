//! `sweep`.

use super::{BURSTY, NAMES, desk, erlang_b, named, svg_texts};
use crate::support::{Scratch, number, on_network};
use serde_json::Value;
use std::collections::HashMap;

fn points(network: &str, options: &[&str]) -> Vec<Value> {
    let sweep = on_network("sweep", network, &[options, &["--format", "json"]].concat()).json();
    sweep["points"].as_array().unwrap().clone()
}

fn rows(network: &str, options: &[&str]) -> Vec<HashMap<String, String>> {
    let run = on_network("sweep", network, &[options, &["--format", "csv"]].concat());
    csv::Reader::from_reader(run.ok().as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn points_equal_analyze_at_those_points() {
    let measures = ["--percentile", "99.9", "--wait-over", "1"];
    let grid = [
        "--vary",
        "nodes.web.service.mean=0.1..0.8",
        "--steps",
        "4",
        "--vary",
        "nodes.db.servers=1,3",
    ];
    let points = points(BURSTY, &[&grid[..], &measures].concat());
    assert_eq!(points.len(), 8);
    for point in points {
        let values = point["values"].as_object().unwrap();
        let settings: Vec<String> =
            values.iter().map(|(path, value)| format!("--set={path}={value}")).collect();
        let options = [&[&settings[0], &settings[1], "--format", "json"], &measures[..]].concat();
        let alone = on_network("analyze", BURSTY, &options).json();
        assert_eq!((&point["nodes"], &point["network"]), (&alone["nodes"], &alone["network"]));
    }
}

/// On a smooth curve the third differences are small beside the first; a step makes them as large.
#[test]
fn a_curve_against_load_has_no_step() {
    let points = points(BURSTY, &["--vary", "load=0.3..1.2", "--steps", "46"]);
    for result in ["/nodes/db/mean_queue_length", "/nodes/db/response_time_p99"] {
        let logs: Vec<f64> = points.iter().map(|point| number(point, result).ln()).collect();
        for (index, y) in logs.windows(4).enumerate() {
            let third = y[3] - 3.0 * y[2] + 3.0 * y[1] - y[0];
            assert!(third.abs() < 0.2 * (y[2] - y[1]), "{result} at point {index}: {y:?}");
        }
    }
}

#[test]
fn ranges_give_round_values_and_whole_numbers_once() {
    let cases: [(&[&str], &str); 6] = [
        (&["load=0.1..0.5", "--steps", "5"], "0.1 0.2 0.3 0.4 0.5"),
        (&["load=1..0.5", "--steps", "3"], "1 0.75 0.5"),
        (&["nodes.desk.servers=2..5"], "2 3 4 5"),
        (&["nodes.desk.servers=1..3", "--steps", "50"], "1 2 3"),
        (&["nodes.desk.servers=1..10", "--steps", "3"], "1 6 10"),
        (&["nodes.desk.servers=2,infinite"], "2 infinite"),
    ];
    for (options, expected) in cases {
        let rows = rows(&desk(0.5, ""), &[&["--vary"], options].concat());
        let path = options[0].split('=').next().unwrap();
        assert_eq!(rows.iter().map(|row| &*row[path]).collect::<Vec<_>>().join(" "), expected);
        assert!(rows.iter().all(|row| row["status"] == "ok"));
    }
}

#[test]
fn csv_has_a_row_for_each_point_and_node_and_marks_those_without_an_answer() {
    let rows = rows(&named(), &["--vary", "load=1,3,1.5"]);
    assert_eq!(rows.len(), 3 * NAMES.len());
    for (index, row) in rows.iter().enumerate() {
        assert_eq!(row["node"].trim_start_matches('\''), NAMES[index % NAMES.len()]);
        assert!(!row["node"].starts_with('='));
        let busy = row["load"].parse::<f64>().unwrap() / 2.0;
        if busy < 1.0 {
            let length: f64 = row["mean_queue_length"].parse().unwrap();
            approx::assert_relative_eq!(length, busy / (1.0 - busy), max_relative = 1e-6);
        } else {
            assert_eq!((&*row["status"], &*row["mean_queue_length"]), ("unstable", ""));
        }
    }
}

#[test]
fn show_picks_the_columns_and_asks_for_its_percentile() {
    let show =
        ["--vary", "load=1,1.6", "--show", "nodes.desk.response_time_p90,network.throughput"];
    let rows = rows(&desk(0.5, ""), &show);
    let mut columns: Vec<&str> = rows[0].keys().map(String::as_str).collect();
    columns.sort_unstable();
    assert_eq!(
        columns,
        ["error", "load", "network.throughput", "node", "response_time_p90", "status"]
    );
    let p90 = number(&points(&desk(0.5, ""), &show)[1], "/nodes/desk/response_time_p90");
    approx::assert_relative_eq!(p90, 10f64.ln() / 0.2, max_relative = 1e-5);
}

#[test]
fn the_table_marks_failures_and_comes_with_a_plot() {
    let run =
        on_network("sweep", desk(1.0, "capacity = 4"), &["--vary", "nodes.desk.servers=1..5"]);
    assert!(run.ok().lines().any(|line| line.starts_with('5') && line.ends_with("invalid")));
    assert!(run.stdout.contains('┤') && run.stderr.is_empty(), "{run:?}");
}

/// M/M/1 at 50 % and 100 %, and M/M/2 at 25 % and 50 %.
#[test]
fn two_inputs_print_as_a_grid() {
    let options = ["--vary=load=1,2", "--vary=desk.servers=1,2", "--show=mean_response_time"];
    let run = on_network("sweep", desk(0.5, ""), &options);
    let lines = run.ok().lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    let grid: Vec<String> = lines.skip(1).take(3).collect();
    assert_eq!(grid, ["load 1 2", "1 2.000 1.067", "2 unstable 1.333"]);
}

#[test]
fn a_node_with_no_room_to_wait_keeps_none_as_in_size() {
    let points = points(&desk(2.0, "capacity = 1"), &["--vary", "nodes.*.servers=1..5"]);
    for (index, point) in points.iter().enumerate() {
        let loss = number(point, "/network/loss_probability");
        approx::assert_relative_eq!(loss, erlang_b(index + 1, 2.0), max_relative = 1e-6);
    }
}

#[test]
fn plots_are_well_formed_with_named_axes() {
    let scratch = Scratch::with("net.toml", named());
    let sweep = ["sweep", "net.toml", "--vary", "load=1..3", "--plot", "plot.svg"];
    scratch.run(&[&sweep[..], &["--show", "nodes.*.mean_queue_length"]].concat()).ok();
    let texts = svg_texts(&scratch.read("plot.svg"));
    for text in NAMES.into_iter().chain(["load", "mean_queue_length", "unstable"]) {
        assert!(texts.iter().any(|found| found == text), "{text} is not in {texts:?}");
    }
    scratch.run(&[&sweep[..], &["--vary", "nodes.*.servers=1,2"]].concat()).ok();
    let texts = svg_texts(&scratch.read("plot.svg"));
    for text in ["load", "nodes.*.servers", "network.mean_response_time", "no answer"] {
        assert!(texts.iter().any(|found| found == text), "{text} is not in {texts:?}");
    }
}

#[test]
fn bad_requests_are_refused() {
    let cases: [(&[&str], i32, &str); 10] = [
        (&["load"], 2, "missing"),
        (&["load=1..x"], 2, "`x`"),
        (&["load=1...5"], 2, "`1...5`"),
        (&["load=-2,-1"], 2, "`load`"),
        (&["nodes.desk.servers=1.5..3"], 2, "whole"),
        (&["load=1..2", "--steps", "1"], 2, "at least 2"),
        (&["load=1,2", "--vary", "load=3,4"], 2, "twice"),
        (&["load=1,2", "--show", "nodes.dsk.utilization"], 2, "`desk`"),
        (&["load=1,2", "--plot", "net.toml"], 2, "overwritten"),
        (&["load=1..2", "--steps", "99999999999"], 3, "limit"),
    ];
    for (options, status, words) in cases {
        on_network("sweep", desk(0.1, ""), &[&["--vary"], options].concat())
            .fails(status, &[words]);
    }
}
