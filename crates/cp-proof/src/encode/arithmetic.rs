//! Products by cases or by long multiplication, and the other operations by products.

use cp_core::statement::Operator;
use cp_core::{Decision, IntVar, LinearExpr};

use super::selection::Alternative;
use super::{Encoded, Encoding, is_off, is_on};

/// A product has a case for each value of a factor that has at most this many.
const MOST_CASES: u64 = 32;

impl Encoding {
    pub(super) fn arithmetic(&mut self, operator: Operator, [x, y, result]: [IntVar; 3]) -> Encoded {
        match operator {
            Operator::Times => self.product(x, y, result),
            Operator::Quotient => {
                let remainder = self.var_from_zero_to(x)?;
                self.division(x, y, result, remainder)
            }
            Operator::Remainder => {
                // A quotient is no further from 0 than the dividend.
                let largest = self.magnitude(x);
                let quotient = self.model.int_var(-largest..=largest)?;
                self.division(x, y, quotient, result)
            }
            Operator::Power => self.power(x, y, result),
        }
    }

    /// The largest absolute value.
    fn magnitude(&self, var: IntVar) -> i64 {
        let (min, max) = self.bounds(var);
        max.max(-min)
    }

    /// A new variable with the values from 0 to any that `var` has.
    fn var_from_zero_to(&mut self, var: IntVar) -> Encoded<IntVar> {
        let (min, max) = self.bounds(var);
        self.model.int_var(min.min(0)..=max.max(0))
    }

    /// `flag · var`, for a flag that is 0 or 1.
    pub(super) fn gated(&mut self, flag: IntVar, var: IntVar) -> Encoded<LinearExpr> {
        if self.size(flag) == 1 {
            return Ok(self.bounds(flag).0 * var);
        } else if self.size(var) == 1 {
            return Ok(self.bounds(var).0 * flag);
        }
        let result = self.var_from_zero_to(var)?;
        self.product(flag, var, result)?;
        Ok(result.into())
    }

    /// `x · y = result`.
    fn product(&mut self, x: IntVar, y: IntVar, result: IntVar) -> Encoded {
        let (narrow, wide) = if self.size(x) <= self.size(y) { (x, y) } else { (y, x) };
        let (min, max) = self.bounds(narrow);
        if min == max {
            return self.is_zero(&[], min * wide - result);
        }
        if self.size(narrow) <= MOST_CASES {
            let case =
                |value| Alternative { selector: Decision::assign(narrow, value), factor: value, var: wide };
            let alternatives = (min..=max).map(case);
            return self.equals_selected(result, alternatives.collect());
        }
        // The narrow factor is its minimum plus some powers of two, and each of those multiplies the other.
        let mut digits = LinearExpr::from(min);
        let mut total = min * wide;
        for place in 0..=(max - min).ilog2() {
            let digit = self.model.bool_var()?;
            digits += (1 << place) * digit;
            total += self.gated(digit, wide)? * (1 << place);
        }
        self.is_zero(&[], digits - narrow)?;
        self.is_zero(&[], total - result)
    }

    /// `x = quotient · y + remainder`, where the remainder has the sign of `x` and is nearer to 0 than `y`.
    fn division(&mut self, x: IntVar, y: IntVar, quotient: IntVar, remainder: IntVar) -> Encoded {
        self.clause([Decision::remove(y, 0)]);
        // Division rounds towards zero, so `quotient · y` lies between 0 and `x`.
        let multiple = self.var_from_zero_to(x)?;
        self.product(quotient, y, multiple)?;
        self.is_zero(&[], multiple + remainder - x)?;
        self.implies(&[Decision::at_least(x, 0)], [Decision::at_least(remainder, 0)]);
        self.implies(&[Decision::at_most(x, 0)], [Decision::at_most(remainder, 0)]);
        // `|remainder| < |y|`: whichever of `y` and `-y` is positive exceeds both signs of the remainder.
        for divisor in [y, -y] {
            for signed in [remainder, -remainder] {
                self.at_most_zero(&[Decision::at_least(divisor, 1)], signed - divisor + 1)?;
            }
        }
        Ok(())
    }

    /// `base ^ exponent = result`, where a negative power is `1 div` the positive one.
    fn power(&mut self, base: IntVar, exponent: IntVar, result: IntVar) -> Encoded {
        let base_is = |value| Decision::assign(base, value);
        let result_is = |value| [Decision::assign(result, value)];
        let (lowest, highest) = self.bounds(exponent);

        // The bases 0, 1 and -1 take any exponent, but 0 no negative one.
        self.implies(&[Decision::assign(exponent, 0)], result_is(1));
        self.implies(&[base_is(0)], [Decision::at_least(exponent, 0)]);
        self.implies(&[base_is(0), Decision::at_least(exponent, 1)], result_is(0));
        self.implies(&[base_is(1)], result_is(1));
        // The shift rounds down, so `exponent = 2 · half + is_odd` holds for a negative exponent too.
        let half = self.model.int_var(lowest >> 1..=highest >> 1)?;
        let is_odd = self.model.bool_var()?;
        self.is_zero(&[], 2 * half + is_odd - exponent)?;
        self.implies(&[base_is(-1), is_on(is_odd)], result_is(-1));
        self.implies(&[base_is(-1), is_off(is_odd)], result_is(1));

        // Any other base at least doubles with each factor, so the result's bounds limit the exponent.
        let is_large = !self.flag_of_all(&[Decision::at_least(base, -1), Decision::at_most(base, 1)])?;
        let largest = self.magnitude(result).max(1);
        let most_factors = highest.min(largest.ilog2().into());
        self.implies(&[is_on(is_large), Decision::at_most(exponent, -1)], result_is(0));
        self.implies(&[is_on(is_large)], [Decision::at_most(exponent, most_factors)]);
        // The power is a chain of products. Each factor is the base while the exponent lasts, and 1 after
        // that.
        let mut so_far = self.model.constant(1)?;
        for count in 1..=most_factors {
            let is_needed = self.flag_of_all(&[is_on(is_large), Decision::at_least(exponent, count)])?;
            let (min, max) = self.bounds(base);
            let factor = self.model.int_var(min.min(1)..=max.max(1))?;
            self.is_zero(&[is_on(is_needed)], factor - base)?;
            self.implies(&[is_off(is_needed)], [Decision::assign(factor, 1)]);
            // No partial product is further from 0 than the result, so this range loses no solution.
            let reach = largest.min(self.magnitude(so_far).saturating_mul(self.magnitude(factor)));
            let next = self.model.int_var(if min < 0 { -reach } else { 0 }..=reach)?;
            self.product(so_far, factor, next)?;
            so_far = next;
        }
        self.is_zero(&[is_on(is_large), Decision::at_least(exponent, 0)], so_far - result)
    }
}
