//! All the constraints `b <-> x <= c` on one variable, as one propagator.
//!
//! It is domain-consistent. A run costs a step for each threshold that a bound has passed and each
//! Boolean that was fixed, however many others there are.

use cp_core::statement::{Statement, Test};
use cp_core::{
    Cell, Conflict, Constraint, Context, Decision, Domains, Event, Formulation, IntVar, MAX_VALUE, MIN_VALUE,
    Model, ModelError, Priority, Propagator, Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use crate::flags::confine_to_boolean;
use crate::reasons::MOST_CLAUSAL_FLAGS;

/// For each pair, `flag` is 1 exactly when the variable is at most `limit`. Domain-consistent.
///
/// It means the same as `var.at_most(limit).iff(flag)` for each pair, but a change of the variable wakes
/// one propagator instead of them all.
///
/// ```
/// # use cp_globals::Thresholds;
/// # let mut model = cp_core::Model::new();
/// let (day, is_done_by) = (model.int_var(1..=30)?, model.int_vars(3, 0..=1)?);
/// model.post(Thresholds::new(day, [7, 14, 21].into_iter().zip(is_done_by)))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Thresholds {
    var: IntVar,
    pairs: Vec<(i64, IntVar)>,
}

impl Thresholds {
    /// `pairs` holds each `(limit, flag)`, in any order.
    pub fn new(var: IntVar, pairs: impl IntoIterator<Item = (i64, IntVar)>) -> Self {
        Self { var, pairs: pairs.into_iter().collect() }
    }
}

impl Constraint for Thresholds {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| {
            let is_within = |&(limit, flag): &(i64, IntVar)| {
                Statement::equivalence(Test::AtMostZero(self.var - limit), flag)
            };
            Statement::All(self.pairs.iter().map(is_within).collect())
        });
        model.enforce(stated, |model| {
            let Self { var, pairs: mut flags } = self;
            for (limit, flag) in &mut flags {
                confine_to_boolean(model, *flag)?;
                // A limit beyond the range of values says no more than this, and adding 1 to it is then safe.
                *limit = (*limit).clamp(MIN_VALUE - 1, MAX_VALUE);
            }
            flags.sort_by_key(|&(limit, _)| limit);
            model.post(LimitFlags { var, flags, first: Cell::default(), end: Cell::default() })
        })
    }
}

/// The propagator. Its watches are the flags, in order, and then the variable.
#[derive(Clone)]
struct LimitFlags {
    var: IntVar,
    /// Rising limits, each with the Boolean that says whether `var` is at most that.
    flags: Vec<(i64, IntVar)>,
    /// The flags before `first` are false, and those from `end` on are true.
    first: Cell<usize>,
    end: Cell<usize>,
}

impl Propagator for LimitFlags {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        (self.first, self.end) = (setup.cell(0), setup.cell(self.flags.len()));
        self.flags.iter().try_for_each(|&(_, flag)| setup.watch(flag, Event::Fixed))?;
        setup.watch(self.var, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let before = ctx.get(self.first)..ctx.get(self.end);
        // First the flags that were fixed move the bounds. Those outside `before` agree with them already.
        while let Some(watch) = ctx.next_changed() {
            if before.contains(&watch) {
                let (limit, flag) = self.flags[watch];
                match ctx.value(flag) {
                    Some(0) => ctx.set_min(self.var, limit + 1)?,
                    Some(_) => ctx.set_max(self.var, limit)?,
                    None => {}
                }
            }
        }
        // Then the bounds settle the flags that they have passed, from both ends.
        let (min, max) = (ctx.min(self.var), ctx.max(self.var));
        let mut open = &self.flags[before.clone()];
        let mut first = before.start;
        while let [(limit, flag), rest @ ..] = open
            && *limit < min
        {
            ctx.assign(*flag, 0)?;
            open = rest;
            first += 1;
        }
        while let [rest @ .., (limit, flag)] = open
            && *limit >= max
        {
            ctx.assign(*flag, 1)?;
            open = rest;
        }
        if open.len() < before.len() {
            ctx.set(self.first, first);
            ctx.set(self.end, first + open.len());
        }
        if open.is_empty() { ctx.entailed() } else { Ok(()) }
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let (min, max) = (reason.min(self.var), reason.max(self.var));
        // A true flag below the minimum, or a false one from the maximum on. The nearest asks least.
        let below = self.flags[..self.flags.partition_point(|&(limit, _)| limit < min)].iter().rev();
        let above = self.flags[self.flags.partition_point(|&(limit, _)| limit < max)..].iter();
        let mut candidates = below.map(|&pair| (pair, 1)).chain(above.map(|&pair| (pair, 0)));
        let is_wrong = |&((_, flag), value): &((i64, IntVar), i64)| reason.value(flag) == Some(value);
        let narrowed = candidates.clone().filter(|((_, flag), _)| reason.is_about(*flag)).find(is_wrong);
        let ((limit, flag), value) = narrowed.or_else(|| candidates.find(is_wrong)).ok_or(Unexplained)?;
        reason.equals(flag, value);
        if value == 1 {
            reason.at_least(self.var, limit + 1);
        } else {
            reason.at_most(self.var, limit);
        }
        Ok(())
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        if self.flags.len() > MOST_CLAUSAL_FLAGS {
            return Ok(Formulation::Kept);
        }
        for &(limit, flag) in &self.flags {
            model.clause([Decision::assign(flag, 0), Decision::at_most(self.var, limit)])?;
            model.clause([Decision::assign(flag, 1), Decision::at_least(self.var, limit + 1)])?;
        }
        Ok(Formulation::Replaced)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let (min, max) = (relaxation.min(self.var), relaxation.max(self.var));
        let open: Vec<_> =
            self.flags.iter().copied().filter(|(limit, _)| (min..max).contains(limit)).collect();
        // Each flag implies the next.
        for pair in open.windows(2) {
            relaxation.at_most([(1, pair[0].1), (-1, pair[1].1)], 0);
        }
        // A staircase on each side: a true flag takes its step off the maximum, and a false one adds it to the minimum.
        let limits = || open.iter().map(|&(limit, _)| limit);
        let next_limits = limits().skip(1).chain([max]);
        let falls = next_limits.zip(&open).map(|(next, &(limit, flag))| (next - limit, flag));
        relaxation.at_most(falls.chain([(1, self.var)]), max.into());
        let previous_limits = [min - 1].into_iter().chain(limits());
        let rises = previous_limits.zip(&open).map(|(previous, &(limit, flag))| (limit - previous, !flag));
        relaxation.at_most(rises.chain([(-1, self.var)]), (-min).into());
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.flags.iter().all(|&(limit, flag)| (domains.min(self.var) <= limit) == (domains.min(flag) == 1))
    }
}
