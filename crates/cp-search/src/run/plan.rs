//! The options of a search that are plain data.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::time::Duration;

use cp_core::{Assignment, IntVar, Model, ModelError, Stop};

use crate::branch::Ledger;
use crate::subproblem::Goal;
use crate::{Restarts, SearchError};

const MOST_THREADS: usize = 1024;

/// Whether a search tree learns clauses from its fails.
///
/// Clauses only close nodes that hold no wanted solution, and branchers see the same domains either way.
/// So the solutions and their order stay the same, unless a heuristic draws at random, learns from fails
/// or restarts. A propagator that a branch's [note](crate::branch::Branch::note) tells what to enforce
/// cannot be used with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Learning {
    /// It learns nothing.
    Off,
    /// After a thousand fails, it learns for as long as that saves more work than it takes.
    Adaptive,
    /// It learns at every node.
    Always,
}

/// Each field is set by the method of [`Search`](crate::Search) with the like name.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) goal: Goal,
    /// The variable to minimise.
    pub(crate) cost: Option<IntVar>,
    /// The objective is `sign * cost`.
    pub(crate) sign: i64,
    /// A different objective was set before this one.
    pub(crate) is_objective_replaced: bool,
    /// Why the objective could not be made a variable.
    pub(crate) objective_error: Option<ModelError>,
    /// The variables of `distinct_on`, and the values that they have had.
    pub(crate) projection: Option<(Vec<IntVar>, Arc<Ledger>)>,
    pub(crate) restarts: Option<Restarts>,
    pub(crate) starts: Vec<(Vec<IntVar>, Vec<i64>)>,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) stop: Stop,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) fail_limit: Option<u64>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) solution_limit: u64,
    pub(crate) target: Option<i64>,
    pub(crate) max_discrepancy: u64,
    pub(crate) frontier_limit: usize,
    pub(crate) learning: Option<Learning>,
    pub(crate) learning_credit: Arc<AtomicI64>,
    pub(crate) clause_memory: Option<usize>,
    /// The number of the model's variables once the branchers have added theirs.
    pub(crate) var_count: usize,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            goal: Goal::First,
            cost: None,
            sign: 1,
            is_objective_replaced: false,
            objective_error: None,
            projection: None,
            restarts: None,
            starts: Vec::new(),
            threads: 1,
            seed: 0,
            stop: Stop::new(),
            time_limit: None,
            fail_limit: None,
            node_limit: None,
            solution_limit: u64::MAX,
            target: None,
            max_discrepancy: u64::MAX,
            frontier_limit: 256 << 20,
            learning: None,
            learning_credit: Arc::default(),
            clause_memory: None,
            var_count: 0,
        }
    }
}

impl Plan {
    pub(super) fn validate(&self, model: &Model) -> Result<(), SearchError> {
        if let Some(error) = &self.objective_error {
            return Err(error.clone().into());
        }
        self.projection.iter().try_for_each(|(chosen, _)| model.check_vars(chosen))?;
        model.check_vars(self.cost.as_slice())?;
        for (vars, values) in &self.starts {
            model.check_vars(vars)?;
            if vars.len() != values.len() {
                return Err(SearchError::InvalidOption(
                    "a starting solution needs one value for each variable",
                ));
            }
        }
        if !(1..=MOST_THREADS).contains(&self.threads) {
            return Err(SearchError::InvalidOption("a search needs 1 to 1024 threads"));
        }
        // Whoever set the first may have added bounds that hold for it alone.
        if self.is_objective_replaced {
            return Err(SearchError::InvalidOption("a search has one objective"));
        }
        if self.target.is_some() && self.cost.is_none() {
            return Err(SearchError::InvalidOption("a target needs an objective"));
        }
        self.restarts.as_ref().map_or(Ok(()), Restarts::validate)
    }

    pub(crate) fn set_objective(&mut self, cost: IntVar, sign: i64) {
        self.is_objective_replaced |= self.cost.is_some_and(|earlier| earlier != cost);
        self.cost = Some(cost);
        self.sign = sign;
    }

    /// Whether an enumeration has not yet had these values of its chosen variables. Afterwards it has.
    pub(super) fn is_new(&self, assignment: &Assignment) -> bool {
        let projection = self.projection.as_ref().filter(|_| self.goal == Goal::All);
        projection
            .is_none_or(|(chosen, ledger)| ledger.admit(chosen.iter().map(|&var| assignment.value(var))))
    }

    /// Whether a solution with this objective ends the search.
    pub(super) fn meets_target(&self, objective: Option<i64>) -> bool {
        let met = |(objective, target): (i64, i64)| {
            if self.sign > 0 { objective <= target } else { objective >= target }
        };
        objective.zip(self.target).is_some_and(met)
    }
}
