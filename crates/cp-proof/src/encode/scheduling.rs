//! Resources by the load at each time or at each start (Schutt, Feydy, Stuckey and Wallace, 2009), and
//! machines by the order of each pair of tasks.
//!
//! Propagating the loads at each time is time-tabling, so no filter needs a derivation of its own.

use std::collections::BTreeMap;

use cp_core::{Decision, IntVar, LinearExpr};

use super::{Encoded, Encoding, is_off, is_on};

/// A resource gets a load for each time if the windows of its tasks are at most this long in all, and
/// at most so long for each pair of tasks.
const MOST_TIMES: i128 = 50_000;
const MOST_TIMES_PER_PAIR: i128 = 200;

/// A task that may use the resource. It runs from `start` until just before `end`.
#[derive(Clone, Copy)]
struct Task {
    start: IntVar,
    end: IntVar,
    demand: IntVar,
}

impl Encoding {
    pub(super) fn cumulative(
        &mut self,
        [starts, durations, demands]: [&[IntVar]; 3],
        capacity: IntVar,
    ) -> Encoded {
        let mut tasks = Vec::new();
        for ((&start, &duration), &demand) in starts.iter().zip(durations).zip(demands) {
            for var in [duration, demand, capacity] {
                self.clause([Decision::at_least(var, 0)]);
            }
            // A task that cannot have both a duration and a demand adds to no load.
            if self.bounds(duration).1 > 0 && self.bounds(demand).1 > 0 {
                tasks.push(Task { start, end: self.end_of(start, duration)?, demand });
            }
        }
        let length =
            |task: &Task| i128::from(self.bounds(task.end).1) - i128::from(self.bounds(task.start).0);
        let most_times = MOST_TIMES.min(MOST_TIMES_PER_PAIR * (tasks.len() as i128).pow(2));
        let loads = if tasks.iter().map(length).sum::<i128>() <= most_times {
            self.loads_at_times(&tasks)?
        } else {
            self.loads_at_starts(&tasks)?
        };
        for load in loads {
            self.at_most_zero(&[], load - capacity)?;
        }
        Ok(())
    }

    /// `start + duration`, as a view if the duration is fixed.
    fn end_of(&mut self, start: IntVar, duration: IntVar) -> Encoded<IntVar> {
        let (earliest, latest) = self.bounds(start);
        let (shortest, longest) = self.bounds(duration);
        if shortest == longest {
            return self.model.offset(start, shortest);
        }
        let end = self.model.int_var(earliest + shortest..=latest + longest)?;
        self.is_zero(&[], start + duration - end)?;
        Ok(end)
    }

    /// The load at each time at which some task may run.
    fn loads_at_times(&mut self, tasks: &[Task]) -> Encoded<Vec<LinearExpr>> {
        let mut loads: BTreeMap<i64, LinearExpr> = BTreeMap::new();
        for task in tasks {
            for time in self.bounds(task.start).0..self.bounds(task.end).1 {
                let runs = self.flag_of_all(&[
                    Decision::at_most(task.start, time),
                    Decision::at_least(task.end, time + 1),
                ])?;
                *loads.entry(time).or_default() += self.gated(runs, task.demand)?;
            }
        }
        Ok(loads.into_values().collect())
    }

    /// The load at the start of each task. That is enough, since the load rises only when a task starts.
    fn loads_at_starts(&mut self, tasks: &[Task]) -> Encoded<Vec<LinearExpr>> {
        let mut loads = Vec::new();
        for time in tasks.iter().map(|task| task.start) {
            let mut load = LinearExpr::default();
            for task in tasks {
                let has_started = self.flag_of_at_most_zero(task.start - time)?;
                let has_ended = self.flag_of_at_most_zero(task.end - time)?;
                let runs = self.flag_of_all(&[is_on(has_started), is_off(has_ended)])?;
                load += self.gated(runs, task.demand)?;
            }
            loads.push(load);
        }
        Ok(loads)
    }

    pub(super) fn disjunctive(&mut self, starts: &[IntVar], durations: &[IntVar], strict: bool) -> Encoded {
        for &duration in durations {
            self.clause([Decision::at_least(duration, 0)]);
        }
        // Unless it is strict, a task without a duration may be anywhere. The strict bound lies below every
        // domain, so that every task counts.
        let least_duration = if strict { i64::MIN + 1 } else { 1 };
        let counts = |task: usize| Decision::at_least(durations[task], least_duration);
        for second in 0..starts.len() {
            for first in 0..second {
                let is_in_order = self.model.bool_var()?;
                for (order, before, after) in
                    [(is_on(is_in_order), first, second), (is_off(is_in_order), second, first)]
                {
                    let overlap = starts[before] + durations[before] - starts[after];
                    self.at_most_zero(&[order, counts(first), counts(second)], overlap)?;
                }
            }
        }
        Ok(())
    }
}
