//! The largest and the smallest of some variables. Bounds-consistent, in O(n) a round.
//!
//! A minimum is the maximum of the negated views.

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Domains, Event, IntVar, LinearExpr, Model, ModelError, Priority,
    Propagator, Reason, Relaxation, Setup, Unexplained,
};

use crate::Compare;
use crate::filter::{bounds, repeat};
use crate::operands::collect_exprs;

/// `result` is the largest of some variables. Bounds-consistent. An empty array has no solution.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Maximum {
    items: Vec<LinearExpr>,
    result: LinearExpr,
}

impl Maximum {
    /// `max(vars) = result`.
    pub fn new(vars: &[IntVar], result: IntVar) -> Self {
        Self::of(vars, result)
    }

    /// The same on variables, numbers or expressions from any iterator.
    pub fn of(items: impl IntoIterator<Item: Into<LinearExpr>>, result: impl Into<LinearExpr>) -> Self {
        Self { items: collect_exprs(items), result: result.into() }
    }
}

impl Constraint for Maximum {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let (mut vars, result) = (model.vars_for(self.items)?, model.var_for(self.result)?);
        let stated = model.state(|| Statement::Maximum { vars: vars.clone(), result });
        model.enforce(stated, |model| {
            vars.sort_by_key(|var| var.id());
            vars.dedup();
            match vars[..] {
                [only] => model.post(result.equals(only)),
                [x, y] => model.post(Largest { vars: [x, y], result }),
                _ => model.post(Largest { vars, result }),
            }
        })
    }
}

/// `result` is the smallest of some variables. Bounds-consistent. An empty array has no solution.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Minimum(Maximum);

impl Minimum {
    /// `min(vars) = result`.
    pub fn new(vars: &[IntVar], result: IntVar) -> Self {
        Self::of(vars, result)
    }

    /// The same on variables, numbers or expressions from any iterator.
    pub fn of(items: impl IntoIterator<Item: Into<LinearExpr>>, result: impl Into<LinearExpr>) -> Self {
        Self(Maximum::of(items, result))
    }
}

impl Constraint for Minimum {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let negated: Vec<IntVar> = model.vars_for(self.0.items)?.into_iter().map(|var| -var).collect();
        let result = model.var_for(self.0.result)?;
        model.post(Maximum::new(&negated, -result))
    }
}

/// `max(vars) = result`. Two variables are kept in an array, so that the loops unroll.
#[derive(Clone, Debug)]
struct Largest<S> {
    vars: S,
    result: IntVar,
}

impl<S: AsRef<[IntVar]>> Largest<S> {
    /// Returns whether another round may prune more.
    #[inline]
    fn round(&self, ctx: &mut Context) -> Result<bool, Conflict> {
        let (least, most) = bounds(ctx, self.result);
        // The largest minimum and the largest maximum.
        let (mut low, mut high) = (i64::MIN, i64::MIN);
        // How many variables can reach the result, and the last of them.
        let mut candidates = 0;
        let mut candidate = self.result;
        for &var in self.vars.as_ref() {
            ctx.set_max(var, most)?;
            let (min, max) = bounds(ctx, var);
            (low, high) = (low.max(min), high.max(max));
            if max >= least {
                candidates += 1;
                candidate = var;
            }
        }
        ctx.keep_range(self.result, low, high)?;
        // One variable and the result are fixed to `most`, and no other variable can exceed it.
        if low == most {
            return ctx.entailed().map(|()| false);
        }
        // If the minimum of the result rose to `low`, the variable that raised it supports it.
        let wanted = (least.max(low), high);
        if candidates == 1 {
            ctx.set_min(candidate, least)?;
        }
        // A bound that fell into a hole has moved further than this round has passed on.
        let result_overshot = bounds(ctx, self.result) != wanted;
        Ok(result_overshot || (candidates == 1 && ctx.min(candidate) > wanted.0))
    }
}

impl<S: AsRef<[IntVar]> + Send + Sync + 'static> Propagator for Largest<S> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(self.vars.as_ref(), Event::Bounds)?;
        setup.watch(self.result, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        repeat(ctx, |ctx| self.round(ctx))
    }

    fn priority(&self) -> Priority {
        if self.vars.as_ref().len() <= 2 { Priority::Fast } else { Priority::Normal }
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let (vars, result) = (self.vars.as_ref(), self.result);
        let most = reason.max(result);
        // One variable may exceed the result. The narrowed one is preferred, since its bound is free.
        let too_large = vars.iter().filter(|&&var| reason.min(var) > most);
        if let Some(&var) = too_large.min_by_key(|&&var| !reason.is_about(var)) {
            return reason.sum_exceeds([(1, var), (1, -result)], 0);
        }
        // Otherwise a threshold separates all the variables from the result. It is put where the
        // narrowed variable needs no statement.
        let highest = vars.iter().map(|&var| reason.max(var)).max().unwrap_or(i64::MIN);
        if highest >= reason.min(result) {
            return Err(Unexplained);
        }
        let threshold = if reason.is_about(result) { reason.min(result) } else { highest + 1 };
        reason.at_least(result, threshold);
        for &var in vars {
            reason.at_most(var, threshold - 1);
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let vars = self.vars.as_ref();
        for &var in vars {
            relaxation.at_most([(1, var), (-1, self.result)], 0);
        }
        // The result exceeds the largest minimum by no more than all of them exceed their own.
        let minima = || vars.iter().map(|&var| i128::from(relaxation.min(var)));
        let limit = minima().max().unwrap_or(0) - minima().sum::<i128>();
        relaxation.at_most(vars.iter().map(|&var| (-1, var)).chain([(1, self.result)]), limit);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.vars.as_ref().iter().map(|&var| domains.min(var)).max() == Some(domains.min(self.result))
    }
}
