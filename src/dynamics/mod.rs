//! The rules of the model: who is admitted, who is served next, and where a job goes.
//!
//! [`Rules`] has no state, clock or random numbers. It acts on a [`World`], which the simulator
//! implements with a calendar and the Markov chain with phases.
//!
//! An event is one of [`Rules::enter`], [`Rules::end_service`], [`Rules::give_up`] and
//! [`Rules::staff`]. It may defer further moves of the same instant, which [`Rules::step`] makes one
//! at a time, each with a bounded number of choices, and [`Rules::settle`] all at once.

mod moves;
mod nodes;
mod rules;
mod world;

pub(crate) use rules::Rules;
pub(crate) use world::{Departure, Line, Move, Owner, Routes, Step, Tasks, Turn, World};
