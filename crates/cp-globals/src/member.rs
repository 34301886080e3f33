//! Conditions on one variable: being a value, being at most a value, and being in a set.
//!
//! All are domain-consistent. The first two cost O(1), the last a step per range of the set.

use std::ops::Not;

use cp_core::statement::Test;
use cp_core::{
    Conflict, Context, Decision, Domains, Event, IntVar, Model, ModelError, Quantity, Reason, Reformulation,
    Relaxation, Setup, Unexplained, ValueSet,
};

use crate::reify::{Clause, Condition, Sides, Switch, reifiable};

/// A variable takes one of a set of values. Domain-consistent, also when reified.
///
/// ```
/// # use cp_globals::Member;
/// # let mut model = cp_core::Model::new();
/// let (day, weekend) = (model.int_var(1..=7)?, model.bool_var()?);
/// model.post(Member::new(day, [6, 7]).iff(weekend))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Member {
    var: IntVar,
    set: ValueSet,
}

impl Member {
    /// `var` is in `set`.
    pub fn new(var: IntVar, set: impl Into<ValueSet>) -> Self {
        Self { var, set: set.into() }
    }

    fn test(&self) -> (Test, bool) {
        (Test::Member(self.var, self.set.clone()), true)
    }

    fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        model.check_vars(&[self.var])?;
        let Self { var, set } = self;
        match (switch.demand(model.domains()), set.min()) {
            (Some(true), _) => model.post(Decision::keep(var, set)),
            (Some(false), _) => model.post(Decision::keep(var, set).negated()),
            (None, Some(value)) if set.len() == 1 => IsValue(var, value).post_under(model, switch),
            (None, _) => switch.post(model, InSet(var, set)),
        }
    }
}

reifiable!(Member);

impl Not for Member {
    type Output = Self;

    /// The variable is not in the set.
    fn not(self) -> Self {
        Self { set: self.set.complement(), ..self }
    }
}

/// The one clause that says that `decision` has this `truth`.
fn unit(decision: Decision, truth: bool) -> Vec<Clause> {
    vec![vec![if truth { decision } else { decision.negated() }]]
}

#[derive(Clone)]
struct InSet(IntVar, ValueSet);

impl InSet {
    /// The values that give it this `truth`.
    fn values_with(&self, truth: bool) -> ValueSet {
        if truth { self.1.clone() } else { self.1.complement() }
    }
}

impl Condition for InSet {
    fn attach(&mut self, setup: &mut Setup, _: Sides) -> Result<(), ModelError> {
        setup.watch(self.0, Event::Domain)
    }

    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        let inside = ctx.count_in(self.0, &self.1);
        (inside == 0 || inside == ctx.size(self.0)).then_some(inside > 0)
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.keep(self.0, &self.1)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.exclude(self.0, &self.1)?;
        ctx.entailed()
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        self.values_with(truth)
            .ranges()
            .for_each(|range| reason.outside(self.0, *range.start(), *range.end()));
        Ok(())
    }

    fn clauses(&self, model: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        model.takes_sets(self.0).then(|| unit(Decision::keep(self.0, self.1.clone()), truth))
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let (var, allowed) = (self.0, self.values_with(truth));
        if relaxation.size(var) <= Relaxation::MOST_VALUES {
            let values = relaxation.values(var).filter(|&value| allowed.contains(value));
            let terms: Vec<_> = values.map(|value| (-1, Quantity::Is(var, value))).collect();
            relaxation.at_most(terms, -1);
        } else if let Some((min, max)) = allowed.min().zip(allowed.max()) {
            relaxation.at_most([(1, var)], max.into());
            relaxation.at_most([(-1, var)], (-min).into());
        }
    }

    fn holds(&self, domains: &Domains) -> bool {
        self.1.contains(domains.min(self.0))
    }
}

/// `x = c`.
#[derive(Clone)]
pub(crate) struct IsValue(pub(crate) IntVar, pub(crate) i64);

impl IsValue {
    pub(crate) fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let (Self(var, value), domains) = (&self, model.domains());
        match switch.demand(domains) {
            Some(true) => model.post(Decision::assign(*var, *value)),
            Some(false) => model.post(Decision::assign(*var, *value).negated()),
            None if !domains.contains(*var, *value) => switch.post_known(model, false),
            // At a bound, the holes elsewhere need not wake it.
            None if *value == domains.min(*var) => switch.post(model, AtMost(*var, *value)),
            None if *value == domains.max(*var) => switch.post(model, AtMost(-*var, -*value)),
            None => switch.post(model, self),
        }
    }
}

impl Condition for IsValue {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch(self.0, sides.event(Event::Domain, Event::Fixed, Event::Domain))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        if ctx.contains(self.0, self.1) { ctx.is_fixed(self.0).then_some(true) } else { Some(false) }
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.assign(self.0, self.1)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.remove(self.0, self.1)?;
        ctx.entailed()
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        Some(unit(Decision::assign(self.0, self.1), truth))
    }

    fn indicator(&self) -> Option<Quantity> {
        Some(Quantity::Is(self.0, self.1))
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.0) == self.1
    }
}

/// `x <= c`, where `c` is a value that a variable could take.
#[derive(Clone)]
pub(crate) struct AtMost(pub(crate) IntVar, pub(crate) i64);

impl AtMost {
    pub(crate) fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        match switch.demand(model.domains()) {
            Some(true) => model.post(Decision::at_most(self.0, self.1)),
            Some(false) => model.post(Decision::at_least(self.0, self.1 + 1)),
            None => switch.post(model, self),
        }
    }
}

impl Condition for AtMost {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch(self.0, sides.event(Event::Min, Event::Max, Event::Bounds))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        if ctx.min(self.0) > self.1 { Some(false) } else { (ctx.max(self.0) <= self.1).then_some(true) }
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.set_max(self.0, self.1)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.set_min(self.0, self.1 + 1)?;
        ctx.entailed()
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        Some(unit(Decision::at_most(self.0, self.1), truth))
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let (var, limit) = if truth { (self.0, self.1) } else { (-self.0, -self.1 - 1) };
        relaxation.at_most([(1, var)], limit.into());
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.0) <= self.1
    }
}
