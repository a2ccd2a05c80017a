//! `queuenet simulate`.

use super::*;
use crate::support::{Scratch, number, on_network};
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

fn mm1() -> String {
    single(&poisson(0.5), &exponential(1.0), "")
}

/// An M/M/1/1 node that passes on 0.8 of its 4 jobs a unit of time, to one with this mean.
fn behind_a_loss(mean: f64) -> String {
    single(&poisson(4.0), &exponential(1.0), "capacity = 1\nroutes = { r = 1 }")
        + &format!("[nodes.r]\nservice = {{ {} }}", exponential(mean))
}

#[test]
fn a_seed_gives_the_same_output_with_any_threads() {
    let output = |seed, threads| {
        let options = ["--seed", seed, "--threads", threads, "--precision", "0.02"];
        let more = ["--format", "json", "--distribution", "r"];
        let run = on_network("simulate", behind_a_loss(0.5), &[&options[..], &more].concat());
        assert_eq!(run.stderr, "", "no progress bar off a terminal");
        run.ok().to_owned()
    };
    assert_eq!(output("7", "1"), output("7", "3"));
    assert_ne!(output("7", "1"), output("8", "1"));
}

#[test]
fn the_json_has_intervals_and_the_figures_that_were_asked_for() {
    let options = ["--load", "0.5", "--percentile", "90", "--wait-over", "0", "--format", "json"];
    let json = on_network("simulate", mm1(), &options).json();
    let queue = number(&json, "/nodes/q/mean_queue_length");
    assert!((queue - 1.0 / 3.0).abs() < 0.005);
    assert!(number(&json, "/nodes/q/half_width") <= 0.01 * queue);
    assert!(number(&json, "/network/half_width") > 0.0);
    assert!((number(&json, "/nodes/q/wait_over_probability") - 0.25).abs() < 0.005);
    assert!((number(&json, "/network/response_time_p90") - 10.0_f64.ln() / 0.75).abs() < 0.05);
    assert!(json["nodes"]["q"].get("exact").is_none());
}

#[test]
fn a_spent_budget_gives_results_and_a_warning() {
    for events in ["1", "7", "300", "2e4"] {
        let options = ["--events", events, "--precision", "0.001", "--format", "json"];
        let run = on_network("simulate", mm1(), &options);
        assert!(number(&run.json(), "/nodes/q/mean_queue_length") >= 0.0);
        assert!(run.stderr.contains("`--events`"), "{}", run.stderr);
    }
    assert_eq!(run(&mm1(), 2_345_678).events, 2_345_678);
}

#[test]
fn a_run_that_misses_rare_bursts_says_so() {
    let rare = "type = 'mmpp', rates = [0.1, 5], switching = [[0, 1e-7], [1e-3, 0]]";
    let warnings = run(&single(rare, &exponential(1.0), ""), 200_000).results.warnings;
    assert!(warnings.iter().any(|warning| warning.to_string().contains("bursts")), "{warnings:?}");
}

#[test]
fn bad_options_are_refused() {
    for options in
        [["--precision", "0"], ["--precision", "nan"], ["--events", "0"], ["--events", "1.5"]]
    {
        on_network("simulate", mm1(), &options).fails(2, &[&options[0][2..]]);
    }
}

#[test]
fn stability_is_judged_after_losses() {
    on_network("simulate", mm1(), &["--load", "2"]).fails(3, &["`q`", "keep up"]);
    on_network("simulate", behind_a_loss(1.3), &["--events", "100"]).fails(3, &["`r`", "keep up"]);
    let is_doubted = |mean| {
        let warnings = run(&behind_a_loss(mean), 100_000).results.warnings;
        warnings.iter().any(|warning| warning.code() == "may-be-unstable")
    };
    assert!(!is_doubted(1.2) && is_doubted(1.25));
}

#[test]
fn a_law_that_would_take_for_ever_is_refused() {
    let stiff = "type = 'mmpp', rates = [0.1, 0.5], switching = [[0, 1e9], [1e9, 0]]";
    on_network("simulate", single(stiff, &exponential(1.0), ""), &[]).fails(3, &["stiff"]);
}

#[test]
fn an_interrupted_run_gives_its_results_so_far() {
    struct StopAfter(AtomicU64);
    impl Monitor for StopAfter {
        fn advanced(&self, events: u64) {
            self.0.fetch_add(events, Relaxed);
        }
        fn interrupted(&self) -> bool {
            self.0.load(Relaxed) > 1_500_000
        }
    }
    let stop = StopAfter(AtomicU64::new(0));
    let results = simulate(&network(&mm1()), &lasting(u64::MAX), &stop).unwrap().results;
    assert!((results.nodes[0].mean_queue_length - 1.0).abs() < 0.05);
    assert!(results.warnings[0].to_string().contains("interrupted"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_results_and_keeps_the_old_log() {
    use std::process::{Command, Stdio};
    let scratch = Scratch::with("net.toml", mm1());
    scratch.write("log.csv", "old");
    let child = Command::new(env!("CARGO_BIN_EXE_queuenet"))
        .current_dir(scratch.path(""))
        .args(["simulate", "net.toml", "--events", "1e8", "--trace", "log.csv", "--force"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The handler is set before the new log is begun.
    let files = || std::fs::read_dir(scratch.path("")).unwrap().count();
    let pause = || std::thread::sleep(std::time::Duration::from_millis(5));
    (0..5000).take_while(|_| files() < 3).for_each(|_| pause());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stdout).contains("throughput"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
    assert_eq!((scratch.read("log.csv"), files()), ("old".to_owned(), 2));
}

#[test]
fn the_log_holds_whole_journeys_and_marks_lost_jobs() {
    let scratch = Scratch::with("net.toml", behind_a_loss(1.0));
    scratch.run(&["simulate", "net.toml", "--events", "20000", "--trace", "log.csv"]).ok();
    let log = scratch.read("log.csv");
    assert!(log.starts_with("job,node,arrival,start,departure\n"));
    let (mut lost, mut between) = (0, HashMap::new());
    for line in log.lines().skip(1) {
        match line.split(',').collect::<Vec<_>>()[..] {
            [_, "q", _, "", ""] => lost += 1,
            [job, "q", arrival, start, departure] => {
                assert_eq!((arrival, between.insert(job, departure)), (start, None));
            }
            [job, "r", arrival, _, _] => assert_eq!(between.remove(job), Some(arrival)),
            _ => panic!("{line}"),
        }
    }
    assert!(between.is_empty());
    // Of 5.6 events in a unit of time, 3.2 are lost arrivals.
    assert!((11_000..11_900).contains(&lost), "{lost}");
}

#[test]
fn a_failed_run_leaves_the_old_log_and_the_network_alone() {
    let scratch = Scratch::with("net.toml", mm1());
    scratch.write("log.csv", "old");
    scratch
        .run(&["simulate", "net.toml", "--load", "3", "--trace", "log.csv", "--force"])
        .fails(3, &[]);
    scratch.run(&["simulate", "net.toml", "--trace", "net.toml"]).fails(2, &["overwritten"]);
    assert_eq!((scratch.read("log.csv"), scratch.read("net.toml")), ("old".to_owned(), mm1()));
}
