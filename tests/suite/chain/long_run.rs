//! Values at infinity.

use super::{Case, generator};
use approx::assert_relative_eq;
use queuenet::Error;
use queuenet::chain::{Chain, Measure, Options, Point, Rewards};

fn long_run(chain: &Chain, measure: Measure) -> Point {
    chain.solve(measure, &[f64::INFINITY], &Options::default()).unwrap().points.remove(0)
}

#[test]
fn the_long_run_is_the_limit_of_the_matrix_exponential() {
    for seed in 0..60 {
        let case = Case::random(seed);
        let mut power = generator(&case.chain).exp();
        for _ in 0..80 {
            power = &power * &power;
            power.row_iter_mut().for_each(|mut row| row /= row.sum());
        }
        let point = long_run(&case.chain, Measure::Rate(&case.rewards()));
        assert_relative_eq!(point.value, case.start.dot(&(power * &case.rewards)), epsilon = 1e-9);
    }
}

#[test]
fn a_finite_total_is_given_and_an_endless_one_is_refused() {
    let chain = Chain::new(3, [(0, 1, 2e-4), (1, 0, 1.0), (1, 2, 1e-4)]).unwrap();
    let lifetime = long_run(&chain, Measure::Accumulated(&Rewards::indicator([0, 1])));
    assert_relative_eq!(lifetime.value, (3e-4 + 1.0) / 2e-8, max_relative = 1e-14);
    let endless = chain.solve(
        Measure::Accumulated(&Rewards::indicator([2])),
        &[f64::INFINITY],
        &Options::default(),
    );
    assert!(matches!(endless, Err(Error::Limit(_))));
}

#[test]
fn probabilities_that_span_thousands_of_orders_do_not_overflow() {
    let states = 20_000;
    for (up, down, end) in [(1.0, 2.0, 0), (2.0, 1.0, states - 1)] {
        let chain =
            Chain::new(states, (1..states).flat_map(|n| [(n - 1, n, up), (n, n - 1, down)]))
                .unwrap();
        assert_relative_eq!(
            long_run(&chain, Measure::Rate(&Rewards::indicator([end]))).value,
            0.5,
            max_relative = 1e-14
        );
    }
}

/// Independent units that each fail and are repaired: too wide a band to eliminate.
fn units(count: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    let flip = |state: usize, unit: usize| {
        let rate = if state >> unit & 1 == 0 { 0.01 * (unit + 1) as f64 } else { 1.0 };
        (state, state ^ (1 << unit), rate)
    };
    (0..1 << count).flat_map(move |state| (0..count).map(move |unit| flip(state, unit)))
}

#[test]
fn a_wide_chain_is_iterated_to_its_product_form() {
    let point =
        long_run(&Chain::new(1 << 13, units(13)).unwrap(), Measure::Rate(&Rewards::indicator([0])));
    let expected: f64 = (1..=13).map(|unit| 1.0 / (1.0 + 0.01 * f64::from(unit))).product();
    assert!(
        point.steps > 0
            && (point.value - expected).abs() <= point.error_bound
            && point.error_bound < 1e-10
    );
}

#[test]
fn a_wide_chain_is_iterated_to_its_chance_of_absorption() {
    let live = 1 << 13;
    let ends = (0..live).flat_map(|state| [(state, live, 0.001), (state, live + 1, 0.003)]);
    let point =
        long_run(&Chain::new(live + 2, units(13).chain(ends)).unwrap(), Measure::Reach(&[live]));
    assert!(
        point.steps > 0
            && (point.value - 0.25).abs() <= point.error_bound
            && point.error_bound < 1e-10,
        "{point:?}"
    );
}
