//! The reason why a sum is too large, weakened as far as its slack allows (Schutt et al., 2011).

use super::{Reason, Unexplained};
use crate::IntVar;

/// A term whose minimum is above the one that is free.
#[derive(Clone, Copy)]
pub(in crate::learning) struct Summand {
    /// What the sum loses if the term's minimum goes unstated.
    rise: i128,
    weight: i128,
    var: IntVar,
    min: i64,
}

impl Reason<'_> {
    /// States minima that make `Σ weight · var` larger than `limit`. No weight may be negative: negate
    /// the variable instead.
    ///
    /// # Errors
    /// If the minima do not add up to more than `limit`. Nothing is stated then.
    #[inline]
    pub fn sum_exceeds<W: Into<i128>>(
        &mut self,
        terms: impl IntoIterator<Item = (W, IntVar)>,
        limit: i128,
    ) -> Result<(), Unexplained> {
        self.summands.clear();
        let mut total = 0i128;
        for (weight, var) in terms {
            let weight: i128 = weight.into();
            let min = self.min(var);
            let weighted =
                |value: i64| weight.checked_mul(value.into()).filter(|_| weight >= 0).ok_or(Unexplained);
            total = total.checked_add(weighted(min)?).ok_or(Unexplained)?;
            let rise = weighted(min - self.free_bounds(var).0)?;
            if rise > 0 {
                self.summands.push(Summand { rise, weight, var, min });
            }
        }
        if total <= limit {
            return Err(Unexplained);
        }
        // The sum can lose this much and still exceed the limit.
        let slack = total.saturating_sub(limit) - 1;
        self.state_summands(slack);
        Ok(())
    }

    /// Leaves out as many summands as `slack` pays for, and spends the rest on weaker bounds.
    fn state_summands(&mut self, mut slack: i128) {
        let mut summands = std::mem::take(self.summands);
        if slack > 0 {
            // The variable that was narrowed goes first: all that it could add is a hole.
            // Then come the smallest rises, which lets the slack pay for the most summands.
            summands.sort_unstable_by_key(|summand| (!self.is_about(summand.var), summand.rise));
            summands.retain(|summand| {
                let is_affordable = summand.rise <= slack;
                if is_affordable {
                    slack -= summand.rise;
                }
                !is_affordable
            });
        }
        for &Summand { weight, var, mut min, .. } in &summands {
            if slack >= weight {
                // The slack is below this summand's rise, so the steps fit.
                let steps = if weight == 1 { slack } else { slack / weight };
                min -= steps as i64;
                slack -= steps * weight;
            }
            self.at_least(var, min);
        }
        *self.summands = summands;
    }
}
