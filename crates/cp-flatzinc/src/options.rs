//! What a caller asks of a run, and what it gets back.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::time::Duration;

use cp_core::ModelError;
use cp_search::{Finder, Learning, SearchError, Statistics};
use model_kit::{InputError, Settings};

/// How to solve a [`Program`](crate::Program). Start from the default and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// `-a`: prints every solution or, with an objective, each better one.
    pub all_solutions: bool,
    /// `-n`: without an objective, prints this many solutions. 0 is all of them.
    pub solution_limit: Option<u64>,
    /// `-i`: with an objective, prints each better solution as it is found.
    pub intermediate: bool,
    /// `-f`: the search annotations are only one heuristic among others.
    pub free_search: bool,
    /// `-s`: prints statistics at the end.
    pub statistics: bool,
    /// Whether the search tree learns clauses. Setting it keeps even a free search in the tree, and
    /// [`Learning::Always`] also solves sub-problems by learning. By default the annotations learn
    /// wherever that is faster and keeps the order of their solutions.
    pub learning: Option<Learning>,
    /// Replaces the annotations by one phase over their variables, which partitions by reduced cost.
    pub ranks_by_reduced_cost: bool,
    /// The parts of the free search to leave out.
    pub without: Vec<Finder>,
    /// How many fails the free search gives its search tree before it starts to learn.
    pub opening_fails: Option<u64>,
    /// Stops the free search after this much [work](cp_search::Portfolio::work_limit).
    pub work_limit: Option<u64>,
    /// The most bytes that each engine's learned clauses take.
    pub clause_memory: Option<usize>,
    /// Writes a proof for VeriPB to this path with `.opb` and `.pbp` added: see [`cp_proof`].
    pub proof: Option<PathBuf>,
    /// What adaptive learning has earned in the earlier sub-problems of a job.
    pub(crate) learning_credit: Option<Arc<AtomicI64>>,
    /// The limits, the threads and the seed. A branching, a tolerance, a strategy or restarts replace
    /// those of the annotations. The preset, the sub-solver and the propagation are not used.
    pub settings: Settings,
}

impl Options {
    /// How many solutions of a satisfaction problem are wanted.
    pub(crate) fn wanted_solutions(&self) -> u64 {
        match self.solution_limit {
            Some(limit) if limit > 0 => limit,
            None if !self.all_solutions => 1,
            _ => u64::MAX,
        }
    }
}

/// How a run ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of solutions found; with an objective, each was better than the last.
    pub solutions: u64,
    /// Whether it is proved that there is no other solution, or with an objective no better one.
    pub is_complete: bool,
    /// The search ended, but over limits that were put on unbounded variables, so it proves nothing.
    pub rests_on_invented_bounds: bool,
    /// The objective of the last solution.
    pub objective: Option<i64>,
    /// No solution has a better objective than this.
    pub bound: Option<i64>,
    /// The discrepancy at which the last solution was found.
    pub discrepancy: u64,
    /// The part of the search that found each solution, in their order. An enumeration lists only the first.
    pub finders: Vec<Finder>,
    /// The work of the search.
    pub statistics: Statistics,
    /// The time for parsing, presolving and building.
    pub set_up_time: Duration,
}

/// Why a run has no [`Report`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The engine cannot hold a constraint.
    #[error(transparent)]
    Input(#[from] InputError),
    /// An option makes no sense, or a propagator is faulty.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// The search found an assignment that the independent check refused. It was not printed.
    #[error("internal error: a solution violates {0}")]
    Rejected(String),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<ModelError> for SolveError {
    fn from(error: ModelError) -> Self {
        Self::Search(error.into())
    }
}
