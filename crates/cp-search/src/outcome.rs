//! What a search reports: solutions, progress, statistics and its final word.

use std::fmt;
use std::ops::AddAssign;
use std::time::Duration;

use cp_core::{Assignment, IntVar};

use crate::Termination;

/// What is known about a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// A solution, and a proof that none is better.
    Optimal,
    /// A solution: there is no objective, or no proof.
    Feasible,
    /// A proof that there is no solution.
    Infeasible,
    /// Neither a solution nor a proof.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}

/// The part of a search that found a solution. All from `Activity` on belong to the
/// [`Portfolio`](crate::Portfolio).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Finder {
    /// It was given to [`start_from`](crate::Search::start_from).
    Start,
    /// A leaf of the search tree.
    Tree,
    /// The sub-problem solver.
    SubSolver,
    /// Branching by the activity of conflicts.
    Activity,
    /// The model's own branchers, with learning.
    Guide,
    /// Large neighbourhood search.
    Neighbourhood,
    /// Branching on the linear relaxation.
    Relaxation,
    /// Partitioning by the relaxation's reduced costs.
    Partition,
    /// Core-guided search.
    Cores,
    /// Local search on the orders of machines.
    Sequencing,
}

impl Finder {
    /// Every part.
    pub const ALL: &[Self] = &[
        Self::Start,
        Self::Tree,
        Self::SubSolver,
        Self::Activity,
        Self::Guide,
        Self::Neighbourhood,
        Self::Relaxation,
        Self::Partition,
        Self::Cores,
        Self::Sequencing,
    ];

    /// Their names, as `Display` writes them.
    pub const NAMES: &[&str] = &[
        "start",
        "tree",
        "sub-solver",
        "activity",
        "guide",
        "neighbourhood",
        "relaxation",
        "partition",
        "cores",
        "sequencing",
    ];
}

impl fmt::Display for Finder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize])
    }
}

/// A value for every variable, which every constraint has accepted. Cheap to clone.
#[derive(Clone, Debug, Eq)]
pub struct Solution {
    pub(crate) assignment: Assignment,
    pub(crate) objective: Option<i64>,
    pub(crate) discrepancy: u64,
    pub(crate) finder: Finder,
}

/// Who found them makes no difference.
impl PartialEq for Solution {
    fn eq(&self, other: &Self) -> bool {
        (&self.assignment, self.objective, self.discrepancy)
            == (&other.assignment, other.objective, other.discrepancy)
    }
}

impl Solution {
    /// The value of `var`.
    ///
    /// # Panics
    /// If `var` belongs to another model than the one that was searched.
    #[inline]
    pub fn value(&self, var: IntVar) -> i64 {
        self.assignment.value(var)
    }

    /// The value of each of `vars`.
    pub fn values(&self, vars: &[IntVar]) -> Vec<i64> {
        vars.iter().map(|&var| self.value(var)).collect()
    }

    /// The value of the objective, if there is one.
    pub fn objective(&self) -> Option<i64> {
        self.objective
    }

    /// The discrepancy of the leaf or the sub-problem that held it.
    pub fn discrepancy(&self) -> u64 {
        self.discrepancy
    }

    /// The part of the search that found it.
    pub fn finder(&self) -> Finder {
        self.finder
    }
}

/// The work that a search did, over all its threads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Nodes opened, the root included, and the decisions of a search that learns.
    pub nodes: u64,
    /// Nodes whose propagation failed or that a clause refuted, and the conflicts of a search that learns.
    pub fails: u64,
    /// Decisions taken again on the way back to a node left for a later wave.
    pub replays: u64,
    /// Branches closed unopened, because their bound could not beat the incumbent.
    pub pruned: u64,
    /// Sub-problems handed to the sub-problem solver.
    pub subproblems: u64,
    /// Solutions found; with an objective, each is better than the last.
    pub solutions: u64,
    /// Restarts made.
    pub restarts: u64,
    /// Runs of a propagator.
    pub propagations: u64,
    /// The most branches on any path.
    pub max_depth: u64,
    /// The most memory that open nodes took, in bytes.
    pub frontier_bytes: u64,
    /// Clauses learned.
    pub learned: u64,
    /// Learned clauses that were deleted again.
    pub forgotten: u64,
    /// The most memory that one engine's learned clauses took when some were deleted, in bytes.
    pub clause_bytes: u64,
    /// Wall-clock time.
    pub elapsed: Duration,
}

/// Adds the work of a search that ran afterwards. Peaks take the larger.
impl AddAssign<&Statistics> for Statistics {
    fn add_assign(&mut self, other: &Statistics) {
        self.nodes += other.nodes;
        self.fails += other.fails;
        self.replays += other.replays;
        self.pruned += other.pruned;
        self.subproblems += other.subproblems;
        self.solutions += other.solutions;
        self.restarts += other.restarts;
        self.propagations += other.propagations;
        self.max_depth = self.max_depth.max(other.max_depth);
        self.frontier_bytes = self.frontier_bytes.max(other.frontier_bytes);
        self.learned += other.learned;
        self.forgotten += other.forgotten;
        self.clause_bytes = self.clause_bytes.max(other.clause_bytes);
        self.elapsed += other.elapsed;
    }
}

/// The state of a running search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The objective of the incumbent.
    pub objective: Option<i64>,
    /// No solution is better than this.
    pub bound: Option<i64>,
    /// The work so far.
    pub statistics: Statistics,
}

/// The final word of a search.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) solution: Option<Solution>,
    pub(crate) bound: Option<i64>,
    pub(crate) termination: Termination,
    pub(crate) statistics: Statistics,
}

impl Outcome {
    /// What was found, and what was proved.
    pub fn status(&self) -> Status {
        match (&self.solution, self.is_complete()) {
            (Some(solution), true) if solution.objective.is_some() => Status::Optimal,
            (Some(_), _) => Status::Feasible,
            (None, true) => Status::Infeasible,
            (None, false) => Status::Unknown,
        }
    }

    /// The best solution; without an objective, the first.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }

    /// The objective of the best solution.
    pub fn objective(&self) -> Option<i64> {
        self.solution.as_ref()?.objective
    }

    /// A value of the objective that no solution beats, valid however the search ended.
    /// `None` without an objective, and for an infeasible problem.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// Whether nothing is left to find: no other solution, or with an objective no better one.
    /// It is false when a limit, a stop or an incomplete sub-problem solver left something out.
    pub fn is_complete(&self) -> bool {
        self.termination == Termination::Complete
    }

    /// Why the search ended.
    pub fn termination(&self) -> Termination {
        self.termination
    }

    /// The work done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
