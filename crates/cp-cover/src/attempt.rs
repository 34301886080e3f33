//! The work on one sub-problem: what the solver finds goes to the search, and the search's limits apply.

use std::sync::Arc;

use cp_core::IntVar;
use cp_search::subproblem::{Goal, SubProblem, Verdict};

use crate::encode::{Encoding, Meaning};
use crate::portfolio::Portfolio;
use crate::solver::{Pause, Solver};

/// How many solutions the model's other constraints may reject.
const MOST_REJECTED: u64 = 64;

/// After this many, solutions that outnumber the conflicts tenfold are left for labelling to list.
const PLENTY: u64 = 1000;
const SOLUTIONS_PER_CONFLICT: u64 = 10;

/// The search keeps each solution that is submitted. This many values of them take 256 MiB.
const MOST_VALUES_KEPT: u64 = 1 << 25;

/// [`ExactCover`](crate::ExactCover) at work on one sub-problem.
pub struct Attempt {
    portfolio: Portfolio,
    vars: Vec<IntVar>,
    meanings: Vec<Meaning>,
    is_total: bool,
    accepted: u64,
    rejected: u64,
    conflicts: u64,
    verdict: Option<Verdict>,
}

impl Attempt {
    pub(crate) fn new(encoding: Encoding, helpers: usize, seed: u64) -> Self {
        let Encoding { problem, vars, meanings, is_total } = encoding;
        let portfolio = Portfolio::new(Solver::new(Arc::new(problem), seed), helpers, seed);
        Self { portfolio, vars, meanings, is_total, accepted: 0, rejected: 0, conflicts: 0, verdict: None }
    }

    /// Goes on for about `work`, whose unit is a few machine instructions, and submits what it finds.
    /// `sub` must be the sub-problem that it started on. `None` if the work ran out, or the search is to stop.
    pub fn advance(&mut self, sub: &mut SubProblem<'_>, mut work: u64) -> Option<Verdict> {
        while self.verdict.is_none() && work > 0 && !sub.stop().is_due() {
            let (pause, spent) = self.portfolio.round(sub.stop());
            work = work.saturating_sub(spent.work);
            self.conflicts += spent.conflicts;
            self.verdict = match pause {
                Pause::Solution => self.submit(sub),
                Pause::Exhausted => Some(self.exhausted()),
                Pause::Budget => None,
            };
            sub.add_fails(spent.conflicts);
            sub.add_nodes(spent.decisions);
        }
        self.verdict
    }

    /// Hands the leader's solution to the search and leaves its branch. Returns a verdict if that ends the
    /// attempt.
    fn submit(&mut self, sub: &mut SubProblem) -> Option<Verdict> {
        let mut values = vec![0; self.vars.len()];
        for option in self.portfolio.leader().chosen() {
            // Slack options come after all the others, and have no meaning.
            if let Some(&Meaning { var, value }) = self.meanings.get(option) {
                values[var] = value;
            }
        }
        match sub.submit(&self.vars, &values) {
            Some(_) if sub.goal() == Goal::First => return Some(Verdict::Incomplete),
            Some(_) => self.accepted += 1,
            None => self.rejected += 1,
        }
        if !self.portfolio.leader().flip_last_decision() {
            return Some(self.exhausted());
        }
        let is_often_rejected = self.rejected >= MOST_REJECTED;
        let is_plentiful = self.accepted >= PLENTY.max(SOLUTIONS_PER_CONFLICT * self.conflicts);
        let is_memory_full = self.accepted * sub.var_count() as u64 >= MOST_VALUES_KEPT;
        // The solutions that differ only in the model's other variables cannot be listed here.
        let misses_solutions = self.accepted > 0 && !self.is_total;
        let gives_up = is_often_rejected || is_plentiful || is_memory_full || misses_solutions;
        gives_up.then_some(Verdict::Descend)
    }

    /// Where the model has other variables, a submission says nothing of their other values.
    fn exhausted(&self) -> Verdict {
        if self.is_total || self.accepted + self.rejected == 0 {
            Verdict::Exhausted
        } else {
            Verdict::Descend
        }
    }
}
