//! Where unlimited queues end.
//!
//! Each length of each queue has a cost, about minus the logarithm of its chance. The states whose
//! costs add up to more than a budget are left out. For d queues that is d! times fewer than a box.

/// The jobs of open sources at a node, or outside a region.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Queue {
    Node(usize),
    Outside(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct CutQueue {
    pub queue: Queue,
    /// From a length of 0 on: at least two. They go on rising by their last step.
    pub costs: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Cut {
    pub queues: Vec<CutQueue>,
    pub budget: f64,
}

impl CutQueue {
    pub fn cost(&self, jobs: usize) -> f64 {
        let last = self.costs.len() - 1;
        let beyond = jobs.saturating_sub(last) as f64;
        self.costs[jobs.min(last)] + beyond * (self.costs[last] - self.costs[last - 1])
    }

    /// The longest queue that costs no more than this.
    pub fn longest(&self, cost: f64) -> usize {
        let last = self.costs.len() - 1;
        let beyond = (cost - self.costs[last]) / (self.costs[last] - self.costs[last - 1]);
        (self.costs.partition_point(|&it| it <= cost) - 1).saturating_add(beyond as usize)
    }
}
