//! Checked arithmetic on coefficients.

/// A sum or a product does not fit its type.
pub(crate) struct Overflow;

/// `total + coefficient * factor`. `i64::MIN` counts as an overflow, so that the result can be negated.
pub(crate) fn add_product(total: i64, coefficient: i64, factor: i64) -> Result<i64, Overflow> {
    let product = coefficient.checked_mul(factor).ok_or(Overflow)?;
    total.checked_add(product).filter(|&sum| sum != i64::MIN).ok_or(Overflow)
}
