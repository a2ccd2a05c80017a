//! The matrix product, on views of column-major storage.

// A tile stays in registers only if its loops unroll. Iterators over arrays do so only under LTO,
// which a user of the library may not have; without it they made the product eight times slower.
#![allow(clippy::needless_range_loop, clippy::manual_memcpy)]

use crate::numeric::Matrix;
use pulp::{Simd, WithSimd};

/// A matrix to read: entry (i, j) is `data[i * row_step + j * column_step]`.
#[derive(Clone, Copy)]
pub(crate) struct Factor<'a> {
    data: &'a [f64],
    rows: usize,
    columns: usize,
    row_step: usize,
    column_step: usize,
}

impl<'a> Factor<'a> {
    /// The whole of `data`, as columns of length `rows`.
    pub fn new(data: &'a [f64], rows: usize, columns: usize) -> Self {
        assert_eq!(data.len(), rows * columns);
        Self { data, rows, columns, row_step: 1, column_step: rows }
    }

    pub fn of(matrix: &'a Matrix) -> Self {
        Self::new(matrix.as_slice(), matrix.nrows(), matrix.ncols())
    }

    /// Overlapping columns of length `rows`, which start `step` apart. Only the right factor of a
    /// product may have them.
    pub fn windows(data: &'a [f64], rows: usize, step: usize) -> Self {
        assert!(rows <= data.len());
        Self { data, rows, columns: (data.len() - rows) / step + 1, row_step: 1, column_step: step }
    }

    /// The first `columns` of a matrix.
    fn head(matrix: &'a Matrix, columns: usize) -> Self {
        Self::new(&matrix.as_slice()[..matrix.nrows() * columns], matrix.nrows(), columns)
    }

    /// The transpose, which only the right factor of a product may be.
    pub fn transposed(self) -> Self {
        let Self { data, rows, columns, row_step, column_step } = self;
        Self { data, rows: columns, columns: rows, row_step: column_step, column_step: row_step }
    }
}

/// A matrix to write, column after column.
pub(crate) struct Target<'a> {
    data: &'a mut [f64],
    rows: usize,
}

impl<'a> Target<'a> {
    pub fn new(data: &'a mut [f64], rows: usize) -> Self {
        Self { data, rows }
    }

    pub fn of(matrix: &'a mut Matrix) -> Self {
        let rows = matrix.nrows();
        Self::new(matrix.as_mut_slice(), rows)
    }
}

/// C ← α A B + β C. Where β is 0, what C held does not matter.
pub(crate) fn multiply(c: Target, alpha: f64, a: Factor, b: Factor, beta: f64) {
    assert!(a.row_step == 1 && a.rows == c.rows && a.columns == b.rows);
    assert_eq!(c.data.len(), a.rows * b.columns);
    pulp::Arch::new().dispatch(Product { c: c.data, alpha, a, b, beta });
}

/// A B.
pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut c = Matrix::zeros(a.nrows(), b.ncols());
    gemm(&mut c, 1.0, a, b, 0.0);
    c
}

/// A Bᵀ, over the columns that both have.
pub(crate) fn product_transposed(a: &Matrix, b: &Matrix) -> Matrix {
    let (mut c, depth) = (Matrix::zeros(a.nrows(), b.nrows()), a.ncols().min(b.ncols()));
    let (a, b) = (Factor::head(a, depth), Factor::head(b, depth));
    multiply(Target::of(&mut c), 1.0, a, b.transposed(), 0.0);
    c
}

/// C ← α A B + β C.
pub(crate) fn gemm(c: &mut Matrix, alpha: f64, a: &Matrix, b: &Matrix, beta: f64) {
    multiply(Target::of(c), alpha, Factor::of(a), Factor::of(b), beta);
}

/// The inner dimension is cut in stretches of this length, so that a strip of A (at most 24 rows,
/// so 24 kB) stays in the first cache.
const STRETCH: usize = 128;

/// A product whose shapes have been checked against its storage.
struct Product<'a> {
    c: &'a mut [f64],
    alpha: f64,
    a: Factor<'a>,
    b: Factor<'a>,
    beta: f64,
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (rows, depth, lanes) = (self.a.rows, self.a.columns, S::F64_LANES);
        for from in (0..depth.max(1)).step_by(STRETCH) {
            let inner = (from, depth.min(from + STRETCH));
            let mut row = 0;
            while row < rows {
                // A tile's sums must fit in the registers: 32 of them with 512 bits, else 16.
                row += match ((rows - row).div_ceil(lanes), lanes == 8) {
                    (1, _) => self.strip::<S, 1, 8>(simd, row, inner),
                    (2 | 4, true) => self.strip::<S, 2, 8>(simd, row, inner),
                    (_, true) => self.strip::<S, 3, 8>(simd, row, inner),
                    (_, false) => self.strip::<S, 2, 6>(simd, row, inner),
                };
            }
            self.beta = 1.0;
        }
    }
}

impl Product<'_> {
    /// Does `HEIGHT` vectors of rows, from `row` on, and returns how many rows that is.
    #[inline(always)]
    fn strip<S: Simd, const HEIGHT: usize, const WIDTH: usize>(
        &mut self,
        simd: S,
        row: usize,
        inner: (usize, usize),
    ) -> usize {
        let mut column = 0;
        while column < self.b.columns {
            column += match self.b.columns - column {
                left if left >= WIDTH => self.tile::<S, HEIGHT, WIDTH>(simd, row, column, inner),
                4.. => self.tile::<S, HEIGHT, 4>(simd, row, column, inner),
                2.. => self.tile::<S, HEIGHT, 2>(simd, row, column, inner),
                _ => self.tile::<S, HEIGHT, 1>(simd, row, column, inner),
            };
        }
        HEIGHT * S::F64_LANES
    }

    /// Does one tile of C in registers, and returns its width. Only its last vector may be partial.
    #[inline(always)]
    fn tile<S: Simd, const HEIGHT: usize, const WIDTH: usize>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
        (from, to): (usize, usize),
    ) -> usize {
        let (Self { a, b, .. }, lanes) = (&*self, S::F64_LANES);
        let rows = a.rows;
        let last = (rows - row - (HEIGHT - 1) * lanes).min(lanes);
        let span = |start: usize, vector: usize| {
            let start = start + row + vector * lanes;
            start..start + if vector + 1 == HEIGHT { last } else { lanes }
        };
        let mut sums = [[simd.splat_f64s(0.0); HEIGHT]; WIDTH];
        // A partial load is slow, so whole vectors are read wherever A's storage goes on that far.
        // What they hold past a column's end reaches only lanes that are not stored.
        let whole_to =
            (a.data.len() + a.column_step).saturating_sub(row + HEIGHT * lanes) / a.column_step;
        let whole_to = if last == lanes { to } else { whole_to.clamp(from, to) };
        for k in from..whole_to {
            let start = k * a.column_step + row;
            // SAFETY: below `whole_to`, this range ends within A's storage.
            let stored =
                S::as_simd_f64s(unsafe { a.data.get_unchecked(start..start + HEIGHT * lanes) }).0;
            let mut left = [simd.splat_f64s(0.0); HEIGHT];
            for vector in 0..HEIGHT {
                left[vector] = stored[vector];
            }
            accumulate(simd, &mut sums, left, b, k, column);
        }
        for k in whole_to..to {
            let mut left = [simd.splat_f64s(0.0); HEIGHT];
            for vector in 0..HEIGHT {
                left[vector] =
                    load(simd, &a.data[span(k * a.column_step, vector)], vector + 1 < HEIGHT);
            }
            accumulate(simd, &mut sums, left, b, k, column);
        }
        let (alpha, beta) = (simd.splat_f64s(self.alpha), simd.splat_f64s(self.beta));
        for j in 0..WIDTH {
            for vector in 0..HEIGHT {
                let (entries, whole) = (
                    &mut self.c[span((column + j) * rows, vector)],
                    vector + 1 < HEIGHT || last == lanes,
                );
                let mut value = simd.mul_f64s(alpha, sums[j][vector]);
                if self.beta != 0.0 {
                    value = simd.mul_add_e_f64s(beta, load(simd, entries, whole), value);
                }
                if whole {
                    S::as_mut_simd_f64s(entries).0[0] = value;
                } else {
                    simd.partial_store_f64s(entries, value);
                }
            }
        }
        WIDTH
    }
}

/// Adds `left` times row k of B, from `column` on.
#[inline(always)]
fn accumulate<S: Simd, const HEIGHT: usize, const WIDTH: usize>(
    simd: S,
    sums: &mut [[S::f64s; HEIGHT]; WIDTH],
    left: [S::f64s; HEIGHT],
    b: &Factor,
    k: usize,
    column: usize,
) {
    for j in 0..WIDTH {
        // SAFETY: (k, column + j) is an entry of B, whose constructor checked its size.
        let right = simd.splat_f64s(*unsafe {
            b.data.get_unchecked(k * b.row_step + (column + j) * b.column_step)
        });
        for vector in 0..HEIGHT {
            sums[j][vector] = simd.mul_add_e_f64s(left[vector], right, sums[j][vector]);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, entries: &[f64], whole: bool) -> S::f64s {
    if whole { S::as_simd_f64s(entries).0[0] } else { simd.partial_load_f64s(entries) }
}
