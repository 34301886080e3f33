//! Tying a condition to a Boolean.
//!
//! A [`Condition`] can be enforced, refuted and tested. Its plain, negated, reified and half-reified
//! propagators all come from that one definition, each compiled apart and woken only by what it needs.

use cp_core::statement::{Statement, Test};
use cp_core::{
    Conflict, Context, Decision, Domains, Event, Formulation, IntVar, Model, ModelError, Priority,
    Propagator, Quantity, Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use crate::flags::confine_to_boolean;

/// A constraint that is tied to a Boolean, by its `iff` or `implied_by` method.
///
/// A flag with other values is narrowed to `0..=1`, with a [warning](Model::warnings).
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Reified<C> {
    pub(crate) constraint: C,
    pub(crate) switch: Switch,
}

/// Makes a constraint and its [`Reified`] form of a type with the methods `post_under(model, switch)`, and
/// `test()` for what it tests and the truth that it asks of that.
macro_rules! reifiable {
    ($type:ty) => {
        impl $type {
            /// Makes `flag` 1 when the constraint holds, and 0 when it does not.
            pub fn iff(self, flag: cp_core::IntVar) -> $crate::Reified<Self> {
                $crate::Reified { constraint: self, switch: $crate::reify::Switch::iff(flag) }
            }

            /// Enforces the constraint only when `flag` is 1. When it is 0, nothing is required.
            pub fn implied_by(self, flag: cp_core::IntVar) -> $crate::Reified<Self> {
                $crate::Reified { constraint: self, switch: $crate::reify::Switch::implies(flag) }
            }
        }

        impl cp_core::Constraint for $type {
            fn post(self, model: &mut cp_core::Model) -> Result<(), cp_core::ModelError> {
                let always = $crate::reify::Switch::implies(model.constant(1)?);
                let stated = model.state(|| always.statement(self.test()));
                model.enforce(stated, |model| self.post_under(model, always))
            }
        }

        impl cp_core::Constraint for $crate::Reified<$type> {
            fn post(self, model: &mut cp_core::Model) -> Result<(), cp_core::ModelError> {
                let stated = model.state(|| self.switch.statement(self.constraint.test()));
                model.enforce(stated, |model| {
                    self.switch.confine(model)?;
                    self.constraint.post_under(model, self.switch)
                })
            }
        }
    };
}
pub(crate) use reifiable;

/// Which ways a condition may have to be pushed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sides {
    /// A true flag makes the condition true.
    pub(crate) enforce: bool,
    /// A false flag makes the condition false.
    pub(crate) refute: bool,
}

impl Sides {
    /// The event to watch, given those that enforcing, refuting and doing both need.
    pub(crate) fn event(self, enforce: Event, refute: Event, both: Event) -> Event {
        match (self.enforce, self.refute) {
            (true, false) => enforce,
            (false, true) => refute,
            _ => both,
        }
    }
}

/// Literals of which at least one holds.
pub(crate) type Clause = Vec<Decision>;

/// A statement about some variables. Both ways of pushing it must be idempotent.
pub(crate) trait Condition: Clone + Send + Sync + 'static {
    /// Watches what enforcing or refuting depends on. Those changes also tell when that would fail.
    fn attach(&mut self, setup: &mut Setup, sides: Sides) -> Result<(), ModelError>;

    /// Its truth, if the domains settle it.
    fn truth(&mut self, ctx: &mut Context) -> Option<bool>;

    /// Filters for it to be true.
    fn enforce(&mut self, ctx: &mut Context) -> Result<(), Conflict>;

    /// Filters for it to be false.
    fn refute(&mut self, ctx: &mut Context) -> Result<(), Conflict>;

    /// The definition, on fixed variables.
    fn holds(&self, domains: &Domains) -> bool;

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    /// Says why it cannot have this `truth`. A condition that always has [`clauses`](Self::clauses) is
    /// never asked.
    fn explain(&mut self, _reason: &mut Reason, _truth: bool) -> Result<(), Unexplained> {
        Err(Unexplained)
    }

    /// A few clauses that say that it has this `truth`, if there are such.
    fn clauses(&self, _model: &Reformulation, _truth: bool) -> Option<Vec<Clause>> {
        None
    }

    /// Called when it is about to filter for an engine that learns.
    fn adapt_to_learning(&mut self, _domains: &Domains) {}

    /// Adds rows that hold if it has this `truth`.
    fn relax(&self, _relaxation: &mut Relaxation, _truth: bool) {}

    /// The quantity that is 1 exactly when it is true, if there is one.
    fn indicator(&self) -> Option<Quantity> {
        None
    }
}

/// A Boolean, and how it bears on a condition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub(crate) flag: IntVar,
    pub(crate) sides: Sides,
}

impl Switch {
    /// The flag is 1 exactly when the condition holds.
    pub(crate) fn iff(flag: IntVar) -> Self {
        Self { flag, sides: Sides { enforce: true, refute: true } }
    }

    /// The condition holds if the flag is 1.
    pub(crate) fn implies(flag: IntVar) -> Self {
        Self { flag, sides: Sides { enforce: true, refute: false } }
    }

    /// What a switch that was not [negated](Self::negated) says of a test that is to have `truth`.
    pub(crate) fn statement(self, (test, truth): (Test, bool)) -> Statement {
        Statement::Tested { test, truth, flag: self.flag, is_equivalence: self.sides.refute }
    }

    /// Keeps the flag within `0..=1`.
    pub(crate) fn confine(self, model: &mut Model) -> Result<(), ModelError> {
        confine_to_boolean(model, self.flag)
    }

    /// The switch that says the same of the opposite condition.
    pub(crate) fn negated(self) -> Self {
        Self { flag: !self.flag, sides: Sides { enforce: self.sides.refute, refute: self.sides.enforce } }
    }

    /// The truth that the condition must have, if the flag already demands one.
    pub(crate) fn demand(self, domains: &Domains) -> Option<bool> {
        domains.value(self.flag).map(|value| value == 1).filter(|&truth| self.binds(truth))
    }

    /// Whether a flag of this truth bears on the condition.
    #[inline]
    fn binds(self, truth: bool) -> bool {
        if truth { self.sides.enforce } else { self.sides.refute }
    }

    /// The truths that the flag can demand of the condition.
    fn bound_truths(self) -> impl Iterator<Item = bool> {
        [true, false].into_iter().filter(move |&truth| self.binds(truth))
    }

    /// Posts a condition whose truth is known.
    pub(crate) fn post_known(self, model: &mut Model, truth: bool) -> Result<(), ModelError> {
        // The flag must not demand the opposite truth. If it never would, it stays free.
        if self.binds(!truth) { model.post(Decision::assign(self.flag, truth.into())) } else { Ok(()) }
    }

    /// Posts the cheapest propagator that ties `condition` to the flag.
    pub(crate) fn post<C: Condition>(self, model: &mut Model, condition: C) -> Result<(), ModelError> {
        match self.demand(model.domains()) {
            Some(true) => model.post(Required::<C, true>(condition)),
            Some(false) => model.post(Required::<C, false>(condition)),
            // The flag is fixed to the value that demands nothing.
            None if model.domains().is_fixed(self.flag) => Ok(()),
            None => model.post(Switched { switch: self, condition }),
        }
    }
}

/// The condition has this truth.
#[derive(Clone)]
struct Required<C, const TRUTH: bool>(C);

impl<C: Condition, const TRUTH: bool> Propagator for Required<C, TRUTH> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.0.attach(setup, Sides { enforce: TRUTH, refute: !TRUTH })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if TRUTH { self.0.enforce(ctx) } else { self.0.refute(ctx) }
    }

    fn priority(&self) -> Priority {
        self.0.priority()
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.0.explain(reason, TRUTH)
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.0.adapt_to_learning(model.domains());
        let Some(clauses) = self.0.clauses(model, TRUTH) else { return Ok(Formulation::Kept) };
        clauses.into_iter().try_for_each(|clause| model.clause(clause))?;
        Ok(Formulation::Replaced)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        self.0.relax(relaxation, TRUTH);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.0.holds(domains) == TRUTH
    }
}

/// The condition is tied to a flag that was open at posting.
#[derive(Clone)]
struct Switched<C> {
    switch: Switch,
    condition: C,
}

impl<C: Condition> Propagator for Switched<C> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        // The condition's watches come first, so that it knows their numbers.
        self.condition.attach(setup, self.switch.sides)?;
        setup.watch(self.switch.flag, self.switch.sides.event(Event::Min, Event::Max, Event::Fixed))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Switch { flag, sides } = self.switch;
        match ctx.value(flag) {
            Some(1) if sides.enforce => self.condition.enforce(ctx),
            Some(0) if sides.refute => self.condition.refute(ctx),
            Some(_) => ctx.entailed(),
            None => {
                let Some(truth) = self.condition.truth(ctx) else { return Ok(()) };
                // The flag loses the value that would demand the opposite truth.
                if self.switch.binds(!truth) {
                    ctx.assign(flag, truth.into())?;
                }
                ctx.entailed()
            }
        }
    }

    fn priority(&self) -> Priority {
        self.condition.priority()
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let value = reason.value(self.switch.flag).ok_or(Unexplained)?;
        reason.equals(self.switch.flag, value);
        self.condition.explain(reason, value == 1)
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.condition.adapt_to_learning(model.domains());
        // No clause is posted until every side is known to have them, since otherwise the propagator stays.
        let mut guarded = Vec::new();
        for truth in self.switch.bound_truths() {
            let Some(clauses) = self.condition.clauses(model, truth) else { return Ok(Formulation::Kept) };
            let is_excused = Decision::remove(self.switch.flag, truth.into());
            guarded.extend(clauses.into_iter().map(|clause| clause.into_iter().chain([is_excused.clone()])));
        }
        guarded.into_iter().try_for_each(|clause| model.clause(clause))?;
        Ok(Formulation::Replaced)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let Switch { flag, sides } = self.switch;
        // An indicator ties the flag to the condition in one row, with no guard.
        if let Some(indicator) = self.condition.indicator() {
            return match (sides.enforce, sides.refute) {
                (true, true) => relaxation.equals([(1, flag.into()), (-1, indicator)], 0),
                (true, false) => relaxation.at_most([(1, flag.into()), (-1, indicator)], 0),
                (false, _) => relaxation.at_most([(-1, flag.into()), (1, indicator)], 0),
            };
        }
        for truth in self.switch.bound_truths() {
            let guard = if truth { flag } else { !flag };
            relaxation.when(guard, |relaxation| self.condition.relax(relaxation, truth));
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let flag = domains.min(self.switch.flag) == 1;
        !self.switch.binds(flag) || self.condition.holds(domains) == flag
    }
}
