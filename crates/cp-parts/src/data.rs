//! What travels between machines: sub-problems, plans, solutions and records.
//!
//! Everything here speaks of a *cost*, which is minimised. To maximise, it is the objective negated. Without an
//! objective, every solution costs 0.

use std::ops::AddAssign;
use std::time::Duration;

use cp_search::Statistics;
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub enum Goal {
    /// One solution.
    First,
    /// The number of solutions, and one of them.
    Count,
    /// The solutions themselves.
    List {
        /// How many are enough.
        limit: u64,
    },
    /// The lowest objective.
    Minimise,
    /// The highest objective.
    Maximise,
}

impl Goal {
    /// Whether a solution leaves the other solutions wanted.
    pub fn is_enumeration(self) -> bool {
        matches!(self, Self::Count | Self::List { .. })
    }

    /// The objective that `cost` stands for, if there is an objective.
    pub fn objective(self, cost: i64) -> Option<i64> {
        match self {
            Self::Minimise => Some(cost),
            Self::Maximise => cost.checked_neg(),
            _ => None,
        }
    }

    /// The number of solutions at which an enumeration may end.
    pub(crate) fn limit(self) -> u64 {
        if let Self::List { limit } = self { limit } else { u64::MAX }
    }
}

/// Confines one variable to `min..=max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Bounds {
    /// Its position among the variables of the problem's [`Space`](crate::Space).
    pub variable: usize,
    /// Its lowest value.
    pub min: i64,
    /// Its highest value.
    pub max: i64,
}

/// The solutions within some bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub struct SubProblem {
    /// At most one for each variable, in the order of the variables. They identify the sub-problem.
    pub bounds: Vec<Bounds>,
    /// None of its solutions that are still wanted costs less.
    pub lowest_cost: i64,
}

impl SubProblem {
    /// The whole problem, with no bounds and nothing known of its cost.
    pub(crate) fn whole() -> Self {
        Self { bounds: Vec::new(), lowest_cost: i64::MIN }
    }

    /// The same with `narrower` in place of any bounds on that variable.
    pub(crate) fn narrowed(&self, narrower: Bounds) -> Self {
        let mut bounds = self.bounds.clone();
        match bounds.binary_search_by_key(&narrower.variable, |bounds| bounds.variable) {
            Ok(position) => bounds[position] = narrower,
            Err(position) => bounds.insert(position, narrower),
        }
        Self { bounds, lowest_cost: self.lowest_cost }
    }
}

/// The share of one job.
pub type Part = Vec<SubProblem>;

/// A solution, which [`Problem::check`](crate::Problem::check) can verify.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Solution {
    /// What it costs.
    pub cost: i64,
    /// Its values, in the problem's own order.
    pub values: Vec<i64>,
}

/// A search, cut into parts.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub struct Plan {
    /// What the search is for.
    pub goal: Goal,
    /// The [shape](crate::Problem::shape) of the problem that was split.
    pub shape: u64,
    /// The parts. Some are empty if there were too few sub-problems.
    pub parts: Vec<Part>,
    /// The best solution known at the split. Unless the goal is to enumerate, the parts hold only better ones.
    pub best: Option<Solution>,
    /// The number of solutions in what an earlier plan had closed.
    pub count: u64,
    /// The [listings](crate::Listing) of those solutions.
    pub listings: Vec<u64>,
    /// The work before the split.
    pub effort: Effort,
}

/// An amount of work.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub struct Effort {
    /// The nodes of the searches.
    pub nodes: u64,
    /// Their fails.
    pub fails: u64,
    /// The number of searches, each of one sub-problem.
    pub searches: u64,
    /// Their time.
    pub seconds: f64,
}

impl AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.nodes = self.nodes.saturating_add(other.nodes);
        self.fails = self.fails.saturating_add(other.fails);
        self.searches = self.searches.saturating_add(other.searches);
        self.seconds += other.seconds;
    }
}

impl From<Effort> for Statistics {
    fn from(effort: Effort) -> Self {
        let mut statistics = Self::default();
        statistics.nodes = effort.nodes;
        statistics.fails = effort.fails;
        statistics.subproblems = effort.searches;
        statistics.elapsed = Duration::try_from_secs_f64(effort.seconds).unwrap_or_default();
        statistics
    }
}

/// What a job found out about one sub-problem.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub struct Record {
    /// The [bounds](SubProblem::bounds) of the sub-problem.
    pub bounds: Vec<Bounds>,
    /// What holds of it.
    pub finding: Finding,
    /// Whether its search was cut off. The next job then cuts it smaller, so that even short jobs get on.
    pub was_interrupted: bool,
    /// What it took.
    pub effort: Effort,
}

/// A statement about a sub-problem.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[non_exhaustive]
pub enum Finding {
    /// None of its solutions costs less than this. `i64::MAX` says that it has none, and `i64::MIN` says nothing.
    LowestCost(i64),
    /// It has at least `count` solutions.
    Solutions {
        /// The number found.
        count: u64,
        /// Whether it has no others.
        is_complete: bool,
        /// The [listing](crate::Listing) that holds them.
        listing: Option<u64>,
    },
    /// Each of its solutions lies in exactly one of these, which are all smaller.
    Divided(Vec<SubProblem>),
}

impl Record {
    /// The [listing](crate::Listing) on which the record depends.
    pub fn listing(&self) -> Option<u64> {
        if let Finding::Solutions { listing, .. } = self.finding { listing } else { None }
    }
}
