//! Each narrowing above the root, in order and with its cause: the implication graph's nodes.
//!
//! The undo trail cannot serve, since it has no causes and saves a large domain once a level. An entry
//! of a large domain moves one bound or removes one run of members, so one operation may make several.
//! The entries of a variable are chained, latest first.

use super::atom::Values;
use crate::Domains;

/// The position of the placeholder that ends every chain. It is before all real entries.
pub(super) const ROOT: u32 = 0;

/// The position of the first real entry.
pub(super) const FIRST_ENTRY: usize = 1;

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
    /// A decision, or at the root a fact. It has no reason.
    Decision,
    /// Where the clause starts in the store.
    Clause(u32),
    /// The propagator with this index, and the [hint](crate::Context::hint) that it last gave.
    Propagator { index: u32, hint: u32 },
}

/// What an entry did.
#[derive(Clone, Copy, Debug)]
pub(super) enum Narrowing {
    /// A small domain's word went from `before` to `after`.
    Word { before: u64, after: u64 },
    /// A large domain with the bounds `before` lost `low..=high`: its bottom, its top or a run of members.
    Range { before: (i64, i64), low: i64, high: i64 },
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

/// One narrowing of the variable `id`.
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

    /// Appends an entry with the current cause, at the head of its variable's chain.
    #[inline(always)]
    pub(super) fn record(&mut self, id: usize, narrowing: Narrowing) {
        // A small domain has at most 63 entries, so only large ones are counted. A chain becomes long when
        // its length passes the limit, and `pop_to` undoes that at the same length.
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
        for entry in self.entries.drain(FIRST_ENTRY..) {
            let id = entry.id as usize;
            self.latest[id] = ROOT;
            self.lengths[id] = 0;
            // Facts below a stand-in root do not hold at the true one, so they are not listed. The domain
            // is saved instead, at the variable's first entry, before it is overwritten.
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
            // A decision that held already makes no entry, so the entries here may be a later level's.
            let is_decided = move |entry: &&Entry| entry.cause == Cause::Decision && entry.level == level;
            let count = self.entries[start as usize..].iter().take_while(is_decided).count();
            start..start + count as u32
        })
    }
}
