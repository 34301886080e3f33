//! Fixed-point numbers: costs and multipliers in which sums are exact.

use cp_lp::Precise;

/// A number of units of `2^-40`.
pub(super) type Fixed = i128;

/// The number of bits after the point.
const SHIFT: u32 = 40;
pub(super) const ONE: Fixed = 1 << SHIFT;
/// No multiplier is larger, so that millions of them add up without overflow.
pub(super) const LARGEST: Fixed = 1 << 103;

pub(super) fn from_integer(value: i64) -> Fixed {
    Fixed::from(value) << SHIFT
}

/// About `value`, but within [`LARGEST`]. NaN gives zero.
pub(super) fn from_real(value: Precise) -> Fixed {
    value.to_fixed_point(SHIFT as i32).clamp(-LARGEST, LARGEST)
}

/// The least integer that is not below `value`.
pub(super) fn ceiling(value: Fixed) -> i128 {
    // The shift rounds down, negative numbers too, and the mask finds the fraction that it dropped.
    (value >> SHIFT) + i128::from(value & (ONE - 1) != 0)
}
