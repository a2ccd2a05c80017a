//! Other laws, and other forms of the same law, made from a survival function.

use super::curve::{Curve, STEPS};
use crate::numeric::quadrature;

impl Curve {
    /// The law of `factor` times this time.
    pub fn stretched(mut self, factor: f64) -> Self {
        self.pieces.iter_mut().for_each(|piece| piece.scale(factor, 1.0));
        self
    }

    /// The law of a time that follows this one with the given chance, and is 0 otherwise.
    pub fn with_chance(mut self, chance: f64) -> Self {
        self.pieces.iter_mut().for_each(|piece| piece.scale(1.0, chance));
        self
    }

    /// The nearest function that never rises, by pooling neighbours that do.
    pub fn levelled(&self) -> Self {
        // Each pool is (start, end, area).
        let mut pools: Vec<(f64, f64, f64)> = Vec::new();
        let height = |(start, end, area): (f64, f64, f64)| area / (end - start);
        for piece in &self.pieces {
            let time =
                |step: usize| piece.start + (piece.end - piece.start) * step as f64 / STEPS as f64;
            for (start, end) in (0..STEPS).map(|step| (time(step), time(step + 1))) {
                let mut pool = (start, end, piece.area_to(end) - piece.area_to(start));
                while let Some(before) = pools.pop_if(|before| height(*before) < height(pool)) {
                    pool = (before.0, end, before.2 + pool.2);
                }
                pools.push(pool);
            }
        }
        let middle =
            |&pool: &(f64, f64, f64)| ((pool.0 + pool.1) / 2.0, height(pool).clamp(0.0, 1.0));
        let first = pools.first().map(|pool| (0.0, middle(pool).1));
        Self::through(&first.into_iter().chain(pools.iter().map(middle)).collect::<Vec<_>>())
    }

    /// E[X] and E[X²].
    pub fn moments(&self) -> [f64; 2] {
        let areas = self.pieces.iter().flat_map(|piece| {
            quadrature::gauss(piece.start, piece.end)
                .map(|(t, weight)| (t, weight * piece.value(t)))
        });
        areas.fold([0.0; 2], |[mean, square], (t, area)| [mean + area, square + 2.0 * t * area])
    }

    /// The masses at 0, `step`, 2 `step`, … when each time is shared between its two neighbours so as
    /// to keep the mean.
    pub fn on_grid(&self, step: f64, points: usize) -> Vec<f64> {
        let mut areas = vec![0.0; points];
        for piece in &self.pieces {
            let mut before = piece.area_to(piece.start);
            for (cell, area) in areas.iter_mut().enumerate().skip((piece.start / step) as usize) {
                let end = piece.end.min((cell + 1) as f64 * step);
                let after = piece.area_to(end);
                (*area, before) = (*area + after - before, after);
                if end == piece.end {
                    break;
                }
            }
        }
        let mut beyond = 1.0;
        areas
            .into_iter()
            .map(|area| std::mem::replace(&mut beyond, area / step) - area / step)
            .collect()
    }
}
