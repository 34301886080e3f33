//! Reasons for time-tabling (Schutt, Feydy, Stuckey and Wallace, 2011).
//!
//! A task is said to run only at the time in question, which is one point wherever that is enough, and
//! not over its whole compulsory part. So one reason serves many schedules. It costs O(n log n).

use std::cmp::Reverse;

use cp_core::{IntVar, Reason, Unexplained};

use super::Task;

/// The times `from..until` when a task certainly runs, or when the tasks that do so add up to `height`.
#[derive(Clone, Copy)]
struct Part {
    from: i64,
    until: i64,
    height: i128,
}

/// Scratch space.
#[derive(Clone, Default)]
pub(super) struct Pointwise {
    /// Highest first.
    parts: Vec<(Part, Task)>,
    /// When the height changes, and by how much.
    events: Vec<(i64, i128)>,
    /// In the order of time. Steps break at both ends of every part.
    profile: Vec<Part>,
}

impl Pointwise {
    /// States why the tasks do not fit on the resource.
    pub(super) fn explain(
        &mut self,
        reason: &mut Reason,
        tasks: impl Iterator<Item = Task> + Clone,
        capacity: IntVar,
    ) -> Result<(), Unexplained> {
        let max_capacity = i128::from(reason.max(capacity));
        // As a rule, a start was narrowed, and the other tasks leave no room at any of the removed ones.
        if let Some((number, task)) = tasks.clone().enumerate().find(|(_, task)| reason.is_about(task.start))
        {
            let others = tasks.clone().enumerate().filter(|&(other, _)| other != number);
            let window = (reason.min(task.start), reason.max(task.start) + reason.min(task.duration));
            self.build_profile(reason, others.map(|(_, task)| task), window);
            if self.explain_starts(reason, task, capacity) {
                return Ok(());
            }
        }
        // Otherwise the compulsory parts may overload some step. Its middle is the one point that is named.
        self.build_profile(reason, tasks.clone(), (i64::MIN, i64::MAX));
        if let Some(step) = self.profile.iter().find(|step| step.height > max_capacity) {
            let time = step.from + (step.until - step.from) / 2;
            self.explain_load(reason, (time, time), 0, capacity);
            return Ok(());
        }
        // Or one task is too high by itself. Failing that, the whole domains are the reason.
        let is_too_high =
            |task: &Task| reason.min(task.duration) > 0 && i128::from(reason.min(task.demand)) > max_capacity;
        let Some(task) = tasks.into_iter().find(is_too_high) else { return reason.watched_domains() };
        reason.at_least(task.duration, 1);
        reason.sum_exceeds([(1, task.demand), (1, -capacity)], 0)
    }

    /// Builds the profile of the compulsory parts that meet the times `window`.
    fn build_profile(&mut self, reason: &Reason, tasks: impl Iterator<Item = Task>, window: (i64, i64)) {
        self.parts.clear();
        self.events.clear();
        for task in tasks {
            let from = reason.max(task.start).max(window.0);
            let until = (reason.min(task.start) + reason.min(task.duration)).min(window.1);
            if from < until && reason.min(task.demand) > 0 {
                let height = reason.min(task.demand).into();
                self.parts.push((Part { from, until, height }, task));
                self.events.extend([(from, height), (until, -height)]);
            }
        }
        self.parts.sort_by_key(|(part, _)| Reverse(part.height));
        self.events.sort_unstable_by_key(|&(time, _)| time);
        self.profile.clear();
        let mut height = 0;
        for pair in self.events.windows(2) {
            let [(from, change), (until, _)] = [pair[0], pair[1]];
            height += change;
            if from < until {
                self.profile.push(Part { from, until, height });
            }
        }
    }

    /// States why `task` meets a full step of the profile from each of its starts, if it does.
    fn explain_starts(&self, reason: &mut Reason, task: Task, capacity: IntVar) -> bool {
        let (duration, demand) = (reason.min(task.duration), reason.min(task.demand));
        let room = i128::from(reason.max(capacity)) - i128::from(demand);
        let latest = reason.max(task.start);
        // Of the task's own bounds, one is free. A later point weakens the upper, an earlier one the lower.
        let prefers_late = reason.free_bounds(task.start).1 > latest;
        // The starts up to this one are refuted.
        let mut refuted = i64::MIN;
        while let Some(start) = reason.next_value(task.start, refuted + 1) {
            // Of the full steps that the task meets from `start`, the last refutes the most starts.
            let reached = self.profile.partition_point(|step| step.from < start + duration);
            let mut met = self.profile[..reached].iter().rev().take_while(|step| step.until > start);
            let Some(step) = met.find(|step| step.height > room && duration > 0) else {
                return false;
            };
            // The task covers `first` from `start`, and the others fill `first..=last`.
            let reach = (start + duration - 1).min(step.until - 1);
            let last = latest.max(if prefers_late { reach } else { step.from }).min(step.until - 1);
            let first = reach.min(last);
            self.explain_load(reason, (first, last), demand.into(), capacity);
            // Every start in `first - duration + 1..=last` meets those times. The starts between the refuted
            // ones and these are not in the domain, and the reason has to say so.
            let gap_from = if refuted == i64::MIN { i64::MIN } else { refuted + 1 };
            reason.outside(task.start, gap_from, first - duration);
            refuted = last;
        }
        reason.at_most(task.start, refuted);
        reason.at_least(task.duration, duration);
        reason.at_least(task.demand, demand);
        true
    }

    /// States that enough tasks run throughout `first..=last`, within one step, to overload the resource
    /// on top of `load`.
    fn explain_load(&self, reason: &mut Reason, (first, last): (i64, i64), mut load: i128, capacity: IntVar) {
        let max_capacity = i128::from(reason.max(capacity));
        // Taking the highest parts first names the fewest tasks.
        for (part, task) in self.parts.iter().filter(|(part, _)| part.from <= first && last < part.until) {
            if load > max_capacity {
                break;
            }
            load += part.height;
            let duration = reason.min(task.duration);
            reason.at_most(task.start, first);
            reason.at_least(task.start, last + 1 - duration);
            reason.at_least(task.duration, duration);
            reason.at_least(task.demand, part.height as i64);
        }
        // Any capacity below the load is overloaded, which may be weaker than the bound that it has.
        reason.at_most(capacity, i64::try_from(load - 1).unwrap_or(i64::MAX));
    }
}
