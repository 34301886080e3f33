//! Extended cover cuts (Balas, 1975): of some items that together overfill a knapsack, and all that are
//! at least as heavy as each of them, one fewer than the cover has fits.

use cp_lp::IntegerRow;

use super::{Literal, at_most, knapsack};
use crate::lp::Lp;

pub(super) fn separate(lp: &Lp, row: &IntegerRow, sign: i128) -> Option<IntegerRow> {
    let (mut items, capacity) = knapsack(lp, row, sign)?;
    // The cut is violated if the cover's items lack less than 1 in all, so take those that lack least for their weight.
    let lack = |&(weight, literal): &(i128, Literal)| (1.0 - literal.value(lp)) / weight as f64;
    items.sort_by(|a, b| lack(a).total_cmp(&lack(b)));
    let mut load = 0;
    let size = 1 + items.iter().position(|&(weight, _)| {
        load += weight;
        load > capacity
    })?;
    let others = items.split_off(size);
    // Make it minimal, lightest first.
    items.sort_unstable();
    items.retain(|&(weight, _)| {
        let is_spare = load - weight > capacity;
        if is_spare {
            load -= weight;
        }
        !is_spare
    });
    let heaviest = items.last()?.0;
    let extension = others.iter().filter(|&&(weight, _)| weight >= heaviest);
    Some(at_most(lp, items.iter().chain(extension).map(|&(_, literal)| literal), items.len() - 1))
}
