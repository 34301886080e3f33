//! Tasks as a modeller sees them: a start, a duration, an end and a presence.
//!
//! The propagators of `scheduling` know no absent tasks. To them, one has no duration or no demand.

mod alternatives;
mod rectangles;
mod resources;

use cp_core::{IntVar, Model, ModelError};

pub use alternatives::{Alternative, Alternatives};
pub use rectangles::NoOverlap2d;
pub use resources::{NoOverlap, Resource};

use crate::flags::require_boolean;
use crate::{Compare, Formula, Logic, Modelling};

/// Something that occupies the times `start..end`, if it is present. [`Modelling::task`] makes one.
///
/// ```
/// use cp_globals::prelude::*;
///
/// let mut model = Model::new();
/// let (cut, glue) = (model.task(0..=20, 3)?, model.task(0..=20, 4)?);
/// let polish = model.optional_task(0..=20, 2)?;
/// model.post(cut.before(glue))?;
/// model.post(NoOverlap::new([glue, polish]))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    start: IntVar,
    duration: IntVar,
    end: IntVar,
    presence: IntVar,
}

impl Task {
    /// A task that is present. The duration must not be negative.
    pub(crate) fn new(model: &mut Model, start: IntVar, duration: IntVar) -> Result<Self, ModelError> {
        let end = match model.domains().value(duration) {
            Some(length) => model.offset(start, length)?,
            None => model.var_for(start + duration)?,
        };
        Ok(Self { start, duration, end, presence: model.constant(1)? })
    }

    /// When it starts. An absent task has a start too, which no resource or precedence restricts.
    pub fn start(self) -> IntVar {
        self.start
    }

    /// How long it takes.
    pub fn duration(self) -> IntVar {
        self.duration
    }

    /// Its start plus its duration.
    pub fn end(self) -> IntVar {
        self.end
    }

    /// The Boolean that is 1 when it is present: a constant, unless the task is optional.
    pub fn presence(self) -> IntVar {
        self.presence
    }

    /// A task with the same times that is present exactly when the Boolean `presence` is 1.
    #[must_use]
    pub fn only_if(self, presence: IntVar) -> Self {
        Self { presence, ..self }
    }

    /// It has ended when `next` starts, unless one of the two is absent.
    pub fn before(self, next: Task) -> Formula {
        self.before_by(next, 0)
    }

    /// It ends at least `gap` before `next` starts, unless one of the two is absent.
    pub fn before_by(self, next: Task, gap: i64) -> Formula {
        self.presence.and(next.presence).implies((self.end + gap).at_most(next.start))
    }

    /// `amount` if it is present, and 0 if not.
    fn if_present(self, model: &mut Model, amount: IntVar) -> Result<IntVar, ModelError> {
        model.check_vars(&[self.start])?;
        require_boolean(model, self.presence)?;
        match model.domains().value(self.presence) {
            Some(1) => Ok(amount),
            _ => model.element([model.constant(0)?, amount], self.presence),
        }
    }
}

/// The latest end of the tasks that are present, and at least 0.
pub(crate) fn makespan(model: &mut Model, tasks: impl Iterator<Item = Task>) -> Result<IntVar, ModelError> {
    let mut ends = tasks.map(|task| task.if_present(model, task.end)).collect::<Result<Vec<_>, _>>()?;
    // The constant is needed only if no end is sure to be at least 0.
    if ends.iter().all(|&end| model.domains().min(end) < 0) {
        ends.push(model.constant(0)?);
    }
    model.max(ends)
}
