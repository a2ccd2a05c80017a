use super::*;
use crate::numeric::Matrix;
use approx::assert_relative_eq;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn random(rows: usize, columns: usize) -> Matrix {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64((rows * 1000 + columns) as u64);
    Matrix::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0))
}

#[test]
fn products_of_every_tile_shape_agree_with_nalgebra() {
    for rows in (0..=34).chain([57]) {
        for (depth, columns) in [(0, 3), (1, 1), (5, 15), (9, 0), (131, 7)] {
            let (a, b, mut c) =
                (random(rows, depth), random(depth, columns), random(rows, columns));
            let expected = 2.0 * &a * &b - 0.5 * &c;
            gemm(&mut c, 2.0, &a, &b, -0.5);
            assert_relative_eq!(c, expected, epsilon = 1e-12);
            assert_relative_eq!(product_transposed(&a, &b.transpose()), &a * &b, epsilon = 1e-12);
        }
    }
}

#[test]
fn an_inverse_gives_the_identity_back() {
    for order in [1, 2, 7, 8, 9, 24, 61] {
        let mut a = random(order, order);
        if order > 1 {
            a.fill_diagonal(0.0);
        }
        let identity = Matrix::identity(order, order);
        assert_relative_eq!(&a * inverse(a.clone()).unwrap(), identity, epsilon = 1e-9);
    }
}

#[test]
fn a_singular_or_undefined_matrix_has_no_inverse() {
    assert!(inverse(Matrix::repeat(3, 3, 1.0)).is_none());
    assert!(inverse(Matrix::repeat(3, 3, f64::NAN)).is_none());
}

#[test]
fn leading_singular_values_are_those_put_in() {
    let values = crate::numeric::Column::from_fn(20, |i, _| 0.3f64.powi(i as i32));
    let a = random(30, 20).qr().q()
        * Matrix::from_diagonal(&values)
        * random(25, 20).qr().q().transpose();
    let found = leading_singular(&a, 6, 0.0);
    assert_relative_eq!(found.values[..], values.as_slice()[..6], max_relative = 1e-5);
    let diagonal = Matrix::from_diagonal(&found.values.clone().into());
    assert_relative_eq!(found.u.transpose() * &a * found.v, diagonal, epsilon = 1e-10);
    assert_eq!(leading_singular(&a, 6, 0.05).values.len(), 3);
}
