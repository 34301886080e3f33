//! Euclid's algorithm, for every crate of the workspace.

/// The greatest common divisor of two numbers of any sign, which is 0 only if both are.
///
/// The one result that does not fit, 2^63, is given as 2^62: still a common divisor.
#[inline]
pub fn gcd(a: i64, b: i64) -> i64 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i64::try_from(a).unwrap_or(1 << 62)
}
