//! The assignment polytope: each value is taken at most once.

use std::collections::BTreeMap;

use cp_core::{IntVar, Quantity, Relaxation, ValueSet};

/// The rows of all values.
pub(super) fn relax(relaxation: &mut Relaxation, vars: &[IntVar]) {
    relax_except(relaxation, vars, &ValueSet::default());
}

/// The rows of the values that are not `exempt`.
pub(super) fn relax_except(relaxation: &mut Relaxation, vars: &[IntVar], exempt: &ValueSet) {
    // A variable with too many values is left out, which only weakens the rows.
    let mut takers: BTreeMap<i64, Vec<(i64, Quantity)>> = BTreeMap::new();
    let mut listed = 0;
    for &var in vars.iter().filter(|&&var| relaxation.size(var) <= Relaxation::MOST_VALUES) {
        listed += 1;
        for value in relaxation.values(var) {
            takers.entry(value).or_default().push((1, Quantity::Is(var, value)));
        }
    }
    let value_count = takers.len();
    takers.retain(|&value, _| !exempt.contains(value));
    // With as many values as variables, and none of them exempt, every value must be taken.
    let is_permutation = value_count == listed && takers.len() == listed;
    for terms in takers.into_values() {
        if is_permutation {
            relaxation.equals(terms, 1);
        } else if terms.len() > 1 {
            relaxation.at_most(terms, 1);
        }
    }
}
