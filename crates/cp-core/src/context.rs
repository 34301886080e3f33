//! What a running propagator can do: read domains, narrow them, and keep reversible state.

use std::ops::Deref;

use crate::domain::{Change, Wipeout};
use crate::learning::{Cause, Journal};
use crate::queue::Queue;
use crate::value_set::Repr;
use crate::{Cell, CellValue, Decision, Domains, IntVar, Restriction, Stop, ValueSet};

/// Propagation cannot go on. Pass it up with `?`; [`Context::fail`] makes one.
#[derive(Debug)]
pub struct Conflict(());

impl Conflict {
    pub(crate) fn new() -> Self {
        Self(())
    }
}

/// Everything that propagation changes.
#[derive(Clone)]
pub(crate) struct Store {
    pub(crate) domains: Domains,
    pub(crate) queue: Queue,
    pub(crate) stop: Stop,
    /// The running propagator gave up because `stop` was due: its `Conflict` proves nothing.
    pub(crate) interrupted: bool,
    /// The ids of the variables that the last conflict was blamed on.
    pub(crate) blamed: Vec<u32>,
    /// Kept only by an engine that learns.
    pub(crate) journal: Option<Box<Journal>>,
}

/// The propagator of a [detached](Context::detached) context, which only narrows and never looks it up.
const NO_PROPAGATOR: usize = usize::MAX;

/// What a propagator sees while it runs. It reads like the current [`Domains`].
///
/// Each narrowing method takes any `i64`, does nothing if there is nothing to remove, and returns a
/// [`Conflict`] if no value would be left.
pub struct Context<'a> {
    store: &'a mut Store,
    propagator: usize,
    /// The block of watches where `next_changed` last found one.
    block: usize,
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn new(store: &'a mut Store, propagator: usize) -> Self {
        Self { store, propagator, block: 0 }
    }

    /// For narrowing from outside any propagator.
    #[inline]
    pub(crate) fn detached(store: &'a mut Store) -> Self {
        Self::new(store, NO_PROPAGATOR)
    }

    /// Applies one operation to a stored variable: in its `plain` form, or in the one that is `recorded`.
    #[inline(always)]
    fn narrow<A, B>(
        &mut self,
        id: usize,
        (first, second): (A, B),
        plain: impl FnOnce(&mut Domains, usize, A, B) -> Result<Change, Wipeout>,
        recorded: impl FnOnce(&mut Store, usize, A, B) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        if self.store.journal.is_some() {
            return recorded(self.store, id, first, second);
        }
        let change = plain(&mut self.store.domains, id, first, second).map_err(|Wipeout| Conflict(()))?;
        if change != Change::NONE {
            self.store.queue.wake(id, change);
        }
        Ok(())
    }

    /// Removes the values below `min`.
    #[inline]
    pub fn set_min(&mut self, var: IntVar, min: i64) -> Result<(), Conflict> {
        if min <= self.min(var) { Ok(()) } else { self.keep_range(var, min, i64::MAX) }
    }

    /// Removes the values above `max`.
    #[inline]
    pub fn set_max(&mut self, var: IntVar, max: i64) -> Result<(), Conflict> {
        if max >= self.max(var) { Ok(()) } else { self.keep_range(var, i64::MIN, max) }
    }

    /// Removes all values but `value`.
    #[inline]
    pub fn assign(&mut self, var: IntVar, value: i64) -> Result<(), Conflict> {
        self.keep_range(var, value, value)
    }

    /// Removes the values outside `low..=high`.
    pub fn keep_range(&mut self, var: IntVar, low: i64, high: i64) -> Result<(), Conflict> {
        let (low, high) = if var.is_negated() { (high, low) } else { (low, high) };
        self.narrow(var.id(), (var.inward(low), var.inward(high)), Domains::clip, Store::clip_recorded)
    }

    /// Removes `value`.
    #[inline]
    pub fn remove(&mut self, var: IntVar, value: i64) -> Result<(), Conflict> {
        if self.contains(var, value) { self.remove_range(var, value, value) } else { Ok(()) }
    }

    /// Removes the values in `low..=high`.
    pub fn remove_range(&mut self, var: IntVar, low: i64, high: i64) -> Result<(), Conflict> {
        let (low, high) = if var.is_negated() { (high, low) } else { (low, high) };
        self.narrow(var.id(), (var.inward(low), var.inward(high)), Domains::cut, Store::cut_recorded)
    }

    /// Removes all values but `from + i` for each bit `i` of `bits`.
    #[inline]
    pub fn keep_word(&mut self, var: IntVar, from: i64, bits: u64) -> Result<(), Conflict> {
        self.narrow(
            var.id(),
            (var.window(from), var.orient(bits)),
            Domains::clip_window,
            Store::clip_window_recorded,
        )
    }

    /// Clears the bits of [`stored_words()[id]`](Domains::stored_words) that are not in `bits`. It is
    /// inlined whole, so that it uses whatever instructions its caller has enabled.
    #[inline(always)]
    #[doc(hidden)]
    pub fn keep_stored_word(&mut self, id: usize, bits: u64) -> Result<(), Conflict> {
        if self.store.journal.is_some() {
            return self.store.mask_recorded(id, bits);
        }
        let change = self.store.domains.mask_small(id, bits).map_err(|Wipeout| Conflict(()))?;
        if change != Change::NONE {
            self.store.queue.wake(id, change);
        }
        Ok(())
    }

    /// Removes `from + i` for each bit `i` of `bits`.
    #[inline]
    pub fn remove_word(&mut self, var: IntVar, from: i64, bits: u64) -> Result<(), Conflict> {
        self.narrow(
            var.id(),
            (var.window(from), var.orient(bits)),
            Domains::cut_window,
            Store::cut_window_recorded,
        )
    }

    /// Removes the values that are not in `set`.
    pub fn keep(&mut self, var: IntVar, set: &ValueSet) -> Result<(), Conflict> {
        match &set.0 {
            Repr::Word { from, bits } => self.keep_word(var, *from, *bits),
            Repr::Ranges(ranges) => {
                // The bounds move first, and then each gap between two ranges goes.
                self.keep_range(var, ranges[0].0, ranges[ranges.len() - 1].1)?;
                ranges.windows(2).try_for_each(|pair| self.remove_range(var, pair[0].1 + 1, pair[1].0 - 1))
            }
        }
    }

    /// Removes the values that are in `set`.
    pub fn exclude(&mut self, var: IntVar, set: &ValueSet) -> Result<(), Conflict> {
        match &set.0 {
            Repr::Word { from, bits } => self.remove_word(var, *from, *bits),
            Repr::Ranges(ranges) => {
                ranges.iter().try_for_each(|&(low, high)| self.remove_range(var, low, high))
            }
        }
    }

    /// Removes the values that `decision` forbids.
    #[inline]
    pub fn apply(&mut self, decision: &Decision) -> Result<(), Conflict> {
        let var = decision.var();
        match decision.restriction() {
            Restriction::Equal(value) => self.assign(var, *value),
            Restriction::NotEqual(value) => self.remove(var, *value),
            Restriction::AtMost(value) => self.set_max(var, *value),
            Restriction::AtLeast(value) => self.set_min(var, *value),
            Restriction::In(set) => self.keep(var, set),
            Restriction::NotIn(set) => self.exclude(var, set),
        }
    }

    /// Reports that the constraint has no solution in the current domains: `return ctx.fail()`.
    #[inline]
    pub fn fail<T>(&self) -> Result<T, Conflict> {
        Err(Conflict(()))
    }

    /// Names a variable at the heart of the conflict about to be returned, for variable orders that
    /// learn from fails. Without it, every watched variable takes the blame.
    #[inline]
    pub fn blame(&mut self, var: IntVar) {
        self.store.blamed.push(var.id() as u32);
    }

    /// Labels the deductions that follow in this call, and its failure. [`Reason::hint`](crate::Reason::hint)
    /// gives the label back, which saves looking for the part of the constraint that was at work.
    #[inline]
    pub fn hint(&mut self, label: u32) {
        if let Some(journal) = &mut self.store.journal
            && let Cause::Propagator { hint, .. } = &mut journal.cause
        {
            *hint = label;
        }
    }

    /// Reports that the constraint holds whatever values remain, so that the propagator sleeps until
    /// backtracking: `return ctx.entailed()`.
    #[inline]
    pub fn entailed(&mut self) -> Result<(), Conflict> {
        self.store.queue.entail(self.propagator);
        Ok(())
    }

    /// Sets a reversible cell.
    #[inline]
    pub fn set<T: CellValue>(&mut self, cell: Cell<T>, value: T) {
        self.store.domains.store(cell, value);
    }

    /// Takes the number of a watch that has fired, in no promised order.
    ///
    /// Every watch is reported on the first run, and then whenever it has fired since it was last
    /// taken, by the propagator's own changes too. One may also be reported for a change that
    /// backtracking has undone.
    #[inline]
    pub fn next_changed(&mut self) -> Option<usize> {
        let start = self.block;
        let blocks = self.changed_blocks();
        // The search resumes where it last found one, and wraps round for watches that have fired since.
        let block = (start..blocks.len()).chain(0..start).find(|&block| blocks[block] != 0)?;
        let bit = blocks[block].trailing_zeros() as usize;
        blocks[block] &= blocks[block] - 1;
        self.block = block;
        Some(64 * block + bit)
    }

    /// Takes the watches `64 * block..64 * block + 64` that have fired, as a word.
    /// See [`next_changed`](Self::next_changed).
    #[inline]
    pub fn take_changed(&mut self, block: usize) -> u64 {
        self.changed_blocks().get_mut(block).map_or(0, std::mem::take)
    }

    #[inline]
    fn changed_blocks(&mut self) -> &mut [u64] {
        let queue = &mut self.store.queue;
        let entry = &queue.entries[self.propagator];
        &mut queue.changed[entry.first_word as usize..][..entry.watch_count.div_ceil(64) as usize]
    }

    /// Gives up if the search is to stop; the engine does not take that for a fail. Call it with `?`
    /// every millisecond or so of a long computation. It may read the clock.
    pub fn checkpoint(&mut self) -> Result<(), Conflict> {
        let is_journal_full = self.store.journal.as_ref().is_some_and(|journal| journal.is_full());
        self.store.interrupted |= is_journal_full || self.store.stop.is_due();
        if self.store.interrupted { self.fail() } else { Ok(()) }
    }

    /// The search's stop signal, for a subroutine. Call [`checkpoint`](Self::checkpoint) after it.
    pub fn stop(&self) -> &Stop {
        &self.store.stop
    }
}

impl Deref for Context<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        &self.store.domains
    }
}
