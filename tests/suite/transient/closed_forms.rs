//! Queues whose transients are known.

use super::{assert_close, lengths, series, single, transient};
use crate::support::number;
use statrs::function::gamma::ln_gamma;

/// The mean length of an M/M/1 queue with service rate 1, from its classical law in modified
/// Bessel functions (Kleinrock, Queueing Systems I, equation 2.163).
fn mm1_mean(rho: f64, backlog: i32, time: f64) -> f64 {
    // exp(−(1 + ρ) t) ρ^(power / 2) I_order(2 √ρ t)
    let term = |power: i32, order: i32| -> f64 {
        let (order, scale) =
            (f64::from(order.abs()), f64::from(power) / 2.0 * rho.ln() - (1.0 + rho) * time);
        let log = |m: f64| {
            (2.0 * m + order) * (rho.sqrt() * time).ln()
                - ln_gamma(m + 1.0)
                - ln_gamma(m + order + 1.0)
        };
        (0..400).map(|m| (scale + log(f64::from(m))).exp()).sum()
    };
    let (mut mean, mut tail) = (0.0, 0.0);
    for n in (0..400).rev() {
        tail += term(-(n + backlog + 2), n + backlog + 2);
        let direct = term(n - backlog, n - backlog) + term(n - backlog - 1, n + backlog + 1);
        mean += f64::from(n) * (direct + (1.0 - rho) * rho.powi(n) * tail);
    }
    mean
}

#[test]
fn a_backlog_drains_as_the_bessel_series_says() {
    let times = [0.5, 10.0, 60.0, 150.0];
    for (rho, backlog) in [(0.8, 20), (0.5, 0), (1.3, 5)] {
        let results =
            transient(&single(rho, "", ""), &format!("--at 0.5,10,60,150 --start a={backlog}"));
        assert!(results["exact"] == true && number(&results, "/lost_mass") <= 1e-12);
        assert_close(
            &lengths(&results, "a"),
            &times.map(|time| mm1_mean(rho, backlog, time)),
            1e-8,
        );
    }
}

#[test]
fn the_settling_time_is_where_the_closed_form_enters_the_band() {
    for (options, edge, backlog) in [("--at 1 --start a=20", 1.05, 20), ("--at 1e9", 0.95, 0)] {
        let results = transient(&single(0.5, "", ""), options);
        assert_close(&[number(&results, "/settling/a/steady_queue_length")], &[1.0], 1e-9);
        assert_close(
            &[mm1_mean(0.5, backlog, number(&results, "/settling/a/time"))],
            &[edge],
            5e-4,
        );
        assert_eq!(results["exact"], true);
    }
}

#[test]
fn a_node_with_one_place_loses_what_finds_it_busy() {
    let full = [0.0, 0.2, 3.0].map(|time: f64| 2.0 / 3.0 * (1.0 - (-3.0 * time).exp()));
    for (method, tolerance) in [("joint-chain", 1e-12), ("decomposition", 1e-4)] {
        let results =
            transient(&single(2.0, "", "capacity = 1"), &format!("--at 0,0.2,3 --method {method}"));
        for figure in ["mean_queue_length", "utilization", "loss_probability"] {
            assert_close(&series(&results, "a", figure), &full, tolerance);
        }
    }
}

#[test]
fn a_pure_delay_follows_its_schedule() {
    let schedule = "schedule = [{ from = 1, factor = 4 }, { from = 3, factor = 0 }]";
    // m′ = λ(t) − m, from 7 jobs.
    let relax = |from: f64, rate: f64, time: f64| rate + (from - rate) * (-time).exp();
    let at_1 = relax(7.0, 2.0, 1.0);
    let at_3 = relax(at_1, 8.0, 2.0);
    let expected = [at_1, relax(at_1, 8.0, 1.0), at_3, relax(at_3, 0.0, 2.0)];
    for (method, tolerance) in [("joint-chain", 1e-9), ("decomposition", 2e-3)] {
        let network = single(2.0, schedule, "servers = \"infinite\"");
        let results = transient(&network, &format!("--at 1,2,3,5 --start a=7 --method {method}"));
        assert_close(&lengths(&results, "a"), &expected, tolerance);
        assert_close(&[number(&results, "/settling/a/time")], &[3.0 + (at_3 / 0.05).ln()], 0.02);
    }
}

#[test]
fn jobs_at_the_start_begin_a_fresh_service() {
    let network = single(1.0, "schedule = [{ from = 0, factor = 0 }]", "servers = \"infinite\"")
        .replace("\"exponential\"", "\"erlang\", phases = 2");
    let expected = [0.3, 1.0, 2.0].map(|time: f64| 10.0 * (1.0 + 2.0 * time) * (-2.0 * time).exp());
    for (method, tolerance) in [("joint-chain", 1e-9), ("decomposition", 5e-3)] {
        let results = transient(&network, &format!("--at 0.3,1,2 --start a=10 --method {method}"));
        assert_close(&lengths(&results, "a"), &expected, tolerance);
    }
}

#[test]
fn a_network_with_loops_ends_in_its_product_form() {
    let second = "routes = { a = 0.2, b = 0.5 }\n[nodes.b]\nservice = { type = \"exponential\", mean = 1.25 }\n\
        servers = 2\nroutes = { a = 0.4 }";
    // Node a gets 0.3 / (1 − 0.2 − 0.2) = 0.5, and b half of that.
    let load: f64 = 0.25 * 1.25 / 2.0;
    for method in ["joint-chain", "decomposition"] {
        let results = transient(
            &single(0.3, "", second),
            &format!("--at 2000 --start b=5 --method {method}"),
        );
        assert_close(&lengths(&results, "a"), &[1.0], 1e-5);
        assert_close(&lengths(&results, "b"), &[2.0 * load / (1.0 - load * load)], 1e-5);
    }
}

#[test]
fn a_long_backlog_drains_and_settles() {
    let results = transient(
        &single(90.0, "", "").replace("mean = 1", "rate = 100"),
        "--at 52 --start a=20000",
    );
    assert_close(&lengths(&results, "a"), &[19_480.0], 1e-5);
    assert_close(&[number(&results, "/settling/a/time")], &[2181.0], 2.0);
}

#[test]
fn a_pool_of_thousands_fills_as_a_delay_does_and_ends_as_erlang_says() {
    let network = single(16.5, "", "servers = 5000").replace("mean = 1", "mean = 300");
    let lost =
        (1..=5000).fold(1.0, |lost, count| 4950.0 * lost / (f64::from(count) + 4950.0 * lost));
    let steady = 4950.0 + 99.0 * lost / (1.0 - 0.99 * (1.0 - lost));
    let found = lengths(&transient(&network, "--at 300,1800,86400"), "a");
    assert_close(&[found[0], found[2]], &[4950.0 * (1.0 - f64::exp(-1.0)), steady], 1e-4);
    assert_close(&[found[1]], &[4944.6], 0.05);
}

#[test]
fn a_job_behind_a_backlog_waits_for_each_service_and_for_the_next_shift() {
    let figure = |results: &serde_json::Value, key: &str| series(results, "a", key);
    let alone = transient(&single(1.0, "", ""), "--at 0 --start a=3 --wait-over 2 --percentile 50");
    // Three services of mean 1, and then its own.
    assert_close(&figure(&alone, "wait_over_probability"), &[5.0 * f64::exp(-2.0)], 1e-10);
    assert_close(&figure(&alone, "mean_response_time"), &[4.0], 1e-10);
    assert_close(&figure(&alone, "waiting_time_p50"), &[2.674_060_313_7], 1e-8);
    assert_close(&figure(&alone, "response_time_p50"), &[3.672_060_748_9], 1e-8);
    // With three more servers from time 1, no wait is longer. Its mean is that of the least of the two.
    let shift = single(1.0, "", "schedule = [{ from = 1, servers = 4 }]");
    let helped = transient(&shift, "--at 0 --start a=3 --wait-over 2");
    assert_close(&figure(&helped, "service_level"), &[1.0], 1e-10);
    assert_close(&figure(&helped, "mean_waiting_time"), &[3.0 - 5.5 * f64::exp(-1.0)], 1e-10);
}

#[test]
fn with_patience_as_long_as_service_the_staff_does_not_change_the_queue_length() {
    let node = "patience = { type = \"exponential\", mean = 1 }\n\
        schedule = [{ from = 0, servers = 9 }, { from = 1, servers = 0 }, { from = 2, servers = 4 }]";
    let expected = [0.5, 1.5, 3.0].map(|time: f64| 8.0 * (1.0 - (-time).exp()));
    assert_close(
        &lengths(&transient(&single(8.0, "", node), "--at 0.5,1.5,3"), "a"),
        &expected,
        1e-10,
    );
}
