//! Counts a conflict-driven search's work against the limits, and reports it.

use cp_core::Rng;
use cp_core::learning::{Atom, SHARED_LBD};

use crate::Statistics;
use crate::run::{Pace, Shared, SharedView, Tick};

/// A clause of a low LBD is worth telling other engines of if it has at most this many literals.
const SHARED_LENGTH: usize = 12;

/// What a solver needs of the thread that it runs on.
pub(crate) struct Meter<'m, 'a> {
    pub(crate) shared: &'m Shared<'a>,
    /// The thread's place among those that report.
    pub(crate) slot: usize,
    pub(crate) statistics: &'m mut Statistics,
    pub(crate) rng: &'m mut Rng,
    pub(crate) pace: &'m mut Pace,
    /// Whether conflicts count as fails. In the tree, the nodes that they close do.
    pub(crate) counts_fails: bool,
    /// Collects the clauses for other engines, if there are any.
    pub(crate) outbox: Option<&'m mut Vec<Box<[Atom]>>>,
}

impl Meter<'_, '_> {
    #[inline]
    pub(crate) fn must_stop(&mut self) -> bool {
        match self.pace.tick() {
            Tick::Nothing => return self.shared.stop.is_cancelled(),
            Tick::Look => {}
            Tick::Report => self.shared.report(self.slot, self.statistics),
        }
        self.shared.is_stopped()
    }

    #[inline]
    pub(super) fn count_node(&mut self, depth: usize) {
        if self.shared.admit_nodes(1) {
            self.statistics.nodes += 1;
            self.statistics.max_depth = self.statistics.max_depth.max(depth as u64);
        }
    }

    pub(super) fn count_conflict(&mut self) {
        self.statistics.learned += 1;
        if self.counts_fails {
            self.statistics.fails += 1;
            self.shared.count_fails(1);
        }
    }

    /// Passes a clause on to the other engines, if it is a good one.
    pub(super) fn share(&mut self, clause: &[Atom], lbd: u32) {
        // A clause of one literal becomes a fact at the root, and is passed on with those.
        if let Some(outbox) = &mut self.outbox
            && lbd <= SHARED_LBD
            && (2..=SHARED_LENGTH).contains(&clause.len())
        {
            outbox.push(clause.into());
        }
    }

    pub(super) fn note_clause_bytes(&mut self, bytes: usize) {
        self.statistics.clause_bytes = self.statistics.clause_bytes.max(bytes as u64);
    }
}
