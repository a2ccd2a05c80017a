//! The checks of a model's inputs against a log.

use super::*;
use crate::simulation::{exponential, poisson, single};
use crate::support::Scratch;

fn off(model: &str, log: &str) -> Vec<String> {
    let inputs = compare(model, log, &Options::default()).unwrap().inputs;
    inputs.iter().filter(|check| check.off).map(|check| check.input.to_string()).collect()
}

#[test]
fn a_models_own_log_has_no_input_off() {
    let heavy = single(&poisson(0.3), "type = 'lognormal', mean = 1, scv = 20", "")
        + "[sources.t]\narrivals = { type = 'deterministic', mean = 5 }\nroutes = { q = 0.5 }";
    for seed in 0..10 {
        for model in [SHOP, &heavy] {
            let log = simulated_log(model, 1000 << (seed / 2), seed);
            assert_eq!(off(model, &log), [""; 0], "seed {seed}");
            assert_eq!(off(model, &rewritten(&log, |cells| cells[1..].join(","))), [""; 0]);
        }
    }
}

#[test]
fn a_changed_input_is_the_only_one_off() {
    let log = simulated_log(SHOP, 100_000, 1);
    let cases = [
        ("mean = 0.4", "mean = 0.48", "service mean of `web`"),
        ("mean = 0.8", "mean = 0.64", "service mean of `db`"),
        ("mean = 0.3", "mean = 0.36", "service mean of `cache`"),
        ("phases = 2", "phases = 1", "service variability of `web` (SCV)"),
        ("0]] }", "0]], rate = 1.2 }", "arrival rate of `users`"),
        ("web = 0.2", "web = 0.25", "routing share `db` to `web`"),
    ];
    for (from, to, input) in cases {
        assert_eq!(off(&SHOP.replace(from, to), &log), [input]);
    }
    let calm = SHOP.replace("[2.5, 0.5]", "[1, 1]");
    assert_eq!(
        off(&calm, &log),
        ["burstiness of `users` (SCV of a gap)", "burstiness of `users` (over 32 gaps)"]
    );
}

#[test]
fn correlation_is_found_where_the_gaps_have_the_right_scv() {
    let bursty = single(
        "type = 'mmpp', rates = [3, 0.3], switching = [[0, 0.03], [0.01, 0]]",
        &exponential(0.1),
        "",
    );
    let log = simulated_log(&bursty, 100_000, 1);
    let inputs = compare(&bursty, &log, &Options::default()).unwrap().inputs;
    let renewal =
        format!("type = 'hyperexponential', mean = {}, scv = {}", 1.0 / 0.975, inputs[1].model);
    assert_eq!(
        off(&single(&renewal, &exponential(0.1), ""), &log),
        ["burstiness of `s` (over 32 gaps)"]
    );
}

#[test]
fn without_jobs_a_wrong_route_shows_in_an_arrival_rate() {
    let log = rewritten(&simulated_log(SHOP, 50_000, 1), |cells| cells[1..].join(","));
    assert_eq!(off(&SHOP.replace("cache = 0.3", "cache = 0.2"), &log), ["arrival rate at `cache`"]);
}

#[test]
fn the_command_names_the_input_even_if_the_model_has_no_answer() {
    let scratch = Scratch::with("net.toml", single(&poisson(0.85), &exponential(1.0), ""));
    scratch.run(&["simulate", "net.toml", "--events", "50000", "--trace", "log.csv"]).ok();
    let compare = |mean: &str| {
        let setting = format!("nodes.q.service.mean={mean}");
        scratch.run(&["compare", "net.toml", "--trace", "log.csv", "--set", &setting])
    };
    let named = "differs most is the service mean of `q`";
    assert!(compare("1").ok().contains("No input is off"));
    assert!(compare("0.8").ok().contains(named));
    let unstable = compare("1.2");
    unstable.fails(3, &["keep up"]);
    assert!(unstable.stdout.contains(named));
}
