//! The controls and the sums of every stretch of a record, and the correction that they give.

use super::regression::{FOLDS, Fit, Moments};
use super::selection::Selection;
use crate::numeric::dense::axpy;
use crate::simulation::places::Places;
use crate::simulation::record::Corrected;
use crate::simulation::{Batch, Record, Sums};
use rayon::prelude::*;

/// The stretches in a batch at first, and at most. With 64 to 128 batches, that bounds both the
/// memory and the cost of a regression.
const FIRST_PER_BATCH: usize = 8;
const MOST_PER_BATCH: usize = 32;
/// They stop doubling at this many for each control, since more gained nothing on `benches/networks/wide`.
const ENOUGH_PER_CONTROL: f64 = 0.125;
/// Windows are multiplied out this many at once, which keeps them in the cache.
const WINDOWS_AT_ONCE: usize = 128;

/// A sum that is corrected: one of a place's [`Sums`], or a count of [`Batch::above`].
#[derive(Debug, Clone, Copy)]
enum Column {
    Sum { place: usize, index: usize },
    Above(usize),
}

impl Column {
    fn of(self, batch: &mut Batch) -> &mut f64 {
        match self {
            Self::Sum { place, index } => batch.places[place]
                .each_mut()
                .into_iter()
                .nth(index)
                .expect("it is one of the sums"),
            Self::Above(index) => &mut batch.above[index],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::simulation) enum Wanted {
    /// What decides the length of a run: queue lengths, and this count of [`Batch::above`].
    Deciding(Option<usize>),
    Everything,
}

/// A stretch is a row: its controls, its length in time, and its sum in each column.
#[derive(Debug)]
pub(in crate::simulation) struct Stretches {
    pub selection: Selection,
    /// The places whose sums are kept, and the counts above marks.
    summed: Vec<usize>,
    above: Vec<usize>,
    /// The stretches in each new batch.
    pub per_batch: usize,
    /// For each run, the rows of each batch.
    pub runs: Vec<Vec<Vec<f64>>>,
}

impl Stretches {
    pub fn new(selection: Selection, places: &Places, percents: usize, runs: usize) -> Self {
        let corrected = selection.corrected.iter().copied();
        let summed = corrected.clone().filter(|&place| !places.all[place].has_classes).collect();
        let queues: Vec<usize> = places.queues().collect();
        let waits = corrected.clone().filter(|place| queues.binary_search(place).is_ok());
        let series = corrected.chain(waits.map(|place| places.waits(place)));
        let above = series.flat_map(|series| series * percents..(series + 1) * percents).collect();
        Self { selection, summed, above, per_batch: FIRST_PER_BATCH, runs: vec![Vec::new(); runs] }
    }

    fn columns(&self) -> impl Iterator<Item = Column> {
        let sums = |&place: &usize| (0..Sums::COUNT).map(move |index| Column::Sum { place, index });
        self.summed.iter().flat_map(sums).chain(self.above.iter().copied().map(Column::Above))
    }

    pub fn width(&self) -> usize {
        self.selection.controls() + 1 + self.summed.len() * Sums::COUNT + self.above.len()
    }

    /// Completes a row that has its controls.
    pub fn add_sums(&self, stretch: &Batch, row: &mut Vec<f64>) {
        row.push(stretch.time);
        self.summed.iter().for_each(|&place| row.extend(stretch.places[place].each()));
        row.extend(self.above.iter().map(|&index| stretch.above[index]));
    }

    /// Follows the record as it joins each pair of batches.
    pub fn join_batches(&mut self) {
        let enough = (ENOUGH_PER_CONTROL * self.selection.controls() as f64) as usize;
        let (width, is_full) = (self.width(), self.per_batch >= enough.min(MOST_PER_BATCH));
        self.per_batch *= if is_full { 1 } else { 2 };
        for run in &mut self.runs {
            let mut batches = std::mem::take(run).into_iter();
            while let (Some(mut rows), Some(next)) = (batches.next(), batches.next()) {
                rows.extend(next);
                if is_full {
                    let sum = |pair: &[f64]| {
                        let (first, second) = pair.split_at(width);
                        Vec::from_iter(first.iter().zip(second).map(|(a, b)| a + b))
                    };
                    rows = rows.chunks_exact(2 * width).flat_map(sum).collect();
                }
                run.push(rows);
            }
        }
    }

    /// The batches of `record`, less what the controls explain of them. A sum for which that does
    /// not help is left as it is.
    pub fn corrected(&self, record: &Record, places: &Places, wanted: Wanted) -> Corrected {
        let mut batches: Vec<Batch> = record.runs.iter().flatten().cloned().collect();
        let time = record.time();
        // Each column that is not all 0, with its position in a row and its sum per unit of time.
        let columns: Vec<(Column, usize, f64)> = (self
            .columns()
            .zip(self.selection.controls() + 1..))
        .filter(|(it, _)| match (wanted, *it) {
            (Wanted::Everything, _) => true,
            (_, Column::Sum { index, .. }) => index == 0,
            (Wanted::Deciding(tail), Column::Above(slot)) => tail == Some(slot),
        })
        .map(|(it, at)| (it, at, batches.iter_mut().map(|batch| *it.of(batch)).sum::<f64>() / time))
        .filter(|&(.., rate)| rate > 0.0)
        .collect();
        let mut doubts = Vec::new();
        if batches.len() >= 2 * FOLDS && !columns.is_empty() {
            let (explained, totals) = self.explained(&columns);
            doubts = vec![batches[0].blank(); FOLDS];
            for (index, &(column, _, rate)) in columns.iter().enumerate() {
                let luck = explained.iter().map(|of_batch| of_batch[index]);
                let spread = jackknife(std::array::from_fn(|fold| totals[fold][index]));
                let (mut before, mut after) = (0.0, spread.iter().map(|it| it * it).sum::<f64>());
                for (batch, luck) in batches.iter_mut().zip(luck.clone()) {
                    let residual = *column.of(batch) - rate * batch.time;
                    (before, after) =
                        (before + residual.powi(2), after + (residual - luck).powi(2));
                }
                if after < before && luck.clone().sum::<f64>() < rate * time {
                    batches
                        .iter_mut()
                        .zip(luck)
                        .for_each(|(batch, luck)| *column.of(batch) -= luck);
                    doubts.iter_mut().zip(spread).for_each(|(doubt, it)| *column.of(doubt) = it);
                }
            }
        }
        batches.iter_mut().chain(&mut doubts).for_each(|batch| places.total_up(batch));
        let mut batches = batches.into_iter();
        let runs = record.runs.iter().map(|run| batches.by_ref().take(run.len()).collect());
        Corrected { record: Record { runs: runs.collect(), ..Record::default() }, doubts }
    }

    /// For each batch, the part of each column that is luck, by a fit that has not seen that batch.
    /// And for each of those fits, the luck of the whole record.
    fn explained(&self, columns: &[(Column, usize, f64)]) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let (controls, width) = (self.selection.controls(), self.width());
        let batches: Vec<(usize, &[f64])> = (self.runs.iter().enumerate())
            .flat_map(|(run, batches)| batches.iter().map(move |rows| (run, &rows[..])))
            .collect();
        let fold = |at: usize| at * batches.len() / FOLDS..(at + 1) * batches.len() / FOLDS;
        let moments =
            (0..FOLDS).into_par_iter().map(|at| self.moments(&batches[fold(at)], columns));
        let moments: Vec<Moments> = moments.collect();
        let (mut sums, mut total) = (vec![vec![0.0; controls]; batches.len()], vec![0.0; controls]);
        for (sums, (_, rows)) in sums.iter_mut().zip(&batches) {
            rows.chunks_exact(width).for_each(|row| axpy(sums, 1.0, row));
            axpy(&mut total, 1.0, sums);
        }
        let explain = |at: usize| {
            let fit = Fit::without(at, &moments);
            (
                Vec::from_iter(sums[fold(at)].iter().map(|it| fit.explained(it))),
                fit.explained(&total),
            )
        };
        let (by_fold, totals): (Vec<_>, _) = (0..FOLDS).into_par_iter().map(explain).unzip();
        (by_fold.concat(), totals)
    }

    /// A window is two stretches that follow each other in a run.
    fn moments(&self, batches: &[(usize, &[f64])], columns: &[(Column, usize, f64)]) -> Moments {
        let (controls, width) = (self.selection.controls(), self.width());
        let mut moments = Moments::new(controls, columns.len());
        let (mut left, mut both) = (Vec::new(), Vec::new());
        for run in batches.chunk_by(|a, b| a.0 == b.0) {
            let rows = run.iter().flat_map(|(_, rows)| rows.chunks_exact(width));
            for (first, second) in rows.clone().zip(rows.skip(1)) {
                left.extend(first[..controls].iter().zip(second).map(|(a, b)| a + b));
                both.extend_from_slice(&left[left.len() - controls..]);
                let time = first[controls] + second[controls];
                both.extend(
                    columns.iter().map(|&(_, at, rate)| first[at] + second[at] - rate * time),
                );
                if left.len() == WINDOWS_AT_ONCE * controls {
                    moments.add(&left, &both);
                    left.clear();
                    both.clear();
                }
            }
        }
        if !left.is_empty() {
            moments.add(&left, &both);
        }
        moments
    }
}

/// From estimates that each leave out a fold, terms whose squares add up to the jackknife's variance.
fn jackknife(estimates: [f64; FOLDS]) -> [f64; FOLDS] {
    let folds = FOLDS as f64;
    let mean = estimates.iter().sum::<f64>() / folds;
    estimates.map(|estimate| (estimate - mean) * (1.0 - 1.0 / folds).sqrt())
}
