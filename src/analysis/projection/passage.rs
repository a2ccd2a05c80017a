//! How a job passes through a node, for the sake of its age.
//!
//! At a single server it is followed until it leaves. Among several, others can overtake it in
//! service, so it is followed until that starts, and its service is added as an independent time.

use super::ages::Ages;
use super::node_model::{Levels, NodeModel};
use super::reduction::{POWERS, Side, Space, Sparse, Tagged, Term, Tridiagonal};
use crate::numeric::Matrix;

pub struct Passage<'a> {
    model: &'a NodeModel<'a>,
    levels: &'a Levels,
    arriving: Ages,
    entry: Sparse,
}

impl<'a> Passage<'a> {
    /// `arriving` are the ages of the jobs that the environment sends.
    pub fn new(model: &'a NodeModel, levels: &'a Levels, arriving: Ages) -> Self {
        let mut entry = levels.joining.clone();
        if model.limits.servers == 1.0 {
            entry.0.extend(&levels.starts[0].0);
        }
        Self { model, levels, arriving, entry }
    }

    fn space(&self) -> Space<'a> {
        Space { cuts: &self.levels.cuts, order: 1, mass: &self.levels.mass, likely_block: 0 }
    }

    pub fn tagged(&self, throughput: f64) -> Tagged<'_> {
        let (space, levels) = (self.space(), self.levels);
        let falling = [Term::alone(1.0, &levels.local), Term::alone(1.0, &levels.departure)];
        let generator = Tridiagonal::negated(&space, &falling);
        Tagged { space, generator, entry: &self.entry, arrivals: &self.arriving.rates, throughput }
    }

    /// The ages of the jobs that leave, with a row for each entry of a measure.
    pub fn leaving(&self) -> Ages {
        let (space, levels, servers) = (self.space(), self.levels, self.model.limits.servers);
        let rates_of = |event| space.apply(&[Term::alone(1.0, event)], &space.one(), Side::Right);
        let (states, is_single) = (space.size(), servers == 1.0);
        let (own, last) =
            (states * self.arriving.rates.nrows(), if is_single { 1.0 } else { servers + 1.0 });
        let at_once = rates_of(&levels.starts[0]).transpose() * f64::from(!is_single);
        let mut ages =
            self.arriving.on_pairs(&at_once, &self.arriving.rates, own + POWERS * states);
        let completions: Matrix = rates_of(&levels.departure);
        if let Some(hat) = levels.grid.iter().position(|&jobs| jobs == last) {
            for state in levels.cuts[hat]..levels.cuts[hat + 1] {
                (0..POWERS)
                    .for_each(|k| ages.rates[(own + k * states + state, k)] = completions[state]);
            }
        }
        if is_single { ages } else { ages.after(self.model.service_moments) }
    }
}
