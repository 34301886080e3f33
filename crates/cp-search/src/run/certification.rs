//! Shows again what a search has claimed, on an engine whose every step goes into a proof.
//!
//! The search runs as it would without a proof, with any strategy and on any number of threads. Then a
//! second search, on a model that the [`Certifier`] has made, refutes everything better than the incumbent.
//! So the proof holds none of the work that only found solutions.
//!
//! Invariant: the outcome claims no more than the certifier has concluded.

use std::time::Duration;

use cp_core::{Assignment, Engine, IntVar, MAX_VALUE, Model, Rng, Stop};

use super::pace::Pace;
use super::shared::{Shared, SharedView};
use super::tree::NOTHING_OPEN;
use super::worker::Heuristics;
use crate::conflict::{Meter, Solver};
use crate::subproblem::Goal;
use crate::{Outcome, Portfolio, SearchError, Statistics, Termination};

/// How long the root may be propagated for a bound, once the search has been stopped.
const GRACE: Duration = Duration::from_millis(100);

/// Writes a proof. An error is a message for the user.
pub trait Certifier: Send {
    /// Starts a proof about `model`, and returns a model with the same solutions whose engines report to it.
    /// That has the variables and cells of `model`, and perhaps more. It cancels `stop` if it cannot go on.
    fn begin(&mut self, model: &Model, cost: Option<IntVar>, stop: Stop) -> Result<Model, String>;

    /// Takes a solution of the first model.
    fn adopt(&mut self, solution: &Assignment) -> Result<(), String>;

    /// Ends the proof. Returns the least cost that it leaves to a solution that is still wanted, which is
    /// 0 without an objective, or `None` if it shows that there is no such solution.
    fn conclude(&mut self) -> Result<Option<i64>, String>;
}

pub(super) struct Certification<'a> {
    certifier: Box<dyn Certifier>,
    model: Model,
    portfolio: Portfolio<'a>,
    /// Ends the second search.
    stop: Stop,
    /// The certifier cannot go on.
    has_failed: Stop,
}

impl<'a> Certification<'a> {
    /// Starts the proof, and leaves the first search half of the time.
    pub(super) fn begin(
        mut certifier: Box<dyn Certifier>,
        model: &Model,
        heuristics: &Heuristics<'a>,
        portfolio: Option<&Portfolio<'a>>,
        shared: &mut Shared,
    ) -> Result<Self, SearchError> {
        let by_brancher = heuristics.branchers.iter().find_map(|brancher| brancher.promise());
        if let Some(name) = by_brancher.or_else(|| heuristics.sub_solver.as_ref()?.promise()) {
            let cause = format!("no proof can be written for a search that takes the word of {name}");
            return Err(SearchError::Proof(cause));
        }
        let has_failed = Stop::new();
        let model =
            certifier.begin(model, shared.plan.cost, has_failed.clone()).map_err(SearchError::Proof)?;

        // The first search cancels its own stop when it ends, so the second needs another.
        let mut stop = shared.plan.stop.child().or(&has_failed);
        if let Some(left) = shared.stop.time_left() {
            stop = stop.after(left);
            if shared.plan.goal != Goal::All {
                shared.stop = shared.stop.clone().after(left / 2);
            }
        }
        let portfolio = Portfolio::for_proof(portfolio, &heuristics.branchers);
        Ok(Self { certifier, model, portfolio, stop, has_failed })
    }

    /// Runs the second search after the first, and ends the proof.
    pub(super) fn finish(self, mut shared: Shared) -> Result<Outcome, SearchError> {
        let Self { mut certifier, model, portfolio, stop, has_failed } = self;
        let first = shared.outcome()?;
        if let Some(solution) = first.solution() {
            certifier.adopt(&solution.assignment).map_err(SearchError::Proof)?;
            // Without an objective, a solution is all that there is to show.
            if shared.plan.cost.is_none() {
                certifier.conclude().map_err(SearchError::Proof)?;
                return Ok(first);
            }
        }

        // After any other limit, the root's bound is all that is worked out.
        let goes_on = matches!(first.termination, Termination::Complete | Termination::TimeLimit);
        let has_time = goes_on && !stop.is_due();
        shared.reopen(if has_time { stop.clone() } else { has_failed.child().after(GRACE) });
        // The root is settled even with no time left, since that gives the proof its bound.
        let solver = settled_solver(model, &portfolio, &shared)?;
        if let Some(solver) = solver.filter(|_| has_time) {
            portfolio.certify(solver, &shared);
        }

        let certified = certifier.conclude().map_err(SearchError::Proof)?;
        // Only the certifier's bound counts, whatever the engines have proved.
        shared.set_proved(certified.unwrap_or(NOTHING_OPEN));
        shared.stop = stop;
        let second = shared.outcome()?;
        let termination =
            if goes_on || second.is_complete() { second.termination } else { first.termination };
        Ok(Outcome { termination, ..second })
    }
}

/// A solver at the root's fixpoint under the cut-off, unless that is refuted or the search is stopped first.
fn settled_solver(
    model: Model,
    portfolio: &Portfolio,
    shared: &Shared,
) -> Result<Option<Solver>, SearchError> {
    let mut engine = Engine::new(model);
    engine.set_stop(shared.stop.clone());
    let mut solver = Solver::new(engine, &shared.plan, portfolio.first_decisions())?;
    if shared.cutoff() < MAX_VALUE {
        solver.tighten(shared.cutoff());
    }
    let meter = &mut Meter {
        shared,
        // That of the portfolio's only thread.
        slot: 1,
        statistics: &mut Statistics::default(),
        rng: &mut Rng::new(shared.plan.seed),
        pace: &mut Pace::new(),
        counts_fails: true,
        outbox: None,
    };
    Ok(solver.settle_root(meter).is_ok().then_some(solver))
}
