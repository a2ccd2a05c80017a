//! Moments of the accumulated reward and of the completion time.

use super::{Case, generator, options};
use approx::assert_relative_eq;
use nalgebra::DMatrix;
use queuenet::chain::{Chain, Method, Moments, Options, Rewards, Solution, Tolerance};

fn first(solution: queuenet::Result<Solution>) -> Moments {
    solution.unwrap().points.remove(0).moments.unwrap()
}

/// Van Loan's block exponential, whose first block row holds the moments over n!.
fn dense_moments(case: &Case, generator: &DMatrix<f64>, rewards: &[f64], time: f64) -> Vec<f64> {
    let (states, order) = (rewards.len(), 4);
    let blocks = DMatrix::from_fn(states * (order + 1), states * (order + 1), |i, j| {
        if i / states == j / states {
            generator[(i % states, j % states)]
        } else if j == i + states {
            rewards[i % states]
        } else {
            0.0
        }
    });
    let power = (blocks * time).exp();
    let block =
        |n: usize| case.start.dot(&power.view((0, n * states), (states, states)).column_sum());
    (1..=order).map(|n| block(n) * (1..=n).product::<usize>() as f64).collect()
}

#[track_caller]
fn assert_within_bounds(found: &Moments, expected: &[f64], epsilon: f64) {
    assert_eq!(found.values.len(), expected.len());
    for ((value, bound), expected) in found.values.iter().zip(&found.error_bounds).zip(expected) {
        assert!((value - expected).abs() <= bound + 1e-13 * expected, "{found:?} {expected}");
        assert!(*bound <= epsilon, "{found:?}");
    }
}

#[test]
fn both_kinds_of_moments_agree_with_a_block_exponential() {
    for seed in 0..24 {
        let case = Case::random(seed);
        let speeds: Vec<f64> = case.rewards.iter().map(|reward| reward.abs() + 0.5).collect();
        let rewards = Rewards::default().on_states(speeds.iter().copied().enumerate());
        let epsilon = [1e-2, 1e-8][seed as usize % 2];
        let options = options(Method::Auto, Tolerance::Absolute(epsilon));
        let mut generator = generator(&case.chain);
        let expected = dense_moments(&case, &generator, &speeds, 2.0);
        assert_within_bounds(
            &first(case.chain.moments(&rewards, 4, &[2.0], &options)),
            &expected,
            epsilon,
        );

        generator.row_iter_mut().zip(&speeds).for_each(|(mut row, speed)| row /= *speed);
        let paces: Vec<f64> = speeds.iter().map(|speed| 1.0 / speed).collect();
        let expected = dense_moments(&case, &generator, &paces, 3.0);
        assert_within_bounds(
            &first(case.chain.completion_time(&rewards, 4, &[3.0], &options)),
            &expected,
            epsilon,
        );
    }
}

/// With a constant reward of 1 the n-th moment is tⁿ. Telek's rule (5.43) would stop where the
/// third is still wrong by many times the tolerance.
#[test]
fn the_bound_holds_where_the_printed_one_fails() {
    let (rate, time, epsilon) = (10.0_f64, 20.0_f64, 1e-4);
    let mut weights = vec![(-rate * time).exp()];
    (1..600).for_each(|i| weights.push(weights[i - 1] * rate * time / i as f64));
    let tail = |from: usize| weights[from..].iter().sum::<f64>();
    let printed =
        (1..).find(|&g| rate * time * 6.0 / rate.powi(3) * tail(g - 1) <= epsilon).unwrap();
    assert!(time.powi(3) * tail(printed - 3) > 1000.0 * epsilon);

    let chain = Chain::new(2, [(0, 1, rate), (1, 0, rate)]).unwrap();
    let options = options(Method::Auto, Tolerance::Absolute(epsilon));
    let found = first(chain.moments(&Rewards::indicator([0, 1]), 3, &[time], &options));
    assert_within_bounds(&found, &[20.0, 400.0, 8000.0], epsilon);
}

#[test]
fn rewards_on_transitions_count_a_poisson_process() {
    // Events at rate 3, each worth 2, beside a steady reward of 1: B = 2 N + t.
    let looping = Chain::new(1, [(0, 0, 3.0)]).unwrap();
    let swapping = Chain::new(2, [(0, 1, 3.0), (1, 0, 3.0)]).unwrap();
    for chain in [looping, swapping] {
        let events = chain.transitions().map(|(from, to, _)| (from, to, 2.0));
        let rewards = Rewards::indicator(0..chain.states()).on_transitions(events);
        let found = first(chain.moments(&rewards, 3, &[5.0], &Options::default()));
        let (mean, variance, skew) = (35.0_f64, 60.0, 120.0);
        let expected = [mean, variance + mean * mean, skew + 3.0 * mean * variance + mean.powi(3)];
        assert_within_bounds(&found, &expected, 1e-5);
    }
}

#[test]
fn work_waits_while_the_machine_is_repaired() {
    // Failures come at rate 0.2 in working time. A repair has two stages of rate 4.
    let chain = Chain::new(3, [(0, 1, 0.2), (1, 2, 4.0), (2, 0, 4.0)]).unwrap();
    let speed = Rewards::default().on_states([(0, 2.0)]);
    let (failures, repair, repair_square) = (0.2 * 15.0, 0.5, 6.0 / 16.0);
    let found = first(chain.completion_time(&speed, 2, &[30.0], &Options::default()));
    assert_relative_eq!(found.values[0], 15.0 + failures * repair, max_relative = 1e-10);
    assert_relative_eq!(found.variance().unwrap(), failures * repair_square, max_relative = 1e-7);

    let broken = first(chain.starting_in(1).unwrap().completion_time(
        &speed,
        2,
        &[30.0],
        &Options::default(),
    ));
    assert_relative_eq!(broken.values[0], found.values[0] + repair, max_relative = 1e-10);
    assert_relative_eq!(
        broken.variance().unwrap(),
        failures * repair_square + 0.125,
        max_relative = 1e-7
    );
}

#[test]
fn work_that_may_never_end_has_no_moments() {
    let chain = Chain::new(2, [(0, 1, 0.1)]).unwrap();
    let error = chain.completion_time(&Rewards::indicator([0]), 1, &[1.0], &Options::default());
    assert!(error.unwrap_err().to_string().contains("from state 1 on"));
}
