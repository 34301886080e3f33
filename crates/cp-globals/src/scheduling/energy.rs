//! Overload checking for a resource with a capacity (Wolf and Schrader, 2005), in O(n log n).
//!
//! The tasks that must run within a window cannot need more than its length times the capacity. This
//! only fails sooner than time-tabling would, and so it is left out where energies could overflow.

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

use super::theta::{Block, Tree};
use super::{Task, horizon};
use crate::filter::magnitude;
use crate::number::Number;

#[derive(Clone)]
pub(super) struct EnergyCheck {
    /// With their earliest starts, and in the order of those at the last call.
    tasks: Vec<(i64, Task)>,
    capacity: IntVar,
    /// The latest end and the position of each task.
    deadlines: Vec<(i64, usize)>,
    tree: Tree<Block<i64>>,
}

/// The least energy of a task, and the times `release..deadline` within which it spends that much.
struct Window {
    release: i64,
    deadline: i64,
    energy: i64,
    task: Task,
}

impl EnergyCheck {
    /// `None` if there are fewer than three tasks, or if an energy could overflow.
    pub(super) fn new(domains: &Domains, tasks: &[Task], capacity: IntVar) -> Option<Self> {
        let heights = tasks.iter().map(|task| task.demand).chain([capacity]);
        let height = heights.map(|var| magnitude(domains, var)).max()?;
        let is_safe = i64::holds(horizon(domains, tasks).checked_mul(4 * height)?);
        (is_safe && tasks.len() > 2).then(|| Self {
            tasks: tasks.iter().map(|&task| (0, task)).collect(),
            capacity,
            deadlines: Vec::with_capacity(tasks.len()),
            tree: Tree::default(),
        })
    }
}

impl Propagator for EnergyCheck {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        for (_, task) in &self.tasks {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch_all(&[task.duration, task.demand], Event::Min)?;
        }
        setup.watch(self.capacity, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        for (earliest, task) in &mut self.tasks {
            *earliest = ctx.min(task.start);
        }
        self.tasks.sort_unstable_by_key(|task| task.0);
        // A task that runs longer than its minimum only uses more.
        let deadline = |task: &Task| ctx.max(task.start) + ctx.min(task.duration);
        self.deadlines.clear();
        self.deadlines.extend(self.tasks.iter().map(|(_, task)| deadline(task)).zip(0..));
        self.deadlines.sort_unstable_by_key(|deadline| deadline.0);

        let capacity = ctx.max(self.capacity);
        self.tree.clear(self.tasks.len());
        // With times multiplied by the capacity, the resource is a machine and energies are lengths. The tree
        // holds the tasks that end by `deadline`, and its root covers every window that ends there.
        for &(deadline, position) in &self.deadlines {
            let (earliest, task) = self.tasks[position];
            let energy = ctx.min(task.duration) * ctx.min(task.demand);
            self.tree.set(position, Block::new(capacity * earliest, energy));
            if self.tree.root().end > capacity * deadline {
                return ctx.fail();
            }
        }
        Ok(())
    }

    /// Finds the overloaded window that starts last, and widens it as far as it stays overloaded.
    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let capacity = reason.max(self.capacity);
        let window_of = |&(_, task): &(i64, Task)| {
            let duration = reason.min(task.duration);
            Window {
                release: reason.min(task.start),
                deadline: reason.max(task.start) + duration,
                energy: duration * reason.min(task.demand),
                task,
            }
        };
        let mut by_deadline: Vec<_> =
            self.tasks.iter().map(window_of).filter(|window| window.energy > 0).collect();
        by_deadline.sort_unstable_by_key(|window| window.deadline);
        let mut releases: Vec<i64> = by_deadline.iter().map(|window| window.release).collect();
        releases.sort_unstable();
        for &from in releases.iter().rev() {
            let inside = by_deadline.iter().filter(|window| window.release >= from);
            let mut total = 0;
            for (count, &Window { deadline: until, energy, .. }) in (1..).zip(inside.clone()) {
                total += energy;
                // The energy beyond the least that overloads the window.
                let spare = total - 1 - capacity * (until - from);
                if spare < 0 {
                    continue;
                }
                // Each further unit of time absorbs `capacity` of it. Half of them go to either side.
                let widening = spare / capacity.max(1);
                for &Window { task, .. } in inside.take(count) {
                    let duration = reason.min(task.duration);
                    reason.at_least(task.start, from - widening / 2);
                    reason.at_most(task.start, until + (widening - widening / 2) - duration);
                    reason.at_least(task.duration, duration);
                    reason.at_least(task.demand, reason.min(task.demand));
                }
                reason.at_most(self.capacity, capacity);
                return Ok(());
            }
        }
        Err(Unexplained)
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    /// Checks only the window that spans all the tasks. The constraint's other propagators check the rest.
    fn is_satisfied(&self, domains: &Domains) -> bool {
        let times =
            |task: &Task| (domains.min(task.start), domains.min(task.start) + domains.min(task.duration));
        let tasks = || self.tasks.iter().map(|(_, task)| task);
        let (from, until) =
            tasks().map(times).fold((i64::MAX, i64::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
        let energy: i64 = tasks().map(|task| domains.min(task.duration) * domains.min(task.demand)).sum();
        energy <= (until - from) * domains.min(self.capacity)
    }
}
