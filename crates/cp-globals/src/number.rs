//! The two widths in which sums are computed. A constraint picks one when it is posted, from the
//! largest magnitude that it can ever reach, so that no operation needs a check afterwards.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

/// `i64` or `i128`.
pub(crate) trait Number:
    Copy
    + Default
    + Ord
    + Send
    + Sync
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    /// Two numbers of up to this magnitude can be added or subtracted, with a little to spare.
    const LIMIT: Self;

    /// `value`, which must fit.
    fn of(value: i128) -> Self;

    /// The number as a value of a variable. It must fit.
    #[inline]
    fn to_value(self) -> i64 {
        self.into() as i64
    }

    /// Whether this width is enough for `magnitude`.
    fn holds(magnitude: i128) -> bool {
        magnitude <= Self::LIMIT.into()
    }
}

impl Number for i64 {
    const LIMIT: Self = Self::MAX / 2 - 2;

    fn of(value: i128) -> Self {
        value as Self
    }
}

impl Number for i128 {
    const LIMIT: Self = Self::MAX / 2 - 2;

    fn of(value: i128) -> Self {
        value
    }
}
