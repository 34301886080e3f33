//! Bounds reasoning on a sum of any length (Harvey and Schimpf, 2002).
//!
//! The slack is the distance from a bound of the sum to the limit, and only a term wider than the slack
//! can lose values. A round costs O(n) at most.

use std::cmp::Reverse;

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Reason, Relaxation, Setup, Unexplained,
    gcd,
};

use super::total::{Term, Total, add_up};
use crate::filter::{bounds, repeat};
use crate::reify::{Condition, Sides};

/// After this many rounds, an equation is suspected of having no solution in integers.
const ROUNDS_BEFORE_GCD_TEST: u32 = 32;

/// Whether a sum within `low..=high` is at most `limit`, if that is settled.
#[inline]
pub(super) fn inequality<N: Ord>(low: N, high: N, limit: N) -> Option<bool> {
    if low > limit { Some(false) } else { (high <= limit).then_some(true) }
}

/// Whether a sum within `low..=high` equals `limit`, if that is settled.
#[inline]
pub(super) fn equality<N: Ord>(low: N, high: N, limit: N) -> Option<bool> {
    if low > limit || high < limit { Some(false) } else { (low == high).then_some(true) }
}

/// The sum of fixed terms.
pub(super) fn value(domains: &Domains, terms: &[Term]) -> i128 {
    terms.iter().map(|term| i128::from(term.weight) * i128::from(domains.min(term.var))).sum()
}

/// The terms as pairs, of the sum or of its negation.
#[inline]
fn signed(terms: &[Term], is_negated: bool) -> impl Iterator<Item = (i64, IntVar)> {
    terms.iter().map(move |term| (term.weight, if is_negated { -term.var } else { term.var }))
}

fn watch(setup: &mut Setup, terms: &[Term], event: Event) -> Result<(), ModelError> {
    terms.iter().try_for_each(|term| setup.watch(term.var, event))
}

fn priority(terms: &[Term]) -> Priority {
    if terms.len() <= 3 { Priority::Fast } else { Priority::Normal }
}

/// `Σ terms <= limit`.
#[derive(Clone)]
pub(super) struct SumAtMost<T: Total> {
    pub(super) total: T,
    pub(super) limit: T::Number,
}

impl<T: Total> SumAtMost<T> {
    /// The terms and the limit of the inequality that holds when this one has `truth`.
    fn with_truth(&self, truth: bool) -> (impl Iterator<Item = (i64, IntVar)>, i128) {
        // The opposite of `sum <= limit` is `-sum <= -limit - 1`.
        let limit: i128 = self.limit.into();
        (signed(self.total.terms(), !truth), if truth { limit } else { -limit - 1 })
    }

    /// Lets no term rise by more than `slack` above its minimum or, if `FALL`, fall by more than that.
    #[inline]
    fn limit_terms<const FALL: bool>(&self, ctx: &mut Context, slack: T::Number) -> Result<(), Conflict> {
        if slack < 0.into() {
            return ctx.fail();
        }
        for &term in self.total.wider_than(ctx, slack) {
            if term.width::<T::Number>(ctx) > slack {
                // Limiting the fall of a variable is limiting the rise of its negated view.
                let var = if FALL { -term.var } else { term.var };
                ctx.set_max(var, ctx.min(var) + term.steps(slack))?;
            }
        }
        Ok(())
    }
}

impl<T: Total> Condition for SumAtMost<T> {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        watch(setup, self.total.terms(), sides.event(Event::Min, Event::Max, Event::Bounds))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        let (low, high) = self.total.bounds(ctx);
        inequality(low, high, self.limit)
    }

    // Neither way needs to catch up: each moves only the bounds that it does not depend on.
    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (low, high) = self.total.bounds(ctx);
        if high <= self.limit { ctx.entailed() } else { self.limit_terms::<false>(ctx, self.limit - low) }
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (low, high) = self.total.bounds(ctx);
        if low > self.limit {
            ctx.entailed()
        } else {
            self.limit_terms::<true>(ctx, high - self.limit - 1.into())
        }
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        let (terms, limit) = self.with_truth(truth);
        reason.sum_exceeds(terms, limit)
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let (terms, limit) = self.with_truth(truth);
        relaxation.at_most(terms, limit);
    }

    fn holds(&self, domains: &Domains) -> bool {
        value(domains, self.total.terms()) <= self.limit.into()
    }

    fn priority(&self) -> Priority {
        priority(self.total.terms())
    }
}

/// `Σ terms = limit`.
#[derive(Clone)]
pub(super) struct SumEquals<T: Total> {
    pub(super) total: T,
    pub(super) limit: T::Number,
}

impl<T: Total> SumEquals<T> {
    /// Projects the equation on each variable. Returns whether rounding or a hole took a bound further
    /// than that, for only then can another round prune more.
    #[inline]
    fn round(&mut self, ctx: &mut Context) -> Result<bool, Conflict> {
        let (low, high) = self.total.bounds(ctx);
        // How far the sum must rise from its minimum, or fall from its maximum. No term can move further.
        let (rise, fall) = (self.limit - low, high - self.limit);
        let slack = rise.min(fall);
        if slack < 0.into() {
            return ctx.fail();
        }
        let mut pruned = false;
        let mut overshot = false;
        for &term in self.total.wider_than(ctx, slack) {
            let width = term.width::<T::Number>(ctx);
            if width > slack {
                let (min, max) = bounds(ctx, term.var);
                let new_min = if width > fall { max - term.steps(fall) } else { min };
                let new_max = if width > rise { min + term.steps(rise) } else { max };
                ctx.keep_range(term.var, new_min, new_max)?;
                pruned = true;
                overshot |= term.weight != 1 || bounds(ctx, term.var) != (new_min, new_max);
            }
        }
        // No further round will read the bounds, and so take note of this one's changes.
        if pruned && !overshot {
            self.total.catch_up(ctx);
        }
        Ok(overshot)
    }

    /// Whether the widest terms only make multiples of a number, while the others cannot bring the limit
    /// to one. Bounds alone would find that out value by value, as in `2x - 2y = 1`.
    #[cold]
    fn is_indivisible(&self, domains: &Domains) -> bool {
        let mut terms = self.total.terms().to_vec();
        terms.sort_unstable_by_key(|term| Reverse(term.width::<i128>(domains)));
        let limit: i128 = self.limit.into();
        // The terms passed so far add up to a multiple of `divisor`, and the rest lie within `low..=high`.
        let mut divisor = 0;
        let (mut low, mut high) = add_up::<i128>(domains, &terms);
        for &term in &terms {
            let (min, max) = add_up::<i128>(domains, &[term]);
            low -= min;
            high -= max;
            divisor = gcd(term.weight, divisor);
            // The rest must rise at least this far above `low` to leave a multiple.
            let least_rise = (limit - low).rem_euclid(divisor.into());
            if least_rise > high - low {
                return true;
            }
        }
        false
    }
}

impl<T: Total> Condition for SumEquals<T> {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        watch(setup, self.total.terms(), sides.event(Event::Bounds, Event::Fixed, Event::Bounds))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        let (low, high) = self.total.bounds(ctx);
        equality(low, high, self.limit)
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut rounds = 0u32;
        repeat(ctx, |ctx| {
            rounds = rounds.saturating_add(1);
            if rounds == ROUNDS_BEFORE_GCD_TEST && self.is_indivisible(ctx) {
                ctx.fail()
            } else {
                self.round(ctx)
            }
        })
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // A disequation can prune only when at most one term is open. That one must not equal `rest`.
        let mut open = None;
        let mut rest = self.limit;
        // Searches tend to fix variables in order, so the open ones are found soonest from the end.
        for &term in self.total.terms().iter().rev() {
            match ctx.value(term.var) {
                Some(value) => rest = rest - T::Number::from(term.weight) * value.into(),
                None if open.is_some() => return Ok(()),
                None => open = Some(term),
            }
        }
        match open {
            None if rest == 0.into() => return ctx.fail(),
            Some(Term { weight, var }) if rest % weight.into() == 0.into() => {
                if let Ok(value) = i64::try_from((rest / weight.into()).into()) {
                    ctx.remove(var, value)?;
                }
            }
            _ => {}
        }
        ctx.entailed()
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        let terms = self.total.terms();
        let limit: i128 = self.limit.into();
        // `sum_exceeds` states nothing when it fails, so both sides can be tried.
        let is_out_of_reach = truth
            && (reason.sum_exceeds(signed(terms, false), limit).is_ok()
                || reason.sum_exceeds(signed(terms, true), -limit).is_ok());
        if !is_out_of_reach {
            // Every term is fixed, or the limit is not divisible within these bounds.
            for term in terms {
                reason.bounds(term.var);
            }
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        if truth {
            relaxation.equals(signed(self.total.terms(), false), self.limit.into());
        }
    }

    fn holds(&self, domains: &Domains) -> bool {
        value(domains, self.total.terms()) == self.limit.into()
    }

    fn priority(&self) -> Priority {
        priority(self.total.terms())
    }
}
