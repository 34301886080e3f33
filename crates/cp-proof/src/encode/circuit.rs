//! Circuits by the position of each node (Miller, Tucker and Zemlin, 1960).
//!
//! Positions rise along every arc that does not enter the first node, so every cycle passes through that.

use cp_core::{Decision, IntVar, sum};
use hashbrown::HashMap;

use super::{Encoded, Encoding, is_off, is_on};

/// The rows of a circuit that make positions rise. Along a cycle they add up to a contradiction.
#[derive(Clone)]
pub(crate) struct Arcs {
    pub(crate) successors: Vec<IntVar>,
    pub(crate) base: i64,
    /// By the two nodes of the arc, numbered from 0.
    pub(crate) rows: HashMap<(usize, usize), usize>,
}

impl Encoding {
    /// Each node has a successor of its own. Returns the literal for an arc.
    fn permutation<'s>(
        &mut self,
        successors: &'s [IntVar],
        base: i64,
    ) -> Encoded<impl Fn(usize, usize) -> Decision + use<'s>> {
        for &var in successors {
            self.confine_index(var, base, successors.len());
        }
        self.distinct(successors)?;
        Ok(move |from: usize, to: usize| Decision::assign(successors[from], base.saturating_add(to as i64)))
    }

    /// The successors form one cycle through all the nodes. The node 0 is first.
    pub(super) fn circuit(&mut self, successors: &[IntVar], base: i64) -> Encoded {
        let arc = self.permutation(successors, base)?;
        let count = successors.len();
        if count < 2 {
            return Ok(());
        }
        let last = count as i64 - 1;
        let mut positions = vec![self.model.constant(0)?];
        positions.extend(self.model.int_vars(count - 1, 1..=last)?);
        let mut rows = HashMap::new();
        for from in 0..count {
            // Only the node in the last position may return to the first.
            self.implies(&[arc(from, 0)], [Decision::at_least(positions[from], last)]);
            for to in 1..count {
                // An arc makes `step` 0. Only the half which says that the position rises is recorded.
                let step = positions[to] - positions[from] - 1;
                self.at_most_zero(&[arc(from, to)], step.clone())?;
                if let Some(row) = self.at_most_zero(&[arc(from, to)], -step)? {
                    rows.insert((from, to), row);
                }
            }
        }
        self.circuits.push(Arcs { successors: successors.to_vec(), base, rows });
        Ok(())
    }

    /// The first node is the lowest one that does not follow itself.
    pub(super) fn sub_circuit(&mut self, successors: &[IntVar], base: i64) -> Encoded {
        let arc = self.permutation(successors, base)?;
        let count = successors.len();
        let mut is_first = Vec::new();
        for node in 0..count {
            let conditions: Vec<Decision> =
                (0..node).map(|lower| arc(lower, lower)).chain([arc(node, node).negated()]).collect();
            is_first.push(self.flag_of_all(&conditions)?);
        }
        self.at_most_zero(&[], sum(&is_first) - 1)?;
        let positions = self.model.int_vars(count, 0..count.max(1) as i64)?;
        for to in 0..count {
            self.implies(&[is_on(is_first[to])], [Decision::at_most(positions[to], 0)]);
            // A node that follows itself is left out, so that arc puts no condition on the positions.
            for from in (0..count).filter(|&from| from != to) {
                self.at_most_zero(
                    &[arc(from, to), is_off(is_first[to])],
                    positions[from] + 1 - positions[to],
                )?;
            }
        }
        Ok(())
    }
}
