//! The parts of a plan.

/// Some of the outputs of the environment that an earlier task made.
#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub task: usize,
    pub outputs: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Task {
    Make(Step),
    /// Finds a node's results.
    Solve {
        from: View,
        node: usize,
    },
}

/// A way to make an environment.
#[derive(Debug, Clone, PartialEq)]
pub enum Step {
    Source(usize),
    /// What a Jackson network sends to a node.
    Poisson {
        to: usize,
        rate: f64,
    },
    /// The stream that comes back over a cut.
    Return(usize),
    Join(View, View),
    /// `inside` and `ahead` are the nodes of this one's loop that are absorbed, itself included, and
    /// that are still to come.
    Absorb {
        from: View,
        node: usize,
        outputs: Vec<usize>,
        inside: Vec<usize>,
        ahead: Vec<usize>,
    },
    /// Hands on a node's arrivals as its departures.
    Bypass {
        from: View,
        node: usize,
    },
}

impl Task {
    pub fn needs(&self) -> Vec<usize> {
        match self {
            Self::Make(Step::Source(_) | Step::Poisson { .. } | Step::Return(_)) => Vec::new(),
            Self::Make(Step::Join(a, b)) => vec![a.task, b.task],
            Self::Make(Step::Absorb { from, .. } | Step::Bypass { from, .. })
            | Self::Solve { from, .. } => vec![from.task],
        }
    }
}
