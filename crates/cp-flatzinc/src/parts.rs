//! A program as a problem that [`cp_parts`] can split. A solution is the values of all its variables.
//!
//! A sub-problem is the program with narrower declarations, so it is solved like any other. An enumeration cuts only
//! printed variables: two sub-problems then differ in what they print, and no solution is printed twice.

use cp_core::{IntVar, Model, Stop};
use cp_parts::{Attempt, CutOrder, Error, Goal, Problem, Space, Summary, Task, shape_of};

use crate::build::build;
use crate::plan::Selection;
use crate::presolve::{Bounds, Interval};
use crate::program::{Constraint, Objective, Program, Term, Variable};
use crate::solve::solve_and_watch;
use crate::{Options, Report, check, output};

/// A [`Program`] and its options, to be solved in parts.
#[derive(Clone)]
pub struct FlatZincProblem {
    program: Program,
    options: Options,
}

impl FlatZincProblem {
    /// The options apply to the search of each sub-problem, but for their stop and fail limit, which are the job's.
    pub fn new(program: Program, mut options: Options) -> Self {
        options.learning_credit = Some(Default::default());
        Self { program, options }
    }

    /// The text of a solution that has passed [`check`](Problem::check), and the line that ends it.
    ///
    /// # Panics
    /// If there are too few `values`.
    pub fn solution_text(&self, values: &[i64]) -> String {
        let mut text = String::new();
        output::solution(&self.program, values, &mut text);
        text
    }

    /// What follows the solutions: the verdict, and the statistics if the options ask for them.
    pub fn verdict_text(&self, summary: &Summary) -> String {
        let report = Report {
            solutions: if self.goal().is_enumeration() {
                summary.count
            } else {
                summary.best.is_some().into()
            },
            is_complete: summary.is_complete,
            objective: summary.objective,
            bound: summary.bound,
            statistics: summary.effort.into(),
            ..Report::default()
        };
        let mut text = output::verdict(&report).to_owned();
        if self.options.statistics {
            text += &output::statistics(&self.program, &report);
        }
        text
    }

    /// The cost that an objective stands for.
    fn cost(&self, objective: i64) -> i64 {
        if self.goal() == Goal::Maximise { objective.saturating_neg() } else { objective }
    }

    /// The program with the task's bounds and cutoff. `None` if a constant objective cannot beat the cutoff.
    fn confined(&self, task: &Task<'_>) -> Result<Option<Program>, Error> {
        let mut program = self.program.clone();
        for bounds in task.bounds {
            let variable = program.variables.get_mut(bounds.variable);
            narrow(variable.ok_or(cp_core::ModelError::ForeignVariable)?, Some(bounds.min), Some(bounds.max));
        }
        if let Some((Objective { term, maximise }, cutoff)) = program.objective.zip(task.cutoff) {
            match term {
                Term::Constant(value) if self.cost(value) >= cutoff => return Ok(None),
                Term::Constant(_) => {}
                // The cost is the negated objective, and must be below the cutoff.
                Term::Variable(index) if maximise => {
                    narrow(&mut program.variables[index as usize], Some(1 - cutoff), None);
                }
                Term::Variable(index) => {
                    narrow(&mut program.variables[index as usize], None, Some(cutoff - 1))
                }
            }
        }
        Ok(Some(program))
    }

    /// The variables to cut, in groups: those of the annotations, the modeller's others, and the compiler's.
    fn groups(&self) -> Vec<(Vec<usize>, CutOrder)> {
        let mut groups = Vec::new();
        let positions = |terms: &[Term]| terms.iter().filter_map(|term| term.variable()).collect::<Vec<_>>();
        let phases = self.program.plan.phases.iter();
        if self.options.free_search {
            groups.push((phases.flat_map(|phase| positions(&phase.terms)).collect(), CutOrder::LookAhead));
        } else {
            let order = |selection| match selection {
                Selection::InputOrder => CutOrder::Input,
                Selection::FirstFail | Selection::MostConstrained => CutOrder::SmallestDomain,
                _ => CutOrder::LookAhead,
            };
            groups.extend(phases.map(|phase| (positions(&phase.terms), order(phase.selection))));
        }
        let variables = &self.program.variables;
        let (auxiliary, chosen) = (0..variables.len()).partition(|&index| variables[index].is_auxiliary);
        groups.extend([(chosen, CutOrder::LookAhead), (auxiliary, CutOrder::LookAhead)]);

        if self.goal().is_enumeration() {
            let mut is_printed = vec![false; variables.len()];
            for index in self.program.printed().filter_map(Term::variable) {
                is_printed[index] = true;
            }
            for (group, _) in &mut groups {
                group.retain(|&index| is_printed[index]);
            }
        }
        groups
    }

    /// The model of the variables that have true bounds, and of the constraints on those alone. Any other variable
    /// is the constant 0 there, so it is never cut. `None` if there is plainly no solution.
    fn bounded_model(&self) -> Result<Option<BoundedModel>, Error> {
        let program = &self.program;
        let stop = Stop::new();
        let is_bounded = |interval: &Interval| interval.is_inside(Interval::ENGINE);
        let mut region: Vec<Interval> = program.variables.iter().map(Interval::declared).collect();
        if !region.iter().all(is_bounded) {
            let Ok(bounds) = Bounds::infer(program, None, &stop) else { return Ok(None) };
            region = bounds.intervals().to_vec();
        }
        let has_bounds: Vec<bool> = region.iter().map(is_bounded).collect();
        for open in region.iter_mut().filter(|interval| !is_bounded(interval)) {
            *open = Interval::point(0);
        }
        let kept = |constraint: &Constraint| {
            let mut is_kept = true;
            constraint.for_each_variable(|index| is_kept &= has_bounds[index]);
            is_kept
        };
        let built = build(program, &region, kept, &stop);
        let Some((model, views)) =
            built.map_err(|error| Error::Other(error.in_file(&program.name).to_string()))?
        else {
            return Ok(None);
        };
        let objective = program.objective.map(|objective| objective.term);
        let objective = objective.filter(|term| term.variable().is_none_or(|index| has_bounds[index]));
        let objective = objective.map(|term| views.of(term)).transpose()?;
        Ok(Some(BoundedModel { model, variables: views.variables().to_vec(), objective }))
    }
}

/// What [`FlatZincProblem::bounded_model`] builds.
struct BoundedModel {
    model: Model,
    variables: Vec<IntVar>,
    /// `None` if there is none, or it is unbounded.
    objective: Option<IntVar>,
}

/// Tightens the declared bounds of `variable` by those that are given.
fn narrow(variable: &mut Variable, min: Option<i64>, max: Option<i64>) {
    variable.min = variable.min.into_iter().chain(min).max();
    variable.max = variable.max.into_iter().chain(max).min();
}

impl Problem for FlatZincProblem {
    fn goal(&self) -> Goal {
        match (self.program.objective, self.options.wanted_solutions()) {
            (Some(objective), _) if objective.maximise => Goal::Maximise,
            (Some(_), _) => Goal::Minimise,
            (None, 1) => Goal::First,
            (None, limit) => Goal::List { limit },
        }
    }

    fn shape(&self) -> u64 {
        let bounds =
            |variable: &Variable| (variable.min.unwrap_or(i64::MIN), variable.max.unwrap_or(i64::MAX));
        shape_of(self.program.variables.iter().map(bounds))
    }

    fn space(&self) -> Result<Space, Error> {
        let Some(BoundedModel { model, variables, objective }) = self.bounded_model()? else {
            let mut model = Model::new();
            let variables = vec![model.constant(0)?; self.program.variables.len()];
            model.fail();
            return Ok(Space::new(model, variables));
        };
        // Of the variables that are views of one another, one is enough. To cut the objective helps no search.
        let mut is_taken = vec![false; model.domains().var_count()];
        if let Some(objective) = objective {
            is_taken[objective.id()] = true;
        }
        let mut groups = self.groups();
        for (group, _) in &mut groups {
            group.retain(|&index| !std::mem::replace(&mut is_taken[variables[index].id()], true));
        }
        let mut space = Space::new(model, variables);
        if let Some(objective) = objective {
            space = space.cost(if self.goal() == Goal::Maximise { -objective } else { objective });
        }
        Ok(groups.into_iter().fold(space, |space, (group, order)| space.cut(group, order)))
    }

    fn search(&self, task: &Task<'_>, found: &mut (dyn FnMut(&[i64]) + Send)) -> Result<Attempt, Error> {
        let Some(program) = self.confined(task)? else {
            return Ok(Attempt::new(true, 0, Default::default()));
        };
        let mut options = self.options.clone();
        options.settings.stop = task.stop.clone();
        options.settings.fail_limit = task.fail_limit;
        let report = solve_and_watch(&program, &options, &mut std::io::sink(), found);
        let report = report.map_err(|error| Error::Other(error.to_string()))?;
        let mut attempt = Attempt::new(report.is_complete, report.solutions, report.statistics);
        attempt.lowest_cost = report.bound.map(|bound| self.cost(bound));
        Ok(attempt)
    }

    fn check(&self, values: &[i64]) -> Result<i64, String> {
        let variables = self.program.variables.len();
        if values.len() != variables {
            return Err(format!("it has {} values for {variables} variables", values.len()));
        }
        if !values.iter().all(|&value| Interval::point(value).is_inside(Interval::ENGINE)) {
            return Err("a value is too large".to_owned());
        }
        match check::violation(&self.program, values) {
            Some(violation) => Err(format!("it violates {violation}")),
            None => Ok(self.program.objective.map_or(0, |objective| self.cost(objective.term.value(values)))),
        }
    }
}
