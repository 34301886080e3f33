//! A machine as a Boolean for each pair of tasks, which says which of the two goes first.
//!
//! An engine that learns branches on these Booleans and learns over them (Grimes and Hebrard, 2015). A
//! moved bound costs O(n). Unless the machine is strict, a pair is bound by its Boolean only while both
//! tasks are sure to have a duration.

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Reformulation,
    Relaxation, Setup, Unexplained,
};

use super::Task;
use crate::filter::ones;

/// The watches of a task, which come before those of the Booleans: its earliest start, its latest
/// start and its duration.
const WATCHES_PER_TASK: usize = 3;
const EARLIEST_START_WATCH: usize = 0;
const LATEST_START_WATCH: usize = 1;

/// The stored word of a Boolean that is 0, and of one that is 1: bit `i` stands for the value `i`.
const FALSE_WORD: u32 = 0b01;
const TRUE_WORD: u32 = 0b10;

/// That one task goes before another, as one of the two values of a stored Boolean.
#[derive(Clone, Copy, Default)]
struct Precedes {
    /// The Boolean's id, which indexes the stored words.
    id: u32,
    /// The Boolean's word when it has that value.
    word: u32,
}

/// Ties each pair's Boolean to the times of its two tasks.
#[derive(Clone)]
pub(super) struct Orderings {
    tasks: Vec<Task>,
    /// A row for each task that goes first. The diagonal is never true or open.
    precedes: Vec<Precedes>,
    /// Each Boolean, with the task that goes first when it is 1 and the other.
    pairs: Vec<(IntVar, usize, usize)>,
    /// Every task counts, whatever its duration is to be.
    all_count: bool,
}

impl Orderings {
    /// The sum of a start and a duration must not overflow.
    pub(super) fn post(model: &mut Reformulation, tasks: &[Task], strict: bool) -> Result<(), ModelError> {
        let count = tasks.len();
        let mut precedes = vec![Precedes::default(); count * count];
        let mut pairs = Vec::new();
        for first in 0..count {
            for second in first + 1..count {
                let flag = model.ordering(tasks[first].start, tasks[second].start)?;
                precedes[first * count + second] = Precedes { id: flag.id() as u32, word: TRUE_WORD };
                precedes[second * count + first] = Precedes { id: flag.id() as u32, word: FALSE_WORD };
                pairs.push((flag, first, second));
            }
        }
        let all_count = strict || tasks.iter().all(|task| model.domains().min(task.duration) > 0);
        model.post(Self { tasks: tasks.to_vec(), precedes, pairs, all_count })
    }

    /// Whether the task is sure to take up the machine.
    #[inline]
    fn counts(&self, domains: &Domains, task: usize) -> bool {
        self.all_count || domains.min(self.tasks[task].duration) > 0
    }

    /// Filters for `first` ending before `second` starts, if it must. If it only may, finds out whether
    /// it still can.
    #[inline(always)]
    fn revise(&self, ctx: &mut Context, first: usize, second: usize) -> Result<(), Conflict> {
        let position = first * self.tasks.len() + second;
        let Precedes { id, word } = self.precedes[position];
        let word = u64::from(word);
        let domain = ctx.stored_words()[id as usize];
        if domain & word == 0 {
            return Ok(());
        }
        let is_decided = domain == word;
        let Task { start, duration, .. } = self.tasks[first];
        let next = self.tasks[second].start;
        let length = ctx.min(duration);
        let end = ctx.min(start) + length;
        let latest = ctx.max(next);
        // A decided order may move a bound of either task. An open one can only turn out to be impossible.
        let is_due = if is_decided {
            end > ctx.min(next) || ctx.max(start) + ctx.max(duration) > latest
        } else {
            end > latest
        };
        if !is_due || !self.counts(ctx, first) || !self.counts(ctx, second) {
            return Ok(());
        }
        // The hint tells `explain` which pair was at work, and in which order.
        ctx.hint(position as u32);
        if !is_decided {
            return ctx.keep_stored_word(id as usize, !word);
        }
        ctx.set_min(next, end)?;
        ctx.set_max(start, latest - length)?;
        ctx.set_max(duration, latest - ctx.min(start))
    }

    /// Revises the orders that a fired watch bears on.
    fn react(&self, ctx: &mut Context, watch: usize) -> Result<(), Conflict> {
        let count = self.tasks.len();
        if let Some(pair) = watch.checked_sub(WATCHES_PER_TASK * count) {
            let (_, first, second) = self.pairs[pair];
            self.revise(ctx, first, second)?;
            return self.revise(ctx, second, first);
        }
        let (task, kind) = (watch / WATCHES_PER_TASK, watch % WATCHES_PER_TASK);
        // A longer duration counts as both, since it may be what makes the task take up the machine.
        let may_end_later = kind != LATEST_START_WATCH;
        let must_start_sooner = kind != EARLIEST_START_WATCH;
        if may_end_later {
            (0..count).try_for_each(|other| self.revise(ctx, task, other))?;
        }
        if must_start_sooner {
            (0..count).try_for_each(|other| self.revise(ctx, other, task))?;
        }
        Ok(())
    }
}

impl Propagator for Orderings {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        for task in &self.tasks {
            setup.watch(task.start, Event::Min)?;
            setup.watch(task.start, Event::Max)?;
            setup.watch(task.duration, Event::Min)?;
        }
        self.pairs.iter().try_for_each(|&(flag, ..)| setup.watch(flag, Event::Fixed))
    }

    /// One sweep, so that a cycle of orders cannot creep inside a call. Its own changes wake it again.
    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let watches = WATCHES_PER_TASK * self.tasks.len() + self.pairs.len();
        // The Booleans go first, since they move the bounds that the tasks pass on.
        for block in (0..watches.div_ceil(64)).rev() {
            for bit in ones(ctx.take_changed(block)) {
                self.react(ctx, 64 * block + bit)?;
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Normal
    }

    /// Only the orders that are decided get a row.
    fn relax(&self, relaxation: &mut Relaxation) {
        for &(flag, a, b) in &self.pairs {
            if let Some(value) = relaxation.value(flag)
                && self.counts(relaxation, a)
                && self.counts(relaxation, b)
            {
                let (first, second) =
                    if value == 1 { (self.tasks[a], self.tasks[b]) } else { (self.tasks[b], self.tasks[a]) };
                relaxation.at_most([(1, first.start), (1, first.duration), (-1, second.start)], 0);
            }
        }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let position = reason.hint() as usize;
        let count = self.tasks.len();
        let (first, second) = (self.tasks[position / count], self.tasks[position % count]);
        let Precedes { id, word } = self.precedes[position];
        // The Booleans were made one after another.
        let flag = self.pairs[id as usize - self.pairs[0].0.id()].0;
        reason.at_least(if word == TRUE_WORD { flag } else { !flag }, 1);
        if !self.all_count {
            reason.at_least(first.duration, 1);
            reason.at_least(second.duration, 1);
        }
        // The order holds, and yet the first task ends after the second starts.
        reason.sum_exceeds([(1, first.start), (1, first.duration), (1, -second.start)], 0)
    }
}
