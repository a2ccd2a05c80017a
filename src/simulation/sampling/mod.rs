//! Random times and choices, from the true laws.

mod choice;
mod draws;
mod residual;
mod sampler;
mod variates;
mod walk;

pub(crate) use choice::Choice;
pub(crate) use draws::Draws;
pub(crate) use sampler::{Sampler, Times};
pub(crate) use variates::Random;
