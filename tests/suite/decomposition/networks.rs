//! Whole networks: product forms, stability, and laws that every answer obeys.

use super::*;
use proptest::collection::vec;
use proptest::prelude::*;
use queuenet::Error;
use queuenet::results::Trust;

#[test]
fn a_jackson_network_with_loops_has_the_product_form() {
    let nodes = [
        exponential("a", 0.2).route("a", 0.2).route("b", 0.8),
        servers(exponential("b", 0.75), 2).route("think", 0.5),
        erlang("think", 3, 4.0).servers(Servers::Infinite).route("a", 1.0),
    ];
    for method in BOTH {
        // The rates are 2.5, 2 and 1, and M/M/2 holds 2 ρ / (1 − ρ²) jobs.
        let (results, lengths) =
            (solve(&network(poisson(1.0), nodes.clone()), method), [1.0, 24.0 / 7.0, 4.0]);
        for (node, length) in results.nodes.iter().zip(lengths) {
            assert_close(node.mean_queue_length, length, 1e-9);
            assert_eq!(node.trust, Trust::Exact);
        }
        assert_close(results.network.mean_response_time, lengths.iter().sum(), 1e-9);
    }
}

#[test]
fn streams_that_split_and_meet_again_are_not_exact() {
    let fork = exponential("fork", 0.5).capacity(2).route("side", 0.5).route("join", 0.5);
    let nodes =
        [fork, exponential("side", 0.5).capacity(1).route("join", 1.0), exponential("join", 0.5)];
    let results = solve(&network(poisson(1.0), nodes), Method::BusyPeriod);
    let trust: Vec<Trust> = results.nodes.iter().map(|node| node.trust).collect();
    assert_eq!(trust, [Trust::Exact, Trust::Exact, Trust::Unknown]);
}

#[test]
fn the_end_to_end_mean_leaves_out_jobs_that_are_lost_later() {
    let nodes = [exponential("a", 0.5).route("b", 0.5), exponential("b", 2.0).capacity(1)];
    for method in BOTH {
        // Half of the jobs take 1 and leave. Of the rest, half are lost and half take 1 + 2.
        let journey = solve(&network(poisson(1.0), nodes.clone()), method).network;
        assert_close(journey.loss_probability, 0.25, 1e-9);
        assert_close(journey.throughput, 0.75, 1e-9);
        assert_close(journey.mean_response_time, (0.5 + 0.25 * 3.0) / 0.75, 1e-9);
    }
}

#[test]
fn stability_is_judged_after_losses() {
    let gated = |mean, back| {
        let gate = exponential("gate", 1.0).capacity(3).route("db", 1.0);
        network(poisson(10.0), [gate, exponential("db", mean).route("gate", back)])
    };
    for (method, back) in BOTH.into_iter().flat_map(|method| [(method, 0.0), (method, 0.9)]) {
        assert_close(solve(&gated(0.9, back), method).nodes[1].utilization, 0.9, 1e-3);
        let error = try_solve(&gated(1.1, back), method, Measures::default()).unwrap_err();
        assert!(
            matches!(&error, Error::Unstable(faults) if faults[0].path == ["nodes", "db", "service"])
        );
    }
}

#[test]
fn an_unstable_node_says_what_would_make_it_stable() {
    for method in BOTH {
        let overloaded = network(poisson(2.4), [exponential("db", 0.5)]);
        assert_eq!(
            try_solve(&overloaded, method, Measures::default()).unwrap_err().to_string(),
            "node `db` cannot keep up (serves 2 jobs per unit of time, and 2.4 arrive); \
             set `servers = 2`, bring the mean below 0.417, or give the node a `capacity`"
        );
        let critical = network(poisson(10.0), [erlang("db", 3, 0.1)]);
        assert!(matches!(
            try_solve(&critical, method, Measures::default()),
            Err(Error::Unstable(_))
        ));
    }
}

#[test]
fn a_node_that_no_job_reaches_is_empty() {
    for method in BOTH {
        let nodes = [exponential("a", 0.5), erlang("spare", 2, 9.0).capacity(2).route("a", 1.0)];
        let results = solve(&network(poisson(1.0), nodes), method);
        assert_eq!((results.nodes[1].throughput, results.nodes[1].mean_queue_length), (0.0, 0.0));
        assert_close(results.network.mean_response_time, 1.0, 1e-9);
    }
}

/// A node's mean, kind of law, servers, capacity, and the share and the target of a second route.
type Part = (f64, usize, usize, Option<usize>, f64, usize);

/// A line of nodes with extra routes, in the given unit of time. At most 2 jobs reach a node per unit.
fn random_network(parts: &[Part], unit: f64, reversed: bool) -> Network {
    let node = |(index, &(mean, kind, count, room, share, target)): (usize, &Part)| {
        let mean = mean * count as f64 * unit;
        let laws = [
            Distribution::exponential(mean),
            Distribution::erlang(2, mean),
            Distribution::hyperexponential(mean, 5.0),
        ];
        let mut node = servers(Node::new(format!("n{index}"), laws[kind].clone().unwrap()), count);
        node = room.iter().fold(node, |node, room| node.capacity(count + room));
        let (next, target) = (index + 1, target % parts.len());
        if target != next {
            node = node.route(format!("n{target}"), share);
        }
        if next < parts.len() { node.route(format!("n{next}"), 0.7 - share) } else { node }
    };
    let mut nodes: Vec<Node> = parts.iter().enumerate().map(node).collect();
    if reversed {
        nodes.reverse();
    }
    let source = Source::new("in", mmpp([2.0 / unit, 0.25 / unit], [0.4 / unit, 0.1 / unit]));
    let start = Network::builder().source(source.route("n0", 1.0));
    nodes.into_iter().fold(start, |builder, node| builder.node(node)).build().unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn flows_balance_in_any_unit_of_time_and_order_of_nodes(
        parts in vec((0.1..0.49, 0..3usize, 1..3usize, proptest::option::of(0..12usize), 0.05..0.4, 0..9usize), 2..5)
    ) {
        for method in BOTH {
            let results = solve(&random_network(&parts, 1.0, false), method);
            let offered = |node: &NodeResults| node.throughput / (1.0 - node.loss_probability);
            let lost: f64 = results.nodes.iter().map(|node| offered(node) - node.throughput).sum();
            assert_close(results.network.throughput + lost, 0.6, 1e-6);

            let other = solve(&random_network(&parts, 1e6, true), method);
            assert_close(other.network.mean_response_time, 1e6 * results.network.mean_response_time, 1e-4);
            for (node, same) in results.nodes.iter().zip(other.nodes.iter().rev()) {
                assert_close(same.mean_queue_length, node.mean_queue_length, 1e-4);
            }
        }
    }
}
