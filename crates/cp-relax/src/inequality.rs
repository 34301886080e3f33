//! An exact linear inequality over values and indicators: what it removes, and why.

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Propagator, Quantity, Reason, Setup, Unexplained,
};

/// `Σ coefficient · quantity <= limit`. Where a sum would overflow, it says nothing.
///
/// It is a propagator too, for the sums that a search makes up as it goes.
#[derive(Clone, Debug, Default)]
pub struct Inequality {
    /// No coefficient is `i128::MIN`.
    pub terms: Vec<(i128, Quantity)>,
    /// The most that the sum may be.
    pub limit: i128,
}

impl Inequality {
    /// The limit less the least sum, when each quantity lies within `bounds`.
    fn slack(&self, bounds: impl Fn(Quantity) -> (i64, i64)) -> Option<i128> {
        self.terms.iter().try_fold(self.limit, |slack, &(coefficient, quantity)| {
            let (low, high) = bounds(quantity);
            let cheapest = if coefficient > 0 { low } else { high };
            slack.checked_sub(coefficient.checked_mul(cheapest.into())?)
        })
    }

    /// Keeps each term from rising by more than the slack. Returns whether it removed anything.
    pub(crate) fn filter(&self, ctx: &mut Context) -> Result<bool, Conflict> {
        let Some(slack) = self.slack(|quantity| quantity.bounds(ctx)) else { return Ok(false) };
        if slack < 0 {
            return ctx.fail();
        }
        // All is read before anything is narrowed, since one variable may be behind several terms.
        let mut ranges = Vec::new();
        for &(coefficient, quantity) in &self.terms {
            let (low, high) = quantity.bounds(ctx);
            if coefficient.abs().saturating_mul((high - low).into()) > slack {
                // The quotient is less than the width of the range, and so fits.
                let steps = (slack / coefficient.abs()) as i64;
                ranges.push(if coefficient > 0 {
                    (quantity, low, low + steps)
                } else {
                    (quantity, high - steps, high)
                });
            }
        }
        for &(quantity, low, high) in &ranges {
            // An indicator that is narrowed at all becomes fixed.
            match quantity {
                Quantity::Is(var, value) if low == 1 => ctx.assign(var, value)?,
                Quantity::Is(var, value) => ctx.remove(var, value)?,
                _ => ctx.keep_range(quantity.var(), low, high)?,
            }
        }
        Ok(!ranges.is_empty())
    }

    /// States why the sum is too large.
    pub(crate) fn explain_excess(&self, reason: &mut Reason) -> Result<(), Unexplained> {
        let bounds = |quantity: Quantity| match quantity {
            Quantity::Is(var, value) if reason.contains(var, value) => {
                (reason.value(var).is_some().into(), 1)
            }
            Quantity::Is(..) => (0, 0),
            _ => (reason.min(quantity.var()), reason.max(quantity.var())),
        };
        let excess = -self.slack(bounds).filter(|&slack| slack < 0).ok_or(Unexplained)?;
        // The indicators come first: each is stated, or given up for its coefficient.
        let mut limit = self.limit;
        let mut raised = Vec::new();
        for &(coefficient, quantity) in &self.terms {
            let Quantity::Is(var, value) = quantity else { continue };
            let (low, high) = bounds(quantity);
            let least = if coefficient > 0 { low } else { high };
            limit = limit.checked_sub(coefficient * i128::from(least)).ok_or(Unexplained)?;
            // An indicator needs stating only if it holds its term above the least that it could ever be, and
            // not even then if its value is excluded for free.
            if (least == 1) == (coefficient > 0) && reason.free_word(var, value) & 1 == 1 {
                raised.push((coefficient.abs(), var, value, least == 1));
            }
        }
        // The sum stays too large if it loses less than its excess. Up to half of that goes on leaving
        // indicators out, the smallest first, and the rest is left for weakening the bounds of the values.
        raised.sort_unstable_by_key(|&(rise, ..)| rise);
        let mut spare = (excess - 1) / 2;
        for (rise, var, value, is_taken) in raised {
            if rise <= spare {
                spare -= rise;
                limit += rise;
            } else if is_taken {
                reason.equals(var, value);
            } else {
                reason.differs(var, value);
            }
        }
        let positive = |&(coefficient, quantity): &(i128, Quantity)| -> Option<(i128, IntVar)> {
            let Quantity::Value(var) = quantity else { return None };
            Some((coefficient.abs(), if coefficient < 0 { -var } else { var }))
        };
        reason.sum_exceeds(self.terms.iter().filter_map(positive), limit)
    }
}

impl Propagator for Inequality {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.terms.iter().try_for_each(|&(coefficient, quantity)| match quantity {
            // Only the bound at which a term is least counts in the slack.
            Quantity::Value(var) => setup.watch(var, if coefficient > 0 { Event::Min } else { Event::Max }),
            _ => setup.watch(quantity.var(), Event::Domain),
        })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.filter(ctx).map(drop)
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.explain_excess(reason)
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.slack(|quantity| quantity.bounds(domains)).is_none_or(|slack| slack >= 0)
    }
}
