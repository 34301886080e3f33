//! Conflict-driven search for the solutions of an exact-cover problem, each once.
//!
//! Enumeration needs no blocking clauses (Gebser, Kaufmann, Neumann and Schaub, 2007). After a solution
//! the last decision is flipped, and nothing may jump back past the level that holds the flip, the
//! `floor`. A conflict on the floor flips that level's decision in turn.

use std::sync::Arc;

use cp_core::Stop;

use crate::clauses::Clauses;
use crate::guide::Guide;
use crate::learn::{Learner, Lesson};
use crate::problem::Problem;
use crate::trail::{Literal, Reason, Trail};

/// What assigning a literal costs, in the unit of work: one message of belief propagation.
const LITERAL_WORK: u64 = 40;

/// A step costs as much as this many literals, besides those that it assigns.
const STEP_OVERHEAD: usize = 4;

/// How much work may pass between two looks at the clock.
const WORK_BETWEEN_POLLS: u64 = 1 << 19;

/// The clauses are first thinned when there are this many, and the bar rises by a step each time.
const FIRST_REDUCTION: usize = 2000;
const REDUCTION_STEP: usize = 500;

/// They are also thinned at this many literals, which bounds their memory.
const MAX_LITERALS: usize = 1 << 24;

/// Why [`Solver::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// The trail is a solution that has not been given before.
    Solution,
    /// There are no more.
    Exhausted,
    /// A budget ran out, or the stop was due.
    Budget,
}

/// Amounts of effort, spent or allowed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub(crate) work: u64,
    pub(crate) conflicts: u64,
    pub(crate) decisions: u64,
}

/// A learned clause on its way to another solver.
#[derive(Clone)]
pub(crate) struct SharedClause {
    literals: Vec<Literal>,
    lbd: u32,
}

#[derive(Clone)]
pub(crate) struct Solver {
    problem: Arc<Problem>,
    trail: Trail,
    clauses: Clauses,
    learner: Learner,
    guide: Guide,
    /// The level of the latest flip. Jumping below it would lose the flip, and repeat solutions.
    floor: u32,
    /// The number of clauses at which the next reduction is due.
    reduce_at: usize,
    pub(crate) spent: Effort,
    /// The clauses learned since another solver last took them, if any wants them.
    pub(crate) outbox: Option<Vec<SharedClause>>,
    /// Clauses from other solvers, to be added at the next full restart.
    pub(crate) inbox: Vec<SharedClause>,
}

impl Solver {
    pub(crate) fn new(problem: Arc<Problem>, seed: u64) -> Self {
        Self {
            trail: Trail::new(&problem),
            clauses: Clauses::new(problem.option_count()),
            learner: Learner::new(problem.option_count()),
            guide: Guide::new(&problem, seed),
            problem,
            floor: 0,
            reduce_at: FIRST_REDUCTION,
            spent: Effort::default(),
            outbox: None,
            inbox: Vec::new(),
        }
    }

    /// Another solver of the same problem, from the start.
    pub(crate) fn with_seed(&self, seed: u64) -> Self {
        Self::new(Arc::clone(&self.problem), seed)
    }

    /// The options that are chosen.
    pub(crate) fn chosen(&self) -> impl Iterator<Item = usize> {
        self.trail.literals().iter().filter(|literal| !literal.is_ban()).map(|literal| literal.option())
    }

    /// Searches on for at most about `work`, and at most `conflicts`. After a solution, call
    /// [`flip_last_decision`](Self::flip_last_decision) first.
    pub(crate) fn run(&mut self, work: u64, conflicts: u64, stop: &Stop) -> Pause {
        let work_limit = self.spent.work + work;
        let conflict_limit = self.spent.conflicts + conflicts;
        let mut next_poll = self.spent.work + WORK_BETWEEN_POLLS;
        while self.spent.work < work_limit && self.spent.conflicts < conflict_limit {
            if self.spent.work >= next_poll {
                next_poll = self.spent.work + WORK_BETWEEN_POLLS;
                if stop.is_due() {
                    break;
                }
            }
            if let Some(pause) = self.step() {
                return pause;
            }
        }
        Pause::Budget
    }

    /// Leaves the current branch for good. False if it was the last.
    pub(crate) fn flip_last_decision(&mut self) -> bool {
        let Some(decision) = self.trail.last_decision() else { return false };
        self.floor = self.trail.level() - 1;
        self.backjump(self.floor);
        // The flip has no reason and opens no level: it is taken as given on the floor.
        self.trail.assign(&self.problem, !decision, Reason::Decision);
        true
    }

    /// Propagates, and then learns, restarts or decides.
    fn step(&mut self) -> Option<Pause> {
        let assigned = self.trail.literals().len();
        let result = self.clauses.propagate(&self.problem, &mut self.trail, &mut self.spent.work);
        let newly_assigned = self.trail.literals().len() - assigned;
        self.spent.work += LITERAL_WORK * (newly_assigned + STEP_OVERHEAD) as u64;
        if let Err(conflict) = result {
            self.spent.conflicts += 1;
            if self.trail.level() == self.floor {
                // Analysis needs a level with one decision, and the floor may hold flips too.
                let has_branch_left = self.flip_last_decision();
                return if has_branch_left { None } else { Some(Pause::Exhausted) };
            }
            self.learn(conflict);
        } else if self.trail.literals().len() == self.problem.option_count() {
            return Some(Pause::Solution);
        } else if let Some(kept) = self.guide.restart(self.trail.level(), self.spent.work) {
            if !self.restart(kept) {
                return Some(Pause::Exhausted);
            }
        } else {
            let option = self.guide.pick(&self.problem, &self.trail, &mut self.spent.work);
            self.spent.decisions += 1;
            self.trail.decide(&self.problem, option.expect("some option is unassigned"));
        }
        None
    }

    fn learn(&mut self, conflict: Reason) {
        self.guide.count_conflict();
        let Lesson { backjump_level, lbd } = self.learner.learn(
            conflict,
            &self.problem,
            &self.trail,
            &mut self.clauses,
            &mut self.guide.activity,
        );
        // If the floor is higher, the clause forces its first literal there just as well.
        self.backjump(backjump_level.max(self.floor));
        let clause = self.learner.clause();
        if let Some(outbox) = &mut self.outbox {
            outbox.push(SharedClause { literals: clause.to_vec(), lbd });
        }
        self.clauses.assert(clause, lbd, &self.problem, &mut self.trail);
    }

    /// Undoes all but `kept` decisions, as far as the floor allows. False if another solver's
    /// clause shows that no solution is left.
    fn restart(&mut self, kept: u32) -> bool {
        let is_crowded = self.clauses.len() >= self.reduce_at || self.clauses.size() >= MAX_LITERALS;
        // A reduction drops the reasons on the trail. That is safe only on the floor, since no conflict
        // there or below is analysed.
        self.backjump(if is_crowded { self.floor } else { kept.max(self.floor) });
        if is_crowded {
            self.clauses.reduce(&mut self.trail);
            self.reduce_at += REDUCTION_STEP;
        }
        if self.trail.level() == 0 {
            for SharedClause { literals, lbd } in self.inbox.drain(..) {
                if !self.clauses.import(literals, lbd, &self.problem, &mut self.trail) {
                    return false;
                }
            }
        }
        true
    }

    fn backjump(&mut self, level: u32) {
        self.trail.backjump(&self.problem, level);
        self.clauses.rewind(self.trail.literals().len());
        self.guide.rewind(self.trail.literals().len());
    }
}
