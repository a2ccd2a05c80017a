//! A closed workload, swept and sized by its population.

use super::{REPAIRMAN, erlang_b};
use crate::support::{number, on_network};
use approx::assert_relative_eq;

/// The server idles as often as an Erlang loss system of that many servers is full.
fn throughput(users: usize) -> f64 {
    1.0 - erlang_b(users, 10.0)
}

fn response_time(users: usize) -> f64 {
    users as f64 / throughput(users) - 10.0
}

#[test]
fn a_sweep_follows_the_machine_repairman() {
    let options = [
        "--vary",
        "users.population=1..30",
        "--show",
        "throughput,mean_response_time",
        "--format=json",
    ];
    let sweep = on_network("sweep", REPAIRMAN, &options).json();
    assert_eq!(sweep["inputs"][0], "sources.users.population");
    for (index, point) in sweep["points"].as_array().unwrap().iter().enumerate() {
        let found = |key| number(point, &format!("/network/{key}"));
        assert_relative_eq!(found("throughput"), throughput(index + 1), max_relative = 1e-9);
        assert_relative_eq!(
            found("mean_response_time"),
            response_time(index + 1),
            max_relative = 1e-9
        );
        assert_eq!((&point["method"], found("uncertainty/throughput")), (&sweep["method"], 0.0));
    }
}

#[test]
fn a_time_bounds_the_population_from_above_and_a_throughput_from_below() {
    let sized = |target: &str| {
        let options =
            ["--vary", "users.population", "--until", target, "--method=exact", "--format=json"];
        number(&on_network("size", REPAIRMAN, &options).json(), "/value") as usize
    };
    for bound in [1.05, 3.0, 40.0] {
        let most = (1..).take_while(|&users| response_time(users) <= bound).count();
        assert_eq!(sized(&format!("mean_response_time<={bound}")), most);
    }
    for bound in [0.05, 0.9] {
        let least = (1..).find(|&users| throughput(users) >= bound).unwrap();
        assert_eq!(sized(&format!("throughput>={bound}")), least);
    }
}
