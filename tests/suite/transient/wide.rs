//! Every feature over time: the joint chain against simulation.

use super::transient;
use serde_json::Value;

const SHOP: &str = r#"
[classes.buy]
priority = 1
[sources.buy]
population = 3
think = { type = "exponential", mean = 2 }
routes = { page = 1 }
[sources.browse]
population = 2
think = { type = "exponential", mean = 1 }
routes = { lb = 1 }
[balancers.lb]
rule = "shortest_queue"
to = ["web", "db"]
[forks.page]
to = ["web", "db"]
[regions.pool]
nodes = ["db"]
capacity = 2
[nodes.web]
discipline = "ps"
service = { type = "exponential", mean = 0.5 }
[nodes.db]
discipline = "priority"
service = { type = "erlang", phases = 2, mean = 0.6 }
"#;

const CALLS: &str = r#"
[sources.calls]
arrivals = { type = "poisson", rate = 5 }
schedule = [{ from = 2, factor = 2 }]
routes = { agents = 1 }
[nodes.agents]
service = { type = "exponential", mean = 1 }
patience = { type = "exponential", mean = 2 }
capacity = 16
servers = 5
schedule = [{ from = 3.2, servers = 12 }, { from = 5.2, servers = 7 }]
"#;

/// For each figure under `exact`, its distance from that under `simulated` in half widths.
fn distances(exact: &Value, simulated: &Value, path: &str, all: &mut Vec<(String, f64)>) {
    for (key, value) in
        exact.as_object().into_iter().flatten().filter(|(key, _)| *key != "uncertainty")
    {
        let (path, other) = (format!("{path}.{key}"), &simulated[key]);
        if exact["uncertainty"].get(key).is_some() {
            let (value, other) = (value.as_f64().unwrap(), other.as_f64().expect(&path));
            let half = simulated["uncertainty"][key].as_f64().unwrap()
                * if other == 0.0 { 1.0 } else { other };
            all.push((path, (value - other).abs() / (half + 1e-9)));
        } else {
            distances(value, other, &path, all);
        }
    }
}

#[track_caller]
fn assert_agree(network: &str, options: &str, expected: &[&str]) {
    let exact = transient(network, options);
    let simulated = transient(network, &format!("{options} --method simulation --accuracy 4%"));
    assert!(exact["exact"] == true && simulated["method"] == "simulation");
    let mut all = Vec::new();
    for (at, point) in exact["points"].as_array().unwrap().iter().enumerate() {
        distances(point, &simulated["points"][at], &at.to_string(), &mut all);
    }
    assert!(expected.iter().all(|key| all.iter().any(|(path, _)| path.ends_with(key))), "{all:?}");
    let outside: Vec<_> = all.iter().filter(|(_, distance)| *distance > 1.0).collect();
    // One interval in twenty misses by chance, and those of one time miss together.
    assert!(outside.len() * 6 <= all.len() && outside.iter().all(|it| it.1 < 2.0), "{outside:?}");
}

#[test]
fn classes_forks_and_regions_agree() {
    let keys = [
        "web.classes.buy.utilization",
        "forks.page.mean_queue_length",
        "regions.pool.mean_number_waiting",
    ];
    assert_agree(SHOP, "--at 0.5,2,4,9", &keys);
}

#[test]
fn waits_agree_across_changes_of_staff() {
    let keys = ["service_level", "abandon_probability", "waiting_time_p90", "response_time_p90"];
    assert_agree(CALLS, "--at 1.5,2.8,4,4.9,6 --wait-over 0.25 --percentile 90", &keys);
}

#[test]
fn waits_that_the_chain_lacks_are_simulated_unless_it_is_forced() {
    let auto = transient(SHOP, "--at 2 --wait-over 1 --accuracy 10%");
    assert!(
        auto["method"] == "simulation"
            && auto["points"][0]["nodes"]["db"]["service_level"].is_number()
    );
    let forced = transient(SHOP, "--at 2 --wait-over 1 --method exact");
    assert!(forced["exact"] == true && forced["diagnostics"][0]["code"] == "no-waits");
}

#[test]
fn a_simulated_settling_time_is_near_the_exact_one() {
    let network = super::single(0.5, "", "");
    let time = |method| {
        let results = transient(&network, &format!("--at 1 --start a=20 --method {method}"));
        results["settling"]["a"]["time"].as_f64().unwrap()
    };
    assert!((time("simulation") / time("exact") - 1.0).abs() < 0.1);
}
