//! The target of a choice is at most the best of the cases that can still be selected.

use cp_core::{
    Conflict, Context, Event, IntVar, MAX_VALUE, MIN_VALUE, ModelError, Propagator, Reason, Restriction,
    Setup, Unexplained,
};

use crate::encode::{Case, Choice};

#[derive(Clone)]
pub(super) struct BestCase {
    target: IntVar,
    cases: Vec<Case>,
}

impl BestCase {
    pub(super) fn new(choice: &Choice) -> Self {
        Self { target: choice.target, cases: choice.cases.clone() }
    }
}

/// The value that a case's selector asks for. It is an equation, or says that a flag is 1.
fn selecting_value(case: &Case) -> i64 {
    match *case.selector.restriction() {
        Restriction::Equal(value) => value,
        _ => 1,
    }
}

/// `weight · value`, or a number beyond every domain.
fn scaled(case: &Case, value: i64) -> i64 {
    case.weight.saturating_mul(value).clamp(MIN_VALUE - 1, MAX_VALUE)
}

impl Propagator for BestCase {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        let mut selectors: Vec<IntVar> = self.cases.iter().map(|case| case.selector.var()).collect();
        selectors.dedup();
        setup.watch_all(&selectors, Event::Domain)?;
        self.cases.iter().try_for_each(|case| setup.watch(case.var, Event::Max))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let ceiling = ctx.max(self.target);
        let mut best = None;
        for case in self.cases.iter().filter(|case| ctx.contains(case.selector.var(), selecting_value(case)))
        {
            best = best.max(Some(scaled(case, ctx.max(case.var))));
            // One case that reaches the maximum of the target leaves nothing to prune.
            if best >= Some(ceiling) {
                return Ok(());
            }
        }
        // With no case left, the clauses fail.
        best.map_or(Ok(()), |best| ctx.set_max(self.target, best))
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        // The target is at least `least`, and each case either is not selected or falls short of that.
        let least = reason.min(self.target);
        reason.at_least(self.target, least);
        for case in &self.cases {
            let (selector, value) = (case.selector.var(), selecting_value(case));
            let falls_short = |max: i64| scaled(case, max) < least;
            // A bound that costs nothing to state is a better reason than the selector.
            let is_free = falls_short(reason.free_bounds(case.var).1);
            if !is_free && !reason.contains(selector, value) {
                reason.differs(selector, value);
            } else if !falls_short(reason.max(case.var)) {
                return Err(Unexplained);
            } else if case.weight > 0 {
                // This is the weakest bound under which the case still falls short.
                reason.at_most(case.var, (least - 1).div_euclid(case.weight));
            }
        }
        Ok(())
    }
}
