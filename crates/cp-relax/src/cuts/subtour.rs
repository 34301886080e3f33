//! Sub-tour cuts (Dantzig, Fulkerson and Johnson, 1954): a circuit leaves every set of nodes.
//!
//! The sets that are tried are the clusters that form as arcs are joined by falling value.

use std::collections::BTreeMap;

use cp_lp::IntegerRow;

use crate::lp::Lp;
use crate::program::{Affine, Arc};

fn value(lp: &Lp, Affine { term, offset }: Affine) -> f64 {
    offset as f64 + term.map_or(0.0, |(column, sign)| sign as f64 * lp.values[column])
}

pub(super) fn separate(lp: &Lp) -> Vec<IntegerRow> {
    let mut cuts = Vec::new();
    for (count, arcs) in &lp.program.circuits {
        let mut used: Vec<(f64, Arc)> =
            arcs.iter().map(|&arc| (value(lp, arc.is_taken), arc)).filter(|used| used.0 > 1e-6).collect();
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut cluster: Vec<usize> = (0..*count).collect();
        // The last join would make the whole circuit.
        let mut joins_left = count.saturating_sub(2);
        for &(_, arc) in &used {
            let (kept, merged) = (cluster[arc.from], cluster[arc.to]);
            if kept == merged || joins_left == 0 {
                continue;
            }
            joins_left -= 1;
            cluster.iter_mut().filter(|label| **label == merged).for_each(|label| *label = kept);
            let leaves = |arc: &Arc| cluster[arc.from] == kept && cluster[arc.to] != kept;
            if used.iter().filter(|(_, arc)| leaves(arc)).map(|(value, _)| value).sum::<f64>() < 0.99 {
                cuts.push(at_least_one(arcs.iter().filter(|arc| leaves(arc))));
            }
        }
    }
    cuts
}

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
