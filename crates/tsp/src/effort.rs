//! Keeps long loops and sorts answerable to a [`Stop`].

use cp_core::Stop;

/// The most items that are sorted without a look at the clock.
const SORTED_AT_ONCE: usize = 1 << 16;

/// A computation was abandoned because its [`Stop`] was due.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopped;

/// Fails if `stop` is due.
#[inline]
pub(crate) fn poll(stop: &Stop) -> Result<(), Stopped> {
    if stop.is_due() { Err(Stopped) } else { Ok(()) }
}

/// As [`poll`], at the turns of a loop that [`is_due_at`] picks.
#[inline]
pub(crate) fn poll_at(turn: usize, stop: &Stop) -> Result<(), Stopped> {
    if is_due_at(turn, stop) { Err(Stopped) } else { Ok(()) }
}

/// Whether to stop at this turn of a loop. Reading the clock costs more than most turns, so few do.
#[inline]
pub(crate) fn is_due_at(turn: usize, stop: &Stop) -> bool {
    turn % 64 == 63 && stop.is_due()
}

/// Sorts `items` in pieces that each take milliseconds, and gives up between them if stopped.
pub(crate) fn sort<T: Ord>(items: &mut [T], stop: &Stop) -> Result<(), Stopped> {
    if items.len() <= SORTED_AT_ONCE {
        items.sort_unstable();
        return Ok(());
    }
    poll(stop)?;
    // The median goes to its final place, between the lower items and the higher, so each side sorts alone.
    let (low, _, high) = items.select_nth_unstable(items.len() / 2);
    sort(low, stop)?;
    sort(high, stop)
}
