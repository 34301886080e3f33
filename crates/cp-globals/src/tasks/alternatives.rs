//! A task that is done in one of several ways.

use std::borrow::Borrow;

use cp_core::{Constraint, IntVar, Model, ModelError};

use super::Task;
use crate::flags::value_flags;
use crate::{Compare, Logic, Modelling};

/// A task, and an optional task for each way to do it. [`Modelling::alternatives`] makes them.
///
/// They all share one start, so what any machine finds out about it holds for the others.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let (drill, other) = (model.alternatives(0..=20, [3, 5])?, model.task(0..=20, 4)?);
/// model.post(NoOverlap::new([drill.options()[0], other]))?;
/// model.post(drill.task().end().at_most(5))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alternatives {
    task: Task,
    choice: IntVar,
    options: Vec<Task>,
}

impl Alternatives {
    /// There must be at least one duration.
    pub(crate) fn new(model: &mut Model, start: IntVar, durations: &[IntVar]) -> Result<Self, ModelError> {
        let positions = 0..durations.len() as i64;
        let choice = model.int_var(positions.clone())?;
        let mut options = Vec::new();
        for (&duration, is_chosen) in durations.iter().zip(value_flags(model, choice, positions)?) {
            options.push(model.task_at(start, duration)?.only_if(is_chosen));
        }
        let duration = model.element(durations, choice)?;
        Ok(Self { task: model.task_at(start, duration)?, choice, options })
    }

    /// The task, whichever way it is done. It is always present.
    pub fn task(&self) -> Task {
        self.task
    }

    /// The position of the option that is present.
    pub fn choice(&self) -> IntVar {
        self.choice
    }

    /// An optional task for each duration, in order.
    pub fn options(&self) -> &[Task] {
        &self.options
    }
}

/// If a task is present, so is exactly one of its options, with the same start and duration. If it is
/// absent, they all are.
///
/// It is for options that have windows of their own. [`Alternatives`] prunes more where they have none.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Alternative {
    task: Task,
    options: Vec<Task>,
}

impl Alternative {
    /// `task` is done as one of `options`.
    pub fn new(task: Task, options: impl IntoIterator<Item: Borrow<Task>>) -> Self {
        Self { task, options: options.into_iter().map(|option| *option.borrow()).collect() }
    }
}

impl Constraint for Alternative {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { task, options } = self;
        let is_present = model.truth_of(task.presence)?;
        let present_options = model.count_true(options.iter().map(|option| option.presence))?;
        model.post(present_options.equals(is_present))?;
        for part in [Task::start, Task::duration] {
            for &option in &options {
                model.post(option.presence.implies(part(option).equals(part(task))))?;
            }
            // Before an option is chosen, the task already lies within what they allow between them.
            let least = options.iter().map(|&option| model.domains().min(part(option))).min();
            let most = options.iter().map(|&option| model.domains().max(part(option))).max();
            if let Some((least, most)) = least.zip(most) {
                model.post(is_present.implies(part(task).at_least(least).and(part(task).at_most(most))))?;
            }
        }
        Ok(())
    }
}
