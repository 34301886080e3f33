//! Conflict-driven search under assumptions (Eén and Sörensson, 2003), on an engine that learns.
//!
//! The default search, its neighbourhoods and cores, sub-problems and the tree's pruning all run this
//! one loop. They differ in what they assume, and in the [`Guide`] that speaks before the activities.
//!
//! Invariant: level `i` holds batch `i` of the assumptions, for as many as there are. Assumptions are
//! decisions, so every clause holds without them.

mod activity;
mod assumptions;
mod meter;
mod phases;

pub(crate) use assumptions::Assumptions;
pub(crate) use meter::Meter;

use cp_core::learning::{Atom, Learner};
use cp_core::{Decision, Domains, Engine, IntVar, MAX_VALUE, ModelError, Propagation};

use crate::run::Plan;
use activity::Activity;
use phases::Phases;

/// A reduction of the clauses counts as one unit of work for every so many bytes of them.
const CLAUSE_BYTES_PER_WORK: usize = 64;

/// Why a run ended. The engine stays where it was then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// Every variable is fixed.
    Solution,
    /// The assumptions hold at a fixpoint, and no more was asked for.
    Assumed,
    /// No solution that is still wanted is left anywhere.
    Refuted,
    /// No such solution meets the first `batches` of the assumptions. Either one of the last batch's
    /// atoms is false, or the learned clause is over the atoms of those batches.
    Contradicted { batches: usize, false_atom: Option<Atom> },
    /// The budget is spent.
    Paused,
    /// The search is to stop.
    Stopped,
    /// Bounds creep across a wide domain, and the journal cannot follow them.
    Overgrown,
}

/// What one run may spend.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) conflicts: u64,
    pub(crate) work: u64,
}

impl Budget {
    pub(crate) const UNLIMITED: Self = Self { conflicts: u64::MAX, work: u64::MAX };
}

/// What a [`Guide`] did.
pub(crate) enum Advice {
    /// It opened a level.
    Decided,
    /// It leaves the decision to the activities.
    Pass,
    /// The run is to end with [`End::Assumed`].
    Halt,
}

/// A heuristic that is asked before the activities, at each fixpoint below the assumptions.
pub(crate) trait Guide {
    /// Called at a fixpoint with all the assumptions in force. It may open one level.
    fn advise(&mut self, solver: &mut Solver, meter: &mut Meter) -> Advice;

    /// Called at each conflict, while the engine still holds it.
    fn on_conflict(&mut self, _engine: &Engine) {}

    /// The work that it knows of and the engine does not.
    fn work(&self, _solver: &Solver) -> u64 {
        0
    }
}

/// Leaves every decision to the activities.
pub(crate) struct Unguided;

impl Guide for Unguided {
    fn advise(&mut self, _: &mut Solver, _: &mut Meter) -> Advice {
        Advice::Pass
    }
}

/// The LBDs of some learned clauses. Low ones are the sign of a search that is getting somewhere.
#[derive(Clone, Copy, Default)]
pub(crate) struct Glue {
    total: u64,
    count: u64,
}

impl Glue {
    fn add(&mut self, lbd: u32) {
        self.total += u64::from(lbd);
        self.count += 1;
    }

    pub(crate) fn mean(self) -> Option<f64> {
        (self.count > 0).then(|| self.total as f64 / self.count as f64)
    }
}

/// An engine that learns, with the heuristics that learn beside it.
#[derive(Clone)]
pub(crate) struct Solver {
    pub(crate) learner: Learner,
    pub(crate) activity: Activity,
    pub(crate) phases: Phases,
    /// Of the clauses learned since it was last taken.
    pub(crate) glue: Glue,
    cost: Option<IntVar>,
    /// The highest cost that the root allows.
    cutoff: i64,
    /// The heuristics' share of the work.
    own_work: u64,
}

impl Solver {
    /// A solver for the root of `engine`, with the cost and the clause memory of `plan`. It branches on
    /// `first` before any conflict suggests otherwise.
    pub(crate) fn new(engine: Engine, plan: &Plan, first: &[IntVar]) -> Result<Self, ModelError> {
        let cost = plan.cost;
        let mut learner = Learner::new(engine)?;
        if let Some(bytes) = plan.clause_memory {
            learner.set_clause_memory(bytes);
        }
        let orderings = learner.orderings().iter().map(|&[flag, ..]| flag);
        let activity = Activity::new(learner.domains(), orderings.chain(first.iter().copied()), cost);
        let phases = Phases::new(&learner, cost);
        Ok(Self { learner, activity, phases, glue: Glue::default(), cost, cutoff: MAX_VALUE, own_work: 0 })
    }

    #[inline]
    pub(crate) fn domains(&self) -> &Domains {
        self.learner.domains()
    }

    /// A measure of the effort so far, which is the same in every run.
    #[inline]
    pub(crate) fn work(&self) -> u64 {
        self.learner.work() + self.own_work
    }

    /// Counts effort that was spent on its behalf.
    #[inline]
    pub(crate) fn charge(&mut self, work: usize) {
        self.own_work += work as u64;
    }

    /// Makes room for the variables that the engine has gained.
    pub(crate) fn cover_new_vars(&mut self) {
        self.activity.cover(self.learner.domains());
        self.phases.cover(self.learner.domains());
    }

    /// Undoes the decisions above `level`.
    pub(crate) fn backjump(&mut self, level: usize) {
        self.prepare_backjump(level);
        self.learner.backjump(level);
    }

    /// Tells the heuristics of a jump to `level`. It must come first: the phases read the domains it undoes.
    fn prepare_backjump(&mut self, level: usize) {
        if level < self.learner.level() {
            self.phases.save(&self.learner, level);
            // The activities count in the engine's levels, which are ahead while the learner is confined.
            let root_level = self.learner.engine().level() - self.learner.level();
            self.activity.restore(root_level + level);
        }
    }

    /// Goes back to the true root, after the engine has been [confined](Learner::confine).
    pub(crate) fn release(&mut self) {
        self.backjump(0);
        self.learner.release();
        self.activity.restore(0);
    }

    /// Goes to the root and makes `atom` a fact, unless it is one.
    pub(crate) fn add_fact(&mut self, atom: Atom) {
        self.backjump(0);
        self.learner.add_clause(&[atom], 0);
    }

    /// From now on, wants only solutions that cost at most `cutoff`. If that is news, it goes to the root.
    pub(crate) fn tighten(&mut self, cutoff: i64) {
        if let Some(cost) = self.cost.filter(|_| cutoff < self.cutoff) {
            self.cutoff = cutoff;
            self.add_fact(Atom::at_most(self.domains(), cost, cutoff));
        }
    }

    /// Opens a level for `decision`, and returns whether that was possible.
    pub(crate) fn decide(&mut self, decision: Option<&Decision>) -> bool {
        let mut atoms = Vec::new();
        if let Some(decision) = decision {
            Atom::spell_out(self.domains(), decision, &mut atoms);
        }
        self.learner.decide(&atoms).is_ok()
    }

    /// Propagates and learns until `assumptions` hold at a fixpoint. The levels in force must be theirs.
    pub(crate) fn assume(&mut self, assumptions: &Assumptions, meter: &mut Meter) -> End {
        struct Halting;
        impl Guide for Halting {
            fn advise(&mut self, _: &mut Solver, _: &mut Meter) -> Advice {
                Advice::Halt
            }
        }
        self.search(assumptions, &mut Halting, Budget::UNLIMITED, meter)
    }

    /// Goes to the root's fixpoint, and returns why not if it cannot.
    pub(crate) fn settle_root(&mut self, meter: &mut Meter) -> Result<(), End> {
        self.backjump(0);
        match self.assume(&Assumptions::default(), meter) {
            End::Assumed => Ok(()),
            end => Err(end),
        }
    }

    /// Searches for a solution under `assumptions`, from where the engine is.
    pub(crate) fn search(
        &mut self,
        assumptions: &Assumptions,
        guide: &mut dyn Guide,
        budget: Budget,
        meter: &mut Meter,
    ) -> End {
        let runs_before = self.learner.engine().propagations();
        let end = self.run(assumptions, guide, budget, meter);
        meter.statistics.propagations += self.learner.engine().propagations() - runs_before;
        end
    }

    /// The loop of conflict-driven search: propagate, and then learn from the conflict or open a level.
    fn run(
        &mut self,
        assumptions: &Assumptions,
        guide: &mut dyn Guide,
        budget: Budget,
        meter: &mut Meter,
    ) -> End {
        let work_limit = (self.work() + guide.work(self)).saturating_add(budget.work);
        let mut conflicts = 0;
        loop {
            if meter.must_stop() {
                return End::Stopped;
            }
            match self.learner.propagate() {
                Propagation::Fixpoint => {}
                Propagation::Stopped if self.learner.is_journal_full() => return End::Overgrown,
                Propagation::Stopped => return End::Stopped,
                Propagation::Failed if self.learner.is_refuted() => return End::Refuted,
                Propagation::Failed => {
                    conflicts += 1;
                    guide.on_conflict(self.learner.engine());
                    match self.learn(meter) {
                        // The clause forces nothing, so assuming the same batches would only fail again.
                        Some(batches) if batches <= assumptions.len() => {
                            return End::Contradicted { batches, false_atom: None };
                        }
                        // One conflict may follow another with no fixpoint between them.
                        _ if self.learner.is_clause_memory_full() => {
                            meter.note_clause_bytes(self.learner.clause_bytes());
                            self.backjump(0);
                        }
                        // The clause has used up the reasons that the proof was given for this path.
                        _ if self.learner.must_report_path() => self.backjump(0),
                        _ => {}
                    }
                    continue;
                }
            }
            if self.learner.is_reduction_due() {
                self.reduce(meter);
                continue;
            }
            let level = self.learner.level();
            // A jump back may undo assumptions, so they are taken again here. A batch that already holds
            // gets its level all the same, which keeps levels and batches in step.
            if let Some(batch) = assumptions.get(level) {
                self.own_work += 1 + batch.len() as u64;
                match self.learner.decide(batch) {
                    Ok(()) => continue,
                    Err(atom) => return End::Contradicted { batches: level + 1, false_atom: Some(atom) },
                }
            }
            // A confined engine forgets nothing, so it must leave to make room.
            if self.learner.is_confined() && self.learner.is_clause_memory_full() {
                return End::Paused;
            }
            // Only a run that has met a conflict pauses, so that a long dive is not begun over and over.
            if conflicts >= budget.conflicts
                || (conflicts > 0 && self.work() + guide.work(self) >= work_limit)
            {
                return End::Paused;
            }
            match guide.advise(self, meter) {
                Advice::Halt => return End::Assumed,
                Advice::Decided => {}
                Advice::Pass if self.decide_by_activity() => {}
                Advice::Pass => return End::Solution,
            }
            meter.count_node(self.learner.level());
        }
    }

    /// Learns from the conflict and jumps back. If the clause propagates nothing there, returns the
    /// level whose decision it refutes.
    pub(crate) fn learn(&mut self, meter: &mut Meter) -> Option<usize> {
        let lesson = self.learner.analyse();
        self.own_work += 2 * self.activity.bump(self.learner.involved());
        self.glue.add(lesson.lbd);
        meter.count_conflict();
        // A confined engine's clauses hold only inside its neighbourhood.
        if !self.learner.is_confined() {
            meter.share(self.learner.learned_clause(), lesson.lbd);
        }
        self.prepare_backjump(self.learner.backjump_level());
        (!self.learner.learn(lesson)).then_some(lesson.level)
    }

    /// Forgets clauses, which takes a fixpoint at the root. So above it, it only goes there.
    fn reduce(&mut self, meter: &mut Meter) {
        meter.note_clause_bytes(self.learner.clause_bytes());
        if self.learner.level() > 0 {
            return self.backjump(0);
        }
        let before = self.learner.forgotten();
        let clause_work = self.learner.clause_bytes() / CLAUSE_BYTES_PER_WORK;
        self.own_work += (clause_work + self.domains().var_count()) as u64;
        self.learner.reduce();
        self.activity.trim();
        meter.statistics.forgotten += self.learner.forgotten() - before;
    }

    /// Settles the most active open question as the phases say. False if every variable is fixed.
    fn decide_by_activity(&mut self) -> bool {
        let level = self.learner.engine().level();
        let Some((var, subject)) =
            self.activity.most_active(self.learner.domains(), level, &mut self.own_work)
        else {
            return false;
        };
        let atom = self.phases.decision(self.learner.domains(), var, subject);
        self.learner.decide(&[atom]).expect("an open question can be settled either way");
        true
    }
}
