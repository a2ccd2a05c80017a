//! The stationary vector, state by state, against product forms and dense algebra.

use super::{Case, generator};
use approx::assert_relative_eq;
use proptest::prelude::*;
use queuenet::chain::{Chain, Measure, Options, Rewards, Stationary};

type Transition = (usize, usize, f64);

/// Independent birth-death chains. Each axis lists the rates up and down between its levels.
fn grid(axes: &[Vec<(f64, f64)>]) -> (Vec<Transition>, Vec<f64>) {
    let (mut transitions, mut logs) = (Vec::new(), vec![0.0]);
    let states: usize = axes.iter().map(|axis| axis.len() + 1).product();
    for axis in axes {
        let (stride, mut log) = (logs.len(), 0.0);
        for (level, &(up, down)) in axis.iter().enumerate() {
            log += (up / down).ln();
            logs.extend_from_within(..stride);
            logs[(level + 1) * stride..].iter_mut().for_each(|own| *own += log);
        }
        for state in 0..states {
            if let Some(&(up, down)) = axis.get(state / stride % (axis.len() + 1)) {
                transitions.extend([(state, state + stride, up), (state + stride, state, down)]);
            }
        }
    }
    (transitions, from_logs(&logs))
}

fn from_logs(logs: &[f64]) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / total).collect()
}

/// Solves the chain, and checks every probability over 10⁻⁴⁵ against the stated error.
#[track_caller]
fn solved((transitions, expected): (Vec<Transition>, Vec<f64>)) -> Stationary {
    let chain = Chain::new(expected.len(), transitions).unwrap();
    let found = chain.stationary(&Options::default()).unwrap();
    assert!(found.relative_error <= 1e-10, "{}", found.relative_error);
    for (state, (own, expected)) in found.probabilities.iter().zip(expected).enumerate() {
        // The expected values come from logarithms, which lose some digits themselves.
        let allowed = (found.relative_error + 2e-11) * (expected + 1e-45);
        assert!((own - expected).abs() <= allowed, "state {state}: {own:e} for {expected:e}");
    }
    found
}

#[test]
fn a_reducible_chain_ends_as_its_matrix_exponential_does() {
    for seed in 0..60 {
        let case = Case::random(seed);
        let mut power = generator(&case.chain).exp();
        for _ in 0..80 {
            power = &power * &power;
            power.row_iter_mut().for_each(|mut row| row /= row.sum());
        }
        let found = case.chain.stationary(&Options::default()).unwrap();
        for (own, expected) in found.probabilities.iter().zip(&(case.start.transpose() * power)) {
            assert_relative_eq!(own, expected, epsilon = 1e-9);
        }
    }
}

#[test]
fn two_wells_keep_their_weights_across_a_barrier_that_no_float_holds() {
    let axis = [vec![(1.0, 4.0); 700], vec![(4.0, 1.0); 701]].concat();
    let found = solved(grid(&[axis]));
    assert_relative_eq!(found.probabilities[0], 0.15, max_relative = 1e-12);
}

#[test]
fn a_large_grid_has_every_probability_to_ten_digits() {
    let found = solved(grid(&[vec![(0.5, 1.0); 99], vec![(0.95, 1.0); 119]]));
    assert!((1..60).contains(&found.iterations), "{}", found.iterations);
}

#[test]
fn parts_that_hardly_communicate_get_their_right_weights() {
    let rare = vec![(1e-18, 3e-18), (2e-9, 1e-9)];
    let found = solved(grid(&[vec![(0.8, 1.0); 39], vec![(7.0, 5.0); 39], rare]));
    assert!(found.iterations > 0);
}

#[test]
fn a_closed_cycle_of_queues_has_the_law_of_gordon_and_newell() {
    const JOBS: usize = 170;
    let rates: [f64; 3] = [1.0, 1.05, 1.3];
    let index = |first: usize, second: usize| (first + second) * (first + second + 1) / 2 + second;
    let (mut transitions, mut logs) = (Vec::new(), Vec::new());
    for (first, second) in
        (0..=JOBS).flat_map(|both| (0..=both).map(move |second| (both - second, second)))
    {
        let (jobs, from) = ([first, second, JOBS - first - second], index(first, second));
        logs.push(
            -jobs.iter().zip(rates).map(|(&jobs, rate)| jobs as f64 * rate.ln()).sum::<f64>(),
        );
        for node in (0..3).filter(|&node| jobs[node] > 0) {
            let mut after = jobs;
            after[node] -= 1;
            after[(node + 1) % 3] += 1;
            transitions.push((from, index(after[0], after[1]), rates[node]));
        }
    }
    let found = solved((transitions, from_logs(&logs)));
    assert!((1..80).contains(&found.iterations), "{}", found.iterations);
}

#[test]
fn the_time_to_leave_a_large_grid_is_that_of_one_axis() {
    let (side, end) = (100, 100 * 100);
    let (mut transitions, _) = grid(&[vec![(0.75, 1.0); side - 1], vec![(0.9, 1.0); side - 1]]);
    transitions.extend((0..side).map(|row| (row * side + side - 1, end, 0.75)));
    let (chain, alive) = (Chain::new(end + 1, transitions).unwrap(), Rewards::indicator(0..end));
    let solution = chain.solve(Measure::Accumulated(&alive), &[f64::INFINITY], &Options::default());
    // The mean time from each level to the next follows from that of the level below.
    let climbs = std::iter::successors(Some(1.0 / 0.75), |below| Some((1.0 + below) / 0.75));
    let (point, expected) = (&solution.unwrap().points[0], climbs.take(side).sum::<f64>());
    assert!(point.steps > 0 && point.error_bound <= 1e-10 * expected, "{point:?}");
    assert!((point.value - expected).abs() <= point.error_bound, "{point:?} for {expected}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Each axis has a time scale of its own, and the states are scrambled so that no band is left.
    #[test]
    fn a_scrambled_stiff_grid_has_its_product_form(
        axes in prop::collection::vec((-8..3, prop::collection::vec((0.05..3.0, 0.05..3.0), 6)), 4),
    ) {
        let scaled = |(power, rates): &(i32, Vec<(f64, f64)>)| {
            let scale = 10_f64.powi(*power);
            rates.iter().map(|(up, down)| (up * scale, down * scale)).collect()
        };
        let (transitions, law) = grid(&axes.iter().map(scaled).collect::<Vec<_>>());
        let place = |state: usize| state * 1000 % law.len();
        let mut expected = law.clone();
        law.iter().enumerate().for_each(|(state, &share)| expected[place(state)] = share);
        let moved = transitions.into_iter().map(|(from, to, rate)| (place(from), place(to), rate));
        prop_assert!(solved((moved.collect(), expected)).iterations > 0);
    }
}
