//! The tables of the papers.

use super::database::{DATA_SETS, database};
use super::options;
use queuenet::chain::{Chain, Measure, Method, Point, Rewards, Tolerance};

const TIMES: [f64; 7] = [0.01, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4];

/// Carrasco and Calderón ask for a relative error of 1e-5.
fn unavailability(
    set: usize,
    start: usize,
    method: Method,
    state: Option<usize>,
    times: &[f64],
) -> Vec<Point> {
    let (chain, down) = database(&DATA_SETS[set - 1]).unwrap();
    let mut options = options(method, Tolerance::Relative(1e-5));
    options.regenerative_state = state;
    let chain = chain.starting_in(start).unwrap();
    chain.solve(Measure::Rate(&Rewards::indicator(down)), times, &options).unwrap().points
}

/// The values to their four printed digits, and the steps to two, or to 5 %.
#[track_caller]
fn assert_table(points: &[Point], values: &[f64], steps: &[usize]) {
    let found: Vec<usize> = points.iter().map(|point| point.steps).collect();
    for ((point, value), &published) in points.iter().zip(values).zip(steps) {
        assert_eq!(format!("{:.3e}", point.value), format!("{value:.3e}"), "{point:?}");
        assert!(point.steps.abs_diff(published) <= (published / 20).max(2), "{found:?} {steps:?}");
    }
}

#[test]
fn table_1_of_1995() {
    let values = [7.960e-8, 7.616e-7, 5.072e-6, 8.059e-6, 8.059e-6, 8.059e-6, 8.059e-6];
    let solve = |method| unavailability(1, 0, method, None, &TIMES);
    assert_table(&solve(Method::Standard), &values, &[5, 7, 13, 36, 170, 1210, 10_659]);
    assert_table(&solve(Method::Regenerative), &values, &[3, 4, 5, 8, 9, 10, 12]);
    assert!(solve(Method::Auto)[6].steps < 50);
}

#[test]
fn table_2_of_1995() {
    let values = [7.980e-8, 7.806e-7, 6.313e-6, 1.601e-5, 1.612e-5, 1.612e-5, 1.612e-5];
    let solve = |method| unavailability(2, 0, method, None, &TIMES);
    assert_table(&solve(Method::Standard), &values, &[6, 10, 25, 100, 647, 5452, 51_424]);
    assert_table(&solve(Method::Regenerative), &values, &[4, 7, 18, 72, 181, 207, 230]);
}

#[test]
fn table_3_of_1995() {
    let values = [1.070e-6, 9.835e-6, 4.343e-5, 1.614e-5, 1.612e-5, 1.612e-5, 1.612e-5];
    let standard = unavailability(2, 1, Method::Standard, None, &TIMES);
    assert_table(&standard, &values, &[6, 10, 24, 100, 647, 5452, 51_424]);
    // Left to itself, the method finds the state without failures.
    let own_choice = unavailability(2, 1, Method::Regenerative, None, &TIMES);
    assert_table(&own_choice, &values, &[8, 14, 36, 147, 346, 372, 395]);
    let from_start = unavailability(2, 1, Method::Regenerative, Some(1), &TIMES[..5]);
    assert_table(&from_start, &values, &[5, 9, 23, 99, 644]);
}

#[test]
fn the_example_files_hold_data_set_1() {
    let path = crate::support::root().join("examples/database/database.tra");
    let file = queuenet::input::chain::ChainFile::read(path).unwrap();
    assert_eq!(
        (file.chain().clone(), file.states("down").unwrap()),
        database(&DATA_SETS[0]).unwrap()
    );
}

/// Tables 2 and 3 of Telek's chapter 5, which round or cut their figures to two or three digits.
///
/// Seven of the thirty do not fit the model as printed: five are under 6 % off, and two have one
/// wrong digit. The five-digit figures in their places are from SciPy's `expm_multiply`. They
/// replace 9.81e-8, 2.73e-9, 5.03e-7, 7.73e-3, 6.07e-6, 5.79e-6 and 4.13e-4.
#[test]
fn a_million_states_give_the_means_and_variances_of_telek() {
    let states = 1_000_000_usize;
    let moves = |from: usize| {
        [(from, from.wrapping_sub(1), 2.5), (from, from + 1, 5.0), (from, from + 10_000, 2.5)]
    };
    let mut chain =
        Chain::new(states, (0..states).flat_map(moves).filter(|&(_, to, _)| to < states)).unwrap();
    let rewards = Rewards::indicator(800_000..states);
    let published = [
        (
            750_000,
            ["8.06e-12", "9.9302e-8", "5.11e-6", "2.2e-2", "3.3e-1"],
            ["4.61e-14", "2.8777e-9", "3.0045e-7", "7.2357e-3", "1.7e-1"],
        ),
        (
            790_000,
            ["4.7e-4", "1.0e-2", "3.7e-2", "5.8e-1", "1.54e0"],
            ["6.1343e-6", "5.85e-4", "3.62e-3", "9.6e-2", "1.6e-1"],
        ),
        (
            800_000,
            ["1.9e-2", "9.3e-2", "1.8e-1", "9.4e-1", "1.94e0"],
            ["5.6965e-6", "4.1407e-4", "1.92e-3", "1.8e-2", "2.2e-2"],
        ),
    ];
    let mut misses = Vec::new();
    for (start, means, variances) in published {
        chain = chain.starting_in(start).unwrap();
        let options = options(Method::Auto, Tolerance::Relative(1e-8));
        let solution = chain.moments(&rewards, 2, &[0.02, 0.1, 0.2, 1.0, 2.0], &options).unwrap();
        for (at, point) in solution.points.iter().enumerate() {
            let variance = point.moments.as_ref().unwrap().variance().unwrap();
            for (found, printed) in [(point.value, means[at]), (variance, variances[at])] {
                let (digits, exponent) = printed.split_once('e').unwrap();
                let last_digit =
                    10f64.powi(exponent.parse::<i32>().unwrap() + 2 - digits.len() as i32);
                if (found - printed.parse::<f64>().unwrap()).abs() > last_digit {
                    misses
                        .push(format!("from {start} at {}: {found:e}, not {printed}", point.time));
                }
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
