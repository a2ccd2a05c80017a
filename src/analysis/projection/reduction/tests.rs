use super::*;
use crate::numeric::Matrix;
use approx::assert_relative_eq;

#[test]
fn block_elimination_solves_on_both_sides_as_a_dense_inverse_does() {
    let cuts = [0, 1, 3, 5];
    let block = |state: usize| cuts.partition_point(|&cut| cut <= state);
    let node = Matrix::from_fn(5, 5, |i, j| {
        if block(i).abs_diff(block(j)) > 1 { 0.0 } else { ((3 * i + j) as f64).sin() }
    });
    let environment = Matrix::from_fn(3, 3, |i, j| ((i + 5 * j) as f64).cos());
    let (mass, sparse) = (Sparse::identity(5), Sparse::from_dense(&node));
    let space = Space { cuts: &cuts, order: 3, mass: &mass, likely_block: 0 };
    let terms = [Term::joint(&sparse, &environment), Term::alone(0.5, &sparse)];
    let generator = node.kronecker(&(&environment + Matrix::identity(3, 3) * 0.5));
    let inverse = (Matrix::identity(15, 15) * 4.0 - &generator).try_inverse().unwrap();

    let resolvent = Tridiagonal::negated(&space, &terms).shifted(&space, 4.0).unwrap();
    let batch = Matrix::from_fn(2, 15, |i, j| (i * j) as f64 - 3.0);
    for (side, generator, inverse) in [
        (Side::Left, generator.clone(), inverse.clone()),
        (Side::Right, generator.transpose(), inverse.transpose()),
    ] {
        assert_relative_eq!(space.apply(&terms, &batch, side), &batch * generator, epsilon = 1e-12);
        let mut solved = batch.clone();
        resolvent.solve(&mut solved, side);
        assert_relative_eq!(solved, &batch * inverse, epsilon = 1e-10);
    }
}

#[test]
fn stability_is_told_from_eigenvalues_a_million_apart() {
    let with_slowest = |rate: f64| Matrix::from_row_slice(2, 2, &[-1e3, 5e3, 0.0, rate]);
    let turning = Matrix::identity(2, 2) * 7.0;
    for imaginary in [None, Some(&turning)] {
        assert!(spectrum::is_stable(&with_slowest(-1e-3), imaginary));
        assert!(!spectrum::is_stable(&with_slowest(1e-3), imaginary));
    }
}
