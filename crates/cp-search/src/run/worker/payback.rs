//! Decides when the tree is worth following with an engine that learns.
//!
//! Learning runs on credit. It is granted a small share of the tree's own work, and earns the work that
//! it saves. That is measured: one refuted sub-tree in so many is searched all the same.

use crate::Learning;
use crate::observe::NodeId;
use crate::run::tree::Tree;

/// The fails before learning is first tried, so that an easy search pays nothing for it.
const FIRST_FAILS: u64 = 1000;

/// Learning is granted one part in this many of the tree's work.
const GRANTED_SHARE: u64 = 32;

/// The credit with which it resumes after running out: long enough for its clauses to start to pay.
const TRIAL_WORK: i64 = 1 << 20;

/// One refutation in this many is audited. It is odd, so as not to keep step with binary choices.
const AUDIT_INTERVAL: u64 = 31;

/// An audit ends early when it has shown a saving of this many times the trial's credit.
const AMPLE: i64 = 16;

/// A refuted sub-tree that is being searched: the current slot of the fork at `level`.
#[derive(Clone, Copy)]
struct Audit {
    level: usize,
    fork: NodeId,
    slot: usize,
}

#[derive(Clone)]
pub(super) struct Payback {
    mode: Learning,
    /// The work that learning may still take. It pauses below 0, and resumes at `TRIAL_WORK`.
    credit: i64,
    is_running: bool,
    /// The tree engine's work that has been accounted for.
    work_seen: u64,
    refutations: u64,
    audit: Option<Audit>,
}

impl Payback {
    pub(super) fn new(mode: Learning) -> Self {
        Self { mode, credit: TRIAL_WORK, is_running: false, work_seen: 0, refutations: 0, audit: None }
    }

    /// Starts from the credit that an earlier search has left.
    pub(super) fn with_credit(self, credit: i64) -> Self {
        Self { credit: credit.saturating_add(TRIAL_WORK), ..self }
    }

    /// How far the credit is above the one that a search starts with.
    pub(super) fn credit(&self) -> i64 {
        self.credit - TRIAL_WORK
    }

    pub(super) fn never() -> Self {
        Self::new(Learning::Off)
    }

    #[inline]
    pub(super) fn is_off(&self) -> bool {
        self.mode == Learning::Off
    }

    /// Whether to ask about the current node. `work` is all that the tree's engine has done.
    pub(super) fn is_due(&mut self, fails: u64, work: u64, tree: &Tree) -> bool {
        if self.mode != Learning::Adaptive {
            return self.mode == Learning::Always;
        }
        let fresh = work - self.work_seen;
        if let Some(Audit { level, fork, slot }) = self.audit {
            self.work_seen = work;
            // Closing this sub-tree would have saved this work, and it stands for a whole interval of them.
            self.credit += (fresh * AUDIT_INTERVAL) as i64;
            let is_inside =
                level < tree.height() && tree.on_path(level).id == fork && tree.on_path(level).cursor == slot;
            if is_inside && self.credit < AMPLE * TRIAL_WORK {
                return false;
            }
            self.audit = None;
        } else {
            // The remainder stays unseen, so that many small nodes still add up to a grant.
            self.work_seen += fresh - fresh % GRANTED_SHARE;
            self.credit += (fresh / GRANTED_SHARE) as i64;
        }
        let needed = if self.is_running { 0 } else { TRIAL_WORK };
        self.is_running = fails >= FIRST_FAILS && self.credit >= needed;
        self.is_running
    }

    pub(super) fn spend(&mut self, work: u64) {
        self.credit -= work as i64;
    }

    /// Whether to close the current slot of the fork at `level`, which is refuted, or to audit it.
    pub(super) fn accepts(&mut self, level: usize, tree: &Tree) -> bool {
        self.refutations += 1;
        if self.mode == Learning::Adaptive
            && self.refutations.is_multiple_of(AUDIT_INTERVAL)
            && self.credit < AMPLE * TRIAL_WORK
        {
            let fork = tree.on_path(level);
            self.audit = Some(Audit { level, fork: fork.id, slot: fork.cursor });
        }
        self.audit.is_none()
    }
}
