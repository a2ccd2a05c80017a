//! Items in the order of their times.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

#[derive(Debug, Clone, Copy)]
pub(super) struct Deadline<T> {
    pub time: f64,
    pub item: T,
}

/// The earliest is the greatest.
impl<T> Ord for Deadline<T> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        // Times are negative only by rounding, which as signed bits keeps them first.
        (other.time.to_bits() as i64).cmp(&(self.time.to_bits() as i64))
    }
}

impl<T> PartialOrd for Deadline<T> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Deadline<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Deadline<T> {}

/// A heap whose first entry is kept apart, so that a single server never touches the rest.
#[derive(Debug, Clone)]
#[repr(C)]
pub(super) struct Deadlines<T> {
    /// Its time is infinite while there is none.
    first: Deadline<T>,
    len: usize,
    rest: BinaryHeap<Deadline<T>>,
}

impl<T: Default> Default for Deadlines<T> {
    fn default() -> Self {
        let first = Deadline { time: f64::INFINITY, item: T::default() };
        Self { first, len: 0, rest: BinaryHeap::new() }
    }
}

impl<T: Copy> Deadlines<T> {
    /// The earliest time, or infinity.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.first.time
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn push(&mut self, time: f64, item: T) {
        self.len += 1;
        if self.len == 1 {
            self.first = Deadline { time, item };
        } else {
            self.push_beside(time, item);
        }
    }

    #[inline(never)]
    fn push_beside(&mut self, time: f64, item: T) {
        let (first, new) = (self.first, Deadline { time, item });
        self.first = select_unpredictable(time < first.time, new, first);
        self.rest.push(select_unpredictable(time < first.time, first, new));
    }

    /// Takes out the earliest, of which there must be one.
    #[inline(always)]
    pub fn pop(&mut self) -> T {
        let item = self.first.item;
        self.len -= 1;
        if self.len == 0 {
            self.first.time = f64::INFINITY;
        } else {
            self.promote();
        }
        item
    }

    #[inline(never)]
    fn promote(&mut self) {
        self.first = self.rest.pop().unwrap_or(Deadline { time: f64::INFINITY, ..self.first });
    }

    pub fn iter(&self) -> impl Iterator<Item = Deadline<T>> {
        (self.len > 0).then_some(self.first).into_iter().chain(self.rest.iter().copied())
    }

    /// Keeps the entries for which `keep` says so. It may change their times.
    pub fn retain(&mut self, keep: impl FnMut(&mut Deadline<T>) -> bool) {
        let mut all = std::mem::take(&mut self.rest).into_vec();
        all.extend((self.len > 0).then_some(self.first));
        all.retain_mut(keep);
        (self.len, self.rest) = (all.len(), all.into());
        self.promote();
    }

    /// Moves the clock's zero to `origin`.
    pub fn rebase(&mut self, origin: f64) {
        if self.rest.is_empty() {
            self.first.time -= origin;
        } else {
            self.retain(|entry| {
                entry.time -= origin;
                true
            });
        }
    }
}
