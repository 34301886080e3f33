//! Keeps long loops and sorts answerable to a [`Stop`].

use cp_core::Stop;

/// Whether to stop at this turn of a loop. Reading the clock costs more than most turns, so few do.
#[inline]
pub(crate) fn is_due_at(turn: usize, stop: &Stop) -> bool {
    turn % 64 == 63 && stop.is_due()
}

/// Sorts `items` in pieces that each take milliseconds, and gives up between them if stopped.
pub(crate) fn sort<T: Ord>(items: &mut [T], stop: &Stop) -> Option<()> {
    if items.len() <= 1 << 16 {
        items.sort_unstable();
        return Some(());
    }
    if stop.is_due() {
        return None;
    }
    let (low, _, high) = items.select_nth_unstable(items.len() / 2);
    sort(low, stop)?;
    sort(high, stop)
}
