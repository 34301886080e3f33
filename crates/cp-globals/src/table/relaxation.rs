//! The rows of a table's relaxation, from its projections on pairs of columns.
//!
//! Each value of one column confines another to a range. For a table that gives a cost to each value,
//! that is exact.

use std::collections::BTreeMap;

use cp_core::{IntVar, Quantity, Relaxation};

/// The most columns of a table that is relaxed: the pairs grow with the square.
const MOST_COLUMNS: usize = 4;

/// `tuples` has one value for each of `vars`, tuple after tuple.
pub(super) fn relax(relaxation: &mut Relaxation, vars: &[IntVar], tuples: &[i64]) {
    if !(2..=MOST_COLUMNS).contains(&vars.len()) {
        return;
    }
    let is_live =
        |tuple: &&[i64]| vars.iter().zip(*tuple).all(|(&var, &value)| relaxation.contains(var, value));
    let live: Vec<&[i64]> = tuples.chunks(vars.len()).filter(is_live).collect();
    for (key, &key_var) in vars.iter().enumerate() {
        if !(2..=Relaxation::MOST_VALUES).contains(&relaxation.size(key_var)) {
            continue;
        }
        for (other, &other_var) in vars.iter().enumerate().filter(|&(other, _)| other != key) {
            // The least value of the other column, and of its negation, for each value of the key.
            for (sign, view) in [(1, other_var), (-1, -other_var)] {
                let mut minima = BTreeMap::new();
                for tuple in &live {
                    let least = minima.entry(tuple[key]).or_insert(i64::MAX);
                    *least = (sign * tuple[other]).min(*least);
                }
                // `view >= Σ least · [key = value]`, unless the view's own minimum says as much.
                if minima.values().any(|&least| least > relaxation.min(view)) {
                    let terms = minima.iter().map(|(&value, &least)| (least, Quantity::Is(key_var, value)));
                    relaxation.at_most(terms.chain([(-1, view.into())]), 0);
                }
            }
        }
    }
}
