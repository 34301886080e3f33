//! Unit propagation with two watched literals (Moskewicz et al., 2001).
//!
//! Invariant: once the journal has been read to its end, a clause with a false watched literal has a
//! true one that is no younger. So no unit or conflicting clause goes unnoticed, and backtracking has
//! nothing to repair.
//!
//! A variable has four lists of watches, by the event that can make the literal false. An entry of the
//! journal scans only the lists that it may concern, and visits only the clauses whose literal it is
//! the one to falsify.

use super::atom::{Atom, Kind};
use super::clauses::Clauses;
use super::journal::{Cause, Narrowing};
use crate::Domains;
use crate::context::Store;

/// The lists of a variable. The literals of each become false only when: the minimum rises,
const ON_MIN: usize = 0;
/// the maximum falls,
const ON_MAX: usize = 1;
/// the domain shrinks into a value or a range that they forbid,
const ON_FIXED: usize = 2;
/// or any value goes.
const ON_REMOVAL: usize = 3;

/// Has the clause that starts at `clause` visited when `literal` becomes false.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub(super) literal: Atom,
    /// Another literal of the clause. While it is true, the clause need not be looked at.
    pub(super) blocker: Atom,
    pub(super) clause: u32,
    /// The blocker is all the rest of the clause.
    pub(super) is_binary: bool,
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    lists: Vec<[Vec<Watch>; 4]>,
    /// For each variable, a bit for each list that may have a watch. Most have none, and this is in the
    /// cache when they are not.
    in_use: Vec<u8>,
    /// The word that each small domain had at the start, by which a literal's list is chosen.
    words: Vec<u64>,
}

impl Watches {
    /// Makes room for the variables that are new in `domains`.
    pub(super) fn cover(&mut self, domains: &Domains) {
        let var_count = domains.var_count();
        self.words.extend_from_slice(&domains.stored_words()[self.words.len()..]);
        self.lists.resize_with(var_count, Default::default);
        self.in_use.resize(var_count, 0);
    }

    #[inline]
    pub(super) fn add(&mut self, watch: Watch) {
        let literal = watch.literal;
        let list = match literal.kind {
            Kind::In => list_of_mask(literal.mask(), self.words[literal.id()]),
            Kind::AtMost => ON_MIN,
            Kind::AtLeast => ON_MAX,
            Kind::Outside => ON_FIXED,
            Kind::Within => ON_REMOVAL,
        };
        self.lists[literal.id()][list].push(watch);
        self.in_use[literal.id()] |= 1 << list;
    }

    /// Drops those of one variable's watches whose clauses start at `first` or later.
    pub(super) fn remove_of(&mut self, id: usize, first: u32) {
        for list in &mut self.lists[id] {
            list.retain(|watch| watch.clause < first);
        }
    }

    /// Drops the watches of the clauses that start at `first` or later.
    pub(super) fn remove_from(&mut self, first: u32) {
        for list in self.lists.iter_mut().flatten().filter(|list| list.capacity() > 0) {
            list.retain(|watch| watch.clause < first);
            // Watches wander, and each list would otherwise keep the most room that it ever needed.
            if list.capacity() > 4 * list.len() + 16 {
                list.shrink_to(2 * list.len());
            }
        }
    }
}

/// The list for the literal `mask` of a small domain that was `root` at the start.
#[inline]
fn list_of_mask(mask: u64, root: u64) -> usize {
    let (allowed, forbidden) = (root & mask, root & !mask);
    // Whether every bit of `low` is below every bit of `high`.
    let is_below = |low: u64, high: u64| u64::BITS - low.leading_zeros() <= high.trailing_zeros();
    // A mask that amounts to `x <= c` is false only once the minimum has risen, one for `x >= c` once the
    // maximum has fallen, and one for `x != c` once the variable is fixed.
    if is_below(allowed, forbidden) {
        ON_MIN
    } else if is_below(forbidden, allowed) {
        ON_MAX
    } else if forbidden.is_power_of_two() {
        ON_FIXED
    } else {
        ON_REMOVAL
    }
}

/// Every literal of the clause that starts here is false.
pub(super) struct Falsified(pub(super) u32);

impl Clauses {
    /// Visits the clauses whose watched literal the entry at `position` made false. Adds to `work`.
    #[inline]
    pub(super) fn propagate_entry(
        &mut self,
        store: &mut Store,
        position: usize,
        work: &mut u64,
    ) -> Result<(), Falsified> {
        let entry = &store.kept_journal().entries[position];
        let id = entry.id as usize;
        match entry.narrowing {
            Narrowing::Word { before, after } => {
                // This entry removed the last of the literal's values. If it had none before, an earlier
                // entry has dealt with it.
                let is_falsified =
                    |literal: Atom, _: &Store| literal.mask() & after == 0 && literal.mask() & before != 0;
                let events = [
                    (ON_MIN, before.trailing_zeros() != after.trailing_zeros()),
                    (ON_MAX, before.leading_zeros() != after.leading_zeros()),
                    (ON_FIXED, after.is_power_of_two()),
                    (ON_REMOVAL, true),
                ];
                for (list, has_happened) in events {
                    if has_happened {
                        self.scan(store, id, list, work, is_falsified)?;
                    }
                }
                Ok(())
            }
            Narrowing::Range { before: (min, max), low, high } => {
                // `x <= c` and `x >= c` become false when the opposite bound passes over `c`.
                let is_passed = |literal: Atom, _: &Store| (low..=high).contains(&literal.data);
                if low == min {
                    self.scan(store, id, ON_MIN, work, is_passed)?;
                } else if high == max {
                    self.scan(store, id, ON_MAX, work, is_passed)?;
                }
                // A literal that forbids a range is false once both bounds are inside it, which no hole
                // brings about. This test and the next read the present domains, which may be ahead of the
                // entry.
                if low == min || high == max {
                    self.scan(store, id, ON_FIXED, work, |literal, store| literal.is_false(&store.domains))?;
                }
                self.scan(store, id, ON_REMOVAL, work, |literal, store| {
                    literal.data <= high && literal.high() >= low && literal.is_false(&store.domains)
                })
            }
        }
    }

    /// Revises the clause of each watch in one list whose literal `is_falsified`.
    #[inline(always)]
    fn scan(
        &mut self,
        store: &mut Store,
        id: usize,
        list: usize,
        work: &mut u64,
        is_falsified: impl Fn(Atom, &Store) -> bool,
    ) -> Result<(), Falsified> {
        if self.watches.in_use[id] & (1 << list) == 0 {
            return Ok(());
        }
        // The list is taken out, because moving a watch adds to the lists.
        let mut watches = std::mem::take(&mut self.watches.lists[id][list]);
        // Passing over a watch is far cheaper than visiting its clause, and is charged as such.
        *work += watches.len() as u64 / 8;
        let mut result = Ok(());
        let mut next = 0;
        while let Some(watch) = watches.get_mut(next) {
            if !is_falsified(watch.literal, store) || watch.blocker.is_true(&store.domains) {
                next += 1;
                continue;
            }
            *work += 2;
            if !watch.is_binary && self.move_watch(store, watch) {
                // The last watch takes this place, and is looked at next.
                watches.swap_remove(next);
                continue;
            }
            // All literals but the blocker are false, or the blocker is true.
            if watch.blocker.is_false(&store.domains) {
                result = Err(Falsified(watch.clause));
                break;
            }
            let imposed = store.impose(watch.blocker, Cause::Clause(watch.clause));
            debug_assert!(imposed.is_ok(), "a literal that is not false can be made true");
            next += 1;
        }
        // A watch may have moved to another literal of this very list.
        let slot = &mut self.watches.lists[id][list];
        if !slot.is_empty() {
            watches.append(slot);
        }
        if watches.is_empty() {
            self.watches.in_use[id] &= !(1 << list);
        }
        *slot = watches;
        result
    }

    /// Watches another literal that is not false, if the clause needs one and has one. Otherwise the
    /// watch stays, with the other watched literal as its blocker. Returns whether it moved.
    #[inline(always)]
    fn move_watch(&mut self, store: &Store, watch: &mut Watch) -> bool {
        let header = watch.clause as usize;
        let length = self.arena[header].id();
        let literals = &mut self.arena[header + 1..][..length];
        // The watched literals are the first two. The false one goes second, where it can be replaced.
        if literals[0] == watch.literal {
            literals.swap(0, 1);
        }
        watch.blocker = literals[0];
        if watch.blocker.is_true(&store.domains) {
            return false;
        }
        let Some(offset) = literals[2..].iter().position(|literal| !literal.is_false(&store.domains)) else {
            return false;
        };
        literals.swap(1, offset + 2);
        self.watches.add(Watch { literal: literals[1], ..*watch });
        true
    }
}
