//! Product, quotient, remainder and power, each as interval arithmetic on absolute values.
//!
//! Products saturate at `i64::MAX`, which lies above every domain by more than any value.

use cp_core::statement::{Operator, Statement};
use cp_core::{Constraint, Decision, IntVar, Model, ModelError, Relaxation};

use super::signs::{BySign, Empty, Operation, Span};
use crate::Compare;

macro_rules! operation {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// It narrows bounds by interval arithmetic, for each combination of signs.
        #[derive(Clone, Copy, Debug)]
        #[must_use = "a constraint does nothing until it is posted"]
        pub struct $name([IntVar; 3]);

        impl $name {
            /// The operation on `x` and `y` gives `result`.
            pub fn new(x: IntVar, y: IntVar, result: IntVar) -> Self {
                Self([x, y, result])
            }
        }
    };
}

operation! {
    /// `x * y = result`.
    Product
}

operation! {
    /// `x / y = result`, rounded towards 0 as in Rust and MiniZinc. `y` is not 0.
    Quotient
}

operation! {
    /// `x % y = result`, which has the sign of `x` as in Rust and MiniZinc. `y` is not 0.
    Remainder
}

operation! {
    /// `x` to the power `y` is `result`. As in MiniZinc, `0^0` is 1, and a negative exponent gives
    /// `1 / x^-y` rounded towards 0, for which `x` is not 0.
    Power
}

impl Constraint for Product {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| Statement::Arithmetic(Operator::Times, self.0));
        model.enforce(stated, |model| {
            model.check_vars(&self.0)?;
            let [x, y, result] = self.0;
            match (model.domains().value(x), model.domains().value(y)) {
                (Some(factor), _) => model.post((factor * y).equals(result)),
                (_, Some(factor)) => model.post((factor * x).equals(result)),
                _ if x == y => model.post(Power::new(x, model.constant(2)?, result)),
                _ => model.post(BySign::<Self>::new(self.0)),
            }
        })
    }
}

impl Constraint for Quotient {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| Statement::Arithmetic(Operator::Quotient, self.0));
        model.enforce(stated, |model| post_division::<Self>(model, self.0))
    }
}

impl Constraint for Remainder {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| Statement::Arithmetic(Operator::Remainder, self.0));
        model.enforce(stated, |model| post_division::<Self>(model, self.0))
    }
}

/// Posts a quotient or a remainder, and keeps the divisor from being 0.
fn post_division<O: Operation>(model: &mut Model, vars: [IntVar; 3]) -> Result<(), ModelError> {
    model.post(Decision::assign(vars[1], 0).negated())?;
    model.post(BySign::<O>::new(vars))
}

impl Constraint for Power {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| Statement::Arithmetic(Operator::Power, self.0));
        model.enforce(stated, |model| model.post(BySign::<Self>::new(self.0)))
    }
}

/// `a / b` rounded up, for positive numbers.
#[inline]
fn divide_up(a: i64, b: i64) -> i64 {
    (a - 1) / b + 1
}

impl Operation for Product {
    fn allows(x_negative: bool, y_negative: bool, z_negative: bool) -> bool {
        z_negative == (x_negative != y_negative)
    }

    #[inline]
    fn narrow([x, y, z]: &mut [Span; 3], _: [bool; 3]) -> Result<(), Empty> {
        z.keep(x.low.saturating_mul(y.low), x.high.saturating_mul(y.high))?;
        // Multiplying first saves most of the divisions, and those by 0.
        let narrow_factor = |factor: &mut Span, other: Span| {
            if factor.high.saturating_mul(other.low) > z.high {
                factor.at_most(z.high / other.low)?;
            }
            if factor.low.saturating_mul(other.high) < z.low {
                factor.at_least(divide_up(z.low, other.high))?;
            }
            Ok(())
        };
        narrow_factor(x, *y)?;
        narrow_factor(y, *x)
    }

    /// McCormick's envelope: `(x - a)(y - b)` has a known sign at each corner `(a, b)` of the bounds.
    fn relax([x, y, z]: [IntVar; 3], relaxation: &mut Relaxation) {
        for (x, y, z) in [(x, y, z), (-x, -y, z), (-x, y, -z), (x, -y, -z)] {
            let (a, b) = (relaxation.min(x), relaxation.min(y));
            relaxation.at_most([(b, x), (a, y), (-1, z)], i128::from(a) * i128::from(b));
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_mul(y)
    }
}

impl Operation for Quotient {
    fn allows(x_negative: bool, y_negative: bool, z_negative: bool) -> bool {
        Product::allows(x_negative, y_negative, z_negative)
    }

    #[inline]
    fn narrow([x, y, z]: &mut [Span; 3], _: [bool; 3]) -> Result<(), Empty> {
        y.at_least(1)?;
        z.keep(x.low / y.high, x.high / y.low)?;
        // The quotient is `z` exactly when `z * y <= x < (z + 1) * y`. That is solved for `x`, and then
        // for `y`.
        x.keep(z.low.saturating_mul(y.low), (z.high + 1).saturating_mul(y.high) - 1)?;
        y.keep(x.low / (z.high + 1) + 1, x.high.checked_div(z.low).unwrap_or(i64::MAX))
    }

    fn relax([x, y, z]: [IntVar; 3], relaxation: &mut Relaxation) {
        // With a constant divisor and no negative number: `0 <= x - divisor * z <= divisor - 1`.
        if let Some(divisor) = relaxation.value(y).filter(|&divisor| divisor > 0 && relaxation.min(x) >= 0) {
            relaxation.at_most([(divisor, z), (-1, x)], 0);
            relaxation.at_most([(-divisor, z), (1, x)], (divisor - 1).into());
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_div(y)
    }
}

impl Operation for Remainder {
    const FEEDS_BACK: bool = true;

    fn allows(x_negative: bool, _: bool, z_negative: bool) -> bool {
        z_negative == x_negative
    }

    /// Narrows `x = q * y + z`, for the quotients `q` that are possible.
    #[inline]
    fn narrow([x, y, z]: &mut [Span; 3], _: [bool; 3]) -> Result<(), Empty> {
        z.at_most(x.high.min(y.high - 1))?;
        y.at_least(z.low + 1)?;
        // The bounds of `q * y`, as `x - z`.
        let (least, most) = (x.low - z.high, x.high - z.low);
        let mut q = Span { low: 0, high: most / y.low };
        // Only a quotient that cannot be 0 says anything about the divisor.
        if least > 0 {
            q.at_least(divide_up(least, y.high))?;
            y.keep(divide_up(least, q.high), most / q.low)?;
        }
        // The bounds of `q * y` again, from its factors.
        let (low, high) = (q.low * y.low, q.high.saturating_mul(y.high));
        x.keep(low + z.low, high.saturating_add(z.high))?;
        z.keep(x.low - high, x.high - low)
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        x.checked_rem(y)
    }
}

/// `base^exponent` for numbers that are not negative, saturating.
#[inline]
fn power(base: i64, exponent: i64) -> i64 {
    // Any base from 2 on has saturated by the exponent 64, and the powers of 0 and 1 do not change.
    if exponent == 2 { base.saturating_mul(base) } else { base.saturating_pow(exponent.min(64) as u32) }
}

/// The largest number whose `degree`th power is at most `value`, for a positive degree.
fn root(value: i64, degree: i64) -> i64 {
    match degree {
        1 => value,
        2 => value.isqrt(),
        _ => {
            // The root is built from its highest bit down. A bit above `62 / degree` would make the
            // power at least 2^63.
            let mut root = 0;
            for bit in (0..=62 / degree).rev() {
                let candidate = root | 1 << bit;
                if power(candidate, degree) <= value {
                    root = candidate;
                }
            }
            root
        }
    }
}

impl Operation for Power {
    fn allows(x_negative: bool, _: bool, z_negative: bool) -> bool {
        x_negative || !z_negative
    }

    fn narrow(
        [x, y, z]: &mut [Span; 3],
        [x_negative, y_negative, z_negative]: [bool; 3],
    ) -> Result<(), Empty> {
        if x_negative {
            // The sign of the result tells whether the exponent is odd. A bound of the wrong parity
            // moves in by 1.
            let mismatch = |exponent: i64| (exponent & 1) ^ i64::from(z_negative);
            y.keep(y.low + mismatch(y.low), y.high - mismatch(y.high))?;
        }
        if y_negative {
            // In absolute values, the result is 1 for a base of 1, and is rounded to 0 for any larger base.
            x.at_least(1)?;
            z.keep((x.high == 1).into(), (x.low == 1).into())?;
            return x.keep(if z.high == 0 { 2 } else { 1 }, if z.low == 1 { 1 } else { i64::MAX });
        }
        // The powers of 0 fall as the exponent rises.
        let least = power(x.low, if x.low == 0 { y.high } else { y.low });
        z.keep(least, power(x.high, if x.high == 0 { y.low } else { y.high }))?;
        if z.high == 0 {
            y.at_least(1)?;
        }
        // Comparing powers first saves most of the logarithms and roots.
        if z.low >= 2 && power(x.high, y.low) < z.low {
            y.at_least(i64::from((z.low - 1).ilog(x.high)) + 1)?;
        }
        if x.low >= 2 && power(x.low, y.high) > z.high {
            y.at_most(z.high.ilog(x.low).into())?;
        }
        if y.low >= 1 && power(x.high, y.low) > z.high {
            x.at_most(root(z.high, y.low))?;
        }
        if y.low >= 1 && power(x.low, y.high) < z.low {
            x.at_least(root(z.low - 1, y.high) + 1)?;
        }
        Ok(())
    }

    /// A square lies above the chord through each two neighbouring integers. Some are spread over the bounds.
    fn relax([x, y, z]: [IntVar; 3], relaxation: &mut Relaxation) {
        const CHORDS: u64 = 16;
        let (min, max) = (relaxation.min(x), relaxation.max(x));
        if relaxation.value(y) == Some(2) && max.max(-min) <= i32::MAX.into() {
            for a in (min..max).step_by((max.abs_diff(min) / CHORDS + 1) as usize) {
                // `(x - a)(x - a - 1) >= 0` for every integer `x`.
                relaxation.at_most([(2 * a + 1, x), (-1, z)], (a * (a + 1)).into());
            }
        }
    }

    fn apply(x: i64, y: i64) -> Option<i64> {
        match x {
            0 => (y >= 0).then_some((y == 0).into()),
            1 | -1 => Some(if y % 2 == 0 { 1 } else { x }),
            _ if y < 0 => Some(0),
            _ => x.checked_pow(y.try_into().ok()?),
        }
    }
}
