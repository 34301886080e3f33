//! What the annotations of the solve item ask for, as data.

use std::sync::Arc;

use cp_core::ValueSet;
use cp_search::{Learning, Restarts};
use model_kit::{Branching, StrategyKind};

use crate::term::{Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub(crate) phases: Vec<Phase>,
    pub(crate) restarts: Option<Restarts>,
    pub(crate) strategy: Option<StrategyKind>,
    pub(crate) max_discrepancy: Option<u64>,
    pub(crate) learning: Option<Learning>,
    pub(crate) warm_start: Vec<(Term, i64)>,
    /// The variables of `relax_and_reconstruct`, and the share that keep their values at a restart.
    pub(crate) relaxation: Option<(Terms, f64)>,
}

impl Plan {
    /// Whether some phase partitions.
    pub(crate) fn partitions(&self) -> bool {
        self.phases.iter().any(|phase| phase.values.branching() == Some(Branching::Partition))
    }
}

/// One `int_search`, or its like.
#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub(crate) terms: Terms,
    pub(crate) selection: Selection,
    pub(crate) values: Values,
}

/// Which variable is next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    Occurrence,
    MostConstrained,
    MaxRegret,
    DomOverWdeg,
    Random,
}

#[derive(Clone, Debug)]
pub(crate) enum Values {
    /// The first branch keeps the part, and the second removes it.
    Keep(Part),
    /// The other way round.
    Remove(Part),
    Ranked(Branching, Ranking),
    /// With the tolerance of a tie.
    ByReducedCost(Branching, f64),
}

impl Values {
    /// How its ranking becomes branches, if it has one.
    pub(crate) fn branching(&self) -> Option<Branching> {
        match self {
            Self::Keep(_) | Self::Remove(_) => None,
            Self::Ranked(branching, _) | Self::ByReducedCost(branching, _) => Some(*branching),
        }
    }
}

/// A part of a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Min,
    Max,
    /// The value nearest the mean of the bounds.
    Middle,
    Median,
    Random,
    LowerHalf,
    UpperHalf,
    RandomHalf,
    /// The first run of values, or the lower half if there is no other run.
    Interval,
}

#[derive(Clone, Debug)]
pub(crate) enum Ranking {
    /// Each score splits the ties of the one before.
    Lexicographic(Vec<Score>),
    Weighted(Vec<(f64, Score)>),
    Pareto(Vec<Score>),
    Sets(Vec<ValueSet>),
}

/// A matrix with a row for each variable of a phase, and a column for each of `first..first + columns`.
#[derive(Clone, Debug)]
pub(crate) struct Score {
    pub(crate) rows: Arc<[f64]>,
    pub(crate) first: i64,
    pub(crate) columns: usize,
    pub(crate) highest_first: bool,
    pub(crate) tolerance: f64,
    pub(crate) percent: f64,
}
