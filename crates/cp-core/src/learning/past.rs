//! The domains as they were just before an entry of the journal, and which entry made a statement true.
//!
//! Nothing is undone. A question costs a step for each later entry of its variable, usually none.

use super::atom::{Exclusion, Values};
use super::journal::{Journal, Narrowing, ROOT};
use crate::Domains;
use crate::domain::bits::{realign, span};

/// An exclusion that does not hold at the root, and the position of the entry that made it hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    pub(crate) position: u32,
    pub(crate) values: Values,
}

/// Since when an exclusion holds.
pub(super) enum Since {
    Root,
    Entry(Premise),
    /// It does not hold even now.
    Never,
}

/// The domains before the entry at `position`.
#[derive(Clone, Copy)]
pub(super) struct Past<'a> {
    pub(super) domains: &'a Domains,
    pub(super) journal: &'a Journal,
    pub(super) position: u32,
}

impl Past<'_> {
    /// What has happened to a variable since, latest first.
    #[inline]
    fn later(&self, id: usize) -> impl Iterator<Item = Narrowing> {
        let chain = self.journal.chain(id);
        chain.take_while(|&(position, _)| position >= self.position).map(|(_, entry)| entry.narrowing)
    }

    /// The holes that a large domain has got since.
    fn later_holes(&self, id: usize) -> impl Iterator<Item = (i64, i64)> {
        self.later(id).filter_map(|narrowing| match narrowing {
            Narrowing::Range { before: (min, max), low, high } if min < low && high < max => {
                Some((low, high))
            }
            _ => None,
        })
    }

    /// The word of a small domain.
    #[inline]
    pub(super) fn word(&self, id: usize) -> u64 {
        if self.journal.latest[id] < self.position {
            return self.domains.stored_words()[id];
        }
        // The chain runs latest first, so its last link is the first change since, which saved the word.
        match self.later(id).last() {
            Some(Narrowing::Word { before, .. }) => before,
            _ => 0,
        }
    }

    #[inline]
    pub(super) fn bounds(&self, id: usize) -> (i64, i64) {
        if self.journal.latest[id] < self.position {
            return self.domains.stored_bounds(id);
        }
        match (self.later(id).last(), self.domains.small_base(id)) {
            (Some(Narrowing::Word { before, .. }), Some(base)) => bounds_of_word(before, base),
            (Some(Narrowing::Range { before, .. }), _) => before,
            _ => self.domains.stored_bounds(id),
        }
    }

    /// The members among `from..from + 64`.
    #[inline]
    pub(super) fn window(&self, id: usize, from: i64) -> u64 {
        if let Some(base) = self.domains.small_base(id) {
            return realign(self.word(id), base, from);
        }
        let mut bounds = self.domains.stored_bounds(id);
        // The past domain is the present holes within the past bounds, with the later holes filled in
        // again. Those held only members when they were made.
        let mut holes = 0;
        for narrowing in self.later(id) {
            if let Narrowing::Range { before, low, high } = narrowing {
                bounds = before;
                if before.0 < low && high < before.1 {
                    holes |= span(low.saturating_sub(from), high.saturating_sub(from));
                }
            }
        }
        self.domains.window_within(id, bounds, from) | holes
    }

    /// Of a large domain: the smallest member from `value` on, which is at most the maximum.
    pub(super) fn ceiling(&self, id: usize, value: i64) -> i64 {
        let bounds = self.bounds(id);
        if value <= bounds.0 {
            return bounds.0;
        }
        // The answer is either no hole even now, or lies in a hole that was made since.
        let never_a_hole = self.domains.ceiling_within(id, bounds, value);
        let holes = self.later_holes(id).filter(|&(_, high)| high >= value);
        holes.fold(never_a_hole, |least, (low, _)| least.min(low.max(value)))
    }

    /// Of a large domain: the largest member up to `value`, which is at least the minimum.
    pub(super) fn floor(&self, id: usize, value: i64) -> i64 {
        let bounds = self.bounds(id);
        if value >= bounds.1 {
            return bounds.1;
        }
        let never_a_hole = self.domains.floor_within(id, bounds, value);
        let holes = self.later_holes(id).filter(|&(low, _)| low <= value);
        holes.fold(never_a_hole, |most, (_, high)| most.max(high.min(value)))
    }

    /// Of a large domain: the end of some consecutive members that start at `member`.
    pub(super) fn stretch_end(&self, id: usize, member: i64) -> i64 {
        match self.later_holes(id).find(|&(low, high)| (low..=high).contains(&member)) {
            Some((_, high)) => high,
            None => self.domains.run_end_within(id, self.bounds(id), member),
        }
    }

    /// Finds the entry that removed the last of the excluded values, whether or not it is a later one.
    #[inline(always)]
    pub(super) fn locate(&self, exclusion: Exclusion) -> Since {
        let id = exclusion.id as usize;
        match exclusion.values {
            Values::Mask(mask) if mask & self.domains.stored_words()[id] != 0 => Since::Never,
            Values::Mask(mask) => {
                // All the values are gone now, so the latest entry that still found one removed the last.
                let mut position = self.journal.latest[id];
                while position != ROOT {
                    let entry = &self.journal.entries[position as usize];
                    if matches!(entry.narrowing, Narrowing::Word { before, .. } if before & mask != 0) {
                        return Since::Entry(Premise { position, values: exclusion.values });
                    }
                    position = entry.previous;
                }
                Since::Root
            }
            Values::Range(low, high) => self.locate_range(id, low, high),
        }
    }

    /// The same for a large domain: the latest entry that removed a member in `low..=high`.
    fn locate_range(&self, id: usize, low: i64, high: i64) -> Since {
        let root = self.journal.root[id];
        if low > high || high < root.min || low > root.max {
            return Since::Root;
        }
        if self.domains.meets(id, low, high) {
            return Since::Never;
        }
        for (position, entry) in self.journal.chain(id) {
            let Narrowing::Range { before, low: first, high: last } = entry.narrowing else { continue };
            let (from, until) = (low.max(first), high.min(last));
            if from > until {
                continue;
            }
            // A bound may have passed over values that were holes already.
            let is_hole = before.0 < first && last < before.1;
            let has_member = is_hole
                || from == before.0
                || until == before.1
                || self.domains.ceiling_within(id, before, from) <= until;
            if has_member {
                return Since::Entry(Premise { position, values: root.opened(low, high) });
            }
        }
        Since::Root
    }
}

/// The smallest and the largest value of a word that is not empty.
#[inline]
pub(super) fn bounds_of_word(word: u64, base: i64) -> (i64, i64) {
    (base + i64::from(word.trailing_zeros()), base + 63 - i64::from(word.leading_zeros()))
}
