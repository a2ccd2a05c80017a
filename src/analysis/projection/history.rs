//! A node's readings at rising orders, and the error that their differences suggest.

use super::environment::Doubt;
use super::knob;
use super::reading::Reading;
use crate::network::Node;

/// The error, as a share of the wait, that no gap between two orders rules out.
const FLOOR: f64 = 1e-3;
/// The estimate where there is nothing to compare a reading with.
const LONE_READING: f64 = 0.25;

#[derive(Clone, Default)]
pub struct History {
    /// The mean queue length of each reading.
    lengths: Vec<f64>,
    /// The reading to report. It borrows from earlier ones what it lacks.
    pub best: Option<Reading>,
    chosen: usize,
    /// The change in the loss probability from the reading before, relatively.
    loss_gap: f64,
    /// The share of the mean queue length that is waiting.
    waiting_share: f64,
}

impl History {
    pub fn add(&mut self, node: &Node, mut reading: Reading) {
        if self
            .best
            .as_ref()
            .is_some_and(|best| reading.doubt.shortfall > 2.0 * best.doubt.shortfall + 0.02)
        {
            return;
        }
        self.lengths.push(reading.mean_length(node));
        // A reading that jumps out of a converging series has met a spurious root.
        if let [.., a, b, c] = self.lengths[..]
            && self.chosen + 2 == self.lengths.len()
            && (c - b).abs() > 3.0 * (b - a).abs() + 0.02 * b
        {
            return;
        }
        if let Some(before) = self.best.take() {
            self.loss_gap = (reading.loss - before.loss).abs() / reading.loss.max(1e-3);
            let stretch = reading.mean_wait / before.mean_wait;
            reading.wait = reading.wait.or(before
                .wait
                .filter(|_| stretch.is_normal())
                .map(|wait| wait.stretched(stretch)));
            reading.distribution = reading.distribution.or(before.distribution);
            reading.links = reading.links.or(before.links);
        }
        self.waiting_share = reading.mean_wait / (reading.mean_wait + node.service.mean());
        (self.best, self.chosen) = (Some(reading), self.lengths.len() - 1);
    }

    /// The relative error of the mean queue length that a higher order could remove.
    ///
    /// In a loop the readings do not converge steadily, and two may agree by chance.
    pub fn truncation_error(&self, in_loop: bool) -> f64 {
        let Some(&length) = self.lengths.get(self.chosen).filter(|_| self.lengths.len() > 1) else {
            return LONE_READING;
        };
        let gaps = self
            .lengths
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != self.chosen)
            .map(|(_, other)| (other / length - 1.0).abs());
        let mut gaps = gaps.rev();
        let (last, earlier) = (gaps.next().unwrap_or(0.0), gaps.next().unwrap_or(0.0));
        let gap = if in_loop {
            knob("LAST", 1.5) * last.max(knob("EARLIER", 0.25) * earlier)
        } else {
            knob("FF", 1.0) * last
        };
        self.of_length(|doubt| doubt.shortfall)
            + gap.max(
                knob("LOSSGAP", 0.25)
                    * self.loss_gap
                    * f64::from(self.best.as_ref().is_some_and(|best| best.loss > 0.0)),
            )
    }

    /// The relative error of the mean queue length that no order removes.
    pub fn lasting_error(&self, floor: f64) -> f64 {
        self.of_length(|doubt| floor.min(FLOOR) + doubt.lasting)
    }

    /// Whether there are enough readings to judge by.
    pub fn is_ripe(&self, in_loop: bool) -> bool {
        self.lengths.len() >= if in_loop { knob("RIPE", 3.0) as usize } else { 2 }
    }

    /// A relative error of the wait, as one of the queue length.
    fn of_length(&self, error: impl Fn(Doubt) -> f64) -> f64 {
        self.best.as_ref().map_or(0.0, |best| error(best.doubt) * self.waiting_share.max(0.1))
    }
}
