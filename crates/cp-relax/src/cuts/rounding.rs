//! Mixed-integer rounding (Nemhauser and Wolsey, 1990) of one row, or of a row of the tableau, which
//! gives Gomory's cuts.
//!
//! Whole multiples of rows are added up to an equation over the columns and the rows' sums, which are
//! integers too. Each is measured from a bound, so that it is not negative. For `Σ c·x <= b` in such
//! variables, and any divisor `d` with `r = b mod d`,
//!
//! `Σ (K·⌊c/d⌋ + ⌊K·max(0, c mod d - r) / (d - r)⌋)·x <= K·⌊b/d⌋`
//!
//! holds for any `K > 0`. The outer rounding only lowers coefficients.

use std::collections::BTreeMap;

use cp_lp::IntegerRow;

use super::{FRACTIONAL, fractionality};
use crate::lp::{Lp, violation};
use crate::overflow::Overflow;

/// The `K` of the formula: it keeps the cuts' coefficients small, at a loss of one part in so many.
const RESOLUTION: i128 = 600;

/// The multipliers of a row of the tableau are rounded to whole numbers of one over this.
const TABLEAU_SCALE: i128 = 1 << 40;

/// The most divisors that are tried on one row.
const MOST_DIVISORS: usize = 6;

/// A cut with a larger coefficient than this would harm the simplex method.
const LARGEST_COEFFICIENT: u64 = 1 << 30;

/// A right side is rounded only if its fraction, `r / d`, is within this range.
const USEFUL_FRACTIONS: std::ops::Range<f64> = 0.02..0.98;

/// An integer variable of an aggregate.
#[derive(Clone, Copy)]
enum Variable {
    Column(usize),
    /// The sum of this row of the simplex.
    Sum(usize),
}

/// The term `coefficient · direction · (variable - bound)`, in which the last two factors make no negative number.
struct Shifted {
    variable: Variable,
    coefficient: i128,
    /// 1 from a lower bound, and -1 from an upper one.
    direction: i128,
    bound: i128,
}

/// `Σ terms <= limit`.
struct Aggregate {
    terms: Vec<Shifted>,
    limit: i128,
}

impl Aggregate {
    /// `Σ multiple · (terms of row - its sum) = 0`, shifted. A term that can move by no more than
    /// `negligible` is put at its least instead. `None` on overflow.
    fn new(lp: &Lp, multiples: impl Iterator<Item = (usize, i128)>, negligible: i128) -> Option<Self> {
        let mut aggregate = Self { terms: Vec::new(), limit: 0 };
        let mut columns: BTreeMap<usize, i128> = BTreeMap::new();
        for (row, multiple) in multiples.filter(|&(_, multiple)| multiple != 0) {
            let IntegerRow { terms, low, high } = lp.row(row);
            for &(column, coefficient) in terms {
                let total = columns.entry(column).or_default();
                *total = total.checked_add(multiple.checked_mul(coefficient.into())?)?;
            }
            // Every row has an upper bound, and an equation's sum is that.
            let is_equation = low == high;
            aggregate.add(Variable::Sum(row), -multiple, -1, (*high)?, is_equation).ok()?;
        }
        for (column, coefficient) in columns {
            let (low, high) = lp.bounds[column];
            let is_dropped = coefficient.checked_abs()?.saturating_mul((high - low).into()) <= negligible;
            let is_nearer_low = lp.values[column] - low as f64 <= high as f64 - lp.values[column];
            // A dropped term must be at its least, for the rest to stay at most the limit. Any other is
            // measured from the bound that the solution is nearer to.
            let is_from_low = if is_dropped { coefficient > 0 } else { is_nearer_low };
            let (direction, bound) = if is_from_low { (1, low) } else { (-1, high) };
            aggregate.add(Variable::Column(column), coefficient, direction, bound.into(), is_dropped).ok()?;
        }
        Some(aggregate)
    }

    /// Adds `coefficient · variable`, measured from `bound`. A term that `is_dropped` must be at its least
    /// there, and leaves only that constant.
    fn add(
        &mut self,
        variable: Variable,
        coefficient: i128,
        direction: i128,
        bound: i128,
        is_dropped: bool,
    ) -> Result<(), Overflow> {
        let at_bound = coefficient.checked_mul(bound).ok_or(Overflow)?;
        self.limit = self.limit.checked_sub(at_bound).ok_or(Overflow)?;
        if !is_dropped {
            let coefficient = coefficient.checked_mul(direction).ok_or(Overflow)?;
            self.terms.push(Shifted { variable, coefficient, direction, bound });
        }
        Ok(())
    }

    /// The rounded inequality over the columns. `None` if it would be of no use, or on overflow.
    fn round(&self, lp: &Lp, divisor: i128) -> Option<IntegerRow> {
        let rest = self.limit.rem_euclid(divisor);
        if !USEFUL_FRACTIONS.contains(&(rest as f64 / divisor as f64)) {
            return None;
        }
        let mut high = self.limit.div_euclid(divisor).checked_mul(RESOLUTION)?;
        let mut columns: BTreeMap<usize, i128> = BTreeMap::new();
        for &Shifted { variable, coefficient, direction, bound } in &self.terms {
            // The two parts of the coefficient in the module's formula.
            let above_rest = (coefficient.rem_euclid(divisor) - rest).max(0);
            let fraction = above_rest.checked_mul(RESOLUTION)? / (divisor - rest);
            let whole = coefficient.div_euclid(divisor).checked_mul(RESOLUTION)?;
            // The shift is undone, and a row's sum is replaced by its terms.
            let rounded = whole.checked_add(fraction)?.checked_mul(direction)?;
            high = high.checked_add(rounded.checked_mul(bound)?)?;
            let terms = match variable {
                _ if rounded == 0 => &[][..],
                Variable::Column(column) => &[(column, 1)],
                Variable::Sum(row) => &lp.row(row).terms,
            };
            for &(column, factor) in terms {
                let total = columns.entry(column).or_default();
                *total = total.checked_add(rounded.checked_mul(factor.into())?)?;
            }
        }
        let narrow = |(column, coefficient): (usize, i128)| {
            let coefficient = i64::try_from(coefficient).ok()?;
            (coefficient.unsigned_abs() <= LARGEST_COEFFICIENT).then_some((column, coefficient))
        };
        let terms: Vec<_> =
            columns.into_iter().filter(|term| term.1 != 0).map(narrow).collect::<Option<_>>()?;
        (!terms.is_empty()).then_some(IntegerRow { terms, low: None, high: Some(high) })
    }
}

/// The most violated rounding of `sign` times a row of the simplex, by the coefficient of a fractional column.
pub(super) fn from_row(lp: &Lp, row: usize, sign: i128) -> Option<IntegerRow> {
    let aggregate = Aggregate::new(lp, [(row, sign)].into_iter(), 0)?;
    let fractional =
        lp.row(row).terms.iter().filter(|&&(column, _)| fractionality(lp.values[column]) > FRACTIONAL);
    let mut divisors: Vec<i128> = fractional
        .map(|&(_, coefficient)| i128::from(coefficient).abs())
        .filter(|&divisor| divisor > 1)
        .collect();
    divisors.sort_unstable();
    divisors.dedup();
    let cuts =
        divisors.into_iter().rev().take(MOST_DIVISORS).filter_map(|divisor| aggregate.round(lp, divisor));
    cuts.max_by(|a, b| violation(a, &lp.values).total_cmp(&violation(b, &lp.values)))
}

/// Gomory's cut from a row of the inverse of the basis.
pub(super) fn from_tableau(lp: &Lp, multipliers: &[(usize, f64)]) -> Option<IntegerRow> {
    let multiples = multipliers.iter().map(|&(row, multiplier)| {
        (row, (multiplier.clamp(-1e12, 1e12) * TABLEAU_SCALE as f64).round() as i128)
    });
    // The other basic columns are left with coefficients that are nearly 0, and the own one with
    // nearly the scale. A divisor just below that rounds it, and every whole coefficient, the right way.
    let negligible = TABLEAU_SCALE >> 14;
    let divisor = TABLEAU_SCALE - (TABLEAU_SCALE >> 24);
    Aggregate::new(lp, multiples, negligible)?.round(lp, divisor)
}
