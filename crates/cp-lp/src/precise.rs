//! Numbers of twice the usual precision, each the sum of two `f64`s (Dekker, 1971).

use std::ops::{Add, AddAssign, Neg, Sub};

/// A real number with about 31 significant digits, so that costs of 10^18 which differ by 1 stay apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Precise {
    /// The nearest `f64`.
    high: f64,
    /// What `high` leaves over.
    low: f64,
}

impl Precise {
    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.high
    }

    /// About this number times `2^shift`, within 2. It saturates, and NaN gives zero.
    #[inline]
    pub fn to_fixed_point(self, shift: i32) -> i128 {
        // The processor converts to 64 bits by itself, and calls a routine for 128.
        let whole = |value: f64| if value.abs() < 9e18 { i128::from(value as i64) } else { value as i128 };
        let unit = 2f64.powi(shift);
        whole(self.high * unit).saturating_add(whole(self.low * unit))
    }

    /// The sum of two numbers, with its rounding error.
    #[inline]
    fn exact_sum(one: f64, other: f64) -> Self {
        let high = one + other;
        // Knuth's two-sum: it recovers what rounding took from each operand, whichever is the larger.
        let share_of_other = high - one;
        Self { high, low: (one - (high - share_of_other)) + (other - share_of_other) }
    }

    /// The product with an `f64`.
    #[inline]
    pub(crate) fn times(self, factor: f64) -> Self {
        let product = self.high * factor;
        // A fused multiply-add rounds only once, and so gives the exact error of the product.
        let error = self.high.mul_add(factor, -product);
        Self::exact_sum(product, error + self.low * factor)
    }

    /// As [`times`](Self::times), for a factor that cannot cause rounding.
    #[inline]
    pub(crate) fn times_power_of_two(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor }
    }
}

impl From<f64> for Precise {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl From<i64> for Precise {
    #[inline]
    fn from(value: i64) -> Self {
        // Each half fits an `f64` exactly.
        let low_half = value & 0xffff_ffff;
        Self::exact_sum((value - low_half) as f64, low_half as f64)
    }
}

impl Add for Precise {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = Self::exact_sum(self.high, other.high);
        Self::exact_sum(sum.high, sum.low + self.low + other.low)
    }
}

impl AddAssign for Precise {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Precise {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Precise {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
