//! An engine that learns a clause from each conflict, and jumps back to where that clause propagates.
//!
//! A level holds one decision, of one atom or several, and is opened only at a fixpoint. Clauses run before every
//! propagator.

mod confine;
mod conflict;
mod report;

pub use conflict::{Lesson, SHARED_LBD};

use super::analysis::Analysis;
use super::atom::{Atom, Kind};
use super::clauses::Clauses;
use super::explainer::Tally;
use super::journal::{Cause, FIRST_ENTRY, Journal};
use super::past::Premise;
use super::reason::Summand;
use super::reformulation::reformulate;
use super::watches::Falsified;
use crate::{Domains, Engine, IntVar, Model, ModelError, Propagation};

/// How much work on clauses may pass between two looks at the clock.
const WORK_BETWEEN_POLLS: u64 = 1 << 15;

/// An entry of the journal costs this much work, and a unit for so many propagators' watches on its variable.
const WORK_PER_ENTRY: u64 = 4;
const WATCHES_PER_WORK: u64 = 4;

/// An [`Engine`] that learns.
#[derive(Clone)]
pub struct Learner {
    engine: Engine,
    clauses: Clauses,
    analysis: Analysis,
    /// The first entry of the journal that the clauses have not seen.
    head: usize,
    /// The first entry whose reason the witness may lack.
    unreported: usize,
    /// What met the conflict that has not been analysed yet.
    pub(super) conflict: Option<Cause>,
    is_refuted: bool,
    /// While it is confined: the engine's level that stands in for the root, and the number of clauses
    /// learned before. Otherwise the level is 0.
    base: usize,
    clauses_outside: usize,
    orderings: Vec<[IntVar; 3]>,
    clause_work: u64,
    /// The `clause_work` at which the clock is next looked at.
    next_poll: u64,
    pub(super) tally: Tally,
    /// Scratch space for reasons, as is `summands`.
    premises: Vec<Premise>,
    summands: Vec<Summand>,
}

impl Learner {
    /// Takes an engine back to its root, and lets its propagators reformulate themselves.
    pub fn new(mut engine: Engine) -> Result<Self, ModelError> {
        engine.pop_to(0);
        let additions = reformulate(&mut engine.model)?;
        engine.model.store.journal = Some(Box::new(Journal::new(engine.domains())));
        let mut clauses = Clauses::new();
        clauses.watches.cover(engine.domains());
        let mut learner = Self {
            is_refuted: engine.model.failed,
            engine,
            clauses,
            analysis: Analysis::default(),
            head: FIRST_ENTRY,
            unreported: FIRST_ENTRY,
            base: 0,
            clauses_outside: 0,
            conflict: None,
            orderings: additions.orderings,
            clause_work: 0,
            next_poll: 0,
            tally: Tally::default(),
            premises: Vec::new(),
            summands: Vec::new(),
        };
        let mut start = 0;
        for end in additions.ends {
            learner.store_at_root(&additions.literals[start..end], None);
            start = end;
        }
        Ok(learner)
    }

    /// The current domains.
    #[inline]
    pub fn domains(&self) -> &Domains {
        self.engine.domains()
    }

    /// The engine, to check a solution or count its work.
    #[inline]
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The engine, to set cells, reach a propagator or set the stop. It must not be moved or narrowed.
    #[inline]
    pub fn engine_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.engine.level() - self.base
    }

    /// A measure of the effort so far, which is the same in every run.
    #[inline]
    pub fn work(&self) -> u64 {
        self.engine.work() + self.clause_work + self.tally.work
    }

    /// Each [ordering](crate::Reformulation::ordering): its Boolean and its two starts.
    pub fn orderings(&self) -> &[[IntVar; 3]] {
        &self.orderings
    }

    /// Whether the model, with the facts added to it, is known to have no solution.
    #[inline]
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// The bounds of `var` at the root's last fixpoint.
    #[inline]
    pub fn root_bounds(&self, var: IntVar) -> (i64, i64) {
        let root = self.journal().root[var.id()];
        let (a, b) = (var.outward(root.min), var.outward(root.max));
        (a.min(b), a.max(b))
    }

    #[inline]
    fn journal(&self) -> &Journal {
        self.engine.model.store.kept_journal()
    }

    /// Goes to the root and lets `extend` add variables and propagators. It must not post a decision.
    pub fn extend<T>(&mut self, extend: impl FnOnce(&mut Model) -> T) -> T {
        self.backjump(0);
        let result = extend(&mut self.engine.model);
        let store = &mut self.engine.model.store;
        self.clauses.watches.cover(&store.domains);
        if let Some(journal) = &mut store.journal {
            journal.cover(&store.domains);
        }
        result
    }

    /// Goes to the root and adds a clause, which may be forgotten again unless it has one literal.
    pub fn add_clause(&mut self, literals: &[Atom], lbd: u32) {
        self.backjump(0);
        self.store_at_root(literals, Some(lbd));
    }

    /// Simplifies a clause by the root's domains, and stores or imposes what is left. Without an `lbd` it
    /// is the model's, and is never forgotten.
    fn store_at_root(&mut self, literals: &[Atom], lbd: Option<u32>) {
        let store = &mut self.engine.model.store;
        let open = &mut self.analysis.clause;
        open.clear();
        open.extend(literals.iter().filter(|literal| !literal.is_false(&store.domains)));
        // The two watches must be on different literals. Sorting brings those of a variable together, so
        // that its masks can be merged and repeats dropped.
        open.sort_unstable_by_key(|literal| (literal.id, literal.kind as u8, literal.data, literal.high()));
        open.dedup_by(|next, kept| {
            let are_masks = next.id == kept.id && kept.kind == Kind::In;
            if are_masks {
                kept.data |= next.data;
            }
            are_masks || next == kept
        });
        match open[..] {
            _ if open.iter().any(|literal| literal.is_true(&store.domains)) => {}
            [] => self.is_refuted = true,
            [only] => self.is_refuted |= store.impose(only, Cause::Decision).is_err(),
            _ => _ = self.clauses.add(open, lbd),
        }
    }

    /// Opens a level on which all of `atoms` hold, or returns one that is false and opens none. The
    /// engine must be at a fixpoint.
    #[inline]
    pub fn decide(&mut self, atoms: &[Atom]) -> Result<(), Atom> {
        self.engine.push();
        let store = &mut self.engine.model.store;
        store.kept_journal_mut().open_level();
        for &atom in atoms {
            if store.impose(atom, Cause::Decision).is_err() {
                self.backjump(self.level() - 1);
                return Err(atom);
            }
        }
        Ok(())
    }

    /// Undoes the decisions above `level`.
    #[inline]
    pub fn backjump(&mut self, level: usize) {
        if level < self.level() {
            self.engine.pop_to(self.base + level);
            let journal = self.engine.model.store.kept_journal_mut();
            journal.pop_to(level);
            // The level above was opened at a fixpoint, so the clauses have seen every entry that is left.
            self.head = journal.entries.len();
            self.unreported = self.unreported.min(self.head);
            self.conflict = None;
        }
    }

    /// The ids of the variables that were narrowed above `level`, as often as they were.
    #[inline]
    pub fn narrowed_above(&self, level: usize) -> impl ExactSizeIterator<Item = usize> {
        let journal = self.journal();
        let start = journal.level_starts.get(level).map_or(journal.entries.len(), |&start| start as usize);
        journal.entries[start..].iter().map(|entry| entry.id as usize)
    }

    /// Runs the clauses and the propagators to their fixpoint. After a failure, [`analyse`](Self::analyse)
    /// or jump back. It is also `Stopped` when the journal [is full](Self::is_journal_full).
    pub fn propagate(&mut self) -> Propagation {
        let mut result = Propagation::Failed;
        if !self.is_refuted && self.conflict.is_none() {
            self.engine.polls_in_call = 0;
            result = self.reach_fixpoint();
            self.is_refuted = result == Propagation::Failed && self.level() == 0;
        }
        if self.is_refuted && self.is_witnessed() {
            self.report_refutation();
        }
        result
    }

    /// Runs the clauses to their fixpoint before each propagator, until nothing is waiting or something
    /// fails.
    #[inline]
    fn reach_fixpoint(&mut self) -> Propagation {
        loop {
            if let Some(end) = self.propagate_clauses() {
                return end;
            }
            let store = &mut self.engine.model.store;
            let Some(propagator) = store.queue.next() else { return Propagation::Fixpoint };
            let journal = store.kept_journal_mut();
            // Whatever the propagator narrows is recorded with this cause.
            journal.cause = Cause::Propagator { index: propagator as u32, hint: 0 };
            journal.wiped_out = None;
            if let Some(end) = self.engine.run(propagator) {
                // A cycle of differences is no one propagator's conflict, so the decisions answer for it.
                let cause = self.engine.culprit().map_or(Cause::Decision, |_| self.journal().cause);
                self.conflict = (end == Propagation::Failed).then_some(cause);
                return end;
            }
        }
    }

    /// Shows the clauses the new entries. Returns how propagation ends, if it does so here.
    #[inline]
    fn propagate_clauses(&mut self) -> Option<Propagation> {
        while self.head < self.journal().entries.len() {
            if self.clause_work >= self.next_poll {
                if self.engine.model.store.stop.is_due() || self.is_journal_full() {
                    return Some(Propagation::Stopped);
                }
                self.next_poll = self.clause_work + WORK_BETWEEN_POLLS;
            }
            let store = &mut self.engine.model.store;
            let id = store.kept_journal().entries[self.head].id as usize;
            self.clause_work += WORK_PER_ENTRY + store.queue.degree(id) as u64 / WATCHES_PER_WORK;
            if let Err(Falsified(clause)) =
                self.clauses.propagate_entry(store, self.head, &mut self.clause_work)
            {
                self.conflict = Some(Cause::Clause(clause));
                return Some(Propagation::Failed);
            }
            self.head += 1;
        }
        if self.level() == 0 && self.head > FIRST_ENTRY {
            // The root's entries need no reason, so they are dropped once the clauses have seen them.
            if self.is_witnessed() {
                self.report_facts();
            }
            let store = &mut self.engine.model.store;
            if let Some(journal) = &mut store.journal {
                journal.absorb(&store.domains);
            }
            self.head = FIRST_ENTRY;
        } else if self.must_report_path() {
            self.report_path();
        }
        None
    }

    /// At the root's fixpoint: atoms for the domains that have shrunk there since the last call, but for
    /// the holes of large ones.
    pub fn take_root_facts(&mut self) -> Vec<Atom> {
        let journal = self.engine.model.store.kept_journal_mut();
        let mut facts = Vec::new();
        for id in journal.narrowed_at_root.drain(..).map(|id| id as usize) {
            let root = &mut journal.root[id];
            root.is_listed = false;
            // Only a large domain has an empty word.
            if root.word == 0 {
                facts.extend([Atom::new(id, Kind::AtLeast, root.min), Atom::new(id, Kind::AtMost, root.max)]);
            } else {
                facts.push(Atom::in_mask(id, root.word));
            }
        }
        facts
    }

    /// Whether so much has been narrowed on the current path that propagation will not go on.
    pub fn is_journal_full(&self) -> bool {
        self.journal().is_full()
    }

    /// Whether it is time to go to the root's fixpoint and [`reduce`](Self::reduce).
    #[inline]
    pub fn is_reduction_due(&self) -> bool {
        !self.is_confined() && self.clauses.is_reduction_due()
    }

    /// Forgets the less useful learned clauses. The engine must be at the root's fixpoint.
    pub fn reduce(&mut self) {
        assert!(self.level() == 0 && self.head == self.journal().entries.len(), "not at the root's fixpoint");
        let store = &self.engine.model.store;
        let forgotten = self.clauses.reduce(&store.domains);
        if let Some(mut witness) = self.witness() {
            witness.forget(&forgotten);
        }
    }

    /// Replaces [`CLAUSE_MEMORY`](super::CLAUSE_MEMORY).
    pub fn set_clause_memory(&mut self, bytes: usize) {
        self.clauses.memory_limit = bytes;
    }

    /// Whether learned clauses take all the memory that they may.
    pub fn is_clause_memory_full(&self) -> bool {
        self.clauses.bytes() >= self.clauses.memory_limit
    }

    /// The memory that learned clauses take now.
    pub fn clause_bytes(&self) -> usize {
        self.clauses.bytes()
    }

    /// The number of learned clauses that have been forgotten.
    pub fn forgotten(&self) -> u64 {
        self.clauses.forgotten
    }
}
