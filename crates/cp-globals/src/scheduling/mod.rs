//! Tasks that share a resource. A task occupies the times `start..start + duration`.

mod busy;
mod cumulative;
mod disjunctive;
mod energy;
mod lanes;
mod orderings;
mod pointwise;
mod sequencing;
mod theta;
mod timetable;

use cp_core::{Domains, IntVar, ModelError};

pub use cumulative::Cumulative;
pub use disjunctive::Disjunctive;

use crate::filter::magnitude;

/// A task as the propagators see it. It is always present, and a machine ignores its demand.
#[derive(Clone, Copy, Debug)]
struct Task {
    start: IntVar,
    duration: IntVar,
    demand: IntVar,
}

/// No time is further from 0 than this, even after all the tasks have run in a row.
fn horizon(domains: &Domains, tasks: &[Task]) -> i128 {
    let latest = tasks.iter().map(|task| magnitude(domains, task.start)).max().unwrap_or(0);
    latest + tasks.iter().map(|task| magnitude(domains, task.duration)).sum::<i128>()
}

/// Whether no two of these fixed tasks overlap. Those with no duration count only if `strict`.
fn are_apart(domains: &Domains, tasks: &[Task], strict: bool) -> bool {
    let times = tasks.iter().map(|task| (domains.min(task.start), domains.min(task.duration)));
    let mut times: Vec<_> = times.filter(|&(_, duration)| strict || duration > 0).collect();
    // Among equal starts the shortest comes first, so a task with no duration may lie at another's start.
    times.sort_unstable();
    times.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0)
}

/// Refuses `others` unless it has an entry for each start. `what` names them in the message.
fn require_one_each(starts: &[IntVar], others: &[IntVar], what: &str) -> Result<(), ModelError> {
    let (tasks, found) = (starts.len(), others.len());
    if tasks != found {
        return Err(ModelError::InvalidArgument(format!("{tasks} tasks were given {found} {what}")));
    }
    Ok(())
}
