//! Time-tabling (Lahrichi, 1982; Beldiceanu and Carlsson, 2002).
//!
//! A task certainly runs from its latest start to its earliest end. These compulsory parts add up to a
//! profile of at most 2n steps, and each task must fit on top of what the others put there. Every
//! start that does not is removed, between the bounds too.

use cp_core::{
    Cell, Conflict, Context, Domains, Event, Formulation, IntVar, Model, ModelError, Propagator, Reason,
    Reformulation, Setup, Unexplained,
};

use super::Task;
use super::busy::avoid;
use super::pointwise::Pointwise;
use crate::filter::partition;

/// The stop signal is polled once in this many tasks.
const POLL_INTERVAL: usize = 256;

/// A time during which the profile has one positive height.
#[derive(Clone, Copy)]
struct Step {
    from: i64,
    until: i64,
    height: i64,
}

/// What was known of a task when the profile was built. Its variables may have changed since, if they
/// are also another task's.
#[derive(Clone, Copy)]
struct Snapshot {
    task: Task,
    /// The bounds of the start.
    earliest: i64,
    latest: i64,
    /// The minima of the duration and the demand.
    duration: i64,
    demand: i64,
    /// Neither the duration nor the demand is open.
    is_rigid: bool,
}

impl Snapshot {
    #[inline]
    fn read(domains: &Domains, task: Task) -> Self {
        Self {
            task,
            earliest: domains.min(task.start),
            latest: domains.max(task.start),
            duration: domains.min(task.duration),
            demand: domains.min(task.demand),
            is_rigid: domains.is_fixed(task.duration) && domains.is_fixed(task.demand),
        }
    }

    #[inline]
    fn is_fixed(&self) -> bool {
        self.is_rigid && self.earliest == self.latest
    }

    /// The height of a step without this task. Steps break at the ends of its compulsory part.
    #[inline]
    fn height_of_others(&self, step: &Step) -> i64 {
        let is_own = self.latest <= step.from && step.until <= self.earliest + self.duration;
        step.height - if is_own { self.demand } else { 0 }
    }
}

/// The propagator that decides a cumulative constraint.
#[derive(Clone)]
pub(super) struct Timetable {
    /// The first `relevant` are open, or may meet a task that is.
    tasks: Vec<Snapshot>,
    relevant: Cell<usize>,
    capacity: IntVar,
    /// When the height changes, and by how much.
    events: Vec<(i64, i64)>,
    /// In the order of time. Times when nothing certainly runs have no step.
    profile: Vec<Step>,
    /// Set in an engine that learns, where it makes no holes.
    reasons: Option<Box<Pointwise>>,
}

impl Timetable {
    pub(super) fn new(model: &mut Model, tasks: Vec<Task>, capacity: IntVar) -> Self {
        Self {
            relevant: model.cell(tasks.len()),
            capacity,
            reasons: None,
            events: Vec::with_capacity(2 * tasks.len()),
            profile: Vec::with_capacity(2 * tasks.len()),
            tasks: tasks.into_iter().map(|task| Snapshot::read(model.domains(), task)).collect(),
        }
    }

    /// Builds the profile and returns its peak, or `None` if that is above `capacity`.
    fn build_profile(&mut self, relevant: usize, capacity: i64) -> Option<i64> {
        self.events.clear();
        for snapshot in &self.tasks[..relevant] {
            let end = snapshot.earliest + snapshot.duration;
            if snapshot.latest < end && snapshot.demand > 0 {
                self.events.extend([(snapshot.latest, snapshot.demand), (end, -snapshot.demand)]);
            }
        }
        self.events.sort_unstable_by_key(|event| event.0);
        self.profile.clear();
        // Within one instant the running total may pass any bound, but it ends as a height.
        let mut height = 0i128;
        let mut peak = 0;
        for pair in self.events.windows(2) {
            let [(from, change), (until, _)] = [pair[0], pair[1]];
            height += i128::from(change);
            if from < until && height > 0 {
                let height = i64::try_from(height).ok().filter(|&height| height <= capacity)?;
                peak = height.max(peak);
                self.profile.push(Step { from, until, height });
            }
        }
        Some(peak)
    }

    /// The steps that end after `time`.
    #[inline]
    fn steps_after(&self, time: i64) -> &[Step] {
        &self.profile[self.profile.partition_point(|step| step.until <= time)..]
    }

    /// Removes the starts that meet a step where the others use more than `room`.
    fn filter_start(&self, ctx: &mut Context, snapshot: &Snapshot, room: i64) -> Result<(), Conflict> {
        let latest_end = snapshot.latest + snapshot.duration;
        let reached = self.steps_after(snapshot.earliest).iter().take_while(|step| step.from < latest_end);
        let mut full = reached.filter(|step| step.height > room && snapshot.height_of_others(step) > room);
        // Full steps are merged into blocked stretches, so that each stretch costs one removal.
        let Some(mut blocked) = full.next().map(|step| (step.from, step.until)) else { return Ok(()) };
        for step in full {
            // A gap that is too short for the task is as good as full.
            if blocked.1 <= step.from - snapshot.duration {
                self.avoid(ctx, snapshot, blocked)?;
                blocked.0 = step.from;
            }
            blocked.1 = step.until;
        }
        self.avoid(ctx, snapshot, blocked)
    }

    /// Removes the starts from which the task would meet the times `from..until`.
    #[inline]
    fn avoid(
        &self,
        ctx: &mut Context,
        snapshot: &Snapshot,
        (from, until): (i64, i64),
    ) -> Result<(), Conflict> {
        let start = snapshot.task.start;
        // If the task fits both before and after these times, the removal would make a hole.
        if self.reasons.is_some() && ctx.min(start) + snapshot.duration <= from && until <= ctx.max(start) {
            return Ok(());
        }
        avoid(ctx, start, snapshot.duration, (from, until))
    }

    /// Bounds the duration and the demand.
    fn filter_size(&self, ctx: &mut Context, snapshot: &Snapshot, capacity: i64) -> Result<(), Conflict> {
        let Task { duration, demand, .. } = snapshot.task;
        let steps = self.steps_after(snapshot.latest);
        // A task that certainly runs must fit on top of the others throughout its compulsory part.
        if snapshot.duration > 0 {
            let end = snapshot.earliest + snapshot.duration;
            let compulsory = steps.iter().take_while(|step| snapshot.latest < end && step.from < end);
            let highest = compulsory.map(|step| snapshot.height_of_others(step)).max().unwrap_or(0);
            ctx.set_max(demand, capacity - highest)?;
        }
        // The task cannot start after the first full step that ends after its latest start. So it ends by
        // the beginning of that step, or by its latest start if the step has begun by then.
        let room = capacity - snapshot.demand;
        if let Some(full) = steps.iter().find(|step| snapshot.height_of_others(step) > room) {
            let latest_end = full.from.max(snapshot.latest);
            ctx.set_max(duration, latest_end.saturating_sub(snapshot.earliest))?;
        }
        Ok(())
    }
}

impl Propagator for Timetable {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        for Snapshot { task, .. } in &self.tasks {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch_all(&[task.duration, task.demand], Event::Min)?;
        }
        setup.watch(self.capacity, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let relevant = ctx.get(self.relevant);
        let capacity = ctx.max(self.capacity);
        for snapshot in &mut self.tasks[..relevant] {
            *snapshot = Snapshot::read(ctx, snapshot.task);
        }
        let Some(peak) = self.build_profile(relevant, capacity) else { return ctx.fail() };
        ctx.set_min(self.capacity, peak)?;

        // The times that the open tasks may occupy.
        let (mut from, mut until) = (i64::MAX, i64::MIN);
        let open = self.tasks[..relevant].iter().enumerate().filter(|(_, snapshot)| !snapshot.is_fixed());
        for (number, snapshot) in open {
            if number % POLL_INTERVAL == POLL_INTERVAL - 1 {
                ctx.checkpoint()?;
            }
            let room = capacity - snapshot.demand;
            if room < 0 {
                // A task that is too high for the resource can only stay by having no duration.
                ctx.set_max(snapshot.task.duration, 0)?;
            } else if snapshot.duration > 0 && peak > room && snapshot.earliest < snapshot.latest {
                self.filter_start(ctx, snapshot, room)?;
            }
            if !snapshot.is_rigid {
                self.filter_size(ctx, snapshot, capacity)?;
            }
            from = from.min(snapshot.earliest);
            until = until.max(snapshot.latest + ctx.max(snapshot.task.duration));
        }
        // A fixed task outside those times can meet no open one, and the profile has just checked it
        // against the fixed ones. It is set aside until backtracking.
        let still_relevant = partition(&mut self.tasks[..relevant], |snapshot| {
            !snapshot.is_fixed()
                || (snapshot.earliest < until && from < snapshot.earliest + snapshot.duration)
        });
        if still_relevant < relevant {
            ctx.set(self.relevant, still_relevant);
        }
        if still_relevant == 0 { ctx.entailed() } else { Ok(()) }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let tasks = self.tasks.iter().map(|snapshot| snapshot.task);
        self.reasons.as_mut().ok_or(Unexplained)?.explain(reason, tasks, self.capacity)
    }

    fn reformulate(&mut self, _: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.reasons = Some(Box::default());
        Ok(Formulation::Kept)
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let mut changes = Vec::new();
        for Snapshot { task, .. } in &self.tasks {
            let [start, duration, demand] =
                [task.start, task.duration, task.demand].map(|var| domains.min(var));
            changes.extend([(start, demand), (start + duration, -demand)]);
        }
        // At each time the tasks that end come first.
        changes.sort_unstable();
        let mut load = 0;
        changes.iter().all(|&(_, change)| {
            load += i128::from(change);
            load <= domains.min(self.capacity).into()
        })
    }
}
