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
struct Known {
    task: Task,
    earliest: i64,
    latest: i64,
    duration: i64,
    demand: i64,
    /// Neither the duration nor the demand is open.
    is_rigid: bool,
}

impl Known {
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
    fn others(&self, step: &Step) -> i64 {
        let is_own = self.latest <= step.from && step.until <= self.earliest + self.duration;
        step.height - if is_own { self.demand } else { 0 }
    }
}

#[derive(Clone)]
pub(super) struct Timetable {
    /// The first `relevant` are open, or may meet a task that is.
    tasks: Vec<Known>,
    relevant: Cell<usize>,
    capacity: IntVar,
    /// When the height changes, and by how much.
    events: Vec<(i64, i64)>,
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
            tasks: tasks.into_iter().map(|task| Known::read(model.domains(), task)).collect(),
        }
    }

    /// Builds the profile and returns its peak, or `None` if that is above `capacity`.
    fn build_profile(&mut self, relevant: usize, capacity: i64) -> Option<i64> {
        self.events.clear();
        for known in &self.tasks[..relevant] {
            let end = known.earliest + known.duration;
            if known.latest < end && known.demand > 0 {
                self.events.extend([(known.latest, known.demand), (end, -known.demand)]);
            }
        }
        self.events.sort_unstable_by_key(|event| event.0);
        self.profile.clear();
        // Within one instant the running total may pass any bound, but it ends as a height.
        let (mut height, mut peak) = (0i128, 0);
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
    fn after(&self, time: i64) -> &[Step] {
        &self.profile[self.profile.partition_point(|step| step.until <= time)..]
    }

    /// Removes the starts that meet a step where the others use more than `room`.
    fn filter_start(&self, ctx: &mut Context, known: &Known, room: i64) -> Result<(), Conflict> {
        let reached =
            self.after(known.earliest).iter().take_while(|step| step.from < known.latest + known.duration);
        let mut full = reached.filter(|step| step.height > room && known.others(step) > room);
        let Some(mut blocked) = full.next().map(|step| (step.from, step.until)) else { return Ok(()) };
        for step in full {
            // A gap that is too short for the task is as good as full.
            if blocked.1 <= step.from - known.duration {
                self.avoid(ctx, known, blocked)?;
                blocked.0 = step.from;
            }
            blocked.1 = step.until;
        }
        self.avoid(ctx, known, blocked)
    }

    /// Removes the starts from which the task would meet the times `from..until`.
    #[inline]
    fn avoid(&self, ctx: &mut Context, known: &Known, (from, until): (i64, i64)) -> Result<(), Conflict> {
        let start = known.task.start;
        if self.reasons.is_some() && ctx.min(start) + known.duration <= from && until <= ctx.max(start) {
            return Ok(());
        }
        avoid(ctx, start, known.duration, (from, until))
    }

    /// Bounds the duration and the demand.
    fn filter_size(&self, ctx: &mut Context, known: &Known, capacity: i64) -> Result<(), Conflict> {
        let (Task { duration, demand, .. }, steps) = (known.task, self.after(known.latest));
        if known.duration > 0 {
            let end = known.earliest + known.duration;
            let compulsory = steps.iter().take_while(|step| known.latest < end && step.from < end);
            ctx.set_max(demand, capacity - compulsory.map(|step| known.others(step)).max().unwrap_or(0))?;
        }
        // The task starts no later than this step, so it must end before it.
        if let Some(wall) = steps.iter().find(|step| known.others(step) > capacity - known.demand) {
            ctx.set_max(duration, wall.from.max(known.latest).saturating_sub(known.earliest))?;
        }
        Ok(())
    }
}

impl Propagator for Timetable {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        for Known { task, .. } in &self.tasks {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch_all(&[task.duration, task.demand], Event::Min)?;
        }
        setup.watch(self.capacity, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (relevant, capacity) = (ctx.get(self.relevant), ctx.max(self.capacity));
        self.tasks[..relevant].iter_mut().for_each(|known| *known = Known::read(ctx, known.task));
        let Some(peak) = self.build_profile(relevant, capacity) else { return ctx.fail() };
        ctx.set_min(self.capacity, peak)?;

        // The times that the open tasks may occupy.
        let (mut from, mut until) = (i64::MAX, i64::MIN);
        for (number, known) in
            self.tasks[..relevant].iter().enumerate().filter(|(_, known)| !known.is_fixed())
        {
            if number % 256 == 255 {
                ctx.checkpoint()?;
            }
            let room = capacity - known.demand;
            if room < 0 {
                ctx.set_max(known.task.duration, 0)?;
            } else if known.duration > 0 && peak > room && known.earliest < known.latest {
                self.filter_start(ctx, known, room)?;
            }
            if !known.is_rigid {
                self.filter_size(ctx, known, capacity)?;
            }
            (from, until) =
                (from.min(known.earliest), until.max(known.latest + ctx.max(known.task.duration)));
        }
        let still = partition(&mut self.tasks[..relevant], |known| {
            !known.is_fixed() || (known.earliest < until && from < known.earliest + known.duration)
        });
        if still < relevant {
            ctx.set(self.relevant, still);
        }
        if still == 0 { ctx.entailed() } else { Ok(()) }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let tasks = self.tasks.iter().map(|known| known.task);
        self.reasons.as_mut().ok_or(Unexplained)?.explain(reason, tasks, self.capacity)
    }

    fn reformulate(&mut self, _: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.reasons = Some(Box::default());
        Ok(Formulation::Kept)
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let mut changes = Vec::new();
        for Known { task, .. } in &self.tasks {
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
