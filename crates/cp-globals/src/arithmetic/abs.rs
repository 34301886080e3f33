//! The absolute value. Bounds-consistent, in O(1) a round.

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Decision, Domains, Event, IntVar, Model, ModelError, Priority, Propagator,
    Reason, Relaxation, Setup, Unexplained,
};

use crate::filter::{bounds, repeat};

/// `|x| = result`. Bounds-consistent; it also removes the values of `x` that are too close to 0.
#[derive(Clone, Copy, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Abs(AbsBounds);

impl Abs {
    /// `|x| = result`.
    pub fn new(x: IntVar, result: IntVar) -> Self {
        Self(AbsBounds { x, result })
    }
}

impl Constraint for Abs {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated =
            model.state(|| Statement::Maximum { vars: vec![self.0.x, -self.0.x], result: self.0.result });
        model.enforce(stated, |model| {
            model.post(Decision::at_least(self.0.result, 0))?;
            model.post(self.0)
        })
    }
}

#[derive(Clone, Copy, Debug)]
struct AbsBounds {
    x: IntVar,
    result: IntVar,
}

impl Propagator for AbsBounds {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&[self.x, self.result], Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { x, result } = *self;
        repeat(ctx, |ctx| {
            let (least, most) = bounds(ctx, result);
            ctx.keep_range(x, -most, most)?;
            if least > 0 {
                ctx.remove_range(x, 1 - least, least - 1)?;
            }
            let (low, high) = bounds(ctx, x);
            let nearest = least.max(low).max(-high);
            let farthest = high.max(-low);
            ctx.keep_range(result, nearest, farthest)?;
            // Only a hole in the result can take its bounds further, and so call for another round.
            Ok(bounds(ctx, result) != (nearest, farthest))
        })
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let Self { x, result } = *self;
        let (least, most) = (reason.min(result), reason.max(result));
        let farthest = reason.max(x).max(-reason.min(x));
        if farthest < least {
            // `x` is too close to 0. The threshold is put where the narrowed variable needs no statement.
            let gap = if reason.is_about(x) { farthest + 1 } else { least };
            reason.at_least(result, gap);
            reason.at_least(x, 1 - gap);
            reason.at_most(x, gap - 1);
        } else if reason.next_value(x, -most).is_none_or(|value| value > most) {
            // `x` is too far from 0, on either side.
            reason.at_most(result, most);
            reason.outside(x, -most, most);
        } else {
            return reason.watched_domains();
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let Self { x, result } = *self;
        // The result is at least `x` and `-x`, and equals one that cannot be negative.
        for side in [x, -x] {
            if relaxation.min(side) >= 0 {
                return relaxation.equals([(1, side), (-1, result)], 0);
            }
            relaxation.at_most([(1, side), (-1, result)], 0);
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        domains.min(self.x).abs() == domains.min(self.result)
    }
}
