//! Each narrowing above the root, in order and with its cause: the implication graph's nodes.
//!
//! The undo trail cannot serve, since it has no causes and saves a large domain once a level. An entry
//! of a large domain moves one bound or removes one run of members, so one operation may make several.
//! The entries of a variable are chained, latest first.

use super::atom::{Atom, Kind, Values};
use crate::context::Store;
use crate::domain::bits::{realign, runs, span};
use crate::domain::{Change, Wipeout};
use crate::{Conflict, Domains};

/// The position of the placeholder that ends every chain. It is before all real entries.
pub(super) const ROOT: u32 = 0;

/// The entries beyond which propagation gives up, besides some for each variable. Only bounds that
/// creep across a wide domain make so many.
const MOST_ENTRIES: usize = 1 << 21;
const ENTRIES_PER_VARIABLE: usize = 64;

/// A question about the past walks a variable's later entries, so analysing a chain of them takes
/// quadratic time. A chain longer than this is not analysed.
const LONGEST_CHAIN: u32 = 1024;

/// Why a domain was narrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Decision,
    /// Where the clause starts in the store.
    Clause(u32),
    Propagator {
        index: u32,
        hint: u32,
    },
}

/// What an entry did.
#[derive(Clone, Copy, Debug)]
pub(super) enum Narrowing {
    Word {
        before: u64,
        after: u64,
    },
    /// A large domain with the bounds `before` lost `low..=high`: its bottom, its top or a run of members.
    Range {
        before: (i64, i64),
        low: i64,
        high: i64,
    },
}

impl Narrowing {
    /// Values that are all gone after it, among them those that it removed.
    pub(super) fn removed(self) -> Values {
        match self {
            Self::Word { before, after } => Values::Mask(before & !after),
            Self::Range { before: (min, _), low, high } if low == min => Values::Range(i64::MIN, high),
            Self::Range { before: (_, max), low, high } if high == max => Values::Range(low, i64::MAX),
            Self::Range { low, high, .. } => Values::Range(low, high),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) narrowing: Narrowing,
    pub(super) cause: Cause,
    pub(super) id: u32,
    /// The position of the variable's entry before this one.
    pub(super) previous: u32,
    pub(super) level: u32,
}

/// A domain at the root, without the holes of a large one.
#[derive(Clone, Copy)]
pub(super) struct RootDomain {
    pub(super) min: i64,
    pub(super) max: i64,
    /// Empty for a large domain.
    pub(super) word: u64,
    /// Whether it is in [`Journal::narrowed_at_root`].
    pub(super) is_listed: bool,
}

impl RootDomain {
    /// Values of a large domain. A range that reaches one of its ends is left open there: it is a bound.
    #[inline]
    pub(super) fn opened(self, low: i64, high: i64) -> Values {
        Values::Range(
            if low <= self.min { i64::MIN } else { low },
            if high >= self.max { i64::MAX } else { high },
        )
    }

    fn of(domains: &Domains, id: usize) -> Self {
        let (min, max) = domains.stored_bounds(id);
        Self { min, max, word: domains.stored_words()[id], is_listed: false }
    }
}

#[derive(Clone)]
pub(crate) struct Journal {
    pub(super) entries: Vec<Entry>,
    /// The position of each variable's last entry.
    pub(super) latest: Vec<u32>,
    /// The number of entries of each large domain, and how many of those numbers are above [`LONGEST_CHAIN`].
    lengths: Vec<u32>,
    long_chains: usize,
    pub(super) root: Vec<RootDomain>,
    /// The variables whose root domains have shrunk since this list was last taken.
    pub(super) narrowed_at_root: Vec<u32>,
    /// While a node stands in for the root: the domains of `root` that have been overwritten, oldest first.
    pub(super) true_root: Option<Vec<(u32, RootDomain)>>,
    /// Where each level above the root starts in `entries`.
    pub(super) level_starts: Vec<u32>,
    /// The cause of whatever is narrowed next.
    pub(crate) cause: Cause,
    /// The variable that the last narrowing would have left without a value.
    pub(super) wiped_out: Option<u32>,
}

impl Journal {
    pub(super) fn new(domains: &Domains) -> Self {
        let narrowing = Narrowing::Word { before: 0, after: 0 };
        let placeholder = Entry { narrowing, cause: Cause::Decision, id: 0, previous: ROOT, level: 0 };
        let mut journal = Self {
            entries: vec![placeholder],
            latest: Vec::new(),
            lengths: Vec::new(),
            long_chains: 0,
            root: Vec::new(),
            narrowed_at_root: Vec::new(),
            true_root: None,
            level_starts: Vec::new(),
            cause: Cause::Decision,
            wiped_out: None,
        };
        journal.cover(domains);
        journal
    }

    /// Makes room for the variables that are new in `domains`.
    pub(super) fn cover(&mut self, domains: &Domains) {
        self.latest.resize(domains.var_count(), ROOT);
        self.lengths.resize(domains.var_count(), 0);
        self.root.extend((self.root.len()..domains.var_count()).map(|id| RootDomain::of(domains, id)));
    }

    #[inline(always)]
    fn record(&mut self, id: usize, narrowing: Narrowing) {
        if let Narrowing::Range { .. } = narrowing {
            self.long_chains += usize::from(self.lengths[id] == LONGEST_CHAIN);
            self.lengths[id] += 1;
        }
        let previous = std::mem::replace(&mut self.latest[id], self.entries.len() as u32);
        let level = self.level_starts.len() as u32;
        self.entries.push(Entry { narrowing, cause: self.cause, id: id as u32, previous, level });
    }

    /// Whether some variable has too many entries for reasons to be asked for.
    pub(super) fn has_long_chain(&self) -> bool {
        self.long_chains > 0
    }

    pub(crate) fn is_full(&self) -> bool {
        self.entries.len() > MOST_ENTRIES + ENTRIES_PER_VARIABLE * self.latest.len()
    }

    pub(super) fn open_level(&mut self) {
        self.level_starts.push(self.entries.len() as u32);
    }

    /// Forgets the entries above `level`, which is below the current one.
    pub(super) fn pop_to(&mut self, level: usize) {
        for entry in self.entries.drain(self.level_starts[level] as usize..).rev() {
            let id = entry.id as usize;
            self.latest[id] = entry.previous;
            if let Narrowing::Range { .. } = entry.narrowing {
                self.lengths[id] -= 1;
                self.long_chains -= usize::from(self.lengths[id] == LONGEST_CHAIN);
            }
        }
        self.level_starts.truncate(level);
    }

    /// At the root: takes the entries for facts, which need no reason.
    pub(super) fn absorb(&mut self, domains: &Domains) {
        self.long_chains = 0;
        for entry in self.entries.drain(1..) {
            let id = entry.id as usize;
            self.latest[id] = ROOT;
            self.lengths[id] = 0;
            match &mut self.true_root {
                Some(overwritten) if entry.previous == ROOT => overwritten.push((entry.id, self.root[id])),
                None if !self.root[id].is_listed => self.narrowed_at_root.push(entry.id),
                _ => {}
            }
            self.root[id] = RootDomain { is_listed: true, ..RootDomain::of(domains, id) };
        }
    }

    /// The entries of a variable with their positions, latest first.
    #[inline]
    pub(super) fn chain(&self, id: usize) -> impl Iterator<Item = (u32, &Entry)> {
        let mut next = self.latest[id];
        std::iter::from_fn(move || {
            let position = next;
            if position == ROOT {
                return None;
            }
            let entry = &self.entries[position as usize];
            next = entry.previous;
            Some((position, entry))
        })
    }

    /// The positions of the entries that decisions made. They come first in their levels.
    pub(super) fn decisions(&self) -> impl Iterator<Item = u32> {
        self.level_starts.iter().zip(1..).flat_map(|(&start, level)| {
            let is_decided = move |entry: &&Entry| entry.cause == Cause::Decision && entry.level == level;
            start..start + self.entries[start as usize..].iter().take_while(is_decided).count() as u32
        })
    }
}

/// The narrowing operations of a [`Context`](crate::Context) while a journal is kept.
impl Store {
    /// Records and announces the result of one narrowing that was not void.
    #[inline(always)]
    fn conclude(
        &mut self,
        id: usize,
        result: Result<Change, Wipeout>,
        narrowing: Narrowing,
    ) -> Result<(), Conflict> {
        let Some(journal) = &mut self.journal else { unreachable!("only called while a journal is kept") };
        let Ok(change) = result else {
            journal.wiped_out = Some(id as u32);
            return Err(Conflict::new());
        };
        journal.record(id, narrowing);
        self.queue.wake(id, change);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn mask_recorded(&mut self, id: usize, mask: u64) -> Result<(), Conflict> {
        let before = self.domains.stored_words()[id];
        if before & !mask == 0 {
            return Ok(());
        }
        let result = self.domains.mask_small(id, mask);
        self.conclude(id, result, Narrowing::Word { before, after: before & mask })
    }

    fn raise_min(&mut self, id: usize, min: i64) -> Result<(), Conflict> {
        let before = self.domains.stored_bounds(id);
        if min <= before.0 {
            return Ok(());
        }
        let result = self.domains.clip(id, min, i64::MAX);
        let high = self.domains.stored_bounds(id).0 - 1;
        self.conclude(id, result, Narrowing::Range { before, low: before.0, high })
    }

    fn lower_max(&mut self, id: usize, max: i64) -> Result<(), Conflict> {
        let before = self.domains.stored_bounds(id);
        if max >= before.1 {
            return Ok(());
        }
        let result = self.domains.clip(id, i64::MIN, max);
        let low = self.domains.stored_bounds(id).1 + 1;
        self.conclude(id, result, Narrowing::Range { before, low, high: before.1 })
    }

    /// If the range lies in a hole, the minimum moves before the maximum fails. So the conflict shows
    /// in the bounds, where a propagator that reads only those can explain it.
    #[inline(never)]
    pub(crate) fn clip_recorded(&mut self, id: usize, low: i64, high: i64) -> Result<(), Conflict> {
        let Some(base) = self.domains.small_base(id) else {
            self.raise_min(id, low)?;
            return self.lower_max(id, high);
        };
        let from_low = span(low.saturating_sub(base), 63);
        let up_to_high = span(0, high.saturating_sub(base));
        if self.domains.stored_words()[id] & from_low & up_to_high == 0 {
            self.mask_recorded(id, from_low)?;
        }
        self.mask_recorded(id, from_low & up_to_high)
    }

    #[inline(never)]
    pub(crate) fn cut_recorded(&mut self, id: usize, low: i64, high: i64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, !span(low.saturating_sub(base), high.saturating_sub(base)));
        }
        let before = self.domains.stored_bounds(id);
        if low > high {
            return Ok(());
        } else if low <= before.0 {
            return self.raise_min(id, high.saturating_add(1));
        } else if high >= before.1 {
            return self.lower_max(id, low - 1);
        }
        // Each entry holds members only, so that the past domain can be read off the journal.
        let mut from = low;
        while let Some((low, high)) = self.domains.first_run(id, from, high) {
            let result = self.domains.cut(id, low, high);
            self.conclude(id, result, Narrowing::Range { before, low, high })?;
            from = high + 1;
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn cut_window_recorded(&mut self, id: usize, from: i64, mask: u64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, !realign(mask, from, base));
        }
        let removed = self.domains.window_within(id, self.domains.stored_bounds(id), from) & mask;
        runs(removed).try_for_each(|(first, last)| self.cut_recorded(id, from + first, from + last))
    }

    #[inline(never)]
    pub(crate) fn clip_window_recorded(&mut self, id: usize, from: i64, mask: u64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, realign(mask, from, base));
        }
        let kept = self.domains.window_within(id, self.domains.stored_bounds(id), from) & mask;
        let Some(top) = kept.checked_ilog2() else { return self.raise_min(id, i64::MAX) };
        self.clip_recorded(id, from + i64::from(kept.trailing_zeros()), from + i64::from(top))?;
        self.cut_window_recorded(id, from, !mask)
    }

    /// Makes `atom` true.
    #[inline]
    pub(super) fn impose(&mut self, atom: Atom, cause: Cause) -> Result<(), Conflict> {
        if let Some(journal) = &mut self.journal {
            journal.cause = cause;
        }
        match atom.kind {
            Kind::In => self.mask_recorded(atom.id(), atom.mask()),
            Kind::AtLeast => self.raise_min(atom.id(), atom.data),
            Kind::AtMost => self.lower_max(atom.id(), atom.data),
            Kind::Within => self.clip_recorded(atom.id(), atom.data, atom.high()),
            Kind::Outside => self.cut_recorded(atom.id(), atom.data, atom.high()),
        }
    }

    /// The journal of an engine that learns.
    #[inline]
    pub(super) fn kept_journal(&self) -> &Journal {
        self.journal.as_ref().expect("an engine that learns keeps a journal")
    }

    #[inline]
    pub(super) fn kept_journal_mut(&mut self) -> &mut Journal {
        self.journal.as_mut().expect("an engine that learns keeps a journal")
    }
}
