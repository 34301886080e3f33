//! Arithmetic on 64-value windows.

/// The bits `first..=last`, clipped to the word.
#[inline]
pub(crate) fn span(first: i64, last: i64) -> u64 {
    if first > 63 || last < 0 {
        return 0;
    }
    let from_first = u64::MAX << first.max(0);
    let up_to_last = u64::MAX >> (63 - last.min(63));
    from_first & up_to_last
}

/// The window `bits` that starts at `from`, as seen through a window that starts at `to`.
#[inline]
pub(crate) fn realign(bits: u64, from: i64, to: i64) -> u64 {
    if from == to {
        return bits;
    }
    // In a window that starts higher, a value has a lower bit. Windows 64 or more apart share no value.
    match to.saturating_sub(from) {
        right @ 0..64 => bits >> right,
        left @ -63..0 => bits << -left,
        _ => 0,
    }
}

/// The first and last position of each run of ones, lowest first.
pub(crate) fn runs(mut bits: u64) -> impl Iterator<Item = (i64, i64)> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let first = i64::from(bits.trailing_zeros());
        let last = first + i64::from((bits >> first).trailing_ones()) - 1;
        bits &= !span(first, last);
        Some((first, last))
    })
}
