//! How the number of jobs in a run has grown since its start.

/// A reading is kept whenever the run has become this much longer.
const STEP: f64 = 1.02;

#[derive(Debug, Clone, Default)]
pub(in crate::simulation) struct Backlog {
    pub jobs: f64,
    /// The sum of the squared changes between readings. Its root is how far chance alone would take
    /// the number of jobs.
    pub squares: f64,
    pub time: f64,
    area: f64,
    /// Times, each with the integral of the jobs up to it.
    areas: Vec<(f64, f64)>,
}

impl Backlog {
    /// Takes a reading, `span` after the last.
    pub(super) fn read(&mut self, jobs: usize, span: f64) {
        let before = std::mem::replace(&mut self.jobs, jobs as f64);
        self.squares += (self.jobs - before).powi(2);
        self.time += span;
        self.area += span * (self.jobs + before) / 2.0;
        if self.areas.last().is_none_or(|&(time, _)| self.time > STEP * time) {
            self.areas.push((self.time, self.area));
        }
    }

    /// The mean number of jobs between two shares of the run's time.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let reading = |share: f64| {
            let later = self.areas.partition_point(|&(time, _)| time <= share * self.time);
            later.checked_sub(1).map_or((0.0, 0.0), |at| self.areas[at])
        };
        let (first, last) = (reading(from), reading(to));
        if last.0 > first.0 { (last.1 - first.1) / (last.0 - first.0) } else { self.jobs }
    }
}
