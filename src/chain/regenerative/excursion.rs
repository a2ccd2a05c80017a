//! The randomized chain, followed until it enters the regenerative state or is absorbed.

use crate::chain::kernel::Incoming;
use crate::chain::model::Model;
use crate::chain::query::Sum;

/// What both excursions step through.
pub(super) struct Randomized<'a> {
    model: &'a Model<'a>,
    incoming: &'a Incoming,
    state: usize,
    rate: f64,
    absorbing: Vec<usize>,
}

impl<'a> Randomized<'a> {
    pub fn new(model: &'a Model, incoming: &'a Incoming, state: usize, rate: f64) -> Self {
        Self { model, incoming, state, rate, absorbing: model.absorbing().collect() }
    }

    /// The reward of a state in which an excursion goes on.
    fn reward(&self, state: usize) -> Option<f64> {
        (state != self.state && !self.model.absorbs(state)).then(|| self.model.rewards[state])
    }
}

/// The paper's chains Z and Z′. Each list is indexed by the step.
#[derive(Default)]
pub(super) struct Excursion {
    law: Vec<f64>,
    spare: Vec<f64>,
    /// a(k): the probability that it is still going.
    pub alive: Vec<f64>,
    /// b(k): the expected reward of those that are still going.
    pub reward: Vec<f64>,
    /// The probability of entering the regenerative state at this step.
    pub returned: Vec<f64>,
    /// The probability of having been absorbed by this step.
    pub absorbed: Vec<f64>,
    /// The expected reward of those that are absorbed at this step.
    pub banked: Vec<f64>,
    absorbed_sum: Sum,
}

impl Excursion {
    /// From the regenerative state.
    pub fn cycle(chain: &Randomized) -> Self {
        let mut law = vec![0.0; chain.model.states()];
        law[chain.state] = 1.0;
        let mut cycle = Self { law, ..Self::default() };
        cycle.record([1.0, chain.model.rewards[chain.state]], 0.0, [0.0; 2]);
        cycle
    }

    /// From the start.
    pub fn entry(chain: &Randomized) -> Self {
        let mut law = vec![0.0; chain.model.states()];
        let (mut going, mut ended) = ([Sum::default(); 2], [Sum::default(); 2]);
        let mut returned = 0.0;
        for &(state, share) in &chain.model.start {
            if state == chain.state {
                returned += share;
                continue;
            }
            let absorbed = chain.model.absorbs(state);
            law[state] += if absorbed { 0.0 } else { share };
            let sums = if absorbed { &mut ended } else { &mut going };
            sums[0].add(share);
            sums[1].add(share * chain.model.rewards[state]);
        }
        let mut entry = Self { law, ..Self::default() };
        entry.record(going.map(Sum::value), returned, ended.map(Sum::value));
        entry
    }

    pub fn steps(&self) -> usize {
        self.alive.len() - 1
    }

    pub fn extend_to(&mut self, steps: usize, chain: &Randomized) {
        let Randomized { model, incoming, state, rate, .. } = *chain;
        while self.steps() < steps {
            let stays = self.law[state] * (rate - model.exits[state]);
            let returned = (incoming.inflow(state, &self.law) + stays) / rate;
            let ended = chain.absorbing.iter().fold([0.0; 2], |[mass, reward], &state| {
                let flow = incoming.inflow(state, &self.law) / rate;
                [mass + flow, reward + flow * model.rewards[state]]
            });
            self.spare.resize(self.law.len(), 0.0);
            let going =
                incoming.step(rate, &self.law, &mut self.spare, |state| chain.reward(state));
            std::mem::swap(&mut self.law, &mut self.spare);
            self.record(going, returned, ended);
        }
    }

    /// `going` and `ended` each hold a probability and its expected reward.
    fn record(&mut self, going: [f64; 2], returned: f64, ended: [f64; 2]) {
        self.alive.push(going[0]);
        self.reward.push(going[1]);
        self.returned.push(returned);
        self.absorbed_sum.add(ended[0]);
        self.absorbed.push(self.absorbed_sum.value());
        self.banked.push(ended[1]);
    }

    /// `returned`, with those that outlast the truncation sent to the regenerative state.
    pub fn all_returns(&self) -> Vec<f64> {
        self.returned.iter().copied().chain([self.alive[self.steps()]]).collect()
    }
}
