//! Reasons that several propagators share.

use cp_core::{IntVar, Reason};

/// The most flags of one variable that become clauses. Each change of the variable scans their watches,
/// so beyond this a propagator is quicker.
pub(crate) const MOST_CLAUSAL_FLAGS: usize = 64;

/// Whether a domain with these bounds is a quantity, of which clauses should say how large it is,
/// rather than a set of labels, of which they should say which it is.
pub(crate) fn is_wide((min, max): (i64, i64)) -> bool {
    max - min >= 128
}

/// Whether it costs nothing to state that `var` is not `value`.
#[inline]
pub(crate) fn is_free(reason: &Reason, var: IntVar, value: i64) -> bool {
    reason.free_word(var, value) & 1 == 0
}

/// States that `var` is not `value`: by a bound, if it is wide and one says so.
#[inline]
pub(crate) fn explain_absent(reason: &mut Reason, var: IntVar, value: i64) {
    let (low, high) = reason.free_bounds(var);
    if value < low || value > high {
        return;
    }
    let is_quantity = !reason.is_about(var) && is_wide((low, high));
    if is_quantity && value < reason.min(var) {
        reason.at_least(var, value + 1);
    } else if is_quantity && value > reason.max(var) {
        reason.at_most(var, value - 1);
    } else {
        reason.differs(var, value);
    }
}

/// States why two variables have no value in common.
pub(crate) fn explain_disjoint(reason: &mut Reason, x: IntVar, y: IntVar) {
    // The statements confine `inner` to some values, and deny `outer` those.
    // The narrowed variable is the inner one, since its values are free. Otherwise the one of less span is.
    let rank = |var: IntVar| (!reason.is_about(var), reason.max(var) - reason.min(var));
    let (inner, outer) = if rank(x) <= rank(y) { (x, y) } else { (y, x) };
    let (from, until) = reason.free_bounds(inner);
    if until - from < 64 && !is_wide(reason.free_bounds(outer)) {
        // Each value that both could have for free must be denied to one of them.
        let contested = reason.free_word(inner, from) & reason.free_word(outer, from);
        let denied =
            if reason.is_about(inner) { !reason.word(outer, from) } else { reason.word(inner, from) };
        reason.outside_word(outer, from, contested & denied);
        reason.outside_word(inner, from, contested & !denied);
        return;
    }
    let is_above = |reason: &mut Reason, upper: IntVar, lower: IntVar| {
        reason.min(upper) > reason.max(lower) && reason.sum_exceeds([(1, upper), (1, -lower)], 0).is_ok()
    };
    // A narrowed variable whose bounds were moved is refuted by bounds, for whatever they pass over.
    let (low, high) = reason.free_bounds(outer);
    let are_labels = reason.value(inner).is_some() && !reason.is_about(inner) && high - low < 64;
    if are_labels || !(is_above(reason, x, y) || is_above(reason, y, x)) {
        let mut ranges = Vec::new();
        reason.ranges_into(inner, &mut ranges);
        for range in ranges {
            reason.outside(outer, *range.start(), *range.end());
        }
        reason.domain(inner);
    }
}
