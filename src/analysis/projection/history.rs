//! A node's readings at rising orders, and the error that their differences suggest.

use super::environment::Doubt;
use super::reading::Reading;
use crate::network::open::OpenNode;

/// The error, as a share of the wait, that no gap between two orders rules out.
const FLOOR: f64 = 1e-3;
/// The estimate where there is nothing to compare a reading with.
const LONE_READING: f64 = 0.25;
/// What the gap to the last order is multiplied by.
const GAP_WEIGHT: f64 = 1.5;
/// In a loop the readings do not converge steadily, and two may agree by chance. So the gap to the
/// order before counts too.
const GAP_WEIGHTS_IN_LOOPS: [f64; 2] = [GAP_WEIGHT, GAP_WEIGHT / 4.0];
/// A loss probability, if it is at least `SMALL_LOSS`, may be this many times less accurate.
const LOSS_ALLOWANCE: f64 = 4.0;
const SMALL_LOSS: f64 = 1e-3;
/// Two readings that differ by less than this, relatively, never count against each other.
const CLOSE: f64 = 0.02;
/// A reading this far from two that are close says nothing of their error.
const SPURIOUS: f64 = 0.25;

#[derive(Clone, Default)]
pub struct History {
    /// Each with its mean queue length. A reading borrows from the best before it what it lacks.
    readings: Vec<(f64, Reading)>,
    chosen: usize,
}

impl History {
    /// The reading to report.
    pub fn best(&self) -> Option<&Reading> {
        self.readings.get(self.chosen).map(|(_, reading)| reading)
    }

    pub fn add(&mut self, node: &OpenNode, mut reading: Reading) {
        if let Some(before) = self.best() {
            // A reduction that fell far short of its order makes a worse reading, not a better one.
            if reading.doubt.shortfall > 2.0 * before.doubt.shortfall + CLOSE {
                return;
            }
            let stretch = reading.mean_wait / before.mean_wait;
            let stretched =
                || Some(before.wait.clone().filter(|_| stretch.is_normal())?.stretched(stretch));
            reading.wait = reading.wait.or_else(stretched);
            reading.distribution = reading.distribution.or_else(|| before.distribution.clone());
            reading.links = reading.links.or_else(|| before.links.clone());
        }
        self.readings.push((reading.mean_length(node), reading));
        // A reading far from all the others has met a spurious root. Take the latest that is not.
        let nearest = |index: usize| self.gaps(index).fold(f64::INFINITY, f64::min);
        let closest = (0..self.readings.len()).map(nearest).fold(f64::INFINITY, f64::min);
        self.chosen = (0..self.readings.len())
            .rfind(|&index| nearest(index) <= 3.0 * closest + CLOSE)
            .unwrap_or(0);
    }

    /// How far each other reading's queue length is from this one's, relatively, the latest first.
    fn gaps(&self, index: usize) -> impl Iterator<Item = f64> {
        let length = self.readings[index].0;
        self.others(index).map(move |(other, _)| (other - length).abs() / other.min(length))
    }

    fn others(&self, index: usize) -> impl Iterator<Item = &(f64, Reading)> {
        self.readings[..index].iter().chain(&self.readings[index + 1..]).rev()
    }

    /// Whether there are enough readings to judge by.
    pub fn is_ripe(&self, in_loop: bool) -> bool {
        self.readings.len() > 1 + usize::from(in_loop)
    }

    /// The relative error of the mean queue length that another order could remove.
    pub fn truncation_error(&self, in_loop: bool) -> f64 {
        let Some(best) = self.best().filter(|_| self.readings.len() > 1) else {
            return LONE_READING;
        };
        let weights: &[f64] = if in_loop { &GAP_WEIGHTS_IN_LOOPS } else { &[GAP_WEIGHT] };
        let is_confirmed = self.gaps(self.chosen).any(|gap| gap < CLOSE);
        let gaps = self
            .gaps(self.chosen)
            .filter(|&gap| gap < SPURIOUS || !is_confirmed)
            .zip(weights)
            .map(|(gap, weight)| gap * weight);
        let loss_gap = |(_, other): &(f64, Reading)| {
            (best.loss - other.loss).abs() / best.loss.max(SMALL_LOSS) / LOSS_ALLOWANCE
        };
        let gap = gaps.chain(self.others(self.chosen).take(1).map(loss_gap)).fold(0.0, f64::max);
        gap + self.of_length(|doubt| doubt.shortfall)
    }

    /// The relative error of the mean queue length that no order removes.
    pub fn lasting_error(&self, accuracy: f64) -> f64 {
        self.of_length(|doubt| FLOOR.min(accuracy / 4.0) + doubt.lasting)
    }

    /// A relative error of the wait, as one of the queue length.
    fn of_length(&self, error: impl Fn(Doubt) -> f64) -> f64 {
        let waiting_share =
            |length: f64, best: &Reading| (best.mean_wait * best.throughput / length).max(0.1);
        self.readings
            .get(self.chosen)
            .map_or(0.0, |(length, best)| error(best.doubt) * waiting_share(*length, best))
    }
}
