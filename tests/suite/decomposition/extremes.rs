//! Heavy loads, long queues, many servers and rates far apart.

use super::closed_forms::{birth_death, mean_of};
use super::*;
use queuenet::results::Trust;

/// A Poisson process in disguise, so that the solver cannot see that its blocks are scalars.
fn disguised(rate: f64, switching: f64) -> Arrivals {
    mmpp([rate, rate], [switching, 3.0 * switching])
}

#[test]
fn phases_that_change_1e9_times_faster_or_slower_than_jobs_come() {
    for (load, switching) in [(0.5, 1e9), (0.5, 1e-9), (0.9999, 1.0), (0.9999, 1e9), (0.9999, 1e-9)]
    {
        let results =
            solve(&network(disguised(load, switching), [erlang("q", 2, 1.0)]), Method::BusyPeriod);
        assert_close(results.nodes[0].mean_waiting_time, load * 0.75 / (1.0 - load), 1e-9);
        let plain = solve(&network(poisson(load), [erlang("q", 2, 1.0)]), Method::BusyPeriod);
        assert_close(percentiles(&results.nodes[0])[2], percentiles(&plain.nodes[0])[2], 1e-8);
    }
}

#[test]
fn service_rates_1e9_apart() {
    let service = Distribution::exponential_mixture(&[0.5, 0.5], &[1e9, 1.0]).unwrap();
    let node = alone(poisson(1.0), Node::new("q", service.clone()));
    let load = service.mean();
    assert_close(
        node.mean_waiting_time,
        load * load * (1.0 + service.scv()) / (2.0 * (1.0 - load)),
        1e-9,
    );
    // But for 1e-9, the short jobs wait as in M/M/1 at load 1/2 and take no time.
    assert_close(node.wait_over_probability.unwrap(), 0.5 * (-0.5f64).exp(), 1e-5);
}

#[test]
fn room_for_100_000_at_any_load() {
    for load in [0.5, 0.9999, 1.0, 1.0001, 3.0] {
        let law = birth_death(load, 1, 100_000);
        let node = exponential("q", 1.0).capacity(100_000);
        let node = &solve(&network(disguised(load, 0.1), [node]), Method::BusyPeriod).nodes[0];
        assert_close(node.mean_queue_length, mean_of(&law), 1e-9);
        assert_close(node.loss_probability + 1e-250, law[100_000] + 1e-250, 1e-9);
        let times = percentiles(node);
        if load == 1.0 {
            assert_close(times[1], 95_000.0, 1e-4);
        }
    }
}

#[test]
fn an_overloaded_node_whose_arrivals_have_silent_phases() {
    let gaps = Arrivals::renewal(Distribution::erlang(3, 0.5).unwrap());
    let node = alone(gaps, exponential("q", 1.0).capacity(100_000));
    assert_close(node.loss_probability, 0.5, 1e-9);
    assert_close(node.throughput, 1.0, 1e-9);
    assert!((99_999.0..100_000.0).contains(&node.mean_queue_length));
}

#[test]
fn many_servers_with_many_phases_are_approximated_with_a_warning() {
    let results =
        solve(&network(poisson(190.0), [servers(erlang("q", 5, 1.0), 200)]), Method::BusyPeriod);
    assert_eq!(results.nodes[0].trust, Trust::Unknown);
    assert!(results.warnings[0].to_string().contains("approximate"));
    // The wait lies between that of exponential service and half of it, as for constant service.
    let markovian = (mean_of(&birth_death(190.0, 200, 2000)) - 190.0) / 190.0;
    let share = results.nodes[0].mean_waiting_time / markovian;
    assert!((0.6..0.75).contains(&share), "{share}");
    assert!(percentiles(&results.nodes[0]).is_sorted());
}
