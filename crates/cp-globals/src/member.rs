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
            (None, Some(value)) if set.len() == 1 => IsValue { var, value }.post_under(model, switch),
            (None, _) => switch.post(model, InSet { var, set }),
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

/// `var` is in `set`.
#[derive(Clone)]
struct InSet {
    var: IntVar,
    set: ValueSet,
}

impl InSet {
    /// The values that give it this `truth`.
    fn values_with(&self, truth: bool) -> ValueSet {
        if truth { self.set.clone() } else { self.set.complement() }
    }
}

impl Condition for InSet {
    fn attach(&mut self, setup: &mut Setup, _: Sides) -> Result<(), ModelError> {
        setup.watch(self.var, Event::Domain)
    }

    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        let inside = ctx.count_in(self.var, &self.set);
        (inside == 0 || inside == ctx.size(self.var)).then_some(inside > 0)
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.keep(self.var, &self.set)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.exclude(self.var, &self.set)?;
        ctx.entailed()
    }

    fn explain(&mut self, reason: &mut Reason, truth: bool) -> Result<(), Unexplained> {
        for range in self.values_with(truth).ranges() {
            reason.outside(self.var, *range.start(), *range.end());
        }
        Ok(())
    }

    fn clauses(&self, model: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        model.takes_sets(self.var).then(|| unit(Decision::keep(self.var, self.set.clone()), truth))
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let var = self.var;
        let allowed = self.values_with(truth);
        // A small domain takes one of the allowed values. Of a large one, only their bounds are stated.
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
        self.set.contains(domains.min(self.var))
    }
}

/// `var = value`.
#[derive(Clone)]
pub(crate) struct IsValue {
    pub(crate) var: IntVar,
    pub(crate) value: i64,
}

impl IsValue {
    pub(crate) fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let Self { var, value } = self;
        let domains = model.domains();
        match switch.demand(domains) {
            Some(true) => model.post(Decision::assign(var, value)),
            Some(false) => model.post(Decision::assign(var, value).negated()),
            None if !domains.contains(var, value) => switch.post_known(model, false),
            // At a bound, the holes elsewhere need not wake it.
            None if value == domains.min(var) => switch.post(model, AtMost { var, limit: value }),
            None if value == domains.max(var) => switch.post(model, AtMost { var: -var, limit: -value }),
            None => switch.post(model, self),
        }
    }
}

impl Condition for IsValue {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch(self.var, sides.event(Event::Domain, Event::Fixed, Event::Domain))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        if ctx.contains(self.var, self.value) { ctx.is_fixed(self.var).then_some(true) } else { Some(false) }
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.assign(self.var, self.value)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.remove(self.var, self.value)?;
        ctx.entailed()
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        Some(unit(Decision::assign(self.var, self.value), truth))
    }

    fn indicator(&self) -> Option<Quantity> {
        Some(Quantity::Is(self.var, self.value))
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.var) == self.value
    }
}

/// `var <= limit`, where `limit` is a value that a variable could take.
#[derive(Clone)]
pub(crate) struct AtMost {
    pub(crate) var: IntVar,
    pub(crate) limit: i64,
}

impl AtMost {
    pub(crate) fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        match switch.demand(model.domains()) {
            Some(true) => model.post(Decision::at_most(self.var, self.limit)),
            Some(false) => model.post(Decision::at_least(self.var, self.limit + 1)),
            None => switch.post(model, self),
        }
    }
}

impl Condition for AtMost {
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError> {
        setup.watch(self.var, sides.event(Event::Min, Event::Max, Event::Bounds))
    }

    #[inline]
    fn truth(&mut self, ctx: &mut Context) -> Option<bool> {
        if ctx.min(self.var) > self.limit {
            Some(false)
        } else {
            (ctx.max(self.var) <= self.limit).then_some(true)
        }
    }

    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.set_max(self.var, self.limit)?;
        ctx.entailed()
    }

    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.set_min(self.var, self.limit + 1)?;
        ctx.entailed()
    }

    fn clauses(&self, _: &Reformulation, truth: bool) -> Option<Vec<Clause>> {
        Some(unit(Decision::at_most(self.var, self.limit), truth))
    }

    fn relax(&self, relaxation: &mut Relaxation, truth: bool) {
        let (var, limit) = if truth { (self.var, self.limit) } else { (-self.var, -self.limit - 1) };
        relaxation.at_most([(1, var)], limit.into());
    }

    fn holds(&self, domains: &Domains) -> bool {
        domains.min(self.var) <= self.limit
    }
}
