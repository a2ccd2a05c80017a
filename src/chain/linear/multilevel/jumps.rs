//! The jump chain of an irreducible chain, with an approximation of its stationary vector.

use crate::chain::kernel::Sparse;

/// No share of the jumps is taken as smaller than this, so that none underflows to 0.
pub(super) const LEAST_SHARE: f64 = 1e-270;

/// The equations yⱼ = Σᵢ yᵢ pᵢⱼ, where yᵢ is the share of all jumps that leave state i.
#[derive(Debug, Default)]
pub(super) struct Jumps {
    /// Where each state's incoming entries begin, and last their number.
    pub starts: Vec<usize>,
    /// Each entry's i and pᵢⱼ.
    pub sources: Vec<u32>,
    pub chances: Vec<f64>,
    pub shares: Vec<f64>,
}

impl Jumps {
    /// Of the chain with these rates and their row sums, with every state as likely as any other.
    pub fn new(rates: &Sparse, exits: &[f64]) -> Self {
        let (starts, sources, mut chances) =
            rates.transpose_view().to_other_storage().into_raw_storage();
        chances.iter_mut().zip(&sources).for_each(|(rate, &from)| *rate /= exits[from as usize]);
        Self { starts, sources, chances, shares: vec![1.0 / exits.len() as f64; exits.len()] }
    }

    pub fn states(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries_into(&self, state: usize) -> std::ops::Range<usize> {
        self.starts[state]..self.starts[state + 1]
    }

    /// Each jump into `state`: where it comes from, and its share of all jumps.
    pub fn flows_into(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let entries = self.entries_into(state);
        let both = self.sources[entries.clone()].iter().zip(&self.chances[entries]);
        both.map(|(&from, chance)| (from as usize, self.shares[from as usize] * chance))
    }

    /// A Gauss-Seidel sweep forward, and one back.
    pub fn sweep(&mut self) {
        for state in 0..self.states() {
            self.balance(state);
        }
        for state in (0..self.states()).rev() {
            self.balance(state);
        }
    }

    #[inline(always)]
    fn balance(&mut self, state: usize) {
        let inflow = self.flows_into(state).fold(0.0, |sum, (_, flow)| sum + flow);
        self.shares[state] = inflow.max(LEAST_SHARE);
    }

    /// Whether all states with a share over `least` lead to the busiest one through states whose
    /// shares a float can hold. If not, nothing tells how the parts weigh against each other.
    pub fn hangs_together(&self, least: f64) -> bool {
        let by_share = |&a: &usize, &b: &usize| self.shares[a].total_cmp(&self.shares[b]);
        let mut stack: Vec<usize> = (0..self.states()).max_by(by_share).into_iter().collect();
        let mut seen = vec![false; self.states()];
        while let Some(state) = stack.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                let held = self.flows_into(state).filter(|&(_, flow)| flow > 1e20 * LEAST_SHARE);
                stack.extend(held.map(|(from, _)| from).filter(|&from| !seen[from]));
            }
        }
        self.shares.iter().zip(seen).all(|(&share, seen)| seen || share <= least)
    }

    pub fn normalise(&mut self) {
        let factor = 1.0 / self.shares.iter().sum::<f64>();
        self.shares.iter_mut().for_each(|share| *share = (*share * factor).max(LEAST_SHARE));
    }

    /// Solves a small chain by dense elimination without subtraction (Grassmann, Taksar and Heyman).
    pub fn eliminate(&mut self) {
        let order = self.states();
        let mut p = vec![0.0; order * order];
        for to in 0..order {
            for entry in self.entries_into(to) {
                p[self.sources[entry] as usize * order + to] = self.chances[entry];
            }
        }
        let mut pivots = vec![0.0; order];
        for last in (1..order).rev() {
            let (rest, own) = p.split_at_mut(last * order);
            let own = &mut own[..last];
            pivots[last] = own.iter().sum::<f64>().max(LEAST_SHARE);
            own.iter_mut().for_each(|chance| *chance /= pivots[last]);
            for row in rest.chunks_mut(order) {
                let detour = row[last];
                if detour > 0.0 {
                    row.iter_mut().zip(&*own).for_each(|(chance, on)| *chance += detour * on);
                }
            }
        }
        self.shares[0] = 1.0;
        for state in 1..order {
            let inflow: f64 =
                (0..state).map(|from| self.shares[from] * p[from * order + state]).sum();
            let share = inflow / pivots[state];
            self.shares[state] = share.min(1.0);
            if share > 1.0 {
                self.shares[..state].iter_mut().for_each(|earlier| *earlier /= share);
            }
        }
        self.normalise();
    }
}
