use super::*;
use crate::law::{Map, PhaseType};
use crate::numeric::{Column, Matrix};
use approx::assert_relative_eq;

fn bursty(rate: f64) -> Map {
    let d1 = Matrix::from_diagonal(&Column::from_column_slice(&[3.0, 0.5]));
    let map = Map { d0: Matrix::from_row_slice(2, 2, &[-0.4, 0.4, 0.1, -0.1]) - &d1, d1 };
    map.faster(rate)
}

/// The mean length, the loss, the wait's three moments and its 99th percentile.
fn figures(queue: Queue) -> Vec<f64> {
    let solution = queue.solve().unwrap();
    let curve = solution.wait().unwrap().curve().unwrap();
    let [mean, square] = curve.moments();
    let moments = [curve.survival(0.0), mean, square];
    assert_relative_eq!(
        moments[1] * solution.throughput,
        solution.waiting_jobs,
        max_relative = 1e-9
    );
    for (power, moment) in [(1, moments[1]), (2, moments[2])] {
        let sum: f64 = curve.quadrature().iter().map(|(t, weight)| weight * t.powi(power)).sum();
        assert_relative_eq!(sum, moment, max_relative = 1e-7);
    }
    assert!(curve.largest_rise() < 1e-7 && solution.least_probability() >= 0.0);
    let lengths = [solution.mean_queue_length(), solution.loss_probability];
    [&lengths[..], &moments, &[curve.time_with_tail(0.01)]].concat()
}

fn assert_same(left: Queue, right: Queue) {
    assert_relative_eq!(
        figures(left)[..],
        figures(right)[..],
        epsilon = 1e-13,
        max_relative = 1e-8
    );
}

#[test]
fn a_large_finite_queue_is_the_unlimited_one() {
    for (count, self_loop) in [(1, 0.0), (3, 0.0), (1, 0.3), (3, 0.3), (9, 0.0)] {
        let servers = ServerPhases::exact(&PhaseType::erlang(3, 0.4 * count as f64), count);
        let arrivals = bursty(1.0);
        let queue = Queue::new(&arrivals, &servers).self_loop(self_loop);
        assert_same(queue.clone(), queue.capacity(Some(400)));
    }
}

#[test]
fn modes_of_full_degree_are_exact_and_of_low_degree_close() {
    let (arrivals, service) = (bursty(4.0), PhaseType::erlang(3, 1.0));
    let exact = ServerPhases::exact(&service, 6);
    let modes = |degree| ServerPhases::truncated(&service, 6, degree).unwrap();
    for capacity in [None, Some(15)] {
        let queue = |servers| Queue::new(&arrivals, servers).capacity(capacity);
        let (full, low) = (modes(6), modes(2));
        assert_same(queue(&exact), queue(&full));
        let waiting = |servers| queue(servers).solve().unwrap().waiting_jobs;
        assert_relative_eq!(waiting(&exact), waiting(&low), max_relative = 0.01);
    }
}

#[test]
fn a_basis_with_negative_entries_changes_nothing() {
    let (arrivals, servers) = (bursty(1.0), ServerPhases::exact(&PhaseType::erlang(2, 1.5), 2));
    let basis = Matrix::from_row_slice(2, 2, &[-1.0, 2.0, 0.7, 0.3]);
    let turned = |block: &Matrix| basis.clone().try_inverse().unwrap() * block * &basis;
    let rational = Map { d0: turned(&arrivals.d0), d1: turned(&arrivals.d1) };
    for capacity in [None, Some(7)] {
        let queue = |arrivals| Queue::new(arrivals, &servers).capacity(capacity);
        assert_same(queue(&arrivals), queue(&rational));
    }
}

#[test]
fn a_reaction_that_does_nothing_changes_nothing() {
    let (arrivals, servers) = (bursty(1.0), ServerPhases::exact(&PhaseType::erlang(2, 0.6), 1));
    let (queue, nothing) = (Queue::new(&arrivals, &servers), Matrix::identity(2, 2));
    assert_same(queue.clone(), queue.reaction(&nothing));
}

#[test]
fn overload_is_a_typed_failure() {
    let (arrivals, servers) = (bursty(1.0), ServerPhases::exact(&PhaseType::erlang(2, 1.01), 1));
    assert_eq!(Queue::new(&arrivals, &servers).solve().unwrap_err(), Failure::Unstable);
}

#[test]
fn arrivals_at_an_exponential_server_find_a_geometric_queue() {
    let (arrivals, servers) =
        (Map::poisson(0.5), ServerPhases::exact(&PhaseType::exponential(1.0), 1));
    for capacity in [None, Some(80)] {
        let solution = Queue::new(&arrivals, &servers).capacity(capacity).solve().unwrap();
        let found = solution.found(1.0, 1.0).unwrap();
        let sums: Vec<f64> = found.ahead.iter().chain(&found.wait).map(|row| row.sum()).collect();
        // At load 1/2, E[N] = 1 and E[N²] = 3; half of the jobs wait, for an exponential time of mean 2.
        assert_relative_eq!(sums[..], [1.0, 1.0, 3.0, 1.0, 4.0][..], max_relative = 1e-9);
    }
}
