//! Counting tasks, where energy would overlook that they cannot be cut up.
//!
//! If at most k of some tasks can run at once, they can be laid out on k lanes. Among the mk + 1 longest
//! that must run within a window, m + 1 share a lane, and the window must hold those one after another
//! (Dell'Amico and Martello, 1995). A call costs O(n²) for each k, and O(n) more for each crowded window.

use cp_core::{
    Conflict, Context, Event, IntVar, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

use super::Task;
use crate::throttled::Throttled;

/// With more lanes than this, counting adds little to energy.
const MOST_LANES: usize = 8;

/// With more tasks than this, a call takes too long.
const MOST_TASKS: usize = 256;

/// Fails when a window is too short for its tasks. It only fails sooner than time-tabling would.
#[derive(Clone)]
pub(super) struct LaneCheck {
    tasks: Vec<Task>,
    capacity: IntVar,
}

/// A task as short and as small as it can be, and the times within which that much of it runs.
#[derive(Clone, Copy)]
struct Job {
    task: Task,
    release: i64,
    deadline: i64,
    length: i64,
    demand: i64,
}

/// Jobs that do not fit between `from` and `until` on this many lanes.
struct Overload {
    jobs: Vec<Job>,
    lanes: usize,
    from: i64,
    until: i64,
}

/// The least demand of which `lanes + 1` exceed the capacity.
fn large_demand(capacity: i64, lanes: usize) -> i64 {
    capacity / (lanes as i64 + 1) + 1
}

impl LaneCheck {
    /// `None` if there are too few tasks or too many.
    pub(super) fn new(tasks: &[Task], capacity: IntVar) -> Option<Throttled<Self>> {
        let count = tasks.len();
        let longest_pause = MOST_LANES * count * count;
        (3..=MOST_TASKS)
            .contains(&count)
            .then(|| Throttled::new(Self { tasks: tasks.to_vec(), capacity }, longest_pause))
    }

    /// Looks for an overload in the domains whose minima `min` gives.
    fn find_overload(&self, min: impl Fn(IntVar) -> i64) -> Option<Overload> {
        // A maximum is read as the minimum of the negated view.
        let capacity = -min(-self.capacity);
        let job_of = |&task: &Task| {
            let length = min(task.duration);
            let latest_start = -min(-task.start);
            Job {
                task,
                release: min(task.start),
                deadline: latest_start + length,
                length,
                demand: min(task.demand),
            }
        };
        let mut jobs: Vec<Job> = self.tasks.iter().map(job_of).filter(|job| job.length > 0).collect();
        jobs.sort_unstable_by_key(|job| job.deadline);
        let mut previous_count = 0;
        for lanes in 1..=MOST_LANES {
            // At most `lanes` of these jobs can run at once.
            let large: Vec<Job> =
                jobs.iter().copied().filter(|job| job.demand >= large_demand(capacity, lanes)).collect();
            // The set only grows with the lanes. If it has not, the same jobs have fitted on fewer.
            let is_new = previous_count < large.len();
            previous_count = large.len();
            if is_new
                && large.len() > lanes
                && let Some(overload) = overload_on(&large, lanes)
            {
                return Some(overload);
            }
        }
        None
    }
}

/// Tries each window from a release to a deadline. `jobs` are in the order of their deadlines.
fn overload_on(jobs: &[Job], lanes: usize) -> Option<Overload> {
    let mut releases: Vec<i64> = jobs.iter().map(|job| job.release).collect();
    releases.sort_unstable();
    releases.dedup();
    let mut inside: Vec<Job> = Vec::new();
    for &from in releases.iter().rev() {
        inside.clear();
        let (mut total, mut longest) = (0, 0);
        for job in jobs.iter().filter(|job| job.release >= from) {
            inside.push(*job);
            total += i128::from(job.length);
            longest = longest.max(i128::from(job.length));
            let room = i128::from(job.deadline) - i128::from(from);
            // Giving each job in turn to the emptiest lane needs no more than this (Graham, 1966).
            if total <= (room - longest) * lanes as i128 {
                continue;
            }
            inside.sort_by_key(|job| -job.length);
            if let Some((count, needed)) = crowded_lane(&inside, lanes, room) {
                inside.truncate(count);
                // The widest window that is still too short gives the weakest reason.
                let until = i64::try_from(i128::from(from) + needed - 1).unwrap_or(job.deadline);
                return Some(Overload { jobs: inside, lanes, from, until });
            }
        }
    }
    None
}

/// How many of the longest jobs make some lane longer than `room`, and how long it gets at least.
fn crowded_lane(longest_first: &[Job], lanes: usize, room: i128) -> Option<(usize, i128)> {
    let length_of = |jobs: &[Job]| jobs.iter().map(|job| i128::from(job.length)).sum::<i128>();
    // Of the `rounds * lanes + 1` longest jobs, some lane gets `rounds + 1`: at best the shortest of them.
    let by_count = (1..=(longest_first.len() - 1) / lanes).map(|rounds| {
        let count = rounds * lanes + 1;
        (count, length_of(&longest_first[count - (rounds + 1)..count]))
    });
    // Some lane also gets at least its share of the total length, rounded up.
    let average = (length_of(longest_first) + lanes as i128 - 1) / lanes as i128;
    by_count.chain([(longest_first.len(), average)]).find(|&(_, needed)| needed > room)
}

impl Propagator for LaneCheck {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        for task in &self.tasks {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch_all(&[task.duration, task.demand], Event::Min)?;
        }
        setup.watch(self.capacity, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.checkpoint()?;
        if self.find_overload(|var| ctx.min(var)).is_some() { ctx.fail() } else { Ok(()) }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let Overload { jobs, lanes, from, until } =
            self.find_overload(|var| reason.min(var)).ok_or(Unexplained)?;
        let capacity = reason.max(self.capacity);
        reason.at_most(self.capacity, capacity);
        for Job { task, length, .. } in jobs {
            reason.at_least(task.start, from);
            reason.at_most(task.start, until - length);
            reason.at_least(task.duration, length);
            reason.at_least(task.demand, large_demand(capacity, lanes));
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }
}
