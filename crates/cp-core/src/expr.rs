//! Linear expressions, written with operators.
//!
//! An expression only collects its terms, in amortised O(1) each. An overflow is remembered rather than
//! wrapped, and is reported when the expression is taken apart.

use std::borrow::Borrow;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Not, Sub, SubAssign};

use crate::{IntVar, ModelError};

/// A weighted sum of variables, plus a constant. The `Compare` trait of `cp-globals` makes constraints
/// of them.
///
/// ```
/// use cp_core::{LinearExpr, Model};
///
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(0..=9)?, model.int_var(0..=9)?);
/// let total: LinearExpr = [x, y].iter().sum();
/// assert_eq!((2 * x + total - 3).into_parts()?, (vec![(3, x), (1, y)], -3));
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LinearExpr {
    terms: Vec<(i64, IntVar)>,
    constant: i128,
    overflowed: bool,
    /// A [`weighted_sum`] in it had more weights than items, or fewer.
    is_uneven: bool,
}

/// The sum of some variables, numbers or expressions.
pub fn sum(items: impl IntoIterator<Item: Into<LinearExpr>>) -> LinearExpr {
    items.into_iter().map(Into::into).sum()
}

/// The sum of each item times its weight. If their numbers differ, posting refuses the expression.
///
/// ```
/// let mut model = cp_core::Model::new();
/// let take = model.bool_vars(2)?;
/// let load = cp_core::weighted_sum([4, 7], &take);
/// assert_eq!(load.into_parts()?, (vec![(4, take[0]), (7, take[1])], 0));
/// # Ok::<(), cp_core::ModelError>(())
/// ```
pub fn weighted_sum(
    weights: impl IntoIterator<Item: Borrow<i64>>,
    items: impl IntoIterator<Item: Into<LinearExpr>>,
) -> LinearExpr {
    let mut weights = weights.into_iter();
    let mut items = items.into_iter();
    let mut total = LinearExpr::default();
    loop {
        match (weights.next(), items.next()) {
            (Some(weight), Some(item)) => total += item.into() * *weight.borrow(),
            (None, None) => return total,
            _ => return LinearExpr { is_uneven: true, ..total },
        }
    }
}

/// An array of [`LinearExpr`] from any mix of variables, numbers and expressions: `exprs![x + 3, y, 5]`.
#[macro_export]
macro_rules! exprs {
    ($($item:expr),* $(,)?) => {
        [$($crate::LinearExpr::from($item)),*]
    };
}

impl LinearExpr {
    /// The sum of `terms`, each a coefficient and a variable, and `constant`.
    #[doc(hidden)]
    pub fn from_parts(terms: Vec<(i64, IntVar)>, constant: i128) -> Self {
        Self { terms, constant, ..Self::default() }
    }

    /// The handle that it was made of, if nothing has been done to it since.
    pub(crate) fn as_var(&self) -> Option<IntVar> {
        match self.terms[..] {
            [(1, var)] if self.constant == 0 && !self.overflowed && !self.is_uneven => Some(var),
            _ => None,
        }
    }

    /// The terms and the constant. No coefficient is 0, no variable is a view, and none occurs twice.
    ///
    /// # Errors
    /// [`ModelError::Overflow`] if a coefficient does not fit 64 bits, or the constant 128.
    /// [`ModelError::InvalidArgument`] if a [`weighted_sum`] did not have one weight for each item.
    pub fn into_parts(self) -> Result<(Vec<(i64, IntVar)>, i128), ModelError> {
        let Self { mut terms, mut constant, mut overflowed, is_uneven } = self;
        if is_uneven {
            return Err(ModelError::InvalidArgument("a weighted sum needs one weight for each item".into()));
        }
        // A view gives its offset to the constant and its sign to the coefficient, so that all the views of
        // one variable can be merged.
        for (coefficient, var) in &mut terms {
            let shift = i128::from(*coefficient) * i128::from(var.offset);
            constant = note_overflow(constant.overflowing_add(shift), &mut overflowed);
            if var.is_negated() {
                *coefficient = note_overflow(coefficient.overflowing_neg(), &mut overflowed);
            }
            *var = IntVar::stored(var.id(), var.model);
        }
        terms.sort_unstable_by_key(|(_, var)| var.id());
        terms.dedup_by(|next, kept| {
            let repeated = next.1 == kept.1;
            if repeated {
                kept.0 = note_overflow(kept.0.overflowing_add(next.0), &mut overflowed);
            }
            repeated
        });
        // Stored variable 0 is always 0: all that a constant adds was in its offset.
        terms.retain(|&(coefficient, var)| coefficient != 0 && var.id() != 0);
        if overflowed { Err(ModelError::Overflow) } else { Ok((terms, constant)) }
    }
}

/// The value of an `overflowing_` operation, whose flag is added to `overflowed`.
fn note_overflow<T>((value, overflow): (T, bool), overflowed: &mut bool) -> T {
    *overflowed |= overflow;
    value
}

/// What can be added to an expression without becoming one first, which would allocate.
macro_rules! operand {
    ($(for<$life:lifetime>)? [$type:ty], |$sum:ident, $operand:ident, $sign:ident| $add:expr) => {
        impl$(<$life>)? AddAssign<$type> for LinearExpr {
            fn add_assign(&mut self, $operand: $type) {
                let ($sum, $sign) = (self, 1i64);
                $add
            }
        }

        impl$(<$life>)? SubAssign<$type> for LinearExpr {
            fn sub_assign(&mut self, $operand: $type) {
                let ($sum, $sign) = (self, -1i64);
                $add
            }
        }

        impl$(<$life>)? Sum<$type> for LinearExpr {
            fn sum<I: Iterator<Item = $type>>(operands: I) -> Self {
                operands.fold(Self::default(), Add::add)
            }
        }
    };
}

operand!([IntVar], |sum, var, sign| sum.terms.push((sign, var)));
operand!(for<'a> [&'a IntVar], |sum, var, sign| sum.terms.push((sign, *var)));
operand!([i64], |sum, value, sign| {
    let value = if sign < 0 { -i128::from(value) } else { i128::from(value) };
    sum.constant = note_overflow(sum.constant.overflowing_add(value), &mut sum.overflowed);
});
operand!([LinearExpr], |sum, other, sign| {
    let other = other * sign;
    sum.terms.extend(other.terms);
    sum.overflowed |= other.overflowed;
    sum.is_uneven |= other.is_uneven;
    sum.constant = note_overflow(sum.constant.overflowing_add(other.constant), &mut sum.overflowed);
});

/// `left + right` and `left - right`, for each pair of types.
macro_rules! sums {
    ($($left:ty: $($right:ty),*;)*) => {$($(
        impl Add<$right> for $left {
            type Output = LinearExpr;

            fn add(self, right: $right) -> LinearExpr {
                let mut sum = LinearExpr::from(self);
                sum += right;
                sum
            }
        }

        impl Sub<$right> for $left {
            type Output = LinearExpr;

            fn sub(self, right: $right) -> LinearExpr {
                let mut difference = LinearExpr::from(self);
                difference -= right;
                difference
            }
        }
    )*)*};
}

sums! {
    LinearExpr: LinearExpr, IntVar, &IntVar, i64;
    IntVar: LinearExpr, IntVar, &IntVar, i64;
    &IntVar: LinearExpr, IntVar, &IntVar, i64;
    i64: LinearExpr, IntVar, &IntVar;
}

/// `operand * factor` and `factor * operand`, for each type.
macro_rules! multiples {
    ($($type:ty),*) => {$(
        impl Mul<i64> for $type {
            type Output = LinearExpr;

            fn mul(self, factor: i64) -> LinearExpr {
                let LinearExpr { mut terms, constant, mut overflowed, is_uneven } = LinearExpr::from(self);
                for (coefficient, _) in &mut terms {
                    *coefficient = note_overflow(coefficient.overflowing_mul(factor), &mut overflowed);
                }
                let constant = note_overflow(constant.overflowing_mul(factor.into()), &mut overflowed);
                LinearExpr { terms, constant, overflowed, is_uneven }
            }
        }

        impl Mul<$type> for i64 {
            type Output = LinearExpr;

            fn mul(self, operand: $type) -> LinearExpr {
                operand * self
            }
        }
    )*};
}

multiples!(LinearExpr, IntVar, &IntVar);

impl Neg for LinearExpr {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

impl From<IntVar> for LinearExpr {
    fn from(var: IntVar) -> Self {
        Self::from_iter([(1, var)])
    }
}

impl From<&IntVar> for LinearExpr {
    fn from(var: &IntVar) -> Self {
        Self::from(*var)
    }
}

impl From<i64> for LinearExpr {
    fn from(constant: i64) -> Self {
        Self { constant: constant.into(), ..Self::default() }
    }
}

impl From<&i64> for LinearExpr {
    fn from(constant: &i64) -> Self {
        Self::from(*constant)
    }
}

impl From<&LinearExpr> for LinearExpr {
    fn from(expr: &LinearExpr) -> Self {
        expr.clone()
    }
}

/// The sum of `coefficient * var` over the pairs.
impl FromIterator<(i64, IntVar)> for LinearExpr {
    fn from_iter<I: IntoIterator<Item = (i64, IntVar)>>(terms: I) -> Self {
        Self { terms: terms.into_iter().collect(), ..Self::default() }
    }
}

impl Not for IntVar {
    type Output = Self;

    /// The negation of a Boolean, which is the view `1 - b`. It is meant for variables within `0..=1`.
    #[inline]
    fn not(self) -> Self {
        let mut negation = -self;
        negation.offset += 1;
        negation
    }
}
