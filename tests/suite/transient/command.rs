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
    let network = single(0.5, "", "").replace("exponential", "deterministic");
    on_network("transient", &network, &["--at", "5", "--method", "exact"]).fails(3, &["node `a`"]);
    let results = transient(&network, "--at 5 --method joint-chain");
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
        ("--at 1 --plot net.toml", "net.toml"),
        ("--at 9..1", "does not rise"),
        ("--at 08:00", "time_unit"),
    ];
    for (options, words) in cases {
        on_network("transient", &network, &options.split(' ').collect::<Vec<_>>())
            .fails(2, &[words]);
    }
}

#[test]
fn times_of_day_go_in_and_come_out() {
    let schedule = "schedule = [{ from = \"08:30\", factor = 1.5 }]";
    let network = format!("time_unit = \"min\"\n{}", single(0.5, schedule, ""));
    let results = transient(&network, "--at 08:00..09:00/30min,90s");
    let times: Vec<_> = results["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["time"].as_f64().unwrap())
        .collect();
    assert_eq!((times, &results["time_unit"]), (vec![1.5, 480.0, 510.0, 540.0], &"min".into()));
    let table = on_network("transient", &network, &["--at", "08:00..09:00", "--wait-over", "20s"]);
    for words in [" 08:05 ", "in 20 s", "(min)", "time (h)"] {
        assert!(table.ok().contains(words), "{words}: {}", table.stdout);
    }
}

#[test]
fn a_report_shows_the_day_with_its_steps() {
    let staff = "schedule = [{ from = 0, servers = 3 }, { from = 20, servers = 6 }]";
    let folder =
        Scratch::with("net.toml", single(2.0, "schedule = [{ from = 10, factor = 2 }]", staff));
    assert!(folder.run(&["report", "net.toml", "-o", "day.html"]).stderr.contains("most servers"));
    let page = folder.read("day.html");
    let day = &page[page.find("id=\"day\"").unwrap()..page.find("id=\"network\"").unwrap()];
    assert!(day.contains("arrival rate") && day.contains("servers on duty"));
    assert_eq!(day.matches("class=\"grid step\"").count(), 2 * day.matches("<svg").count());
}
