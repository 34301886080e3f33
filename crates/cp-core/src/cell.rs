//! Reversible cells: state that returns to its earlier value on backtracking.
//!
//! A cell is saved at most once per level: it carries the stamp of the level that last saved it.
//! The root's stamp is 0, so nothing is saved there.

use std::fmt;
use std::marker::PhantomData;

mod sealed {
    pub trait Word: Copy {
        fn to_word(self) -> u64;
        fn from_word(word: u64) -> Self;
    }
}

/// What a [`Cell`] can hold: `bool`, `u32`, `u64`, `usize`, `i64` or `f64`.
pub trait CellValue: sealed::Word {}

macro_rules! cell_value {
    ($($type:ty: $to:expr, $from:expr;)*) => {$(
        impl CellValue for $type {}
        impl sealed::Word for $type {
            #[inline]
            fn to_word(self) -> u64 {
                $to(self)
            }
            #[inline]
            fn from_word(word: u64) -> Self {
                $from(word)
            }
        }
    )*};
}

cell_value! {
    bool: u64::from, |word| word != 0;
    u32: u64::from, |word| word as u32;
    u64: |value| value, |word| word;
    usize: |value| value as u64, |word| word as usize;
    i64: i64::cast_unsigned, u64::cast_signed;
    f64: f64::to_bits, f64::from_bits;
}

/// The handle of one reversible value. Anyone with the handle can read it, so a propagator can
/// also publish advice to a brancher through one.
///
/// The default handle is a placeholder until [`Setup::cell`](crate::Setup::cell) gives a real one;
/// using it panics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell<T> {
    index: u32,
    value: PhantomData<T>,
}

impl<T> Default for Cell<T> {
    fn default() -> Self {
        Self { index: u32::MAX, value: PhantomData }
    }
}

impl<T> fmt::Debug for Cell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cell{}", self.index)
    }
}

/// The handle of an array of reversible values. The default is empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cells<T> {
    first: Cell<T>,
    len: u32,
}

impl<T> Cells<T> {
    /// The cell at `index`.
    ///
    /// # Panics
    /// If `index` is out of range.
    #[inline]
    pub fn at(&self, index: usize) -> Cell<T> {
        assert!(index < self.len(), "cell index out of range");
        Cell { index: self.first.index + index as u32, value: PhantomData }
    }

    /// The number of cells.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// A cell's value, and the stamp of the level that last saved it.
#[derive(Clone, Copy)]
struct Slot {
    word: u64,
    stamp: u64,
}

/// The storage of all cells, with their part of the trail.
#[derive(Clone, Default)]
pub(crate) struct CellStore {
    slots: Vec<Slot>,
    trail: Vec<(u32, Slot)>,
}

impl CellStore {
    pub(crate) fn allocate<T: CellValue>(&mut self, count: usize, initial: T) -> Cells<T> {
        let start = self.slots.len();
        assert!(count < u32::MAX as usize - start, "more than 2^32 reversible cells");
        self.slots.resize(start + count, Slot { word: initial.to_word(), stamp: 0 });
        Cells { first: Cell { index: start as u32, value: PhantomData }, len: count as u32 }
    }

    #[inline]
    pub(crate) fn get<T: CellValue>(&self, cell: Cell<T>) -> T {
        T::from_word(self.slots[cell.index as usize].word)
    }

    #[inline]
    pub(crate) fn set<T: CellValue>(&mut self, cell: Cell<T>, value: T, stamp: u64) {
        let slot = &mut self.slots[cell.index as usize];
        if slot.stamp != stamp {
            self.trail.push((cell.index, *slot));
        }
        *slot = Slot { word: value.to_word(), stamp };
    }

    #[inline]
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub(crate) fn undo(&mut self, mark: usize) {
        for &(index, slot) in self.trail[mark..].iter().rev() {
            self.slots[index as usize] = slot;
        }
        self.trail.truncate(mark);
    }
}
