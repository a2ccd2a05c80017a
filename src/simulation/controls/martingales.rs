//! The state of a run as a vector X, and sums over its draws whose mean is 0.

use crate::simulation::sampling::Surprise;
use pulp::{Simd, WithSimd};

/// The most coordinates, the constant included, and the most kinds of draw.
pub(super) const MAX_COORDINATES: usize = 32;
pub(super) const MAX_SLOTS: usize = 64;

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

    /// Counts a draw. X must not yet show it.
    #[inline(always)]
    pub fn count(&mut self, slot: Slot, Surprise { size, variance }: Surprise, now: f64) {
        self.squares[slot.index()] += size * size - variance;
        let vectors = self.vectors;
        vectors.dispatch(AddRow { martingales: self, slot, size, now });
    }

    /// Moves the clock's zero to `origin`.
    pub fn rebase(&mut self, origin: f64) {
        self.base.iter_mut().zip(&self.rates).for_each(|(base, rate)| *base -= rate * origin);
    }

    /// Ends a stretch, and adds its controls to `row`.
    ///
    /// The draws change a product Xⱼ Xₖ by Σ uⱼ Xₖ + Σ uₖ Xⱼ, beyond what was to be expected. Taking its
    /// whole change off that leaves a control that does not depend on where the stretch was cut.
    pub fn take(&mut self, drawn: &[Slot], now: f64, row: &mut Vec<f64>) {
        let (coordinates, start, products) = (self.start.len(), &self.start, &self.products);
        let end: Vec<f64> = (0..coordinates).map(|k| self.base[k] - self.rates[k] * now).collect();
        for j in 1..coordinates {
            let change = |k: usize| end[j] * end[k] - start[j] * start[k];
            row.push(change(0));
            row.extend((1..j).map(|k| products[j][k] + products[k][j] - change(k)));
            row.push(2.0 * products[j][j] + self.squares[j] - change(j));
        }
        for slot in drawn.iter().map(|slot| slot.index()) {
            let alone = if slot < coordinates { 1 } else { coordinates };
            row.extend_from_slice(&self.products[slot][..alone]);
            row.push(std::mem::take(&mut self.squares[slot]));
            self.products[slot].fill(0.0);
        }
        self.start = end;
    }
}

/// Adds u X to the sums of a slot.
struct AddRow<'a> {
    martingales: &'a mut Martingales,
    slot: Slot,
    size: f64,
    now: f64,
}

impl WithSimd for AddRow<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Martingales { base, rates, products, start, .. } = self.martingales;
        let (base, rates) = (S::as_simd_f64s(base).0, S::as_simd_f64s(rates).0);
        let sums = S::as_mut_simd_f64s(&mut products[self.slot.index()]).0;
        let (size, now) = (simd.splat_f64s(self.size), simd.splat_f64s(self.now));
        for at in 0..start.len().div_ceil(S::F64_LANES).min(sums.len()) {
            let state = simd.sub_f64s(base[at], simd.mul_f64s(rates[at], now));
            sums[at] = simd.add_f64s(sums[at], simd.mul_f64s(size, state));
        }
    }
}
