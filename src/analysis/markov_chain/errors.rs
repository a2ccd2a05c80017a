//! The errors that the cut and the solver leave in the figures.

use super::tables;
use crate::network::Checked;
use crate::results::{Dimension, Figure, Figures, Measures, Results, Scope, Trust, Uncertainty};
use crate::state_space::network::{Census, Count};
use std::collections::HashMap;

/// The states within this cost of the cut are its rim. No job costs more, so none can skip it.
pub(super) const RIM: f64 = 3.0;
/// What lies beyond the cut weighs 1/(e³ − 1) of the rim. Four times that is taken as its bound.
const BEYOND_RIM: f64 = 0.2;
/// A change is continued as a geometric series, whose ratio is at most this, and then doubled.
const SLOWEST_FALL: f64 = 0.99;
const SAFETY: f64 = 2.0;
/// A share or a number of jobs below this may come about mostly in the wake of long queues.
const RARE: f64 = 1e-3;
/// Figures with a smaller error count as exact.
const EXACT: f64 = 1e-9;

/// Relative errors.
#[derive(Debug)]
pub(super) struct Errors {
    of_solver: f64,
    /// Of the cut, in each mean.
    of_cut: HashMap<Scope, Vec<(Figure, f64)>>,
}

impl Errors {
    pub fn of_solver(error: f64) -> Self {
        Self { of_solver: error, of_cut: HashMap::new() }
    }

    /// Judges each mean by how it differs in the `inner` states, which leave out the rim, and by the
    /// share of jobs that are cut off. Its change from a `shorter` cut is continued as that share
    /// has fallen, which catches a rare but long backlog. A rare event may hang on the very jobs
    /// that are cut off, unless that change shows otherwise.
    pub fn add_cut(
        &mut self,
        network: &Checked,
        whole: &Census,
        inner: &Census,
        shorter: Option<&Census>,
    ) {
        let (measures, classes) =
            (Measures::means_only(), Vec::from_iter(0..network.classes.len()));
        let share_cut_off = |census: &Census| {
            let ended = census.sum(Count::Exits, &classes) + census.sum(Count::Lost, &classes);
            census.get(Count::CutOff, 0) / ended
        };
        let cut_off = share_cut_off(whole);
        let fall = shorter.filter(|_| cut_off > 0.0).map_or(0.0, |it| cut_off / share_cut_off(it));
        let to_come = SAFETY * fall / (1.0 - fall.min(SLOWEST_FALL));
        let means = |census| tables::results(network, census, None, &measures);
        let (whole, inner, shorter) = (means(whole), means(inner), shorter.map(means));
        let inner: HashMap<_, _> = inner.tables().collect();
        let shorter: HashMap<_, _> = shorter.iter().flat_map(Results::tables).collect();
        for (scope, table) in whole.tables() {
            let error = |figure: Figure| {
                let value = table.get(figure)?;
                let change = |other: Option<&&dyn Figures>| {
                    other
                        .and_then(|it| it.get(figure))
                        .map_or(1.0, |other| (1.0 - other / value).abs())
                };
                let (by_rim, by_length) = (change(inner.get(&scope)), change(shorter.get(&scope)));
                // Where the rim matters much, the tail may not be falling yet.
                let beyond = by_rim * (BEYOND_RIM + by_rim).min(1.0);
                let beyond = beyond.max((to_come * by_length).min(1.0));
                let in_the_wake = (cut_off * RARE / rarity(table, figure)).min(by_length);
                Some((figure, if value == 0.0 { 0.0 } else { beyond + in_the_wake.max(cut_off) }))
            };
            let errors = table.listed(&measures).into_iter().filter_map(error).collect();
            self.of_cut.insert(scope, errors);
        }
    }

    /// The largest that the cut leaves in any mean.
    pub fn largest(&self) -> f64 {
        self.of_cut.values().flatten().map(|&(_, error)| error).fold(0.0, f64::max)
    }

    /// The same in a mean queue length.
    pub fn in_queue_lengths(&self) -> f64 {
        let lengths = self.of_cut.values().flatten().filter(|it| it.0 == Figure::MeanQueueLength);
        lengths.map(|&(_, error)| error).fold(0.0, f64::max)
    }

    /// Gives each figure its uncertainty. One that needs a tagged job gets the largest of the
    /// table's figures that are not rare.
    pub fn state(&self, results: &mut Results) {
        let stated =
            |error: f64| Some(error + self.of_solver).filter(|&it| it > EXACT).unwrap_or(0.0);
        results.for_each_table(|scope, table| {
            let errors = self.of_cut.get(&scope).map_or(&[][..], Vec::as_slice);
            let common = errors.iter().filter(|(figure, _)| !figure.is_occasional());
            *table.stated_mut() =
                Uncertainty::all(stated(common.map(|it| it.1).fold(0.0, f64::max)));
            errors
                .iter()
                .for_each(|&(figure, error)| table.stated_mut().set(figure, stated(error)));
        });
        results.for_each_queue(|node| {
            let error = node.estimate(Figure::MeanQueueLength).and_then(|it| it.uncertainty);
            node.trust = error.filter(|&error| error > 0.0).map_or(Trust::Exact, Trust::Estimated);
        });
    }
}

/// About the share of time in which what makes up a figure happens.
fn rarity(table: &dyn Figures, figure: Figure) -> f64 {
    let like = match (figure, figure.dimension()) {
        (_, Dimension::Share | Dimension::Jobs) => figure,
        (Figure::MeanWaitingTime, _) => Figure::MeanNumberWaiting,
        _ => Figure::MeanQueueLength,
    };
    table.get(like).map_or(1.0, f64::abs)
}
