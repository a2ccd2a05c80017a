//! The dense kernels that the solvers spend their time in.
//!
//! Their matrices have a few dozen rows. At that size a general library spends most of its time
//! packing and allocating, so the product works in place and the inverse is built on it.

mod inverse;
mod multiply;
mod singular;
mod vector;

pub(crate) use inverse::inverse;
pub(crate) use multiply::{Factor, Target, gemm, multiply, product, product_transposed};
pub(crate) use singular::leading_singular;
pub(crate) use vector::{axpy, dot, vectorised};

#[cfg(test)]
mod tests;
