//! Linear conditions on two variables with coefficients of ±1. Both are domain-consistent.

use cp_core::{
    Conflict, Context, Decision, Domains, Event, IntVar, ModelError, Reason, Reformulation, Relaxation,
    Setup, Unexplained,
};

use super::sum::inequality;
use crate::filter::{Supports, bounds, equate, intersect, repeat};
use crate::reasons::{explain_disjoint, is_wide};
use crate::reify::{Clause, Condition, Sides};

/// `x = y`. Views supply the sign and the offset.
#[derive(Clone)]
pub(super) struct Same {
    x: IntVar,
    y: IntVar,
    /// Most are never enforced on wide domains, and should stay small.
    scratch: Option<Box<Supports>>,
    /// It copies no holes, each of which would be an entry of a learning engine's journal.
    by_bounds: bool,
}

impl Same {
    pub(super) fn new(x: IntVar, y: IntVar) -> Self {
        Self { x, y, scratch: None, by_bounds: false }
    }

    /// If one variable is fixed: its value, and the other variable.
    #[inline]
    fn fixed_side(&self, domains: &Domains) -> Option<(i64, IntVar)> {
        let one_way = |fixed, other| domains.value(fixed).map(|value| (value, other));
        one_way(self.x, self.y).or_else(|| one_way(self.y, self.x))
    }
}

impl Condition for Same {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch_all(&[self.x, self.y], sides.event(Event::Domain, Event::Fixed, Event::Domain))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        match self.fixed_side(ctx) {
            Some((value, other)) if ctx.contains(other, value) => ctx.is_fixed(other).then_some(true),
            None if intersect(ctx, self.x, self.y) => None,
            _ => Some(false),
        }
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if let Some((value, other)) = self.fixed_side(ctx) {
            ctx.assign(other, value)?;
            return ctx.entailed();
        }
        if !self.by_bounds {
            return equate(ctx, self.x, self.y, &mut self.scratch);
        }
        // A bound that lands in a hole moves further, and must be copied back.
        repeat(ctx, |ctx| {
            ctx.keep_range(self.x, ctx.min(self.y), ctx.max(self.y))?;
            ctx.keep_range(self.y, ctx.min(self.x), ctx.max(self.x))?;
            Ok(bounds(ctx, self.x) != bounds(ctx, self.y))
        })
    }

    fn adapt_to_learning(&mut self, domains: &Domains) {
        self.by_bounds = is_wide(bounds(domains, self.x)) && is_wide(bounds(domains, self.y));
    }

    #[inline]
    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Some((value, other)) = self.fixed_side(ctx) else { return Ok(()) };
        ctx.remove(other, value)?;
        ctx.entailed()
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        if truth {
            explain_disjoint(reason, self.x, self.y);
        } else {
            reason.bounds(self.x);
            reason.bounds(self.y);
        }
        Ok(())
    }

    fn clauses(&self, model: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        let (x, y) = (self.x, self.y);
        if model.domains().size(x) > 2 || model.domains().size(y) > 2 {
            return None;
        }
        let mut clauses = Vec::new();
        // Each value of one variable forces or forbids that value of the other. The clauses that forbid are
        // symmetric, so one direction gives them all.
        for (from, to) in [(x, y), (y, x)].into_iter().take(if truth { 2 } else { 1 }) {
            for value in model.domains().values(from) {
                let follows = if truth { Decision::assign(to, value) } else { Decision::remove(to, value) };
                clauses.push(vec![Decision::remove(from, value), follows]);
            }
        }
        Some(clauses)
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        if truth {
            relaxation.equals([(1, self.x), (-1, self.y)], 0);
        }
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.x) == domains.min(self.y)
    }
}

/// `x + y <= limit`.
#[derive(Clone)]
pub(super) struct PairAtMost {
    pub(super) x: IntVar,
    pub(super) y: IntVar,
    pub(super) limit: i64,
}

impl PairAtMost {
    /// The inequality that holds when this one has `truth`.
    #[inline]
    fn with_truth(&self, truth: bool) -> Self {
        if truth { self.clone() } else { Self { x: -self.x, y: -self.y, limit: -self.limit - 1 } }
    }
}

impl Condition for PairAtMost {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch_all(&[self.x, self.y], sides.event(Event::Min, Event::Max, Event::Bounds))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        inequality(ctx.min(self.x) + ctx.min(self.y), ctx.max(self.x) + ctx.max(self.y), self.limit)
    }

    #[inline]
    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { x, y, limit } = *self;
        ctx.set_max(x, limit.saturating_sub(ctx.min(y)))?;
        ctx.set_max(y, limit.saturating_sub(ctx.min(x)))?;
        if ctx.max(x) + ctx.max(y) <= limit { ctx.entailed() } else { Ok(()) }
    }

    #[inline]
    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.with_truth(false).enforce(ctx)
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        let Self { x, y, limit } = self.with_truth(truth);
        reason.sum_exceeds([(1, x), (1, y)], limit.into())
    }

    fn clauses(&self, model: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        let Self { x, y, limit } = self.with_truth(truth);
        let domains = model.domains();
        let (binary, other) = [(x, y), (y, x)].into_iter().find(|&(var, _)| domains.size(var) <= 2)?;
        // `binary >= value` implies `other <= limit - value`.
        let clause = |value: i64| {
            vec![Decision::at_most(binary, value - 1), Decision::at_most(other, limit.saturating_sub(value))]
        };
        Some(domains.values(binary).map(clause).collect())
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let Self { x, y, limit } = self.with_truth(truth);
        relaxation.at_most([(1, x), (1, y)], limit.into());
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.x) + domains.min(self.y) <= self.limit
    }
}
