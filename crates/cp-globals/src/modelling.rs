//! Functions that return their result, as methods of a [`Model`].
//!
//! Each makes a variable that is wide enough for every result, and posts the constraint that defines it.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use cp_core::{Constraint, Decision, IntVar, LinearExpr, Model, ModelError, sum};

use crate::counting::occurrences;
use crate::filter::bounds;
use crate::tasks::{self, Alternatives, Task};
use crate::{Abs, Element, Formula, Maximum, NValue, Product, Quotient, Remainder};

mod sealed {
    pub trait Sealed {
        fn model(&mut self) -> &mut cp_core::Model;
    }

    impl Sealed for cp_core::Model {
        fn model(&mut self) -> &mut Self {
            self
        }
    }
}

/// Gives a [`Model`] functions and tasks. Every argument may be a variable, a number or an expression.
///
/// ```
/// use cp_globals::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(0..=9)?, model.int_var(0..=9)?);
/// let longer = model.max(exprs![x + 3, y])?;
/// let gap = model.abs(x - y)?;
/// model.post((longer + gap).at_most(7))?;
/// # Ok::<(), ModelError>(())
/// ```
///
/// A function returns [`ModelError::Overflow`] if its result could lie outside the range of values.
pub trait Modelling: sealed::Sealed {
    /// The largest of `items`, of which there must be at least one.
    fn max(&mut self, items: impl IntoIterator<Item: Into<LinearExpr>>) -> Result<IntVar, ModelError> {
        let vars = self.model().vars_for(items)?;
        largest(self.model(), &vars)
    }

    /// The smallest of `items`, of which there must be at least one.
    fn min(&mut self, items: impl IntoIterator<Item: Into<LinearExpr>>) -> Result<IntVar, ModelError> {
        let negated: Vec<IntVar> = self.model().vars_for(items)?.into_iter().map(|var| -var).collect();
        Ok(-largest(self.model(), &negated)?)
    }

    /// The absolute value of `x`.
    fn abs(&mut self, x: impl Into<LinearExpr>) -> Result<IntVar, ModelError> {
        let model = self.model();
        let x = model.var_for(x)?;
        let (min, max) = bounds(model.domains(), x);
        define(model, min.max(-max).max(0)..=max.max(-min), |result| Abs::new(x, result))
    }

    /// `x * y`.
    fn product(&mut self, x: impl Into<LinearExpr>, y: impl Into<LinearExpr>) -> Result<IntVar, ModelError> {
        let model = self.model();
        let (x, y) = (model.var_for(x)?, model.var_for(y)?);
        let (x_min, x_max) = bounds(model.domains(), x);
        let (y_min, y_max) = bounds(model.domains(), y);
        // A saturated corner is out of range, and so is refused.
        let mut corners = [(x_min, y_min), (x_min, y_max), (x_max, y_min), (x_max, y_max)]
            .map(|(a, b)| a.saturating_mul(b));
        corners.sort_unstable();
        define(model, corners[0]..=corners[3], |result| Product::new(x, y, result))
    }

    /// `x / y`, rounded towards 0. It keeps `y` from being 0.
    fn quotient(&mut self, x: impl Into<LinearExpr>, y: impl Into<LinearExpr>) -> Result<IntVar, ModelError> {
        let model = self.model();
        let (x, y) = (model.var_for(x)?, model.var_for(y)?);
        let (min, max) = bounds(model.domains(), x);
        // Dividing never takes a number further from 0, and only a negative divisor changes its sign.
        let farthest = max.max(-min);
        let range = if model.domains().min(y) >= 0 { min.min(0)..=max.max(0) } else { -farthest..=farthest };
        define(model, range, |result| Quotient::new(x, y, result))
    }

    /// `x % y`, which has the sign of `x`. It keeps `y` from being 0.
    fn remainder(
        &mut self,
        x: impl Into<LinearExpr>,
        y: impl Into<LinearExpr>,
    ) -> Result<IntVar, ModelError> {
        let model = self.model();
        let (x, y) = (model.var_for(x)?, model.var_for(y)?);
        let (min, max) = bounds(model.domains(), x);
        // A remainder has the sign of `x`, and is no further from 0 than either operand.
        let divisor = model.domains().max(y).max(-model.domains().min(y));
        define(model, min.clamp(-divisor, 0)..=max.clamp(0, divisor), |result| Remainder::new(x, y, result))
    }

    /// `array[index]`, counting from 0. It keeps `index` within the array, which must not be empty.
    fn element(
        &mut self,
        array: impl IntoIterator<Item: Into<LinearExpr>>,
        index: impl Into<LinearExpr>,
    ) -> Result<IntVar, ModelError> {
        let model = self.model();
        let (array, index) = (model.vars_for(array)?, model.var_for(index)?);
        let min = array.iter().map(|&entry| model.domains().min(entry)).min();
        let max = array.iter().map(|&entry| model.domains().max(entry)).max();
        let (min, max) = min.zip(max).ok_or_else(|| nothing_for("an element"))?;
        define(model, min..=max, |result| Element::new(&array, index, result))
    }

    /// How many of `items` equal `value`.
    fn count(
        &mut self,
        items: impl IntoIterator<Item: Into<LinearExpr>>,
        value: impl Into<LinearExpr>,
    ) -> Result<LinearExpr, ModelError> {
        let model = self.model();
        let (vars, value) = (model.vars_for(items)?, model.var_for(value)?);
        occurrences(model, &vars, value)
    }

    /// How many of `conditions` hold.
    fn count_true(
        &mut self,
        conditions: impl IntoIterator<Item: Into<Formula>>,
    ) -> Result<LinearExpr, ModelError> {
        let flags = conditions.into_iter().map(|condition| self.truth_of(condition));
        Ok(sum(flags.collect::<Result<Vec<_>, _>>()?))
    }

    /// How many different values `items` take.
    fn count_distinct(
        &mut self,
        items: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Result<IntVar, ModelError> {
        let vars = self.model().vars_for(items)?;
        define(self.model(), 0..=vars.len() as i64, |result| NValue::new(&vars, result))
    }

    /// A Boolean that is 1 exactly when `condition` holds. Each `x.equals(3)` of a model gets the same one.
    fn truth_of(&mut self, condition: impl Into<Formula>) -> Result<IntVar, ModelError> {
        condition.into().into_flag(self.model())
    }

    /// A task with a new start within `starts`. It keeps `duration` from being negative.
    fn task(
        &mut self,
        starts: impl RangeBounds<i64>,
        duration: impl Into<LinearExpr>,
    ) -> Result<Task, ModelError> {
        let start = self.model().int_var(starts)?;
        self.task_at(start, duration)
    }

    /// A task that starts at `start`. It keeps `duration` from being negative.
    fn task_at(
        &mut self,
        start: impl Into<LinearExpr>,
        duration: impl Into<LinearExpr>,
    ) -> Result<Task, ModelError> {
        let model = self.model();
        let (start, duration) = (model.var_for(start)?, model.var_for(duration)?);
        model.post(Decision::at_least(duration, 0))?;
        Task::new(model, start, duration)
    }

    /// A [`task`](Self::task) with a new Boolean for its [presence](Task::presence).
    fn optional_task(
        &mut self,
        starts: impl RangeBounds<i64>,
        duration: impl Into<LinearExpr>,
    ) -> Result<Task, ModelError> {
        Ok(self.task(starts, duration)?.only_if(self.model().bool_var()?))
    }

    /// A task that is done in exactly one of several ways, each with its own duration.
    fn alternatives(
        &mut self,
        starts: impl RangeBounds<i64>,
        durations: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Result<Alternatives, ModelError> {
        let model = self.model();
        let (start, durations) = (model.int_var(starts)?, model.vars_for(durations)?);
        if durations.is_empty() {
            return Err(nothing_for("a choice"));
        }
        Alternatives::new(model, start, &durations)
    }

    /// The latest end of the tasks that are present, and at least 0.
    fn makespan(&mut self, tasks: impl IntoIterator<Item: Borrow<Task>>) -> Result<IntVar, ModelError> {
        tasks::makespan(self.model(), tasks.into_iter().map(|task| *task.borrow()))
    }
}

impl Modelling for Model {}

/// A new variable within `range`, with the constraint that defines it.
fn define<C: Constraint>(
    model: &mut Model,
    range: impl RangeBounds<i64>,
    definition: impl FnOnce(IntVar) -> C,
) -> Result<IntVar, ModelError> {
    let result = model.int_var(range)?;
    model.post(definition(result))?;
    Ok(result)
}

/// A variable for the maximum of `vars`. A single variable is its own.
fn largest(model: &mut Model, vars: &[IntVar]) -> Result<IntVar, ModelError> {
    if let [only] = *vars {
        return Ok(only);
    }
    let min = vars.iter().map(|&var| model.domains().min(var)).max();
    let max = vars.iter().map(|&var| model.domains().max(var)).max();
    let (min, max) = min.zip(max).ok_or_else(|| nothing_for("a maximum or a minimum"))?;
    define(model, min..=max, |result| Maximum::new(vars, result))
}

/// The error for an empty array, where `what` needs an entry.
fn nothing_for(what: &str) -> ModelError {
    ModelError::InvalidArgument(format!("{what} needs an array that is not empty"))
}
