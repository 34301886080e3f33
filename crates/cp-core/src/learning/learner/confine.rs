//! Lets a node stand in for the root, as a neighbourhood needs.

use super::Learner;
use crate::learning::journal::FIRST_ENTRY;

impl Learner {
    /// At a fixpoint above the root: has the current node stand in for the root, until [`release`](Self::release).
    ///
    /// Clauses then leave out the decisions so far, which makes them far shorter, but they hold only
    /// below this node. So do the facts, and a refutation.
    pub fn confine(&mut self) {
        assert!(
            !self.is_confined() && self.level() > 0 && self.head == self.journal().entries.len(),
            "not at a fixpoint"
        );
        self.base = self.engine.level();
        self.clauses_outside = self.clauses.learned_count();
        let store = &mut self.engine.model.store;
        if let Some(journal) = &mut store.journal {
            // The path so far becomes facts of level 0, which analysis leaves out of its clauses.
            journal.true_root = Some(Vec::new());
            journal.level_starts.clear();
            journal.absorb(&store.domains);
        }
        self.head = FIRST_ENTRY;
    }

    /// Whether a node stands in for the root.
    #[inline]
    pub fn is_confined(&self) -> bool {
        self.base > 0
    }

    /// Goes back to the true root, and forgets all that was learned while it was confined.
    pub fn release(&mut self) {
        self.backjump(0);
        if !self.is_confined() {
            return;
        }
        let store = &mut self.engine.model.store;
        if let Some(journal) = &mut store.journal {
            journal.absorb(&store.domains);
            // Latest first, so that the oldest copy of each domain, the true root's, is the one that stays.
            for (id, domain) in journal.true_root.take().into_iter().flatten().rev() {
                journal.root[id as usize] = domain;
            }
        }
        self.engine.pop_to(0);
        self.clauses.truncate(self.clauses_outside);
        self.base = 0;
        self.head = FIRST_ENTRY;
        self.conflict = None;
        self.is_refuted = false;
    }
}
