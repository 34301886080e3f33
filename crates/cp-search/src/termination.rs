//! Why a search ended.

use std::fmt;

/// Why a search ended. A proof counts before any limit that was reached at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Termination {
    /// Nothing was left to find: see [`Outcome::is_complete`](crate::Outcome::is_complete).
    Complete,
    /// It was asked for one solution, and found one.
    Solved,
    /// A solution met the [target](crate::Search::target).
    Target,
    /// It reached the [solution limit](crate::Search::solution_limit).
    SolutionLimit,
    /// It reached the [fail limit](crate::Search::fail_limit).
    FailLimit,
    /// It reached the [node limit](crate::Search::node_limit).
    NodeLimit,
    /// It reached the [time limit](crate::Search::time_limit), or the deadline of a stop.
    TimeLimit,
    /// A [stop](crate::Search::stop) was cancelled, or the iterator of solutions was finished early.
    Cancelled,
    /// It ran to its end, but a discrepancy limit, a dominance rule or an incomplete sub-problem solver
    /// had left something out.
    LeftOut,
}

impl fmt::Display for Termination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Complete => "complete",
            Self::Solved => "solved",
            Self::Target => "target met",
            Self::SolutionLimit => "solution limit",
            Self::FailLimit => "fail limit",
            Self::NodeLimit => "node limit",
            Self::TimeLimit => "time limit",
            Self::Cancelled => "cancelled",
            Self::LeftOut => "part left out",
        })
    }
}
