//! Exact inequalities from inexact multipliers (Neumaier and Shcherbina, 2004).
//!
//! Any multiples of the rows add up to a valid inequality, as long as each row is taken at the bound that
//! its multiplier's sign asks for. So the multipliers are rounded to fixed point, and all else is done in
//! checked integers: poor multipliers give a weak inequality, never a false one.
//!
//! The cost is linear in the rows whose multiplier is not zero.

use crate::Precise;

/// Sums stay below 2 to this power, which leaves a caller room to add a few of them.
const DEFAULT_BITS: u32 = 122;

/// A sum or a product does not fit in 128 bits.
struct Overflow;

/// A linear constraint in integers: `low <= sum of terms <= high`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntegerRow {
    /// Columns with their coefficients.
    pub terms: Vec<(usize, i64)>,
    /// The least that the sum may be, if there is a least.
    pub low: Option<i128>,
    /// The most that the sum may be, if there is a most.
    pub high: Option<i128>,
}

impl IntegerRow {
    /// The bound that a multiplier of this sign refers to, or `None` if the row is of no use with it.
    fn side(&self, multiplier: f64) -> Option<i128> {
        let side = if multiplier > 0.0 { self.low } else { self.high };
        side.filter(|_| multiplier != 0.0 && multiplier.is_finite())
    }
}

/// `scale * objective >= constant + sum of terms`, which every point that meets the rows satisfies.
///
/// The terms are the reduced costs times the scale. Without an objective, the left side is zero.
#[derive(Clone, Debug, Default)]
pub struct Inequality {
    scale: i128,
    constant: i128,
    terms: Vec<(usize, i128)>,
}

impl Inequality {
    /// A power of two. It is 1 if there is no objective.
    pub fn scale(&self) -> i128 {
        self.scale
    }

    /// The rows' bounds times their multipliers.
    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// Distinct columns with their coefficients, none of them zero.
    pub fn terms(&self) -> &[(usize, i128)] {
        &self.terms
    }

    /// The least value of the right side when each column lies within `bounds(column)`. `None` on overflow.
    pub fn least(&self, mut bounds: impl FnMut(usize) -> (i64, i64)) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, &(column, coefficient)| {
            let (low, high) = bounds(column);
            let cheapest = if coefficient > 0 { low } else { high };
            sum.checked_add(coefficient.checked_mul(cheapest.into())?)
        })
    }

    /// The least whole value that the objective can have within `bounds`. `None` on overflow.
    ///
    /// Without an objective, a result above zero proves that no point within `bounds` meets the rows.
    pub fn lower_bound(&self, bounds: impl FnMut(usize) -> (i64, i64)) -> Option<i128> {
        let least = self.least(bounds)?;
        // The scale is a power of two, so a shift divides by it. That rounds down, and any bit lost adds 1.
        let shift = self.scale.trailing_zeros().min(126);
        let has_remainder = least & ((1 << shift) - 1) != 0;
        Some((least >> shift) + i128::from(has_remainder))
    }
}

/// Adds up rows exactly. Keep one, for its memory.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Sums stay below about 2 to this power.
    bits: u32,
    /// The sum so far for each column, which is `None` for those not in `inequality.terms`.
    sums: Vec<Option<i128>>,
    inequality: Inequality,
    /// The multipliers of the last sum were scaled by 2 to this power.
    shift: i32,
}

impl Default for Certificate {
    fn default() -> Self {
        Self::new()
    }
}

impl Certificate {
    /// One whose sums stay below about 2^122.
    pub fn new() -> Self {
        Self::with_bits(DEFAULT_BITS)
    }

    /// One whose sums stay below about `2^bits`, for at most 122 bits. Fewer give weaker inequalities.
    pub fn with_bits(bits: u32) -> Self {
        Self { bits: bits.min(DEFAULT_BITS), sums: Vec::new(), inequality: Inequality::default(), shift: 0 }
    }

    /// Subtracts multiples of `rows` from `objective`. The multipliers are duals; or they are a ray, and
    /// the objective is empty. A row is left out if it lacks the bound that its multiplier's sign asks for.
    ///
    /// `magnitude(column)` is the largest absolute value of a column. It only guides the choice of scale:
    /// as fine as can be, such that the inequality can be evaluated without overflow.
    /// Returns `None` if no scale will do.
    pub fn combine<'a, M: Into<Precise>>(
        &mut self,
        objective: &[(usize, i64)],
        rows: impl IntoIterator<Item = (M, &'a IntegerRow), IntoIter: Clone>,
        mut magnitude: impl FnMut(usize) -> u64,
    ) -> Option<&Inequality> {
        let rows = rows.into_iter().filter_map(|(multiplier, row)| {
            let multiplier: Precise = multiplier.into();
            Some((multiplier, row.side(multiplier.to_f64())?, row))
        });
        // `total` estimates the largest magnitude that any sum can have at a scale of 1. The bits that it
        // leaves free go to the fractions of the multipliers.
        let mut reach = |terms: &[(usize, i64)]| -> f64 {
            terms.iter().map(|&(column, value)| (value as f64).abs() * magnitude(column).max(1) as f64).sum()
        };
        let mut total = reach(objective);
        for (multiplier, side, row) in rows.clone() {
            total += multiplier.to_f64().abs() * (1.0 + (side as f64).abs() + reach(&row.terms));
        }
        let shift = (f64::from(self.bits) - total.log2().ceil()).clamp(-1000.0, 1000.0) as i32;
        // A ray can be scaled at will, but an objective must be multiplied by a whole number.
        let (shift, scale) = match objective {
            [] => (shift, 1),
            _ => {
                let shift = u32::try_from(shift).ok()?.min(self.bits);
                (shift as i32, 1 << shift)
            }
        };

        // A call that overflowed has left its sums behind.
        for (column, _) in self.inequality.terms.drain(..) {
            self.sums[column] = None;
        }
        self.shift = shift;
        self.inequality.scale = scale;
        self.inequality.constant = 0;
        self.add_terms(objective, scale).ok()?;
        for (multiplier, side, row) in rows {
            let whole = self.whole_multiple(multiplier, row);
            if whole != 0 {
                self.inequality.constant = self.inequality.constant.checked_add(whole.checked_mul(side)?)?;
                self.add_terms(&row.terms, whole.checked_neg()?).ok()?;
            }
        }
        // The sums move into the terms, which leaves `sums` clear for the next call.
        self.inequality.terms.retain_mut(|(column, coefficient)| {
            *coefficient = self.sums[*column].take().unwrap_or(0);
            *coefficient != 0
        });
        Some(&self.inequality)
    }

    /// How often `row` is in the last sum, if it was given with this `multiplier`.
    #[inline]
    pub fn whole_multiple(&self, multiplier: impl Into<Precise>, row: &IntegerRow) -> i128 {
        let multiplier: Precise = multiplier.into();
        if row.side(multiplier.to_f64()).is_none() {
            return 0;
        }
        let whole = multiplier.to_fixed_point(self.shift);
        // Soundness rests on the rounded multiplier having the sign by which the side was chosen.
        if (whole > 0) == (multiplier.to_f64() > 0.0) { whole } else { 0 }
    }

    /// Adds `multiple` times `terms` to the sums, and lists each column that is new to them.
    fn add_terms(&mut self, terms: &[(usize, i64)], multiple: i128) -> Result<(), Overflow> {
        for &(column, coefficient) in terms {
            if column >= self.sums.len() {
                self.sums.resize(column + 1, None);
            }
            let sum = self.sums[column].get_or_insert_with(|| {
                self.inequality.terms.push((column, 0));
                0
            });
            let term = multiple.checked_mul(coefficient.into()).ok_or(Overflow)?;
            *sum = sum.checked_add(term).ok_or(Overflow)?;
        }
        Ok(())
    }
}
