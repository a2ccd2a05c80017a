//! Times from a model's laws alone, with no queue: what a log of the model would hold.

use super::streams::{Input, Streams};
use super::times::Times;
use super::variates::Random;
use crate::law::{Arrivals, Distribution};
use crate::simulation::calendar::Calendar;
use rand::RngExt;

/// An endless stream of times, the same on every call.
#[derive(Debug)]
pub(crate) struct Draws {
    /// Each with the share of its events that count.
    streams: Vec<(Times, f64)>,
    calendar: Calendar,
    now: f64,
    random: Random,
}

impl Draws {
    /// The times of `law`.
    pub fn of_time(law: &Distribution) -> Self {
        Self::new(vec![(Times::of_time(law), 1.0)])
    }

    /// The gaps between the arrivals of these processes together, each thinned to its share.
    pub fn of_arrivals(processes: &[(&Arrivals, f64)]) -> Self {
        Self::new(processes.iter().map(|&(all, share)| (Times::of_arrivals(all), share)).collect())
    }

    fn new(mut streams: Vec<(Times, f64)>) -> Self {
        let seeds = Streams::new(0, 0);
        let mut calendar = Calendar::new(streams.len());
        for (index, (times, _)) in streams.iter_mut().enumerate() {
            times.begin(0.0, seeds.of(Input::Gaps, index));
            calendar.set(index, times.draw());
        }
        Self { streams, calendar, now: 0.0, random: seeds.of(Input::Routes, 0) }
    }

    /// The work in one draw, where an exponential time is 1.
    pub fn cost(&self) -> f64 {
        self.streams.iter().map(|(times, share)| times.sampler.cost() / share).fold(1.0, f64::max)
    }
}

impl Iterator for Draws {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        loop {
            let (time, index) = self.calendar.first();
            let (times, share) = &mut self.streams[index];
            self.calendar.set(index, time + times.draw());
            if *share >= 1.0 || self.random.random::<f64>() < *share {
                return Some(time - std::mem::replace(&mut self.now, time));
            }
        }
    }
}
