//! Bounds reasoning on `x ∘ y = z`, sign by sign.
//!
//! An operation only has to narrow absolute values, where it is monotone. This module tries each
//! combination of signs that the domains allow, which is usually one, and keeps the hull of what
//! survives. A round costs O(1).

use std::marker::PhantomData;

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Relaxation, Setup,
    Unexplained,
};

use crate::filter::{bounds, repeat};

/// A range of absolute values that is not empty.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) low: i64,
    pub(super) high: i64,
}

/// Narrowing has left a span no value.
pub(super) struct Empty;

impl Span {
    /// Narrows the span to `low..=high`.
    #[inline]
    pub(super) fn keep(&mut self, low: i64, high: i64) -> Result<(), Empty> {
        (self.low, self.high) = (self.low.max(low), self.high.min(high));
        if self.low <= self.high { Ok(()) } else { Err(Empty) }
    }

    #[inline]
    pub(super) fn at_least(&mut self, low: i64) -> Result<(), Empty> {
        self.keep(low, i64::MAX)
    }

    #[inline]
    pub(super) fn at_most(&mut self, high: i64) -> Result<(), Empty> {
        self.keep(0, high)
    }

    /// The absolute values of `var` that are positive, and those that are negative. 0 counts as
    /// positive, and also as negative if `zero` says so.
    #[inline(always)]
    fn by_sign(domains: &Domains, var: IntVar, zero: Zero) -> [Option<Self>; 2] {
        let (min, max) = bounds(domains, var);
        let least_negative = i64::from(zero == Zero::Positive);
        let is_interval = domains.size(var) > max.abs_diff(min);
        // The values of a view from `least` on. Only a domain with holes is searched for the first of them.
        let side = |var: IntVar, min: i64, high: i64, least: i64| {
            (high >= least).then(|| match min >= least || is_interval {
                true => Self { low: min.max(least), high },
                false if high == least => Self { low: high, high },
                false => Self { low: domains.next_value(var, least).unwrap_or(high), high },
            })
        };
        [side(var, min, max, 0), side(-var, -max, -min, least_negative)]
    }
}

/// Under which signs the value 0 is listed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Zero {
    Positive,
    Both,
}

/// A function of two integers.
pub(super) trait Operation: Clone + Send + Sync + 'static {
    /// Whether narrowing the result can let the operands be narrowed again.
    const FEEDS_BACK: bool = false;

    /// Whether the result can be negative, or else positive, given which operands are negative. A result
    /// of 0 counts as both.
    fn allows(x_negative: bool, y_negative: bool, z_negative: bool) -> bool;

    /// Narrows the absolute values of `[x, y, z]`.
    fn narrow(spans: &mut [Span; 3], negative: [bool; 3]) -> Result<(), Empty>;

    /// The definition. `None` is undefined, or beyond every domain.
    fn apply(x: i64, y: i64) -> Option<i64>;

    /// Adds rows on `[x, y, z]`.
    fn relax(_vars: [IntVar; 3], _relaxation: &mut Relaxation) {}
}

/// The propagator of an operation on `[x, y, z]`.
#[derive(Clone)]
pub(super) struct BySign<O>([IntVar; 3], PhantomData<O>);

impl<O: Operation> BySign<O> {
    pub(super) fn new(vars: [IntVar; 3]) -> Self {
        Self(vars, PhantomData)
    }

    /// The bounds of what is left under any signs. If nothing is, each minimum is above its maximum.
    #[inline]
    fn hull(&self, domains: &Domains) -> [(i64, i64); 3] {
        let mut hull = [(i64::MAX, i64::MIN); 3];
        let whole = |var| Span { low: domains.min(var), high: domains.max(var) };
        let spans = [whole(self.0[0]), whole(self.0[1]), whole(self.0[2])];
        if spans[0].low >= 0 && spans[1].low >= 0 && spans[2].low >= 0 {
            Self::widen(&mut hull, spans, [false; 3]);
            return hull;
        }
        // A result of 0 can come from operands of any signs, so it is tried under both.
        let xs = Span::by_sign(domains, self.0[0], Zero::Positive);
        let ys = Span::by_sign(domains, self.0[1], Zero::Positive);
        let zs = Span::by_sign(domains, self.0[2], Zero::Both);
        for (x_negative, y_negative) in [(false, false), (false, true), (true, false), (true, true)] {
            let (Some(x), Some(y)) = (xs[usize::from(x_negative)], ys[usize::from(y_negative)]) else {
                continue;
            };
            for z_negative in [false, true] {
                if O::allows(x_negative, y_negative, z_negative)
                    && let Some(z) = zs[usize::from(z_negative)]
                {
                    Self::widen(&mut hull, [x, y, z], [x_negative, y_negative, z_negative]);
                }
            }
        }
        hull
    }

    /// Returns whether another round may prune more.
    #[inline]
    fn round(&self, ctx: &mut Context) -> Result<bool, Conflict> {
        let [x, y, z] = self.0;
        if let (Some(x), Some(y)) = (ctx.value(x), ctx.value(y)) {
            let Some(result) = O::apply(x, y) else { return ctx.fail() };
            ctx.assign(z, result)?;
            return ctx.entailed().map(|()| false);
        }
        let hull = self.hull(ctx);
        let mut narrow = |var: IntVar, (low, high): (i64, i64)| {
            let is_narrower = low > ctx.min(var) || high < ctx.max(var);
            if is_narrower { ctx.keep_range(var, low, high).map(|()| true) } else { Ok(false) }
        };
        let x_moved = narrow(x, hull[0])?;
        let y_moved = narrow(y, hull[1])?;
        let z_moved = narrow(z, hull[2])?;
        // The operands were narrowed against the new result already, unless a hole took it further or the
        // operation feeds back.
        Ok(x_moved || y_moved || (z_moved && (O::FEEDS_BACK || bounds(ctx, z) != hull[2])))
    }

    /// Narrows `spans` under one combination of signs, and adds what survives to `hull`.
    #[inline(always)]
    fn widen(hull: &mut [(i64, i64); 3], mut spans: [Span; 3], negative: [bool; 3]) {
        if O::narrow(&mut spans, negative).is_ok() {
            for ((hull, Span { low, high }), negative) in hull.iter_mut().zip(spans).zip(negative) {
                let (low, high) = if negative { (-high, -low) } else { (low, high) };
                *hull = (hull.0.min(low), hull.1.max(high));
            }
        }
    }
}

impl<O: Operation> Propagator for BySign<O> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.0, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        repeat(ctx, |ctx| self.round(ctx))
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        // Short reasons are sought only where nothing is negative, and two passes of narrowing find the
        // failure.
        let is_refuted = |mut spans: [Span; 3]| (0..2).any(|_| O::narrow(&mut spans, [false; 3]).is_err());
        let mut spans = self.0.map(|var| Span { low: reason.min(var), high: reason.max(var) });
        if spans.iter().any(|span| span.low < 0) || !is_refuted(spans) {
            return reason.watched_domains();
        }
        // Each bound goes back to the one that is free, if the rest still leave no solution.
        // The narrowed variable goes first.
        let mut order = [0, 1, 2];
        order.sort_by_key(|&index| !reason.is_about(self.0[index]));
        for index in order {
            let (low, high) = reason.free_bounds(self.0[index]);
            let mut wider = spans;
            wider[index].low = low.max(0);
            if is_refuted(wider) {
                spans = wider;
            }
            wider = spans;
            wider[index].high = high;
            if is_refuted(wider) {
                spans = wider;
            }
            reason.at_least(self.0[index], spans[index].low);
            reason.at_most(self.0[index], spans[index].high);
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        O::relax(self.0, relaxation);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let [x, y, z] = self.0.map(|var| domains.min(var));
        O::apply(x, y) == Some(z)
    }
}
