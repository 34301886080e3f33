//! The store of clauses, and which learned ones to forget.
//!
//! All literals lie in one arena: first the model's clauses, then the learned ones. Clauses are added
//! with their two watched literals in front. They are forgotten only at the root, where none is a
//! reason, so the arena can be compacted freely. Those with a low LBD (Audemard and Simon, 2009) stay
//! while there is room, and the others by their activity (Eén and Sörensson, 2003).

use std::collections::BTreeMap;

use super::atom::{Atom, Kind};
use super::watches::{Watch, Watches};
use crate::Domains;

/// The most bytes that the learned clauses of one engine take, with their watches, give or take the
/// last clause. The vectors that hold them may reserve as much again.
pub const CLAUSE_MEMORY: usize = 128 << 20;

/// A clause with at most this many distinct levels is forgotten only for want of memory.
const CORE_LBD: u32 = 3;

/// How many clauses are learned before the first reduction, and how many more before each next one.
const FIRST_REDUCTION: usize = 2000;
const REDUCTION_GROWTH: usize = 100;

/// What each conflict leaves of the weight of those before it.
const ACTIVITY_DECAY: f32 = 0.999;

/// Activities are scaled down when the bump passes this, long before an `f32` overflows.
const MAX_BUMP: f32 = 1e20;

/// What is known about a learned clause.
#[derive(Clone, Copy)]
struct Learned {
    start: u32,
    lbd: u32,
    activity: f32,
}

#[derive(Clone)]
pub(super) struct Clauses {
    /// Each clause is a header and then its literals. A header has the shape of an atom, so that it
    /// shares their cache line: its `id` is the length and its `data` the position in `learned`.
    pub(super) arena: Vec<Atom>,
    pub(super) watches: Watches,
    /// Where the learned clauses start in the arena.
    first_learned: usize,
    learned: Vec<Learned>,
    /// A proof's numbers for the learned clauses that it may forget, by where they start.
    proof_numbers: BTreeMap<u32, u64>,
    /// What a clause's activity gains by taking part in a conflict.
    bump: f32,
    /// The number of learned clauses at which the next reduction is due.
    reduce_at: usize,
    reduction_interval: usize,
    pub(super) memory_limit: usize,
    pub(super) forgotten: u64,
}

impl Clauses {
    pub(super) fn new() -> Self {
        Self {
            arena: Vec::new(),
            watches: Watches::default(),
            first_learned: 0,
            learned: Vec::new(),
            proof_numbers: BTreeMap::new(),
            bump: 1.0,
            reduce_at: FIRST_REDUCTION,
            reduction_interval: FIRST_REDUCTION,
            memory_limit: CLAUSE_MEMORY,
            forgotten: 0,
        }
    }

    #[inline]
    pub(super) fn literals(&self, start: u32) -> &[Atom] {
        let header = start as usize;
        &self.arena[header + 1..][..self.arena[header].id()]
    }

    /// Stores a clause of at least two literals, and returns where it starts. Without an `lbd` it is
    /// the model's, and must come before any that is learned.
    pub(super) fn add(&mut self, literals: &[Atom], lbd: Option<u32>) -> u32 {
        let start = self.arena.len() as u32;
        // The header is no literal, and its kind means nothing.
        self.arena.push(Atom::new(literals.len(), Kind::In, self.learned.len() as i64));
        self.arena.extend_from_slice(literals);
        match lbd {
            Some(lbd) => self.learned.push(Learned { start, lbd, activity: self.bump }),
            None => self.first_learned = self.arena.len(),
        }
        let is_binary = literals.len() == 2;
        for (literal, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watches.add(Watch { literal, blocker, clause: start, is_binary });
        }
        start
    }

    pub(super) fn set_proof_number(&mut self, start: u32, number: u64) {
        self.proof_numbers.insert(start, number);
    }

    /// The number of learned clauses.
    pub(super) fn learned_count(&self) -> usize {
        self.learned.len()
    }

    /// Forgets all but the first `count` learned clauses. None of the others may be a reason.
    pub(super) fn truncate(&mut self, count: usize) {
        let Some(first) = self.learned.get(count).map(|clause| clause.start) else { return };
        // A clause is watched by its first two literals, so only the lists of their variables need a look.
        let watched = |clause: &Learned| [0, 1].map(|place| self.literals(clause.start)[place].id());
        let mut ids: Vec<usize> = self.learned[count..].iter().flat_map(watched).collect();
        ids.sort_unstable();
        ids.dedup();
        for id in ids {
            self.watches.remove_of(id, first);
        }
        self.learned.truncate(count);
        self.arena.truncate(first as usize);
    }

    /// Notes that a clause took part in a conflict.
    #[inline]
    pub(super) fn bump_activity(&mut self, start: u32) {
        if start as usize >= self.first_learned {
            let index = self.arena[start as usize].data as usize;
            self.learned[index].activity += self.bump;
        }
    }

    /// Makes later conflicts count for more.
    pub(super) fn decay(&mut self) {
        self.bump /= ACTIVITY_DECAY;
        if self.bump > MAX_BUMP {
            for clause in &mut self.learned {
                clause.activity /= self.bump;
            }
            self.bump = 1.0;
        }
    }

    /// The memory that a learned clause of this length takes, with its header and its two watches.
    fn bytes_of(literals: usize) -> usize {
        (literals + 1) * size_of::<Atom>() + 2 * size_of::<Watch>() + size_of::<Learned>()
    }

    /// The memory that the learned clauses take.
    pub(super) fn bytes(&self) -> usize {
        let literals = self.arena.len() - self.first_learned - self.learned.len();
        literals * size_of::<Atom>() + self.learned.len() * Self::bytes_of(0)
    }

    pub(super) fn is_reduction_due(&self) -> bool {
        self.learned.len() >= self.reduce_at || self.bytes() >= self.memory_limit
    }

    /// At the root's fixpoint: forgets the less useful learned clauses, and simplifies the others.
    /// Returns the proof's numbers for those that are gone.
    pub(super) fn reduce(&mut self, domains: &Domains) -> Vec<u64> {
        let mut old_numbers = std::mem::take(&mut self.proof_numbers);
        let mut kept = std::mem::take(&mut self.learned);
        let before = kept.len();
        self.retain_most_useful(&mut kept);

        // The learned part of the arena is built afresh, so every start and every watch in it changes.
        let offset = self.first_learned;
        self.watches.remove_from(offset as u32);
        let old = self.arena.split_off(offset);
        let mut open = Vec::new();
        for clause in kept {
            let header = clause.start as usize - offset;
            let literals = &old[header + 1..][..old[header].id()];
            if literals.iter().any(|literal| literal.is_true(domains)) {
                continue;
            }
            // At a fixpoint, a clause that is not satisfied has two literals that are not false.
            open.clear();
            open.extend(literals.iter().filter(|literal| !literal.is_false(domains)));
            if open.len() >= 2 {
                let start = self.add(&open, Some(clause.lbd));
                if let Some(number) = old_numbers.remove(&clause.start) {
                    self.proof_numbers.insert(start, number);
                }
                let last = self.learned.len() - 1;
                self.learned[last].activity = clause.activity;
            }
        }
        self.forgotten += (before - self.learned.len()) as u64;
        self.reduction_interval += REDUCTION_GROWTH;
        self.reduce_at = self.learned.len() + self.reduction_interval;
        old_numbers.into_values().collect()
    }

    /// Keeps the core clauses and the more active half of the others, as far as half the memory limit
    /// allows. They end up in the order of the arena.
    fn retain_most_useful(&self, learned: &mut Vec<Learned>) {
        let is_core = |clause: &Learned| clause.lbd <= CORE_LBD;
        // The core comes first, and within each part the most active.
        learned.sort_unstable_by(|a, b| is_core(b).cmp(&is_core(a)).then(b.activity.total_cmp(&a.activity)));
        let core = learned.partition_point(is_core);
        let wanted = core + (learned.len() - core) / 2;

        let mut room = self.memory_limit / 2;
        let mut fitting = 0;
        for clause in learned.iter() {
            let bytes = Self::bytes_of(self.literals(clause.start).len());
            if bytes > room {
                break;
            }
            room -= bytes;
            fitting += 1;
        }
        learned.truncate(wanted.min(fitting));
        learned.sort_unstable_by_key(|clause| clause.start);
    }
}
