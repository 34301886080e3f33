//! Domain consistency for an equation, by listing its solutions.
//!
//! The variable with most values is solved for, so a call costs the product of the other sizes. Above a
//! cap it does nothing: it is always posted beside the bounds propagator, which decides the equation.

use cp_core::{
    Conflict, Context, Domains, Event, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

use super::sum::value;
use super::total::Term;
use crate::filter::{Supports, poll_before};
use crate::number::Number;

/// The most combinations that one call tries. It also bounds the depth of the recursion.
const MAX_COMBINATIONS: u64 = 1 << 16;

/// `Σ terms = limit`.
#[derive(Clone)]
pub(super) struct SupportedSum<N> {
    terms: Vec<Term>,
    limit: N,
    /// Scratch space: the supported values of each open term.
    supports: Vec<Supports>,
}

impl<N: Number> SupportedSum<N> {
    pub(super) fn new(terms: &[Term], limit: N) -> Self {
        Self { terms: terms.to_vec(), limit, supports: vec![Supports::default(); terms.len()] }
    }
}

/// Marks the values in every way of making `terms` add up to `rest`. Returns whether there is one.
fn mark<N: Number>(domains: &Domains, terms: &[Term], supports: &mut [Supports], rest: N) -> bool {
    let term = terms[0];
    let (own, others) = supports.split_at_mut(1);
    let mut found = false;
    for value in domains.values(term.var) {
        let rest = rest - N::from(term.weight) * value.into();
        let completed = match terms[1..] {
            [last] => mark_last(domains, last, &mut others[0], rest),
            _ => mark(domains, &terms[1..], others, rest),
        };
        if completed {
            own[0].add(value);
            found = true;
        }
    }
    found
}

/// Solves `term = rest`, and marks the solution if the domain has it. Returns whether it does.
#[inline]
fn mark_last<N: Number>(domains: &Domains, term: Term, supports: &mut Supports, rest: N) -> bool {
    let value = match term.weight {
        1 => rest,
        weight if rest % weight.into() == 0.into() => rest / weight.into(),
        _ => return false,
    };
    match i64::try_from(value.into()) {
        Ok(value) if domains.contains(term.var, value) => {
            supports.add(value);
            true
        }
        _ => false,
    }
}

impl<N: Number> Propagator for SupportedSum<N> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.terms.iter().try_for_each(|term| setup.watch(term.var, Event::Domain))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // The fixed terms come first, and the largest domain last, where it is solved for.
        self.terms.sort_unstable_by_key(|term| ctx.size(term.var));
        let fixed_count = self.terms.partition_point(|term| ctx.is_fixed(term.var));
        let (fixed, open) = self.terms.split_at(fixed_count);
        // Ranges with unit weights add up to a range, so there the bounds have left no value without a support.
        let is_unit_range = |term: &Term| {
            term.weight == 1 && ctx.size(term.var) > ctx.max(term.var).abs_diff(ctx.min(term.var))
        };
        if open.len() < 2 || open.iter().all(is_unit_range) {
            return Ok(());
        }
        let sizes = open[..open.len() - 1].iter().map(|term| ctx.size(term.var));
        let combinations = sizes.fold(1, u64::saturating_mul);
        if combinations > MAX_COMBINATIONS {
            return Ok(());
        }
        poll_before(ctx, combinations as usize)?;
        for (term, supports) in open.iter().zip(&mut self.supports) {
            supports.start(ctx, term.var);
        }
        let rest = self.limit - N::of(value(ctx, fixed));
        if !mark(ctx, open, &mut self.supports, rest) {
            return ctx.fail();
        }
        open.iter().zip(&mut self.supports).try_for_each(|(term, supports)| supports.keep(ctx, term.var))
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        reason.watched_domains()
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        value(domains, &self.terms) == self.limit.into()
    }
}
