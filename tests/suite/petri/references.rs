//! The nets in `cases/`, against values that were found by other means. Each check's `how` says which.

use super::{case, run};
use crate::support::{Scratch, number, root};
use serde_json::{Value, json};

/// Runs the checks at these positions, or all.
fn holds(name: &str, chosen: Option<&[usize]>) {
    let path = root().join(format!("tests/suite/petri/cases/{name}.json"));
    let checks: Vec<Value> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let folder = Scratch::with("net.toml", case(name));
    for (_, check) in
        checks.iter().enumerate().filter(|(at, _)| chosen.is_none_or(|all| all.contains(at)))
    {
        let args: Vec<&str> =
            check["args"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
        let found =
            folder.run(&[&["chain", "net.toml", "--format", "json"], &args[..]].concat()).json();
        let epsilon: f64 =
            args[args.iter().position(|&arg| arg == "--epsilon").unwrap() + 1].parse().unwrap();
        for (at, point) in check["points"].as_array().unwrap().iter().enumerate() {
            let moments = (0..point["moments"].as_array().map_or(0, Vec::len)).map(|n| {
                ["moments", "moment_uncertainties", "moment_error_bounds"]
                    .map(|key| format!("{key}/{n}"))
            });
            for [value, uncertainty, bound] in
                moments.chain([["value", "uncertainty", "error_bound"].map(String::from)])
            {
                let got = |key: &str| number(&found, &format!("/points/{at}/{key}"));
                let [truth, uncertainty] =
                    [&value, &uncertainty].map(|key| number(point, &format!("/{key}")));
                let asked = epsilon * if args.contains(&"--relative") { truth.abs() } else { 1.0 };
                let error = (got(&value) - truth).abs();
                assert!(
                    error <= uncertainty + asked.min(got(&bound)),
                    "{name} {args:?}: {value} of point {at} is off by {error}"
                );
            }
        }
    }
}

#[test]
fn exponential_nets_with_loss() {
    holds("checkpointing", None);
    holds("partial-loss", Some(&[0, 1, 2, 3, 5, 6, 7]));
}

#[test]
fn one_general_timer_at_a_time() {
    holds("md1k", None);
    holds("priority-queue", None);
}

#[test]
fn completion_times_under_each_policy() {
    holds("series-repair", None);
    holds("preemption", None);
    holds("md122", None);
}

#[test]
fn timers_that_run_at_once() {
    holds("two-clocks", None);
    holds("running-example", None);
}

#[test]
fn polling_has_the_epochs_of_the_paper() {
    let options = "--reward waiting3 --at 10 --method state-classes --epsilon 5e-2 --format json";
    let found = run(&case("polling"), &format!("chain {options}")).json();
    assert_eq!(found["epochs"], json!({ "bounded": 99, "enabling": 18, "approximate": 18 }));
    let error = (number(&found, "/points/0/value") - 0.159_513_901_576).abs();
    assert!(error <= number(&found, "/points/0/error_bound").min(5e-2));
}

#[test]
#[ignore = "slow unless optimised"]
fn every_check() {
    for name in ["partial-loss", "rejuvenation", "polling"] {
        holds(name, None);
    }
}
