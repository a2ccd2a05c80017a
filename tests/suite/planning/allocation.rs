//! `size` over the servers of every node, against exhaustive search.

use super::{BURSTY, erlang_c};
use crate::support::{number, on_network};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

/// A Jackson tandem with these mean service times, fed at rate 1.
fn tandem(means: &[f64]) -> String {
    let mut text = "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\n".to_owned();
    for (index, mean) in means.iter().enumerate() {
        text += &format!("routes = {{ n{index} = 1 }}\n[nodes.n{index}]\n");
        text += &format!("service = {{ type = 'exponential', mean = {mean} }}\n");
    }
    text
}

/// The least total of servers whose mean waits add up to at most `wait`, by dynamic programming.
fn fewest(means: &[f64], wait: f64) -> usize {
    let mut least_wait = vec![0.0; 200];
    for &mean in means {
        let own = |servers: usize| erlang_c(servers, mean) * mean / (servers as f64 - mean);
        let best = |total: usize| {
            let splits =
                (mean as usize + 1..=total).map(|here| least_wait[total - here] + own(here));
            splits.fold(f64::INFINITY, f64::min)
        };
        least_wait = (0..200).map(best).collect();
    }
    least_wait.iter().position(|&least| least <= wait).unwrap()
}

fn allocate(network: &str, more: &[&str]) -> Value {
    on_network(
        "size",
        network,
        &[&["--vary", "nodes.*.servers", "--format", "json"], more].concat(),
    )
    .json()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(6),
        ..ProptestConfig::default()
    })]

    #[test]
    fn jackson_tandems_get_the_fewest_servers(
        means in prop::collection::vec(0.2..9.0, 1..=4),
        wait in 0.05..3.0,
    ) {
        let target = format!("network.mean_response_time<={}", means.iter().sum::<f64>() + wait);
        let found = allocate(&tandem(&means), &["--until", &target]);
        prop_assert_eq!(&found["value"], fewest(&means, wait));
        let placed = found["servers"].as_object().unwrap().values().filter_map(Value::as_f64);
        prop_assert_eq!(placed.sum::<f64>(), number(&found, "/value"));
    }
}

#[test]
fn a_lossy_network_with_two_targets_agrees_with_a_sweep_of_every_pair() {
    let given = ["--load", "3", "--set", "nodes.web.capacity=7"];
    let grid =
        ["--vary", "nodes.web.servers=1..6", "--vary", "nodes.db.servers=1..6", "--format", "json"];
    let sweep = on_network("sweep", BURSTY, &[&given[..], &grid].concat()).json();
    for (time, loss) in [(9.0, 0.5), (2.5, 0.1), (1.6, 0.3), (1.5, 0.02)] {
        let meets = |point: &&Value| {
            point["status"] == "ok"
                && number(point, "/network/mean_response_time") <= time
                && number(point, "/network/loss_probability") <= loss
        };
        let total = |point: &Value| {
            point["values"].as_object().unwrap().values().filter_map(Value::as_u64).sum::<u64>()
        };
        let expected =
            sweep["points"].as_array().unwrap().iter().filter(meets).map(total).min().unwrap();
        let targets = [
            format!("network.mean_response_time<={time}"),
            format!("network.loss_probability<={loss}"),
        ];
        let found = allocate(
            BURSTY,
            &[&given[..], &["--until", &targets[0], "--until", &targets[1]]].concat(),
        );
        assert_eq!(found["value"], expected, "{targets:?}");
    }
}

#[test]
fn a_pure_delay_is_left_alone_and_a_hopeless_target_exits_1() {
    let network = tandem(&[2.5, 3.0]) + "servers = 'infinite'";
    let found = allocate(&network, &["--until", "nodes.*.utilization<=0.6"]);
    assert_eq!(found["servers"], serde_json::json!({ "n0": 5 }));
    let run = on_network(
        "size",
        network,
        &["--vary", "nodes.*.servers", "--until", "network.mean_response_time<=5"],
    );
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("5.500"), "{}", run.stdout);
}
