//! The handle of an integer variable.
//!
//! Every handle is a view `±x + offset` of a stored variable `x`. Stored variable 0 is fixed to 0,
//! so a constant is a view too, and no propagator needs a special case for any of them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Neg;

/// The largest value of any variable, 2^62 - 1: the sum or difference of two values fits an `i64`.
pub const MAX_VALUE: i64 = (1 << 62) - 1;

/// The smallest value of any variable.
pub const MIN_VALUE: i64 = -MAX_VALUE;

/// An integer variable, a shifted or negated view of one, or a constant.
///
/// It belongs to the [`Model`](crate::Model) that made it, and to that model's clones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IntVar {
    pub(crate) offset: i64,
    /// Twice the stored variable's index, plus one when negated.
    code: u32,
    pub(crate) model: u32,
}

impl IntVar {
    pub(crate) const MAX_INDEX: usize = (u32::MAX >> 1) as usize;

    #[inline]
    pub(crate) fn stored(index: usize, model: u32) -> Self {
        Self { offset: 0, code: (index as u32) << 1, model }
    }

    /// The number of the stored variable behind this handle, below
    /// [`Domains::var_count`](crate::Domains::var_count). Views share it, and constants have 0.
    #[inline]
    pub fn id(self) -> usize {
        (self.code >> 1) as usize
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.code & 1 == 1
    }

    /// The view as `sign * stored + offset`, where the sign is 1 or -1.
    #[inline]
    #[doc(hidden)]
    pub fn sign_and_offset(self) -> (i64, i64) {
        (if self.is_negated() { -1 } else { 1 }, self.offset)
    }

    /// The stored value for which this view shows `value`. Saturation lands outside every domain.
    #[inline]
    pub(crate) fn inward(self, value: i64) -> i64 {
        if self.is_negated() { self.offset.saturating_sub(value) } else { value.saturating_sub(self.offset) }
    }

    /// The value that this view shows for a stored value.
    #[inline]
    pub(crate) fn outward(self, stored: i64) -> i64 {
        if self.is_negated() { self.offset - stored } else { self.offset + stored }
    }

    /// The stored window that a 64-value window of this view covers; reversed when negated.
    #[inline]
    pub(crate) fn window(self, from: i64) -> i64 {
        let start = self.inward(from);
        if self.is_negated() { start.saturating_sub(63) } else { start }
    }

    /// Turns a stored window's bits into this view's, or back.
    #[inline]
    pub(crate) fn orient(self, bits: u64) -> u64 {
        if self.is_negated() { bits.reverse_bits() } else { bits }
    }
}

impl Neg for IntVar {
    type Output = Self;

    /// The view `-x`.
    #[inline]
    fn neg(self) -> Self {
        Self { offset: -self.offset, code: self.code ^ 1, model: self.model }
    }
}

// The model's tag differs between runs, so it must not reach anything that could order a search.
impl Hash for IntVar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.code, self.offset).hash(state);
    }
}

impl fmt::Debug for IntVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated() { "-" } else { "" };
        match (self.id(), self.offset) {
            (0, constant) => write!(f, "{constant}"),
            (id, 0) => write!(f, "{sign}x{id}"),
            (id, offset) => write!(f, "{sign}x{id}{offset:+}"),
        }
    }
}
