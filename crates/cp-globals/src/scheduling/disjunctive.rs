//! A machine that runs one task at a time.
//!
//! Shortening a task keeps a schedule valid, so the rules of `sequencing` work on minimum durations. The
//! cheapest rule decides the constraint and runs first; the others wait until all else is at rest.

use cp_core::statement::Statement;
use cp_core::{
    Cell, Conflict, Constraint, Context, Decision, Domains, Event, Formulation, IntVar, LinearExpr, Model,
    ModelError, Priority, Propagator, Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use super::busy::BusyTimes;
use super::energy::EnergyCheck;
use super::orderings::Orderings;
use super::sequencing::{Job, Overload, Sequencing};
use super::timetable::Timetable;
use super::{Task, are_apart, horizon, require_one_each};
use crate::filter::partition;
use crate::number::Number;
use crate::operands::collect_exprs;

/// The most tasks on a machine for which an engine that learns makes a Boolean for each pair.
const MOST_ORDERED: usize = 128;

/// The stop signal is polled once in this many tasks.
const POLL_INTERVAL: usize = 256;

/// No two tasks overlap.
///
/// Durations are kept from being negative. A task with no duration may be anywhere, unless the
/// constraint is [`strict`](Self::strict). It filters by overload checking, detectable precedences,
/// not-first/not-last and edge finding, in O(n log n), plus O(n) for each duration that is not fixed. It
/// also removes the starts that would meet a time when another task certainly runs.
///
/// ```
/// # use cp_globals::Disjunctive;
/// # let mut model = cp_core::Model::new();
/// let starts = model.int_vars(3, 0..=1_000_000)?;
/// model.post(Disjunctive::of(&starts, [40, 25, 10]))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Disjunctive {
    starts: Vec<LinearExpr>,
    durations: Vec<LinearExpr>,
    strict: bool,
}

impl Disjunctive {
    /// The arrays have one entry for each task; posting refuses them otherwise.
    pub fn new(starts: &[IntVar], durations: &[IntVar]) -> Self {
        Self::of(starts, durations)
    }

    /// The same on variables, numbers or expressions from any iterators.
    pub fn of(
        starts: impl IntoIterator<Item: Into<LinearExpr>>,
        durations: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Self {
        Self { starts: collect_exprs(starts), durations: collect_exprs(durations), strict: false }
    }

    /// Also keeps a task with no duration from lying strictly inside another.
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }
}

impl Constraint for Disjunctive {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let (starts, durations) = (model.vars_for(self.starts)?, model.vars_for(self.durations)?);
        require_one_each(&starts, &durations, "durations")?;
        let stated = model.state(|| Statement::Disjunctive {
            starts: starts.clone(),
            durations: durations.clone(),
            strict: self.strict,
        });
        model.enforce(stated, |model| {
            durations.iter().try_for_each(|&duration| model.post(Decision::at_least(duration, 0)))?;
            let demand = model.constant(1)?;
            let tasks =
                starts.iter().zip(&durations).map(|(&start, &duration)| Task { start, duration, demand });
            post_tasks(model, tasks.collect(), self.strict)
        })
    }
}

/// Posts the propagators for tasks whose durations are not negative.
pub(super) fn post_tasks(model: &mut Model, tasks: Vec<Task>, strict: bool) -> Result<(), ModelError> {
    model.post(BusyTimes(tasks.clone()))?;
    // The trees need room below every time, for the end of an empty set.
    let is_small = i64::holds(4 * horizon(model.domains(), &tasks));
    let stages = [Stage::Precedences, Stage::Sets];
    // One task needs no stage, and two need only the first.
    for stage in stages.into_iter().take(tasks.len().saturating_sub(1)) {
        if is_small {
            Machine::<i64>::post(model, &tasks, strict, stage)?;
        } else {
            Machine::<i128>::post(model, &tasks, strict, stage)?;
        }
    }
    Ok(())
}

/// Which rules a propagator runs. Each stage is a propagator of its own, with its own priority.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Detectable precedences and the bounds on durations, which decide the constraint.
    Precedences,
    /// The rules that only say more when there are three tasks.
    Sets,
}

/// One stage of the rules, with times of the width `N`.
#[derive(Clone)]
struct Machine<N> {
    /// The first `relevant` are open, or may meet a task that is.
    tasks: Vec<Task>,
    relevant: Cell<usize>,
    strict: bool,
    stage: Stage,
    /// The start of each of the jobs.
    starts: Vec<IntVar>,
    rules: Sequencing<N>,
}

impl<N: Number> Machine<N> {
    fn post(model: &mut Model, tasks: &[Task], strict: bool, stage: Stage) -> Result<(), ModelError> {
        let relevant = model.cell(tasks.len());
        let rules = Sequencing::default();
        model.post(Self { tasks: tasks.to_vec(), relevant, strict, stage, starts: Vec::new(), rules })
    }

    /// The task at its minimum duration.
    #[inline]
    fn job(domains: &Domains, task: &Task) -> Job<N> {
        let length = domains.min(task.duration);
        let (release, deadline) = (domains.min(task.start), domains.max(task.start) + length);
        Job { release: release.into(), deadline: deadline.into(), length: length.into() }
    }

    /// Makes a job of each relevant task that takes up room. Then sets aside, for later calls, the fixed
    /// tasks that no open one can meet: this call checks them against each other. Returns how many tasks
    /// stay relevant.
    fn load(&mut self, ctx: &mut Context) -> usize {
        let relevant = ctx.get(self.relevant);
        let is_fixed = |task: &Task| ctx.is_fixed(task.start) && ctx.is_fixed(task.duration);
        // The times that the open tasks may occupy.
        let (mut from, mut until) = (i64::MAX, i64::MIN);
        self.starts.clear();
        self.rules.jobs.clear();
        for task in &self.tasks[..relevant] {
            if self.strict || ctx.min(task.duration) > 0 {
                self.starts.push(task.start);
                self.rules.jobs.push(Self::job(ctx, task));
            }
            if !is_fixed(task) {
                from = from.min(ctx.min(task.start));
                until = until.max(ctx.max(task.start) + ctx.max(task.duration));
            }
        }
        self.rules.prepare();
        let still_relevant = partition(&mut self.tasks[..relevant], |task| {
            let start = ctx.min(task.start);
            !is_fixed(task) || (start < until && from < start + ctx.min(task.duration))
        });
        if still_relevant < relevant {
            ctx.set(self.relevant, still_relevant);
        }
        still_relevant
    }

    /// Ends each task before the jobs that can only run after it.
    fn filter_durations(&self, ctx: &mut Context, relevant: usize) -> Result<(), Conflict> {
        for (number, task) in self.tasks[..relevant].iter().enumerate() {
            if ctx.is_fixed(task.duration) {
                continue;
            }
            if number % POLL_INTERVAL == POLL_INTERVAL - 1 {
                ctx.checkpoint()?;
            }
            // A job with the same start is either the task itself, or left to the other rules.
            let job = Self::job(ctx, task);
            if let Some(next) = self.rules.next_start(&job, |other| self.starts[other] != task.start) {
                ctx.set_max(task.duration, clamp(next - job.release).max(0))?;
            }
        }
        Ok(())
    }
}

/// The nearest `i64`. A time beyond that range is beyond every domain too.
fn clamp<N: Number>(time: N) -> i64 {
    time.clamp(i64::MIN.into(), i64::MAX.into()).to_value()
}

impl<N: Number> Propagator for Machine<N> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.tasks.iter().try_for_each(|task| {
            setup.watch(task.start, Event::Bounds)?;
            setup.watch(task.duration, Event::Min)
        })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let relevant = self.load(ctx);
        // Once in each direction of time. The second mirroring turns the windows the right way round again.
        for _ in 0..2 {
            match self.stage {
                Stage::Precedences => self.rules.detectable_precedences(),
                Stage::Sets => {
                    self.rules.edge_finding().or_else(|Overload| ctx.fail())?;
                    self.rules.not_last();
                }
            }
            self.rules.mirror();
        }
        for (&start, job) in self.starts.iter().zip(&self.rules.narrowed) {
            ctx.set_min(start, clamp(job.release))?;
            ctx.set_max(start, clamp(job.latest_start()))?;
        }
        if self.stage == Stage::Precedences {
            self.filter_durations(ctx, relevant)?;
        }
        if relevant == 0 { ctx.entailed() } else { Ok(()) }
    }

    fn priority(&self) -> Priority {
        if self.stage == Stage::Precedences { Priority::Normal } else { Priority::Slow }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        reason.watched_domains()
    }

    /// Clauses over the order of two tasks say far more than clauses over their times.
    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        // The first stage posts the replacements for both.
        if self.stage == Stage::Sets {
            return Ok(Formulation::Replaced);
        }
        let one = model.constant(1)?;
        let tasks: Vec<Task> = self.tasks.iter().map(|&task| Task { demand: one, ..task }).collect();
        let is_ordered = tasks.len() <= MOST_ORDERED && i64::holds(horizon(model.domains(), &tasks));
        let may_vanish = tasks.iter().any(|task| model.domains().min(task.duration) == 0);
        if let Some(check) = EnergyCheck::new(model.domains(), &tasks, one) {
            model.post(check)?;
        }
        if is_ordered {
            Orderings::post(model, &tasks, self.strict)?;
        }
        // Time-tabling stands in for missing orderings, and takes the duration from a task that has no room.
        if !is_ordered || may_vanish {
            let timetable = Timetable::new(model, tasks, one);
            model.post(timetable)?;
        }
        // Time-tabling does not see a task with no duration.
        let is_still_needed = self.strict && may_vanish && !is_ordered;
        Ok(if is_still_needed { Formulation::Kept } else { Formulation::Replaced })
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        // Only the tasks with a fixed, positive duration take part.
        let timed = |task: &Task| {
            let duration = relaxation.value(task.duration).filter(|&duration| duration > 0)?;
            Some((task.start, duration))
        };
        let tasks: Vec<_> = self.tasks.iter().filter_map(timed).collect();
        if self.stage == Stage::Precedences && (2..=MOST_ORDERED).contains(&tasks.len()) {
            relaxation.machine(tasks);
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        are_apart(domains, &self.tasks, self.strict)
    }
}
