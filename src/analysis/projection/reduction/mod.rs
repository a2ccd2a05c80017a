//! Model reduction of a node coupled to its environment. It knows nothing of networks.

mod balance;
mod operator;
mod resolvent;
pub mod spectrum;
mod tagged;

pub use balance::{Balancer, Basis, Channel, Effort, System};
pub use operator::{Side, Space, Sparse, Term};
pub use resolvent::{Resolvent, Tridiagonal};
pub use tagged::{POWERS, Tagged};

#[cfg(test)]
mod tests;
