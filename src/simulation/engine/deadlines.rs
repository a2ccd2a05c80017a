//! Items in the order of their times.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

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
pub(super) struct Deadlines<T> {
    first: Option<Deadline<T>>,
    rest: BinaryHeap<Deadline<T>>,
}

impl<T> Default for Deadlines<T> {
    fn default() -> Self {
        Self { first: None, rest: BinaryHeap::new() }
    }
}

impl<T: Copy> Deadlines<T> {
    /// The earliest time, or infinity.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.first.map_or(f64::INFINITY, |first| first.time)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.rest.len() + usize::from(self.first.is_some())
    }

    #[inline(always)]
    pub fn push(&mut self, time: f64, item: T) {
        match self.first {
            None => self.first = Some(Deadline { time, item }),
            Some(first) => self.push_beside(first, Deadline { time, item }),
        }
    }

    #[inline(never)]
    fn push_beside(&mut self, first: Deadline<T>, new: Deadline<T>) {
        let (early, late) = if new.time < first.time { (new, first) } else { (first, new) };
        self.first = Some(early);
        self.rest.push(late);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let next = if self.rest.is_empty() { None } else { self.second() };
        std::mem::replace(&mut self.first, next).map(|first| first.item)
    }

    #[inline(never)]
    fn second(&mut self) -> Option<Deadline<T>> {
        self.rest.pop()
    }

    pub fn iter(&self) -> impl Iterator<Item = Deadline<T>> {
        self.first.iter().chain(&self.rest).copied()
    }

    /// Keeps the entries for which `keep` says so. It may change their times.
    pub fn retain(&mut self, keep: impl FnMut(&mut Deadline<T>) -> bool) {
        let mut all = std::mem::take(&mut self.rest).into_vec();
        all.extend(self.first);
        all.retain_mut(keep);
        self.rest = all.into();
        self.first = self.rest.pop();
    }

    /// Moves the clock's zero to `origin`.
    pub fn rebase(&mut self, origin: f64) {
        if self.rest.is_empty() {
            self.first.iter_mut().for_each(|first| first.time -= origin);
        } else {
            self.retain(|entry| {
                entry.time -= origin;
                true
            });
        }
    }
}
