//! Machines and resources for [`Task`]s, which may be optional.

use std::borrow::Borrow;

use cp_core::{Constraint, Decision, LinearExpr, Model, ModelError};

use super::Task;
use crate::{Cumulative, Disjunctive};

/// No two tasks that are present overlap. A task with no duration may be anywhere.
///
/// It prunes as [`Disjunctive`] does, and makes a task absent that has no room.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct NoOverlap(Vec<Task>);

impl NoOverlap {
    /// The tasks of one machine.
    pub fn new(tasks: impl IntoIterator<Item: Borrow<Task>>) -> Self {
        Self(tasks.into_iter().map(|task| *task.borrow()).collect())
    }
}

impl Constraint for NoOverlap {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let (mut starts, mut durations) = (Vec::new(), Vec::new());
        for task in self.0 {
            starts.push(task.start);
            durations.push(task.if_present(model, task.duration)?);
        }
        model.post(Disjunctive::new(&starts, &durations))
    }
}

/// At no time do the tasks that are present and running demand more than the capacity.
///
/// It is [`Cumulative`] for [`Task`]s, and likewise keeps demands from being negative.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let (dig, pour) = (model.task(0..=20, 3)?, model.optional_task(0..=20, 4)?);
/// model.post(Resource::new(5, [(dig, 4), (pour, 2)]))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Resource {
    capacity: LinearExpr,
    demands: Vec<(Task, LinearExpr)>,
}

impl Resource {
    /// `demands` holds each `(task, demand)`.
    pub fn new(
        capacity: impl Into<LinearExpr>,
        demands: impl IntoIterator<Item = (impl Borrow<Task>, impl Into<LinearExpr>)>,
    ) -> Self {
        let demands = demands.into_iter().map(|(task, demand)| (*task.borrow(), demand.into()));
        Self { capacity: capacity.into(), demands: demands.collect() }
    }
}

impl Constraint for Resource {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let (mut starts, mut durations, mut demands) = (Vec::new(), Vec::new(), Vec::new());
        for (task, demand) in self.demands {
            let demand = model.var_for(demand)?;
            model.post(Decision::at_least(demand, 0))?;
            starts.push(task.start);
            durations.push(task.duration);
            demands.push(task.if_present(model, demand)?);
        }
        model.post(Cumulative::of(&starts, &durations, &demands, self.capacity))
    }
}
