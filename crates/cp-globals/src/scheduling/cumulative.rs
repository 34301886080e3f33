//! A resource with a capacity, and the propagators that it gets.

use std::cmp::Reverse;

use cp_core::statement::Statement;
use cp_core::{Constraint, Decision, IntVar, LinearExpr, Model, ModelError};

use super::energy::EnergyCheck;
use super::lanes::LaneCheck;
use super::timetable::Timetable;
use super::{Task, disjunctive, require_one_each};
use crate::operands::collect_exprs;

/// At no time do the running tasks together demand more than the capacity.
///
/// Durations and demands are kept from being negative, and so is the capacity unless there is no task.
/// A task with no duration uses nothing. It filters by time-tabling and fails on an overload of energy,
/// in O(n log n) plus the steps of the profile that each task crosses. Tasks that are too large to run
/// two at a time also get [`Disjunctive`](crate::Disjunctive). Now and then it also counts whether the
/// tasks of a window fit one after another, when only a few of them can run at once.
///
/// ```
/// # use cp_globals::Cumulative;
/// # let mut model = cp_core::Model::new();
/// let starts = model.int_vars(2, 0..=20)?;
/// let demands = model.int_vars(2, 1..=2)?;
/// model.post(Cumulative::of(&starts, [3, 5], &demands, 3))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Cumulative {
    starts: Vec<LinearExpr>,
    durations: Vec<LinearExpr>,
    demands: Vec<LinearExpr>,
    capacity: LinearExpr,
}

impl Cumulative {
    /// The arrays have one entry for each task; posting refuses them otherwise.
    pub fn new(starts: &[IntVar], durations: &[IntVar], demands: &[IntVar], capacity: IntVar) -> Self {
        Self::of(starts, durations, demands, capacity)
    }

    /// The same on variables, numbers or expressions from any iterators.
    pub fn of(
        starts: impl IntoIterator<Item: Into<LinearExpr>>,
        durations: impl IntoIterator<Item: Into<LinearExpr>>,
        demands: impl IntoIterator<Item: Into<LinearExpr>>,
        capacity: impl Into<LinearExpr>,
    ) -> Self {
        Self {
            starts: collect_exprs(starts),
            durations: collect_exprs(durations),
            demands: collect_exprs(demands),
            capacity: capacity.into(),
        }
    }
}

impl Constraint for Cumulative {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let starts = &model.vars_for(self.starts)?;
        let durations = &model.vars_for(self.durations)?;
        let demands = &model.vars_for(self.demands)?;
        let capacity = model.var_for(self.capacity)?;
        require_one_each(starts, durations, "durations")?;
        require_one_each(starts, demands, "demands")?;
        let stated = model.state(|| Statement::Cumulative {
            starts: starts.clone(),
            durations: durations.clone(),
            demands: demands.clone(),
            capacity,
        });
        model.enforce(stated, |model| post_filters(model, [starts, durations, demands], capacity))
    }
}

/// Posts the propagators for the tasks that can use the resource at all.
fn post_filters(
    model: &mut Model,
    [starts, durations, demands]: [&[IntVar]; 3],
    capacity: IntVar,
) -> Result<(), ModelError> {
    let mut tasks = Vec::new();
    for ((&start, &duration), &demand) in starts.iter().zip(durations).zip(demands) {
        for var in [duration, demand, capacity] {
            model.post(Decision::at_least(var, 0))?;
        }
        if model.domains().max(duration) > 0 && model.domains().max(demand) > 0 {
            tasks.push(Task { start, duration, demand });
        }
    }

    let domains = model.domains();
    tasks.sort_by_key(|task| Reverse(domains.min(task.demand)));
    let clashes =
        |pair: &&[Task]| domains.min(pair[0].demand) + domains.min(pair[1].demand) > domains.max(capacity);
    // Demands fall along the list, so if two neighbours clash, so do any two tasks up to them. No two of the
    // first `exclusive` tasks can therefore run at once.
    let exclusive = 1 + tasks.windows(2).take_while(clashes).count();
    let fits_alone = |task: &Task| domains.max(task.demand) <= domains.min(capacity);
    // If that covers every task and each fits by itself, keeping them apart is the whole constraint.
    let is_machine = exclusive >= tasks.len() && tasks.iter().all(fits_alone);
    if is_machine {
        return disjunctive::post_tasks(model, tasks, false);
    }
    // Time-tabling already says all there is to say about two.
    if exclusive > 2 {
        disjunctive::post_tasks(model, tasks[..exclusive].to_vec(), false)?;
    }
    if let Some(check) = EnergyCheck::new(model.domains(), &tasks, capacity) {
        model.post(check)?;
    }
    if let Some(check) = LaneCheck::new(&tasks, capacity) {
        model.post(check)?;
    }
    let timetable = Timetable::new(model, tasks, capacity);
    model.post(timetable)
}
