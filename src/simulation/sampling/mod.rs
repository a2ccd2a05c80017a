//! Random times and choices, from the true laws.

mod choice;
mod draws;
mod residual;
mod sampler;
mod sizes;
mod streams;
mod times;
mod variates;
mod walk;

pub(crate) use choice::Choice;
pub(crate) use draws::Draws;
pub(crate) use sampler::Sampler;
pub(crate) use sizes::Sizes;
pub(crate) use streams::{Input, Streams};
pub(crate) use times::{Surprise, Times};
pub(crate) use variates::Random;
