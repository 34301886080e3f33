//! The machinery that runs a search.
//!
//! | module | job |
//! |---|---|
//! | `plan` | the options |
//! | `tree` | one thread's open nodes, and which is next |
//! | `cursor` | keeps the engine in step with a path of the tree |
//! | `worker` | one thread's loop: open a node, split it |
//! | `nogoods` | what restarts remember |
//! | `submitter` | turns a submitted assignment into a solution |
//! | `shared` | the incumbent, the limits and the tasks, across threads |
//! | `certification` | shows again what the search has claimed, for a proof |
//!
//! Invariant: every solution that is still wanted lies under an open slot of some worker's tree, in a
//! waiting task, or in a region recorded as abandoned. The lowest bound of those three is the global
//! bound, unless an engine that learns has proved a higher one for the whole model. A proof is claimed
//! only when that bound is above the cutoff.

mod certification;
mod cursor;
mod nogoods;
mod pace;
mod plan;
mod shared;
mod submitter;
mod tree;
mod worker;

pub use certification::Certifier;
pub(crate) use pace::{Pace, Tick};
pub use plan::Learning;
pub(crate) use plan::Plan;
pub(crate) use shared::{Arrival, Callback, Listeners, Origin, Shared, SharedView};
pub(crate) use submitter::Submitter;
pub(crate) use tree::NOTHING_OPEN;
pub(crate) use worker::Heuristics;

use std::thread;

use cp_core::Model;
use cp_core::statement::Statement;

use crate::{Outcome, Portfolio, SearchError};
use certification::Certification;
use worker::Worker;

/// The tree's opening may take this much work for each fail that it is allowed, and more in a large model.
const OPENING_WORK_PER_FAIL: u64 = 10_000;

/// It may take one more unit for each fail for every so many variables.
const VARS_PER_OPENING_WORK: u64 = 16;

/// A search under way.
pub(crate) struct Run<'a, 'listeners> {
    shared: Shared<'listeners>,
    worker: Worker<'a>,
    /// What takes over from the tree after its opening, if anything does.
    portfolio: Option<Portfolio<'a>>,
    certification: Option<Certification<'a>>,
    span: tracing::Span,
}

impl<'a, 'listeners> Run<'a, 'listeners> {
    /// Checks the set-up, tries the starting solutions and propagates the root.
    pub(crate) fn begin(
        mut model: Model,
        mut plan: Plan,
        mut heuristics: Heuristics<'a>,
        mut portfolio: Option<Portfolio<'a>>,
        listeners: Listeners<'listeners>,
        certifier: Option<Box<dyn Certifier>>,
    ) -> Result<Self, SearchError> {
        plan.validate(&model)?;
        let span = tracing::info_span!("search", ?model, goal = ?plan.goal, threads = plan.threads);
        // What a heuristic posts is no part of the problem.
        let implied = model.state(|| Statement::Implied);
        model.enforce(implied, |model| {
            heuristics.attach(model)?;
            portfolio.iter_mut().try_for_each(|portfolio| portfolio.attach(model))
        })?;
        plan.var_count = model.domains().var_count();
        let mut shared = Shared::new(plan, listeners);
        let begin =
            |certifier| Certification::begin(certifier, &model, &heuristics, portfolio.as_ref(), &mut shared);
        let certification = certifier.map(begin).transpose()?;
        shared.observe(|observer| observer.on_start(model.domains()));
        let mut worker = Worker::new(model, heuristics, &shared)?;
        span.in_scope(|| worker.settle_root(&shared));
        Ok(Self { shared, worker, portfolio, certification, span })
    }

    /// Opens about one node on this thread. False when the search is over.
    pub(crate) fn step(&mut self) -> bool {
        let _entered = self.span.enter();
        self.worker.step(&self.shared)
    }

    /// The error that ended the search, if one has.
    pub(crate) fn error(&self) -> Option<SearchError> {
        self.shared.error()
    }

    /// Searches to the end, on all threads.
    pub(crate) fn complete(mut self) -> Result<Outcome, SearchError> {
        let (shared, span) = (&self.shared, &self.span);
        if let Some(portfolio) = self.portfolio.take() {
            let _entered = span.enter();
            let work_per_fail = OPENING_WORK_PER_FAIL + shared.plan.var_count as u64 / VARS_PER_OPENING_WORK;
            let work = portfolio.opening_fails.saturating_mul(work_per_fail);
            let is_unfinished = self.worker.run_opening(portfolio.opening_fails, work, shared);
            if is_unfinished && !shared.is_stopped() {
                portfolio.run(self.worker.root_engine(), shared)?;
                // If no engine that learns could go on, the tree does, where it left off.
                self.worker.work(shared);
            }
            drop(_entered);
            return self.finish();
        }
        thread::scope(|scope| {
            let spawn = |index| {
                let mut helper = self.worker.fork(index, shared);
                thread::Builder::new().spawn_scoped(scope, move || span.in_scope(|| helper.work(shared))).ok()
            };
            // A thread that cannot be had is not missed: work goes only to those that ask.
            let helpers: Vec<_> = (1..shared.plan.threads).filter_map(spawn).collect();
            span.in_scope(|| self.worker.work(shared));
            for helper in helpers {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
        self.finish()
    }

    /// Ends the search where it is, and completes its proof if it has one.
    pub(crate) fn finish(mut self) -> Result<Outcome, SearchError> {
        self.worker.publish(&self.shared);
        self.worker.pass_on_credit(&self.shared);
        let outcome = match self.certification {
            Some(certification) => self.span.in_scope(|| certification.finish(self.shared))?,
            None => self.shared.outcome()?,
        };
        self.span.in_scope(|| tracing::info!(status = %outcome.status(), statistics = ?outcome.statistics()));
        Ok(outcome)
    }
}
