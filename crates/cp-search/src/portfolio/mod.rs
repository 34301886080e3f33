//! The default search: several conflict-driven searches that take turns, and share what they find.
//!
//! | module | job |
//! |---|---|
//! | `thread` | one thread's loop: which part is next, and keeping it up to date |
//! | `schedule` | how much work each part has earned |
//! | `part` | what a part is given for its turn, and what it must answer |
//! | `leap` | asks for larger improvements while solutions come easily |
//! | `exchange` | facts and short clauses on their way between engines |
//! | `shape` | what is read off the model once: objective, rows, who is next to whom |
//! | `prover` | activities with restarts, in turn with the model's own search |
//! | `neighbourhood` | large neighbourhood search |
//! | `relaxed` | search on the linear relaxation, and partitioning by its reduced costs |
//! | `cores` | core-guided search on a sum |
//! | `sequencing` | tabu search on the orders of machines |
//! | `probing` | tries each Boolean both ways at the root |
//!
//! Each part has an engine of its own, so that none disturbs another's activities and clauses.
//!
//! Invariant: whatever an engine holds at its root is true of every solution that beats the incumbent.
//! So any engine's root bounds the cost, and one that is refuted ends the search with a proof. Turns are
//! measured in work, not time, so one thread and one seed always give the same result.

mod cores;
mod exchange;
mod leap;
mod neighbourhood;
mod part;
mod probing;
mod prover;
mod relaxed;
mod schedule;
mod sequencing;
mod shape;
mod thread;

use cp_core::{Engine, IntVar, Model, ModelError};

use crate::Finder;
use crate::branch::{Binary, BoxedBrancher, Brancher, Pick};
use crate::conflict::Solver;
use crate::order::by_key;
use crate::run::Shared;
use exchange::Exchange;
use shape::Shape;

/// How many fails the search tree gets before the portfolio takes over.
const OPENING_FAILS: u64 = 1000;

/// The search that [`Search`](crate::Search) uses when it is given no brancher. Set one to add to it, or
/// to leave parts out.
///
/// It learns clauses, and shares its time among these parts by what each achieves:
///
/// | [`Finder`] | part |
/// |---|---|
/// | `Activity` | branches on what recent conflicts were about, with restarts |
/// | `Guide` | follows the branchers given to [`guide`](Self::guide) |
/// | `Neighbourhood` | keeps most of the best solution, and searches the rest |
/// | `Relaxation` | branches where the linear relaxation is fractional |
/// | `Partition` | keeps each variable to its tie of low reduced costs, and widens the ties that fail |
/// | `Cores` | assumes every term of the objective at its best, and relaxes those that conflict |
/// | `Sequencing` | reorders the tasks on the critical path of a makespan |
///
/// The search tree goes first, for a thousand fails, with the search's branchers if it has any. That
/// settles an easy model with no set-up. An enumeration stays in the tree.
#[derive(Clone)]
#[must_use = "a portfolio does nothing until it is given to a search"]
pub struct Portfolio<'a> {
    guides: Vec<BoxedBrancher<'a>>,
    decisions: Vec<IntVar>,
    left_out: Vec<Finder>,
    pub(crate) opening_fails: u64,
    work_limit: u64,
}

impl Default for Portfolio<'_> {
    fn default() -> Self {
        Self {
            guides: Vec::new(),
            decisions: Vec::new(),
            left_out: Vec::new(),
            opening_fails: OPENING_FAILS,
            work_limit: u64::MAX,
        }
    }
}

impl<'a> Portfolio<'a> {
    /// Adds a brancher that is followed in some of the runs, after those added before it. Only its first
    /// branch is taken: clauses see to the others. So even an incomplete brancher is safe here.
    pub fn guide(mut self, brancher: impl Brancher + Clone + 'a) -> Self {
        self.guides.push(Box::new(brancher));
        self
    }

    /// Names variables that determine the others. They are branched on first, and neighbourhoods are
    /// made of them. By default those are all the variables that no equation defines.
    pub fn decisions(mut self, vars: &[IntVar]) -> Self {
        self.decisions.extend_from_slice(vars);
        self
    }

    /// Leaves a part out. `Activity` always stays.
    pub fn without(mut self, part: Finder) -> Self {
        self.left_out.push(part);
        self
    }

    /// Sets how many fails the search tree gets first. It also hands over after a like amount of work.
    pub fn opening_fails(mut self, fails: u64) -> Self {
        self.opening_fails = fails;
        self
    }

    /// Stops once a thread has done this much work after the opening. Unlike a time limit, it gives the
    /// same result in every run and on every machine. Some tens of millions make a second.
    pub fn work_limit(mut self, work: u64) -> Self {
        self.work_limit = self.work_limit.min(work);
        self
    }

    fn has(&self, part: Finder) -> bool {
        !self.left_out.contains(&part)
    }

    pub(crate) fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&self.decisions)?;
        self.guides.iter_mut().try_for_each(|guide| guide.attach(model))
    }

    /// The parts of `own` whose every step can go into a proof. They follow `branchers` if there is no `own`.
    pub(crate) fn for_proof(own: Option<&Self>, branchers: &[BoxedBrancher<'a>]) -> Self {
        let mut portfolio =
            own.cloned().unwrap_or_else(|| Self { guides: branchers.to_vec(), ..Self::default() });
        portfolio.left_out.extend([
            Finder::Neighbourhood,
            Finder::Partition,
            Finder::Cores,
            Finder::Sequencing,
        ]);
        portfolio
    }

    /// Searches on one thread from the root's fixpoint of a solver that has a witness.
    pub(crate) fn certify(self, mut solver: Solver, shared: &Shared) {
        let mut shape = Shape::new(solver.learner.engine(), shared.plan.cost, &self.decisions);
        shape.prefer_cheap_terms(&mut solver);
        // Only rows that the proof has may be added up, and only a solution moves its cut-off.
        shape.rows.rows.retain(|row| row.number.is_some());
        shape.objective = None;
        thread::work(0, self, solver, &shape, &Exchange::default(), shared);
    }

    /// The variables that it was given to branch on first.
    pub(crate) fn first_decisions(&self) -> &[IntVar] {
        &self.decisions
    }

    /// Searches from the root of `engine` on all threads, until the search is over or no engine can go on.
    pub(crate) fn run(mut self, engine: Engine, shared: &Shared) -> Result<(), ModelError> {
        let mut shape = Shape::new(&engine, shared.plan.cost, &self.decisions);
        if shared.is_stopped() {
            return Ok(());
        }
        let mut solver = Solver::new(engine, &shared.plan, &shape.decisions)?;
        shape.prefer_cheap_terms(&mut solver);
        // Every part's engine is a copy of this one, so they agree on the variables that it has now.
        shape.common_count = solver.domains().var_count();
        if self.guides.is_empty() {
            self.guides.extend(chronological(&mut solver)?);
        }
        let shape = &shape;
        let exchange = &Exchange::default();
        let span = tracing::Span::current();
        std::thread::scope(|scope| {
            let spawn = |index| {
                let portfolio = self.clone();
                let solver = solver.clone();
                let span = &span;
                let work =
                    move || span.in_scope(|| thread::work(index, portfolio, solver, shape, exchange, shared));
                std::thread::Builder::new().spawn_scoped(scope, work).ok()
            };
            // A thread that cannot be had is missed only in speed.
            let helpers: Vec<_> =
                (1..shared.plan.threads).take_while(|_| !shared.is_stopped()).filter_map(spawn).collect();
            thread::work(0, self.clone(), solver, shape, exchange, shared);
            for helper in helpers {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
        Ok(())
    }
}

/// A guide for tasks on machines: the one that can start first does so, and of several the most urgent.
fn chronological<'a>(solver: &mut Solver) -> Result<Option<BoxedBrancher<'a>>, ModelError> {
    let mut starts: Vec<IntVar> =
        solver.learner.orderings().iter().flat_map(|&[_, first, second]| [first, second]).collect();
    starts.sort_by_key(|start| start.id());
    starts.dedup();
    if starts.is_empty() {
        return Ok(None);
    }
    let mut guide = Binary::new(&starts, Pick::Min)
        .order(by_key(|domains, _, start| (domains.min(start), domains.max(start))));
    solver.learner.extend(|model| guide.attach(model))?;
    Ok(Some(Box::new(guide)))
}
