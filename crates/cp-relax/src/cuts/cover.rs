//! Extended cover cuts (Balas, 1975): of some items that together overfill a knapsack, and all that are
//! at least as heavy as each of them, one fewer than the cover has fits.

use cp_lp::IntegerRow;

use super::{Item, Knapsack, at_most, knapsack};
use crate::lp::Lp;

/// A cut from one side of `row`, violated or not. `None` if that side is no knapsack, or has no cover.
pub(super) fn separate(lp: &Lp, row: &IntegerRow, sign: i128) -> Option<IntegerRow> {
    let Knapsack { mut items, capacity } = knapsack(lp, row, sign)?;
    // The cut is violated if the cover's items lack less than 1 in all, so take those that lack least for
    // their weight.
    let lack = |item: &Item| (1.0 - item.literal.value(lp)) / item.weight as f64;
    items.sort_by(|a, b| lack(a).total_cmp(&lack(b)));
    let mut load = 0;
    let size = 1 + items.iter().position(|item| {
        load += item.weight;
        load > capacity
    })?;
    let others = items.split_off(size);
    // Make it minimal, lightest first.
    items.sort_unstable();
    items.retain(|item| {
        let is_spare = load - item.weight > capacity;
        if is_spare {
            load -= item.weight;
        }
        !is_spare
    });
    // An item that is as heavy as any in the cover can stand in for any of them, so it joins the cut at no
    // cost to the right side.
    let heaviest = items.last()?.weight;
    let extension = others.iter().filter(|item| item.weight >= heaviest);
    Some(at_most(lp, items.iter().chain(extension).map(|item| item.literal), items.len() - 1))
}
