//! How long the queues of a run got, and what the run cost.

/// The tail probabilities whose levels are recorded.
const TAILS: [f64; 3] = [1e-2, 1e-4, 1e-7];

/// What a run saw up to the last time that was asked for, and up to its end.
pub(super) struct Survey {
    pub asked: Reach,
    pub whole: Reach,
}

#[derive(Debug, Clone)]
pub(super) struct Reach {
    /// For each node and tail, the highest level that was ever reached with more than that chance.
    levels: Vec<[usize; 3]>,
    /// The time that was covered, and the part of it in which the state still changed.
    pub end: f64,
    pub moving_time: f64,
    pub steps: f64,
    pub(super) work: f64,
}

impl Reach {
    pub(super) fn new(nodes: usize) -> Self {
        Self { levels: vec![[0; 3]; nodes], end: 0.0, moving_time: 0.0, steps: 0.0, work: 0.0 }
    }

    pub(super) fn advance(&mut self, step: f64) {
        self.end += step;
        self.moving_time += step;
        self.steps += 1.0;
    }

    /// Records a node's probability of each level, given in rising order.
    pub(super) fn see(
        &mut self,
        node: usize,
        levels: impl DoubleEndedIterator<Item = (usize, f64)>,
    ) {
        let mut tail = 0.0;
        for (level, share) in levels.rev() {
            tail += share;
            for (highest, _) in
                self.levels[node].iter_mut().zip(TAILS).filter(|&(_, limit)| tail > limit)
            {
                *highest = level.max(*highest);
            }
        }
    }

    /// The levels that the nodes seldom pass.
    pub(super) fn usual_tops(&self) -> Vec<usize> {
        self.levels.iter().map(|levels| levels[0]).collect()
    }

    /// Levels that are passed with a probability of about `chance` in all, if the tails are
    /// geometric.
    pub fn tops(&self, chance: f64) -> Vec<usize> {
        let tries = 1.0 + self.steps * self.end / self.moving_time.max(f64::MIN_POSITIVE) / 8.0;
        let beyond = (TAILS[2] * tries / chance).ln() / (TAILS[1] / TAILS[2]).ln();
        let top = |&[_, near, far]: &[usize; 3]| {
            (far as f64 + beyond * ((far - near) as f64 + 0.5)).ceil() as usize + 1
        };
        self.levels.iter().map(|levels| top(levels).max(levels[1])).collect()
    }
}
