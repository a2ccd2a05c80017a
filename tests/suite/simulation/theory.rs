//! Closed forms and identities.

use super::*;
use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use queuenet::results::Measures;

#[test]
fn mm1_has_every_figure_of_its_theory() {
    let mut options = lasting(3_000_000);
    let measures = Measures::default().percentile(99.9).unwrap().wait_over(2.0).unwrap();
    options.measures = measures.distribution("q");
    let network = network(&single(&poisson(0.5), &exponential(1.0), ""));
    let results = simulate(&network, &options, &()).unwrap().results;
    let node = &results.nodes[0];
    assert_covers(node, 1.0);
    assert_relative_eq!(node.throughput, 0.5, max_relative = 0.005);
    assert_relative_eq!(node.utilization, 0.5, max_relative = 0.005);
    assert_relative_eq!(node.mean_waiting_time, 1.0, max_relative = 0.02);
    let long_waits = node.wait_over_probability.unwrap();
    assert_relative_eq!(long_waits, 0.5 * (-1.0_f64).exp(), max_relative = 0.02);
    for at in
        node.response_time_percentiles.iter().chain(&results.network.response_time_percentiles)
    {
        let time = -2.0 * (1.0 - at.percent / 100.0).ln();
        assert_relative_eq!(at.time.unwrap(), time, max_relative = 0.03);
    }
    let law = node.distribution.as_ref().unwrap();
    for n in 0..5 {
        assert_relative_eq!(law.probability[n], 0.5_f64.powi(n as i32 + 1), max_relative = 0.03);
        assert_relative_eq!(law.tail[n], 0.5_f64.powi(n as i32 + 1), max_relative = 0.03);
    }
}

#[test]
fn an_overloaded_node_with_several_servers_is_its_birth_death_chain() {
    let results =
        run(&single(&poisson(4.0), &exponential(1.0), "servers = 3\ncapacity = 7"), 500_000)
            .results;
    let mut weights = vec![1.0];
    (1..=7).for_each(|n| weights.push(weights[n - 1] * 4.0 / n.min(3) as f64));
    let total: f64 = weights.iter().sum();
    let mean = weights.iter().enumerate().map(|(n, w)| n as f64 * w).sum::<f64>() / total;
    assert_covers(&results.nodes[0], mean);
    assert_relative_eq!(results.nodes[0].loss_probability, weights[7] / total, max_relative = 0.02);
    assert_relative_eq!(results.network.loss_probability, weights[7] / total, max_relative = 0.02);
}

#[test]
fn a_jackson_network_with_a_loop_and_a_delay_has_its_product_form() {
    let text = single(&poisson(1.0), &exponential(0.3), "routes = { q = 0.2, think = 0.5 }")
        + "[nodes.think]\nservice = { type = 'lognormal', mean = 20, scv = 1 }\n\
           servers = 'infinite'\nroutes = { q = 0.6 }";
    let results = run(&text, 1_000_000).results;
    // The rate at q solves λ = 1 + 0.2 λ + 0.3 λ.
    assert_covers(&results.nodes[0], 0.6 / 0.4);
    assert_covers(&results.nodes[1], 20.0);
    assert_eq!(results.nodes[1].mean_waiting_time, 0.0);
    assert_relative_eq!(results.network.mean_response_time, 21.5, max_relative = 0.02);
}

#[test]
fn times_a_billion_apart_keep_their_digits() {
    let results = run(&single(&poisson(1.0), &exponential(1e-9), ""), 1_000_000).results;
    assert_covers(&results.nodes[0], 1e-9);
    let median = results.nodes[0].response_time_percentiles[0].time.unwrap();
    assert_relative_eq!(median, 1e-9 * 2.0_f64.ln(), max_relative = 0.01);
}

#[test]
fn the_warm_up_outlasts_a_slow_start() {
    let text = single(&poisson(1.0), &constant(20_000.0), "servers = 'infinite'");
    let simulation = run(&text, 3_000_000);
    assert!(simulation.warm_up_events > 40_000);
    assert_covers(&simulation.results.nodes[0], 20_000.0);
}

#[test]
fn jobs_that_a_source_does_not_route_never_enter() {
    let text = single(&poisson(2.0), &exponential(1.0), "").replace("q = 1", "q = 0.25");
    let whole = run(&text, 1_000_000).results.network;
    assert_relative_eq!(whole.throughput, 0.5, max_relative = 0.01);
    assert_relative_eq!(whole.mean_response_time, 2.0, max_relative = 0.04);
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn flows_balance_and_littles_law_holds_in_any_unit_of_time(
        mean in 0.2..2.0,
        back in 0.0..0.7,
        servers in 1..4_usize,
        room in 0..5_usize,
    ) {
        let text = |unit: f64| {
            let more = format!("servers = {servers}\ncapacity = {}\nroutes = {{ r = 1 }}", servers + room);
            single(&poisson(1.0 / unit), &exponential(mean * unit), &more)
                + &format!("[nodes.r]\nservice = {{ {} }}\ncapacity = 3\n", constant(0.5 * unit))
                + &format!("routes = {{ q = {back} }}")
        };
        let results = run(&text(1.0), 40_000).results;
        let (q, r) = (&results.nodes[0], &results.nodes[1]);
        assert_relative_eq!(r.throughput, q.throughput * (1.0 - r.loss_probability), max_relative = 2e-3);
        for node in [q, r] {
            let jobs = node.throughput * node.mean_response_time;
            assert_relative_eq!(node.mean_queue_length, jobs, max_relative = 2e-3);
        }
        let slower = run(&text(1024.0), 40_000).results;
        assert_relative_eq!(slower.nodes[0].mean_queue_length, q.mean_queue_length, max_relative = 1e-9);
        assert_relative_eq!(slower.nodes[1].mean_waiting_time, 1024.0 * r.mean_waiting_time, max_relative = 1e-9);
    }
}
