//! The one-word filter on 256-bit vectors, for processors that are found to have them at run time, so
//! that a default build for any x86-64 gets them too.
//!
//! The vector types are private, and only [`post`] makes a propagator that uses one, after it has
//! detected the instructions. That is what makes their intrinsics safe.

#![expect(unsafe_code)]

use std::arch::x86_64::*;

use cp_core::{Conflict, Context, IntVar, Model, ModelError};

use super::vector::Vector;
use super::{Small, Window};

/// Posts the filter on vectors, if this processor has them.
pub(super) fn post(window: Window, vars: &[IntVar], model: &mut Model) -> Result<(), ModelError> {
    let detected = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    match window.width {
        _ if !detected => window.post_portable(vars, model),
        // The largest numbers of vectors give 32 and 64 lanes. A window has no more variables than values.
        ..=32 => window.post_as::<U32x8, 2, 3, 4>(vars, model),
        _ => window.post_as::<U64x4, 4, 10, 16>(vars, model),
    }
}

/// The whole filter is inlined into this function, and so is compiled for these instructions.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn filter<V: Vector, const R: usize>(small: &mut Small<V, R>, ctx: &mut Context) -> Result<(), Conflict> {
    small.filter(ctx)
}

/// Methods that are each one expression of intrinsics.
macro_rules! methods {
    ($(fn $method:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method($($parameters)*) -> $result {
            // SAFETY: these intrinsics touch no memory, and were detected before this type was chosen.
            unsafe { $body }
        }
    )*};
}

/// The methods that do not depend on the width of a lane.
macro_rules! common_methods {
    () => {
        const LANES: usize = size_of::<__m256i>() / size_of::<Self::Lane>();

        #[inline(always)]
        fn load(lanes: &[Self::Lane]) -> Self {
            // SAFETY: the slice is as long as a register, for which any bits are valid.
            Self(unsafe { lanes[..Self::LANES].as_ptr().cast::<__m256i>().read_unaligned() })
        }

        #[inline(always)]
        fn store(self, lanes: &mut [Self::Lane]) {
            // SAFETY: the slice is as long as a register, and any bits are valid for it.
            unsafe { lanes[..Self::LANES].as_mut_ptr().cast::<__m256i>().write_unaligned(self.0) }
        }

        #[inline(always)]
        fn filter<const R: usize>(small: &mut Small<Self, R>, ctx: &mut Context) -> Result<(), Conflict> {
            // SAFETY: the features that it enables were detected before this type was chosen.
            unsafe { filter(small, ctx) }
        }

        methods! {
            fn and(self, other: Self) -> Self = Self(_mm256_and_si256(self.0, other.0));
            fn or(self, other: Self) -> Self = Self(_mm256_or_si256(self.0, other.0));
            fn without(self, other: Self) -> Self = Self(_mm256_andnot_si256(other.0, self.0));
        }
    };
}

/// Eight sets of up to 32 values.
#[derive(Clone, Copy)]
struct U32x8(__m256i);

impl Vector for U32x8 {
    type Lane = u32;

    common_methods!();
    methods! {
        fn splat(lane: u32) -> Self = Self(_mm256_set1_epi32(lane.cast_signed()));
        fn lowest(self) -> Self = self.and(Self(_mm256_sub_epi32(Self::empty().0, self.0)));
        fn equals(self, other: Self) -> Self = Self(_mm256_cmpeq_epi32(self.0, other.0));
        fn full_lanes(self) -> u64 = _mm256_movemask_ps(_mm256_castsi256_ps(self.0)) as u64;
        fn spread(self, lane: usize) -> Self =
            Self(_mm256_permutevar8x32_epi32(self.0, _mm256_set1_epi32(lane as i32)));
        fn union(self) -> Self = {
            // After the union of the 64-bit lanes, only the two halves of each are left to be swapped.
            let pairs = U64x4(self.0).union().0;
            Self(_mm256_or_si256(pairs, _mm256_shuffle_epi32::<0b10_11_00_01>(pairs)))
        };
    }
}

/// Four sets of up to 64 values.
#[derive(Clone, Copy)]
struct U64x4(__m256i);

impl Vector for U64x4 {
    type Lane = u64;

    common_methods!();
    methods! {
        fn splat(lane: u64) -> Self = Self(_mm256_set1_epi64x(lane.cast_signed()));
        fn lowest(self) -> Self = self.and(Self(_mm256_sub_epi64(Self::empty().0, self.0)));
        fn equals(self, other: Self) -> Self = Self(_mm256_cmpeq_epi64(self.0, other.0));
        fn full_lanes(self) -> u64 = _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u64;
        fn spread(self, lane: usize) -> Self = {
            // The instruction moves 32 bits at a time, so a lane is named by its two halves.
            let halves = (2 * lane as i64) | (2 * lane as i64 + 1) << 32;
            Self(_mm256_permutevar8x32_epi32(self.0, _mm256_set1_epi64x(halves)))
        };
        fn union(self) -> Self = {
            // The two 128-bit halves are swapped, and then the two lanes within each half.
            let halves = _mm256_or_si256(self.0, _mm256_permute2x128_si256::<1>(self.0, self.0));
            Self(_mm256_or_si256(halves, _mm256_shuffle_epi32::<0b01_00_11_10>(halves)))
        };
    }
}
