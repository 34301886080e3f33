//! Time-tabling for a machine: no task may meet the time from another's latest start to its earliest end.
//!
//! The other rules only move bounds. This one makes holes, which variable orders and other constraints
//! can use. It costs O(n) for each task that has changed and has such a compulsory part.

use cp_core::{
    Conflict, Context, Domains, Event, Formulation, IntVar, ModelError, Propagator, Reformulation, Setup,
};

use super::Task;
use crate::filter::{bounds, poll_before};

/// Keeps each task of a machine out of the compulsory parts of the others.
#[derive(Clone)]
pub(super) struct BusyTimes(pub(super) Vec<Task>);

/// The times `from..until` when a task certainly runs.
#[inline]
fn compulsory_part(domains: &Domains, task: &Task) -> Option<(i64, i64)> {
    let from = domains.max(task.start);
    let until = domains.min(task.start) + domains.min(task.duration);
    (from < until).then_some((from, until))
}

/// Removes the starts from which a positive `duration` would meet the times `from..until`.
#[inline]
pub(super) fn avoid(
    ctx: &mut Context,
    start: IntVar,
    duration: i64,
    (from, until): (i64, i64),
) -> Result<(), Conflict> {
    let (earliest, latest) = bounds(ctx, start);
    if duration > 0 && earliest < until && from < latest + duration {
        ctx.remove_range(start, from - duration + 1, until - 1)?;
    }
    Ok(())
}

impl Propagator for BusyTimes {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.0.iter().try_for_each(|task| {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch(task.duration, Event::Min)
        })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut steps = 0;
        while let Some(watch) = ctx.next_changed() {
            // Each task has two watches: its start, and then its duration.
            let number = watch / 2;
            let has_grown = watch % 2 == 1;
            let task = &self.0[number];
            let others = self.0[..number].iter().chain(&self.0[number + 1..]);
            if let Some(part) = compulsory_part(ctx, task) {
                for other in others.clone() {
                    avoid(ctx, other.start, ctx.min(other.duration), part)?;
                }
            }
            // A longer task meets the others' parts from more of its starts, though those parts are
            // unchanged.
            if has_grown {
                for other in others {
                    if let Some(part) = compulsory_part(ctx, other) {
                        avoid(ctx, task.start, ctx.min(task.duration), part)?;
                    }
                }
            }
            steps += self.0.len();
            poll_before(ctx, steps)?;
        }
        Ok(())
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    /// Holes in a start make long reasons, and the machine's other rules are enough.
    fn reformulate(&mut self, _: &mut Reformulation) -> Result<Formulation, ModelError> {
        Ok(Formulation::Replaced)
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        super::are_apart(domains, &self.0, false)
    }
}
