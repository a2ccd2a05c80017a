//! The dual tandem of M. Telek, "Markovian techniques for performance analysis of computer and
//! communication systems" (2002), section 12.5.

use super::*;
use queuenet::results::Trust;

fn dual_tandem(rate: f64, first: Node, second_mean: f64) -> Results {
    let arrivals = mmpp([6.0, 0.4 / 3.0], [0.9375, 0.0625]).with_rate(rate).unwrap();
    solve(
        &network(arrivals, [first.route("q2", 1.0), erlang("q2", 2, second_mean)]),
        Method::BusyPeriod,
    )
}

fn with_capacity(capacity: Option<usize>) -> Results {
    dual_tandem(0.5, capacity.into_iter().fold(exponential("q1", 0.5), Node::capacity), 0.8)
}

#[test]
fn the_first_node_is_exact() {
    for (capacity, length) in [(None, 1.3815), (Some(10), 0.8256), (Some(2), 0.2013)] {
        let first = &with_capacity(capacity).nodes[0];
        assert!((first.mean_queue_length - length).abs() < 5e-5, "{first:?}");
        assert_eq!(first.trust, Trust::Exact);
    }
}

#[test]
fn table_12_1() {
    let capacities = [None, Some(30), Some(25), Some(20), Some(15), Some(10)];
    for (capacity, length) in
        capacities.into_iter().zip([2.0795, 2.0157, 1.9540, 1.8380, 1.6287, 1.2809])
    {
        let second = &with_capacity(capacity).nodes[1];
        assert_close(second.mean_queue_length, length, 1e-4);
        assert_eq!(second.trust, Trust::Unknown);
    }
}

#[test]
fn small_capacities_fall_in_the_intervals_of_the_published_simulation() {
    let rows = [(6, 0.9017, 0.0086), (4, 0.6748, 0.0036), (3, 0.5632, 0.0045), (2, 0.4311, 0.0023)];
    for (capacity, length, half_width) in rows {
        let second = &with_capacity(Some(capacity)).nodes[1];
        assert_close(second.mean_queue_length, length, half_width / length);
        assert_eq!(second.trust, Trust::Exact);
    }
}

#[test]
fn table_12_2() {
    // The fourth on the left is misprinted as 1.3200; its stated error of 4.6 % gives 1.3120.
    let left = [2.5636, 2.3267, 1.8152, 1.3120, 0.9762, 0.8064, 0.7163, 0.6619, 0.6258];
    let right = [0.2035, 0.4880, 0.8422, 1.3120, 1.9696, 2.9567, 4.6005, 7.8729, 17.573];
    for (row, (left, right)) in left.into_iter().zip(right).enumerate() {
        let load = (row + 1) as f64 / 10.0;
        let slower_server = dual_tandem(0.5, exponential("q1", 2.0 * load), 0.8);
        assert_close(slower_server.nodes[1].mean_queue_length, left, 1e-3);
        let faster_source = dual_tandem(2.0 * load, exponential("q1", 0.5), 0.5);
        assert_close(faster_source.nodes[1].mean_queue_length, right, 1e-3);
    }
}
