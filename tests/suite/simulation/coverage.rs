//! Over many seeds, 95 % intervals hold the truth about 95 times in 100.

use super::*;
use nalgebra::{Matrix2, Matrix4, Vector4};

const SEEDS: u64 = 200;

/// Checks the coverage of runs that stop by themselves. A true 95 % gives 182 to 198 of 200 in
/// 99 cases out of 100.
#[track_caller]
fn assert_honest(text: &str, precision: f64, truth: f64) {
    let network = network(text);
    let covers = |&seed: &u64| {
        let mut options = Options::default();
        (options.precision, options.seed) = (precision, seed);
        let results = simulate(&network, &options, &()).unwrap().results;
        let node = &results.nodes[0];
        assert_eq!(results.warnings, []);
        assert!(half_width(node) <= precision * node.mean_queue_length);
        (node.mean_queue_length - truth).abs() <= half_width(node)
    };
    let covered = (0..SEEDS).filter(covers).count();
    assert!((182..=198).contains(&covered), "{covered} of {SEEDS}");
}

#[test]
fn intervals_cover_mm1() {
    assert_honest(&single(&poisson(0.8), &exponential(1.0), ""), 0.1, 4.0);
}

#[test]
fn intervals_cover_a_bursty_map_ph_1() {
    let arrivals = "type = 'mmpp', rates = [6, 0.2], switching = [[0, 0.9], [0.1, 0]]";
    let text = single(arrivals, "type = 'erlang', phases = 2, mean = 0.8", "");
    let d1 = Matrix2::new(6.0, 0.0, 0.0, 0.2);
    let d0 = Matrix2::new(-0.9, 0.9, 0.1, -0.1) - d1;
    let (inside, restart) = (Matrix2::new(-2.5, 2.5, 0.0, -2.5), Matrix2::new(0.0, 0.0, 2.5, 0.0));
    assert_honest(&text, 0.1, matrix_geometric_mean(d0, d1, inside, restart));
}

/// Neuts's solution, by plain iteration. An idle server waits in its first phase.
fn matrix_geometric_mean(
    d0: Matrix2<f64>,
    d1: Matrix2<f64>,
    inside: Matrix2<f64>,
    restart: Matrix2<f64>,
) -> f64 {
    let one = Matrix2::identity();
    let (up, idle, down) = (d1.kronecker(&one), d0.kronecker(&one), one.kronecker(&restart));
    let local = idle + one.kronecker(&inside);
    let r = (0..5000)
        .fold(Matrix4::<f64>::zeros(), |r, _| up * (-local - r * down).try_inverse().unwrap());
    let sum = (Matrix4::identity() - r).try_inverse().unwrap();
    let mut equations = idle + r * down;
    equations.set_column(0, &(sum * Vector4::repeat(1.0)));
    (equations.try_inverse().unwrap().row(0) * r * sum * sum).sum()
}
