//! A table with an entry for each ordered pair of cities.

use std::ops::{Index, IndexMut};

/// Read as `table[from][to]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Square<T> {
    side: usize,
    entries: Vec<T>,
}

impl<T: Copy> Square<T> {
    pub(crate) fn from_fn(side: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(side * side);
        for from in 0..side {
            entries.extend((0..side).map(|to| entry(from, to)));
        }
        Self { side, entries }
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.side, |from, to| self[to][from])
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = T> {
        self.entries.iter().copied()
    }
}

impl<T> Index<usize> for Square<T> {
    type Output = [T];

    #[inline]
    fn index(&self, from: usize) -> &[T] {
        &self.entries[from * self.side..][..self.side]
    }
}

impl<T> IndexMut<usize> for Square<T> {
    #[inline]
    fn index_mut(&mut self, from: usize) -> &mut [T] {
        &mut self.entries[from * self.side..][..self.side]
    }
}
