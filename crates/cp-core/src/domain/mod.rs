//! The domains of all variables, and the trail that restores them.
//!
//! A domain always knows its bounds and its size, and is never empty: an operation that would empty
//! it reports that instead. Its initial width picks how its holes are kept:
//!
//! | width | holes |
//! |---|---|
//! | up to 64 | one word inside the domain |
//! | up to 4096 | a bitset, allocated at the first hole |
//! | more | a list of ranges, allocated at the first hole |
//!
//! `members` answers questions about stored variables, `narrow` changes them, and `read` is the
//! public face, which sees through views.

pub(crate) mod bits;
mod holes;
mod members;
mod narrow;
mod read;
mod stored;

pub(crate) use narrow::{Change, Wipeout};

use crate::cell::{Cell, CellStore, CellValue, Cells};
use crate::names::Names;
use crate::{IntVar, ModelError};
use holes::Holes;

/// The widest domain whose holes are a bitset.
const BITSET_WIDTH: u64 = 4096;

/// The part of a domain that the trail saves.
#[derive(Clone, Copy)]
struct State {
    min: i64,
    max: i64,
    size: u64,
    /// Of a small domain: bit `i` is set when `base + i` is a member.
    bits: u64,
    /// The level that last saved this state.
    stamp: u64,
}

/// How the holes of a domain are kept.
#[derive(Clone, Copy)]
enum Shape {
    /// Made with at most 64 values. Its members are [`State::bits`].
    Small,
    /// Has never had a hole. The number of words of its bitset, or 0 when it is too wide for one.
    Solid(u32),
    /// Bit `i` is set when `base + i` is no hole, whatever the bounds.
    Bitset(Cells<u64>),
    /// Its list in [`Holes`].
    Wide(u32),
}

#[derive(Clone, Copy)]
struct Domain {
    state: State,
    /// The value that bit 0 of its word or bitset stands for.
    base: i64,
    shape: Shape,
}

/// What a small domain was before one change.
#[derive(Clone, Copy)]
struct SavedWord {
    index: u32,
    /// Counting the bits again would be slower than saving their number.
    size: u32,
    bits: u64,
}

/// A point of the trail to come back to: the length of each part, and the stamp of the level there.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    states: usize,
    words: usize,
    cells: usize,
    holes: usize,
    stamp: u64,
}

/// The current domains of a model's variables, and its reversible cells: all that a propagator, a
/// ranking or a brancher can read. No domain is ever empty.
///
/// Asking about a variable of another model may panic; [`Model::check_vars`](crate::Model::check_vars) tells.
#[derive(Clone)]
pub struct Domains {
    vars: Vec<Domain>,
    /// A copy of each state's `bits`, dense enough to stay in the fastest cache.
    words: Vec<u64>,
    /// The index of a large domain, and its state before a level first changed it.
    trail: Vec<(u32, State)>,
    small_trail: Vec<SavedWord>,
    cells: CellStore,
    holes: Holes,
    /// The current level's stamp: 0 at the root, and never used twice.
    stamp: u64,
    last_stamp: u64,
    model: u32,
    pub(crate) names: Names,
}

impl Domains {
    pub(crate) fn new(model: u32) -> Self {
        let mut domains = Self {
            vars: Vec::new(),
            words: Vec::new(),
            trail: Vec::new(),
            small_trail: Vec::new(),
            cells: CellStore::default(),
            holes: Holes::default(),
            stamp: 0,
            last_stamp: 0,
            model,
            names: Names::default(),
        };
        // Stored variable 0 is the constant 0, of which every constant is a view.
        domains.add(0, 0);
        domains
    }

    /// Domains of the same model, with its cells and names, that have only the constant.
    pub(crate) fn without_vars(&self) -> Self {
        Self {
            cells: self.cells.clone(),
            names: self.names.clone(),
            last_stamp: self.last_stamp,
            ..Self::new(self.model)
        }
    }

    pub(crate) fn add(&mut self, min: i64, max: i64) -> IntVar {
        let size = max.abs_diff(min) + 1;
        // Windows usually start at 0, and then need no shift.
        let base = if min >= 0 && max < 64 { 0 } else { min };
        let (shape, bits) = match size {
            0..=64 => (Shape::Small, bits::span(min - base, max - base)),
            65..=BITSET_WIDTH => (Shape::Solid(size.div_ceil(64) as u32), 0),
            _ => (Shape::Solid(0), 0),
        };
        self.vars.push(Domain { state: State { min, max, size, bits, stamp: 0 }, base, shape });
        self.words.push(bits);
        IntVar::stored(self.vars.len() - 1, self.model)
    }

    pub(crate) fn zero(&self) -> IntVar {
        IntVar::stored(0, self.model)
    }

    pub(crate) fn check_vars(&self, vars: &[IntVar]) -> Result<(), ModelError> {
        let is_own = |var: &IntVar| var.model == self.model && var.id() < self.vars.len();
        if vars.iter().all(is_own) { Ok(()) } else { Err(ModelError::ForeignVariable) }
    }

    pub(crate) fn allocate<T: CellValue>(&mut self, count: usize, initial: T) -> Cells<T> {
        self.cells.allocate(count, initial)
    }

    #[inline]
    pub(crate) fn store<T: CellValue>(&mut self, cell: Cell<T>, value: T) {
        self.cells.set(cell, value, self.stamp);
    }

    #[inline]
    pub(crate) fn open_level(&mut self) -> Mark {
        let mark = Mark {
            states: self.trail.len(),
            words: self.small_trail.len(),
            cells: self.cells.mark(),
            holes: self.holes.mark(),
            stamp: self.stamp,
        };
        // A fresh stamp matches no state or cell, so each is saved at its first change on this level.
        self.last_stamp += 1;
        self.stamp = self.last_stamp;
        mark
    }

    #[inline]
    pub(crate) fn restore(&mut self, mark: Mark) {
        // Each trail is undone latest first, so that the oldest copy of a domain is the one that stays.
        for &(index, state) in self.trail[mark.states..].iter().rev() {
            self.vars[index as usize].state = state;
        }
        self.trail.truncate(mark.states);
        for position in (mark.words..self.small_trail.len()).rev() {
            let SavedWord { index, size, bits } = self.small_trail[position];
            self.set_small(index as usize, bits, size);
        }
        self.small_trail.truncate(mark.words);
        self.cells.undo(mark.cells);
        self.holes.undo(mark.holes);
        self.stamp = mark.stamp;
    }
}
