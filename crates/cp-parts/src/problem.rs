//! What a model has to offer in order to be split.

use cp_core::{Decision, IntVar, Model, ModelError, Stop};
use cp_search::{Outcome, Search, SearchError, Statistics};

use crate::{Bounds, Goal};

/// Why a split or a job could not go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A search was set up wrongly.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// The problem's own checker refused a solution.
    #[error("a solution failed its check: {0}")]
    Rejected(String),
    /// A [`Problem`] or a [`Listing`](crate::Listing) failed, for a reason of its own.
    #[error("{0}")]
    Other(String),
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Search(error.into())
    }
}

/// A problem that can be searched within any bounds. [`ModelProblem`](crate::ModelProblem) makes one of any model.
pub trait Problem: Sync {
    /// What the search is for.
    fn goal(&self) -> Goal;

    /// A number that tells apart two ways to number the variables, which would give [`Bounds`] two meanings. It must
    /// be the same on every machine, and [`shape_of`] makes one.
    fn shape(&self) -> u64;

    /// The model in which sub-problems are cut. It may be a relaxation, but it must lose no solution.
    fn space(&self) -> Result<Space, Error>;

    /// Searches one sub-problem, and hands `found` the values of each solution or, with an objective, of each better
    /// one. For [`Goal::Count`] only the first is needed.
    fn search(&self, task: &Task<'_>, found: &mut (dyn FnMut(&[i64]) + Send)) -> Result<Attempt, Error>;

    /// The cost of a solution, or why `values` are none. They may be anything, and of any length.
    fn check(&self, values: &[i64]) -> Result<i64, String>;
}

/// A hash of the variables' bounds, in their order, that is the same on every machine and in every release.
pub fn shape_of(bounds: impl IntoIterator<Item = (i64, i64)>) -> u64 {
    // FNV-1a.
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;
    let bytes = bounds.into_iter().flat_map(|(min, max)| [min, max]).flat_map(i64::to_le_bytes);
    bytes.fold(OFFSET_BASIS, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}

/// How the variable to cut is chosen within a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutOrder {
    /// The first that is not fixed.
    Input,
    /// The one with the fewest values.
    SmallestDomain,
    /// Among a few with small domains, the one whose two halves both propagate most.
    LookAhead,
}

/// The model in which sub-problems are cut, and the variables to cut.
#[derive(Clone, Debug)]
pub struct Space {
    pub(crate) model: Model,
    pub(crate) variables: Vec<IntVar>,
    pub(crate) groups: Vec<(Vec<usize>, CutOrder)>,
    pub(crate) cost: Option<IntVar>,
}

impl Space {
    /// [`Bounds`] name a variable by its position in `variables`.
    pub fn new(model: Model, variables: Vec<IntVar>) -> Self {
        Self { model, variables, groups: Vec::new(), cost: None }
    }

    /// Cuts the variables at these positions, once those of the earlier groups are fixed. The parts do least
    /// needless work when the cuts are the decisions that the search would take first.
    #[must_use]
    pub fn cut(mut self, positions: Vec<usize>, order: CutOrder) -> Self {
        self.groups.push((positions, order));
        self
    }

    /// Names the variable that holds the cost, from which each sub-problem gets a bound.
    #[must_use]
    pub fn cost(self, cost: IntVar) -> Self {
        Self { cost: Some(cost), ..self }
    }
}

/// One search of one sub-problem.
#[derive(Debug)]
#[non_exhaustive]
pub struct Task<'a> {
    /// The sub-problem.
    pub bounds: &'a [Bounds],
    /// With an objective, only solutions that cost less than this are wanted.
    pub cutoff: Option<i64>,
    /// Ends the search at this many fails.
    pub fail_limit: Option<u64>,
    /// Ends the search.
    pub stop: Stop,
}

/// The decisions that impose `bounds` on `variables`.
pub(crate) fn decisions(bounds: &[Bounds], variables: &[IntVar]) -> Result<Vec<Decision>, ModelError> {
    let mut decisions = Vec::new();
    for bounds in bounds {
        let &variable = variables.get(bounds.variable).ok_or(ModelError::ForeignVariable)?;
        decisions.extend([Decision::at_least(variable, bounds.min), Decision::at_most(variable, bounds.max)]);
    }
    Ok(decisions)
}

impl Task<'_> {
    /// Confines `model` to the sub-problem, and `cost` to below the cutoff. `variables` are those of the [`Space`].
    pub fn confine(
        &self,
        model: &mut Model,
        variables: &[IntVar],
        cost: Option<IntVar>,
    ) -> Result<(), ModelError> {
        let better = cost.zip(self.cutoff).map(|(cost, cutoff)| Decision::at_most(cost, cutoff - 1));
        for decision in decisions(self.bounds, variables)?.into_iter().chain(better) {
            model.post(decision)?;
        }
        Ok(())
    }

    /// Gives `search` the stop and the fail limit.
    pub fn limit<'s>(&self, search: Search<'s>) -> Search<'s> {
        let search = search.stop(self.stop.clone());
        match self.fail_limit {
            Some(fails) => search.fail_limit(fails),
            None => search,
        }
    }
}

/// How the search of a sub-problem ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// Whether it has no other solution or, with an objective, no better one.
    pub is_complete: bool,
    /// The number of solutions found.
    pub solutions: u64,
    /// With an objective: no solution below the cutoff costs less than this.
    pub lowest_cost: Option<i64>,
    /// The work done.
    pub statistics: Statistics,
}

impl Attempt {
    /// An attempt with no bound on the cost.
    pub fn new(is_complete: bool, solutions: u64, statistics: Statistics) -> Self {
        Self { is_complete, solutions, lowest_cost: None, statistics }
    }
}

/// For a search that minimised the cost, or had no objective.
impl From<&Outcome> for Attempt {
    fn from(outcome: &Outcome) -> Self {
        let statistics = outcome.statistics().clone();
        Self {
            lowest_cost: outcome.bound(),
            ..Self::new(outcome.is_complete(), statistics.solutions, statistics)
        }
    }
}
