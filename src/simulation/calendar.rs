//! The next event among a fixed set of timers.

use std::hint::select_unpredictable;

/// A tournament tree. Setting a timer walks one known path without a branch, which on large
/// networks is several times as fast as a binary heap.
#[derive(Debug, Clone)]
pub(super) struct Calendar {
    /// The timers fill the second half; entry i is the earlier of entries 2i and 2i + 1.
    entries: Box<[Entry]>,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    /// The bits of a time. Times are not negative, so their bits are in the same order.
    time: u64,
    timer: usize,
}

impl Calendar {
    /// A calendar whose timers are all off.
    pub fn new(timers: usize) -> Self {
        let off = Entry { time: f64::INFINITY.to_bits(), timer: 0 };
        Self { entries: vec![off; 2 * timers.max(1)].into() }
    }

    /// The earliest time and its timer. The time is infinite if all timers are off.
    #[inline]
    pub fn first(&self) -> (f64, usize) {
        let Entry { time, timer } = self.entries[1];
        (f64::from_bits(time), timer)
    }

    pub fn time(&self, timer: usize) -> f64 {
        f64::from_bits(self.entries[self.entries.len() / 2 + timer].time)
    }

    /// Sets a timer; an infinite time turns it off.
    #[inline]
    pub fn set(&mut self, timer: usize, time: f64) {
        let mut at = self.entries.len() / 2 + timer;
        let mut winner = Entry { time: time.to_bits(), timer };
        self.entries[at] = winner;
        while at > 1 {
            let rival = self.entries[at ^ 1];
            let loses = rival.time < winner.time;
            winner.time = select_unpredictable(loses, rival.time, winner.time);
            winner.timer = select_unpredictable(loses, rival.timer, winner.timer);
            at /= 2;
            self.entries[at] = winner;
        }
    }

    /// Of the timers that are due by `time`, of which there is one at least, the lowest. The number of
    /// timers must be a power of 2, for only then are they the tree's leaves from left to right.
    pub fn lowest_due(&self, time: f64) -> usize {
        let (timers, mut at) = (self.entries.len() / 2, 1);
        while at < timers {
            at = 2 * at + usize::from(self.entries[2 * at].time > time.to_bits());
        }
        at - timers
    }

    /// Moves the clock's zero to `origin`, which is not after any timer.
    pub fn rebase(&mut self, origin: f64) {
        for entry in &mut self.entries[1..] {
            entry.time = (f64::from_bits(entry.time) - origin).to_bits();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn gives_the_earliest_of_any_number_of_timers() {
        let mut random = crate::simulation::Random::seed_from_u64(1);
        for timers in 1..20 {
            let mut calendar = Calendar::new(timers);
            let mut times = vec![f64::INFINITY; timers];
            for _ in 0..200 {
                let timer = random.random_range(0..timers);
                times[timer] = random.random();
                calendar.set(timer, times[timer]);
                let (time, first) = calendar.first();
                assert_eq!(time, times.iter().copied().fold(f64::INFINITY, f64::min));
                assert_eq!(times[first], time);
            }
        }
    }
}
