//! Sub-tour cuts (Dantzig, Fulkerson and Johnson, 1954): a circuit leaves every set of nodes.
//!
//! The sets that are tried are the clusters that form as arcs are joined by falling value.

use std::collections::BTreeMap;

use cp_lp::IntegerRow;

use crate::lp::Lp;
use crate::program::{Affine, Arc, Circuit};

/// An arc with a larger value than this is used by the solution.
const LEAST_USED: f64 = 1e-6;
/// A set gives a cut if the values of the arcs that leave it add up to less than this.
const VIOLATED_OUTFLOW: f64 = 0.99;

/// The value of an expression in the last solution.
fn value(lp: &Lp, Affine { term, offset }: Affine) -> f64 {
    offset as f64 + term.map_or(0.0, |(column, sign)| sign as f64 * lp.values[column])
}

pub(super) fn separate(lp: &Lp) -> Vec<IntegerRow> {
    let mut cuts = Vec::new();
    for Circuit { nodes, arcs } in &lp.program.circuits {
        let valued = arcs.iter().map(|&arc| (value(lp, arc.is_taken), arc));
        let mut used: Vec<(f64, Arc)> = valued.filter(|&(value, _)| value > LEAST_USED).collect();
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The label of each node's cluster.
        let mut cluster: Vec<usize> = (0..*nodes).collect();
        // The last join would make the whole circuit.
        let mut joins_left = nodes.saturating_sub(2);
        for &(_, arc) in &used {
            let (kept, merged) = (cluster[arc.from], cluster[arc.to]);
            if kept == merged || joins_left == 0 {
                continue;
            }
            joins_left -= 1;
            for label in cluster.iter_mut().filter(|label| **label == merged) {
                *label = kept;
            }
            let leaves = |arc: &Arc| cluster[arc.from] == kept && cluster[arc.to] != kept;
            let outflow: f64 = used.iter().filter(|(_, arc)| leaves(arc)).map(|(value, _)| value).sum();
            if outflow < VIOLATED_OUTFLOW {
                cuts.push(at_least_one(arcs.iter().filter(|arc| leaves(arc))));
            }
        }
    }
    cuts
}

/// The row that one of `arcs` is taken, negated so that it has an upper bound like every other row.
fn at_least_one<'a>(arcs: impl Iterator<Item = &'a Arc>) -> IntegerRow {
    let mut terms: BTreeMap<usize, i64> = BTreeMap::new();
    let mut high = -1;
    for &Arc { is_taken: Affine { term, offset }, .. } in arcs {
        high += i128::from(offset);
        if let Some((column, sign)) = term {
            *terms.entry(column).or_default() -= sign;
        }
    }
    IntegerRow { terms: terms.into_iter().filter(|term| term.1 != 0).collect(), low: None, high: Some(high) }
}
