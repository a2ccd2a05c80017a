//! Mixtures of Erlang laws, and their fit by expectation and maximisation.

use super::histogram::Bin;
use crate::law::PhaseType;
use statrs::function::factorial::ln_factorial;

/// Rounds of expectation and maximisation. They only give the descent its start, so need not settle.
const ROUNDS: usize = 80;

#[derive(Debug, Clone, Copy)]
pub(super) struct Branch {
    pub weight: f64,
    pub mean: f64,
    pub phases: usize,
}

impl Branch {
    fn rate(&self) -> f64 {
        self.phases as f64 / self.mean
    }
}

#[derive(Debug, Clone)]
pub(super) struct Mixture(pub Vec<Branch>);

/// The phases that a mixture may have.
#[derive(Debug, Clone, Copy)]
pub(super) enum Budget {
    AtMost(usize),
    Exactly(usize),
}

/// A branch's share of the samples, and their weighted sum and sum of logarithms.
#[derive(Clone, Copy)]
struct Share {
    weight: f64,
    sum: f64,
    logs: f64,
}

impl Share {
    /// A trace of weight, which keeps a branch that no sample wants from dividing by 0.
    fn seed(branch: &Branch) -> Self {
        Self { weight: 1e-12, sum: 1e-12 * branch.mean, logs: 1e-12 * (branch.mean.ln() - 1.0) }
    }

    /// What one more phase adds to the log-likelihood. It falls as `phases` grows.
    fn gain(&self, phases: usize) -> f64 {
        let spread = (self.sum / self.weight).ln() - self.logs / self.weight;
        let k = phases as f64;
        self.weight * ((k + 1.0) * (1.0 / k).ln_1p() - 1.0 - spread)
    }
}

impl Mixture {
    /// The likeliest mixture that is found from exponential branches with these means.
    pub fn likeliest(bins: &[Bin], means: &[f64], budget: Budget) -> Self {
        let weight = 1.0 / means.len() as f64;
        let mut mixture =
            Self(means.iter().map(|&mean| Branch { weight, mean, phases: 1 }).collect());
        let logs: Vec<f64> = bins.iter().map(|bin| bin.value.ln()).collect();
        let rounds = if means.len() == 1 { 1 } else { ROUNDS };
        for _ in 0..rounds {
            mixture = Self::maximised(&mixture.expected_shares(bins, &logs), budget);
        }
        mixture.normalised()
    }

    fn expected_shares(&self, bins: &[Bin], logs: &[f64]) -> Vec<Share> {
        let constant = |branch: &Branch| {
            branch.weight.ln() + branch.phases as f64 * branch.rate().ln()
                - ln_factorial(branch.phases as u64 - 1)
        };
        let terms: Vec<[f64; 3]> =
            self.0.iter().map(|it| [constant(it), it.phases as f64 - 1.0, it.rate()]).collect();
        let mut shares: Vec<Share> = self.0.iter().map(Share::seed).collect();
        let mut odds = vec![0.0; terms.len()];
        for (bin, &log) in bins.iter().zip(logs) {
            for (odds, [constant, power, rate]) in odds.iter_mut().zip(&terms) {
                *odds = constant + power * log - rate * bin.value;
            }
            let most = odds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            odds.iter_mut().for_each(|odds| *odds = (*odds - most).max(-100.0).exp());
            let scale = bin.weight / odds.iter().sum::<f64>();
            for (share, odds) in shares.iter_mut().zip(&odds) {
                share.weight += odds * scale;
                share.sum += odds * scale * bin.value;
                share.logs += odds * scale * log;
            }
        }
        shares
    }

    /// Gives each phase in turn to the branch that gains most by it.
    fn maximised(shares: &[Share], budget: Budget) -> Self {
        let branch = |it: &Share| Branch { weight: it.weight, mean: it.sum / it.weight, phases: 1 };
        let mut branches: Vec<Branch> = shares.iter().map(branch).collect();
        let mut gains: Vec<f64> = shares.iter().map(|share| share.gain(1)).collect();
        let (order, least) = match budget {
            Budget::AtMost(order) => (order, 0.0),
            Budget::Exactly(order) => (order, f64::NEG_INFINITY),
        };
        for _ in shares.len()..order {
            let best = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
            let Some(best) = best.filter(|&best| gains[best] > least) else { break };
            branches[best].phases += 1;
            gains[best] = shares[best].gain(branches[best].phases);
        }
        Self(branches)
    }

    /// The same shape, with weights that sum to 1 and a mean of 1.
    pub fn normalised(mut self) -> Self {
        let total: f64 = self.0.iter().map(|branch| branch.weight).sum();
        let mean = self.moment(1) / total;
        for branch in &mut self.0 {
            (branch.weight, branch.mean) = (branch.weight / total, branch.mean / mean);
        }
        self
    }

    pub fn order(&self) -> usize {
        self.0.iter().map(|branch| branch.phases).sum()
    }

    pub fn moment(&self, power: usize) -> f64 {
        let of =
            |it: &Branch| (0..power).map(|j| (it.phases + j) as f64 / it.rate()).product::<f64>();
        self.0.iter().map(|branch| branch.weight * of(branch)).sum()
    }

    /// P(X > x) and E[max(X − x, 0)], from the number of phases that end before x.
    pub fn tail(&self, x: f64) -> (f64, f64) {
        let (mut survival, mut excess) = (0.0, 0.0);
        for branch in &self.0 {
            let rate = branch.rate();
            let mut chance = branch.weight * (-rate * x).exp();
            for ended in 0..branch.phases {
                survival += chance;
                excess += chance * (branch.phases - ended) as f64 / rate;
                chance *= rate * x / (ended + 1) as f64;
            }
        }
        (survival, excess)
    }

    pub fn phase_type(&self) -> PhaseType {
        let mut branches = self.0.clone();
        branches.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        PhaseType::hyper_erlang(branches.iter().map(|it| (it.weight, it.phases, it.mean)))
    }
}
