//! A square as a problem that [`cp_parts`] can split. A solution is the values of the holes, row by row.

use cp_parts::{Attempt, CutOrder, Error, Goal, Problem, Space, Summary, Task, shape_of};
use model_kit::Settings;

use super::{Report, SolveError, SquareModel};
use crate::{Square, check};

/// The completion of a square, or the count of its completions, to be solved in parts.
///
/// ```
/// use cp_parts::{Job, MemoryListing, Results, Splitter};
/// use pls::{Settings, Square, SquareProblem, Stop};
///
/// let problem = SquareProblem::count(&Square::from_fn(4, |_, _| None)?, &Settings::default())?;
/// let plan = Splitter::new(3).split(&problem)?;
/// let mut results = Results::new(&plan);
/// for part in &plan.parts {
///     let job = Job::new(&problem, part, results);
///     job.run(&Stop::new(), &mut MemoryListing::default())?;
///     results = job.into_results();
/// }
/// assert_eq!(problem.report(&results.summary(&plan))?.count, Some(576));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SquareProblem {
    model: SquareModel,
    goal: Goal,
}

impl SquareProblem {
    /// Completes `givens`. The settings apply to the search of each sub-problem, so leave the limits to the job.
    pub fn solve(givens: &Square, settings: &Settings) -> Result<Self, SolveError> {
        Ok(Self { model: SquareModel::new(givens, settings)?, goal: Goal::First })
    }

    /// Counts the completions of `givens`.
    pub fn count(givens: &Square, settings: &Settings) -> Result<Self, SolveError> {
        Ok(Self { goal: Goal::Count, ..Self::solve(givens, settings)? })
    }

    /// The square to complete.
    pub fn givens(&self) -> &Square {
        self.model.givens()
    }

    /// What one process would report, had it done the work that `summary` sums up.
    pub fn report(&self, summary: &Summary) -> Result<Report, Error> {
        let square = summary.best.as_ref().map(|best| self.completion(&best.values));
        Ok(Report {
            status: summary.status,
            square: square.transpose().map_err(Error::Rejected)?,
            discrepancy: None,
            count: (self.goal == Goal::Count).then(|| summary.count.max(summary.best.is_some().into())),
            is_complete: summary.is_complete,
            statistics: summary.effort.into(),
        })
    }

    /// The checked square that has `values` in its holes.
    fn completion(&self, values: &[i64]) -> Result<Square, String> {
        let givens = self.givens();
        if values.len() != givens.holes() {
            return Err(format!("it has {} values for {} holes", values.len(), givens.holes()));
        }
        let mut cells = vec![0; givens.order() * givens.order()];
        for ((row, column), &value) in self.model.places().zip(values) {
            cells[row * givens.order() + column] =
                usize::try_from(value).map_err(|_| "a value is negative")?;
        }
        let square = givens
            .filled(|row, column| givens.get(row, column).unwrap_or(cells[row * givens.order() + column]));
        let square = square.map_err(|error| error.to_string())?;
        check(givens, &square).map_err(|error| error.to_string())?;
        Ok(square)
    }
}

impl Problem for SquareProblem {
    fn goal(&self) -> Goal {
        self.goal
    }

    fn shape(&self) -> u64 {
        shape_of(self.model.places().map(|(row, column)| (row as i64, column as i64)))
    }

    fn space(&self) -> Result<Space, Error> {
        let holes = self.model.holes();
        let space = Space::new(self.model.model.clone(), holes.to_vec());
        Ok(space.cut((0..holes.len()).collect(), CutOrder::LookAhead))
    }

    fn search(&self, task: &Task<'_>, found: &mut (dyn FnMut(&[i64]) + Send)) -> Result<Attempt, Error> {
        let holes = self.model.holes();
        let mut model = self.model.clone();
        task.confine(model.model_mut(), holes, None)?;
        let search = task.limit(model.search().map_err(|error| Error::Other(error.to_string()))?);
        let outcome = if self.goal == Goal::Count { search.for_each(|_| {})? } else { search.solve()? };
        if let Some(values) = outcome.solution().map(|solution| solution.values(holes)) {
            found(&values);
        }
        Ok((&outcome).into())
    }

    fn check(&self, values: &[i64]) -> Result<i64, String> {
        self.completion(values).map(|_| 0)
    }
}
