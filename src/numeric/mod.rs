//! Numerical tools that know nothing of queues.

pub(crate) mod dense;
pub(crate) mod flows;
pub(crate) mod mesh;
pub(crate) mod poisson;
pub(crate) mod quadrature;
pub(crate) mod roots;

/// The one dense matrix type.
pub(crate) type Matrix = nalgebra::DMatrix<f64>;
/// A column vector.
pub(crate) type Column = nalgebra::DVector<f64>;
/// A row vector.
pub(crate) type Row = nalgebra::RowDVector<f64>;
