//! Zones: sets of times with bounds on their differences, as difference-bound matrices.
//!
//! Times are whole numbers of ticks, so that a zone is empty exactly or not at all.

/// The most variables of a zone. Variable 0 is the start of the epoch.
pub(super) const VARIABLES: usize = 8;
pub(super) const UNBOUNDED: i64 = i64::MAX / 4;

/// A point in time: a variable plus some ticks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Moment {
    pub variable: usize,
    pub ticks: i64,
}

impl Moment {
    pub fn of(variable: usize) -> Self {
        Self { variable, ticks: 0 }
    }

    pub fn plus(self, ticks: i64) -> Self {
        Self { ticks: self.ticks + ticks, ..self }
    }
}

/// Entry (i, j) is the most that xᵢ − xⱼ can be. A zone is in normal form, and has a volume.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Zone([[i64; VARIABLES]; VARIABLES]);

impl Default for Zone {
    fn default() -> Self {
        Self(std::array::from_fn(|i| std::array::from_fn(|j| if i == j { 0 } else { UNBOUNDED })))
    }
}

fn sum(a: i64, b: i64) -> i64 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b }
}

impl Zone {
    /// The part in which `early` is no later than `late`, if that has a volume.
    pub fn ordered(mut self, early: Moment, late: Moment) -> Option<Self> {
        let (i, j, most) = (early.variable, late.variable, late.ticks - early.ticks);
        if most >= self.0[i][j] {
            return Some(self);
        }
        if sum(most, self.0[j][i]) <= 0 {
            return None;
        }
        let from_late = self.0[j];
        for row in &mut self.0 {
            let through = sum(row[i], most);
            row.iter_mut()
                .zip(from_late)
                .for_each(|(bound, on)| *bound = sum(through, on).min(*bound));
        }
        Some(self)
    }

    /// The projection on these moments, which become the variables 0, 1, ….
    pub fn projected(&self, moments: &[Moment]) -> Self {
        let mut zone = Self::default();
        for (row, a) in zone.0.iter_mut().zip(moments) {
            for (bound, b) in row.iter_mut().zip(moments) {
                *bound = sum(self.0[a.variable][b.variable], a.ticks - b.ticks);
            }
        }
        zone
    }

    /// The least and the most that a variable can be.
    pub fn range(&self, variable: usize) -> (i64, i64) {
        (-self.0[0][variable], self.0[variable][0])
    }

    /// The projection along `variable`, cut into the parts in which that has the same lower end and
    /// the same upper end, if any.
    pub fn split(&self, variable: usize) -> Vec<(Self, Moment, Option<Moment>)> {
        let others = || (0..VARIABLES).filter(move |&other| other != variable);
        let lower = |other| Moment { variable: other, ticks: -self.0[other][variable] };
        let upper = |other| Moment { variable: other, ticks: self.0[variable][other] };
        let lows: Vec<Moment> = others().map(lower).filter(|end| end.ticks != -UNBOUNDED).collect();
        let highs: Vec<Moment> = others().map(upper).filter(|end| end.ticks != UNBOUNDED).collect();
        let mut rest = self.clone();
        for other in others() {
            (rest.0[other][variable], rest.0[variable][other]) = (UNBOUNDED, UNBOUNDED);
        }
        let mut parts = Vec::new();
        for &low in &lows {
            let latest =
                lows.iter().try_fold(rest.clone(), |zone, &other| zone.ordered(other, low));
            let Some(zone) = latest else { continue };
            for &high in &highs {
                let earliest =
                    highs.iter().try_fold(zone.clone(), |zone, &other| zone.ordered(high, other));
                parts.extend(earliest.map(|zone| (zone, low, Some(high))));
            }
            parts.extend(highs.is_empty().then_some((zone, low, None)));
        }
        parts
    }
}
