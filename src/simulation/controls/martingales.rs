//! The state of a run as a vector X, and sums over its draws whose mean is 0.

use crate::simulation::sampling::Surprise;

/// The most coordinates, the constant included, and the most kinds of draw.
pub(super) const MAX_COORDINATES: usize = 32;
pub(super) const MAX_SLOTS: usize = 64;
/// Coordinates are worked on this many at once.
const LANES: usize = 8;

/// A coordinate of X, or past those, a kind of draw that moves none. The constant has slot 0, so
/// that also stands for what is not followed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::simulation) struct Slot(pub(super) u8);

impl Slot {
    #[inline(always)]
    pub fn is_followed(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        usize::from(self.0) % MAX_SLOTS
    }
}

#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(in crate::simulation) struct Martingales {
    /// X = `base` − `rates` × time, since work runs down between events.
    base: [f64; MAX_SLOTS],
    rates: [f64; MAX_SLOTS],
    /// For each slot, Σ u X and Σ (u² − Var u) over its draws, where u is the surprise.
    products: [[f64; MAX_COORDINATES]; MAX_SLOTS],
    squares: [f64; MAX_SLOTS],
    /// X at the start of the stretch.
    start: Vec<f64>,
    vectors: pulp::Arch,
}

impl Martingales {
    pub fn new(coordinates: usize) -> Box<Self> {
        let mut base = [0.0; MAX_SLOTS];
        base[0] = 1.0;
        Box::new(Self {
            base,
            rates: [0.0; MAX_SLOTS],
            products: [[0.0; MAX_COORDINATES]; MAX_SLOTS],
            squares: [0.0; MAX_SLOTS],
            start: vec![0.0; coordinates],
            vectors: pulp::Arch::new(),
        })
    }

    #[inline(always)]
    pub fn shift(&mut self, slot: Slot, by: f64) {
        self.base[slot.index()] += by;
    }

    /// From `now` on, the coordinate falls at this rate.
    #[inline(always)]
    pub fn set_rate(&mut self, slot: Slot, rate: f64, now: f64) {
        let old = std::mem::replace(&mut self.rates[slot.index()], rate);
        self.shift(slot, (rate - old) * now);
    }

    /// Counts a drawn time. X must not yet show it.
    #[inline(always)]
    pub fn count_time(&mut self, slot: Slot, surprise: Surprise, now: f64) {
        self.squares[slot.index()] += surprise.size * surprise.size - surprise.variance;
        self.count(slot, surprise.size, now);
    }

    /// Counts any surprise. X must not yet show it.
    #[inline(always)]
    pub fn count(&mut self, slot: Slot, surprise: f64, now: f64) {
        let (base, rates) = (self.base.as_chunks::<LANES>().0, self.rates.as_chunks::<LANES>().0);
        let sums = self.products[slot.index()].as_chunks_mut::<LANES>().0;
        let (chunks, late) = (self.start.len().div_ceil(LANES), surprise * now);
        self.vectors.dispatch(
            #[inline(always)]
            move || {
                for ((sums, base), rates) in sums.iter_mut().zip(base).zip(rates).take(chunks) {
                    *sums =
                        std::array::from_fn(|k| sums[k] + (surprise * base[k] - late * rates[k]));
                }
            },
        );
    }

    /// Moves the clock's zero to `origin`.
    pub fn rebase(&mut self, origin: f64) {
        self.base.iter_mut().zip(&self.rates).for_each(|(base, rate)| *base -= rate * origin);
    }

    /// Ends a stretch, and adds its controls to `row`: the sums of each of the `drawn` slots, and the
    /// change in every product of two coordinates.
    pub fn take(&mut self, drawn: &[Slot], now: f64, row: &mut Vec<f64>) {
        let coordinates = self.start.len();
        for slot in drawn.iter().map(|slot| slot.index()) {
            row.extend_from_slice(&self.products[slot][..coordinates]);
            row.push(std::mem::take(&mut self.squares[slot]));
            self.products[slot].fill(0.0);
        }
        let end: Vec<f64> = (0..coordinates).map(|k| self.base[k] - self.rates[k] * now).collect();
        for j in 1..coordinates {
            row.extend((0..=j).map(|k| end[j] * end[k] - self.start[j] * self.start[k]));
        }
        self.start = end;
    }
}
