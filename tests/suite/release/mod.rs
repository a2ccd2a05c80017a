//! What was released keeps working.
//!
//! Each folder holds files that a release read or wrote, and in `answers.jsonl` what its commands
//! answered. Nothing there is ever edited. Every key must still be there with its value; a
//! command's tolerance is rounding where its method is unchanged, and else the accuracy that the
//! command was asked for, at the noisiest figure of a simulation.

use crate::support::{root, run};
use serde_json::Value;
use std::path::PathBuf;

/// These tell how an answer was reached or how good it is, so a better method changes them.
const OF_THE_METHOD: &[&str] = &[
    "estimated_error",
    "half_width",
    "utilization_half_width",
    "loss_probability_half_width",
    "error_bound",
    "moment_error_bounds",
    "events",
    "warm_up_events",
    "runs",
    "steps",
    "states",
    "lost_mass",
];
/// These compare an analysis with a simulation, and so follow its noise.
const OF_THE_NOISE: &[&str] = &["error", "gap", "significant"];

/// Figures that were corrected since: a part of the command, of the path, and how far they moved.
const CORRECTED: &[(&str, &str, f64)] = &[
    // They rested on fitted constants, and were up to 8 % off by the release's own table.
    ("web-shop", "network/response_time_p", 0.08),
    ("packet-path", "network/response_time_p", 0.08),
    // The steady state behind them came from the lowest order, 3 % below the simulated 2.03.
    ("transient", "settling/q2/steady_queue_length", 0.03),
    ("transient", "settling/q2/time", 0.2),
    // It is interpolated on a grid of times.
    ("transient", "settling/q1/time", 1e-3),
    // The model's burstiness is drawn with other random numbers.
    ("log.csv", "inputs/2/model", 0.01),
    ("log.csv", "inputs/2/error", 0.02),
];

fn folder() -> PathBuf {
    root().join("tests/suite/release/0.1")
}

struct Judge {
    tolerance: f64,
    is_noisy: bool,
    differences: Vec<String>,
}

impl Judge {
    fn compare(&mut self, path: &str, old: &Value, new: Option<&Value>) {
        let key = path.rsplit('/').next().unwrap();
        let by_kind_alone = key == "warnings"
            || OF_THE_METHOD.contains(&key)
            || self.is_noisy && OF_THE_NOISE.contains(&key);
        let agrees = match (old, new) {
            (_, None) => false,
            (_, Some(new)) if by_kind_alone => {
                std::mem::discriminant(old) == std::mem::discriminant(new)
            }
            (Value::Object(old), Some(new)) => {
                old.iter()
                    .for_each(|(key, it)| self.compare(&format!("{path}/{key}"), it, new.get(key)));
                new.is_object()
            }
            (Value::Array(old), Some(new)) => {
                old.iter()
                    .enumerate()
                    .for_each(|(at, it)| self.compare(&format!("{path}/{at}"), it, new.get(at)));
                new.as_array().is_some_and(|new| new.len() == old.len())
            }
            (Value::Number(old), Some(Value::Number(new))) => {
                let (old, new) = (old.as_f64().unwrap(), new.as_f64().unwrap());
                let is_it = |(command, part, _): &&(&str, &str, f64)| {
                    path.contains(command) && path.contains(part)
                };
                let tolerance = CORRECTED.iter().find(is_it).map_or(self.tolerance, |it| it.2);
                (old - new).abs() <= tolerance * old.abs() + 1e-12
            }
            (_, Some(new)) => old == new,
        };
        if !agrees {
            self.differences.push(format!("{path}: {old} is now {new:?}"));
        }
    }
}

fn differences(case: &Value) -> Vec<String> {
    let command = case["command"].as_str().unwrap();
    let args: Vec<&str> = command.split(' ').chain(["--format", "json"]).collect();
    let answer = run(&folder(), &args, b"");
    assert_eq!(case["status"], answer.status, "{command}: {}", answer.stderr);
    let mut judge = Judge {
        tolerance: case["tolerance"].as_f64().unwrap(),
        is_noisy: case["json"]["reference"] == "simulation",
        differences: Vec::new(),
    };
    judge.compare(command, &case["json"], Some(&serde_json::from_str(&answer.stdout).unwrap()));
    judge.differences
}

fn cases() -> Vec<Value> {
    let text = std::fs::read_to_string(folder().join("answers.jsonl")).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn every_command_gives_the_keys_and_values_that_it_gave() {
    let found: Vec<String> = cases().iter().flat_map(differences).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_changed_value_and_a_lost_key_are_noticed() {
    let mut case = cases().into_iter().find(|case| case["json"]["method"] == "two-moment").unwrap();
    case["json"]["network"]["throughput"] = 123.0.into();
    case["json"]["network"]["gone"] = Value::Null;
    assert_eq!(differences(&case).len(), 2);
}

#[test]
fn commands_without_json_still_take_their_files() {
    let says = |args: &[&str], words: &str| assert!(run(&folder(), args, b"").ok().contains(words));
    says(&["fit", "requests.csv", "--order", "2"], "arrivals = {");
    says(&["fit", "requests.csv", "--as", "service", "--column", "service_ms"], "service = {");
    says(&["graph", "every-law.toml"], "digraph");
}
