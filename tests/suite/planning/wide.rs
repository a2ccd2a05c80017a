//! Classes, forks and regions in every command.

use super::WIDE;
use crate::support::{Run, number, on_network};
use approx::assert_relative_eq;

fn run(command: &str, options: &[&str]) -> Run {
    on_network(command, WIDE, &[options, &["--accuracy", "5%"]].concat())
}

#[test]
fn a_sweep_reaches_every_table_and_expands_classes() {
    let show = "network.classes.*.throughput,page.throughput,pool.throughput";
    let csv = run("sweep", &["--vary", "load=50%", "--show", show, "--format", "csv"]);
    let rows: Vec<Vec<&str>> = csv.ok().lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][..7], ["load", "node", "status", "throughput", "error", "kind", "class"]);
    let expected = [
        (["pool", "region", ""], 0.06),
        (["page", "fork", ""], 0.01),
        (["(network)", "network", "browse"], 0.05),
        (["(network)", "network", "checkout"], 0.01),
    ];
    assert_eq!(rows.len(), 1 + expected.len());
    for (row, (names, rate)) in rows[1..].iter().zip(expected) {
        assert_eq!([row[1], row[5], row[6]], names);
        assert_relative_eq!(row[3].parse::<f64>().unwrap(), rate, max_relative = 0.05);
    }
}

#[test]
fn a_class_that_is_not_there_is_refused() {
    let show = ["--vary", "load=1", "--show", "pay.classes.browse.p99"];
    run("sweep", &show).fails(2, &["`nodes.pay` has no jobs of class `browse`", "`checkout`"]);
    run("sweep", &["--vary", "load=1", "--show", "page.utilization"]).fails(2, &["a fork has no"]);
}

/// `pay` is offered 0.3 servers' work at the present load.
#[test]
fn one_class_can_be_sized() {
    let target = "pay.classes.checkout.utilization<=20%";
    let found = run("size", &["--vary", "pay.servers", "--until", target, "--format=json"]).json();
    assert_eq!(found["value"], 2);
}

#[test]
fn a_comparison_has_every_table_and_two_simulations_differ() {
    let options = ["--method", "simulation", "--precision", "0.05", "--format", "json"];
    let json = run("compare", &options).json();
    for table in
        ["nodes/web1/classes/browse", "regions/pool", "forks/page", "network/classes/checkout"]
    {
        let error =
            number(&json, &format!("/{table}/mean_response_time/analysis/simulation/error"));
        assert!(error != 0.0 && error.abs() < 0.2, "{table}: {error}");
    }
    assert!(json["diagnostics"].to_string().contains("both-simulated"));
}

#[test]
fn the_drawing_has_the_balancer_the_fork_and_the_region() {
    let dot = run("graph", &[]);
    let parts = [
        r"lb\nround robin",
        r"page\nfork of 2",
        "label=\"pool, at most 4\"",
        "label=\"checkout\"",
        "dashed",
    ];
    assert!(parts.iter().all(|part| dot.ok().contains(part)), "{}", dot.stdout);
}

#[test]
fn a_sweep_by_a_method_that_cannot_take_the_model_has_no_answer() {
    let options = ["--vary", "load=1,2", "--method", "two-moment"];
    on_network("sweep", WIDE, &options).fails(3, &["cannot take a fork"]);
}
