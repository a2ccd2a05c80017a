//! What `queuenet transient` prints, and what it refuses.

use super::{single, transient};
use crate::support::{Scratch, on_network};

#[test]
fn every_format_has_the_figures() {
    let folder = Scratch::with("net.toml", single(0.5, "", "capacity = 9"));
    let run = |more: &[&str]| {
        folder.run(&[&["transient", "net.toml", "--at", "4,0", "--start", "a=3"], more].concat())
    };
    let csv = run(&["--format", "csv"]);
    let lines: Vec<&str> = csv.ok().lines().collect();
    assert_eq!(
        lines[0],
        "time,node,mean_queue_length,utilization,loss_probability,exact,steady_queue_length,settling_time"
    );
    assert!(
        lines[1].starts_with("0,a,3,1,0,true,") && lines[2].starts_with("4,a,") && lines.len() == 3,
        "{lines:?}"
    );

    let table = run(&["--plot", "out.svg"]);
    for words in ["within 5% from time", "exact: the joint chain of 10 states", "mean queue length"]
    {
        assert!(table.ok().contains(words), "{}", table.stdout);
    }
    let svg = folder.read("out.svg");
    assert!(roxmltree::Document::parse(&svg).is_ok() && svg.contains("loss probability"));
}

#[test]
fn a_fitted_law_is_not_exact() {
    let results = transient(&single(0.5, "", "").replace("exponential", "deterministic"), "--at 5");
    assert!(results["exact"] == false && results["points"][0]["nodes"]["a"]["exact"] == false);
    assert!(
        results["warnings"][0]
            .as_str()
            .unwrap()
            .contains("node `a` is replaced by a phase-type fit")
    );
}

#[test]
fn a_lasting_overload_has_results_and_no_settling_time() {
    let results = transient(&single(0.5, "schedule = [{ from = 10, factor = 3 }]", ""), "--at 50");
    assert!(results["settling"]["a"]["time"].is_null() && super::lengths(&results, "a")[0] > 20.0);
    assert!(results["warnings"][0].as_str().unwrap().contains("cannot keep up"));
}

#[test]
fn wrong_options_say_how_to_mend_them() {
    let network = single(0.5, "", "capacity = 9");
    let cases = [
        ("--at -1", "time -1"),
        ("--at inf", "`analyze`"),
        ("--at 1 --start b=1", "not a node"),
        ("--at 1 --start a=10", "capacity is 9"),
        ("--at 1 --start a=1.5", "whole number"),
        ("--at 1 --start a=1 --start a=2", "twice"),
        ("--at 1 --plot net.toml", "overwritten"),
    ];
    for (options, words) in cases {
        on_network("transient", &network, &options.split(' ').collect::<Vec<_>>())
            .fails(2, &[words]);
    }
}
