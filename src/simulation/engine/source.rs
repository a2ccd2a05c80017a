//! One source of a running network.

use super::deadlines::Deadlines;
use crate::simulation::Random;
use crate::simulation::controls::Slot;
use crate::simulation::sampling::Times;

#[derive(Debug, Clone)]
pub(super) struct Source<'a> {
    pub slot: Slot,
    pub is_open: bool,
    /// From each time on, the speed of the source's clock. Empty for a steady speed of 1.
    pub schedule: &'a [(f64, f64)],
    /// Its gaps, or its think times.
    pub times: Option<Times>,
    pub thinking: Deadlines<()>,
    pub batches: Random,
}

impl Source<'_> {
    /// When the source's clock has advanced by `gap` from `now`.
    #[inline(always)]
    pub fn after(&self, now: f64, gap: f64) -> f64 {
        if self.schedule.is_empty() { now + gap } else { self.after_scheduled(now, gap) }
    }

    #[inline(never)]
    fn after_scheduled(&self, mut now: f64, mut gap: f64) -> f64 {
        let begun = self.schedule.partition_point(|&(from, _)| from <= now);
        let mut speed = begun.checked_sub(1).map_or(1.0, |step| self.schedule[step].1);
        for &(from, factor) in &self.schedule[begun..] {
            let room = (from - now) * speed;
            if speed > 0.0 && gap <= room {
                break;
            }
            (now, gap, speed) = (from, gap - room, factor);
        }
        if speed > 0.0 { now + gap / speed } else { f64::INFINITY }
    }
}
