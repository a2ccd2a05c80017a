//! The joint chain, one stretch of constant rates and staff at a time.

use super::figures::Figures;
use super::observed::Observed;
use crate::chain::Forward;
use crate::results::TimePoint;
use crate::state_space::Moves;
use crate::state_space::network::NetworkSpace;
use crate::transient::timeline::{Evolution, Regime};
use crate::transient::unfolding::{Budget, Unfolding};
use crate::{Error, Fault, Result};

type Chain<'a> = Forward<Unfolding<'a, Observed<'a>>>;

/// A state takes about as much memory as this many counts, beside its own.
const STATE_SIZE: usize = 25;
/// The counts of three nodes, for which a budget's states are meant.
const USUAL_COUNTS: usize = 9;
/// What is dropped on the way to a settling time, which needs about four digits.
const ROUGH_FLOOR: f64 = 1e-12;

pub(super) struct Run<'a> {
    figures: &'a Figures<'a>,
    jobs: &'a [usize],
    /// The chain of the present stretch, once one has begun.
    present: Option<(Regime, Chain<'a>)>,
    /// These three are as the earlier stretches left them.
    budget: Budget<'a>,
    lost: f64,
    states: usize,
    most_lost: f64,
    floor: f64,
}

impl<'a> Run<'a> {
    pub fn new(
        figures: &'a Figures,
        jobs: &'a [usize],
        mut budget: Budget<'a>,
        most_lost: f64,
    ) -> Self {
        let size = STATE_SIZE + figures.columns.len().max(USUAL_COUNTS);
        budget.states = budget.states * (STATE_SIZE + USUAL_COUNTS) / size;
        Self { figures, jobs, present: None, budget, lost: 0.0, states: 0, most_lost, floor: 0.0 }
    }

    fn chain(&self) -> Option<&Chain<'a>> {
        self.present.as_ref().map(|(_, chain)| chain)
    }

    pub fn lost(&self) -> f64 {
        self.lost + self.chain().map_or(0.0, Forward::lost)
    }

    /// The most states that a stretch has met.
    pub fn states(&self) -> usize {
        self.states.max(self.chain().map_or(0, |chain| chain.generator().search.tangible.len()))
    }

    pub fn budget(&self) -> Budget<'a> {
        self.chain().map_or(self.budget, |chain| chain.generator().budget)
    }

    /// Goes on with fewer digits: with this much work, and this much lost probability in all.
    pub fn loosen(&mut self, work: f64, most_lost: f64) {
        (self.most_lost, self.floor) = (most_lost, ROUGH_FLOOR);
        self.budget = self.budget();
        (self.budget.work, self.budget.more) = (work, None);
        if let Some((_, chain)) = &mut self.present {
            chain.generator_mut().budget = self.budget;
            chain.set_floor(self.floor);
        }
    }

    /// The chain under `regime`, from where the last stretch ended.
    fn begin(&mut self, regime: &Regime) -> Result<Chain<'a>> {
        let mut space = self.figures.space.clone();
        (space.model.speeds, space.model.servers) =
            (regime.factors.clone(), regime.servers.clone());
        (self.budget, self.lost, self.states) = (self.budget(), self.lost(), self.states());
        let start = match self.present.take() {
            None => {
                let backlog = self.backlog(&space);
                space.start(&backlog)?
            }
            Some((earlier, chain)) => {
                let mut law = Moves::default();
                chain.generator().for_each(chain.law(), |key, share| law.push(key, share));
                let changed = |&node: &usize| earlier.servers[node] != regime.servers[node];
                let mut nodes = (0..self.jobs.len()).filter(changed);
                nodes.try_fold(law, |law, node| restaffed(&mut space, &law, node))?
            }
        };
        let observed = Observed::new(space, &self.figures.columns);
        let mut chain = Unfolding::start(observed, &start, self.budget)?;
        chain.set_floor(self.floor);
        Ok(chain)
    }

    /// The jobs at the start make the first visit to their node.
    fn backlog(&self, space: &NetworkSpace) -> Vec<usize> {
        let network = space.model.network;
        let mut backlog = vec![0; network.visits.len()];
        for (node, &jobs) in network.nodes.iter().zip(self.jobs) {
            node.visits.first().into_iter().for_each(|&visit| backlog[visit] = jobs);
        }
        backlog
    }
}

fn restaffed(space: &mut NetworkSpace, law: &Moves, node: usize) -> Result<Moves> {
    let mut after = Moves::default();
    for (key, share) in law.iter() {
        space
            .restaffed(key, node)?
            .iter()
            .for_each(|(key, chance)| after.push(key, share * chance));
    }
    Ok(after)
}

impl Evolution for Run<'_> {
    type Stop = Error;

    fn advance(
        &mut self,
        regime: &Regime,
        now: f64,
        times: &[f64],
        end: f64,
    ) -> Result<Vec<TimePoint>> {
        let mut chain = match self.present.take_if(|(present, _)| present == regime) {
            Some((_, chain)) => chain,
            None => self.begin(regime)?,
        };
        let (offsets, mut points) =
            (times.iter().map(|time| time - now).collect::<Vec<_>>(), Vec::new());
        chain.advance(&offsets, end - now, |unfolding, law| {
            let time = times[points.len()];
            points.push(self.figures.at(time, regime, &unfolding.search.rules, law));
            unfolding.budget.reached(time);
            unfolding.budget.spend((law.len() * self.figures.columns.len()) as f64)
        })?;
        self.present = Some((regime.clone(), chain));
        if self.lost() > self.most_lost {
            let fault = Fault::new("the joint chain is too large to follow exactly");
            return Err(Error::Limit(
                fault.help("ask for earlier times, or use `--method simulation`"),
            ));
        }
        Ok(points)
    }
}
