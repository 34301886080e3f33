//! Fixes the variables that no brancher covers, so that every leaf is a full assignment.
//!
//! The smallest domain goes first, among a bounded number of variables so that a node costs O(1)
//! however large the model. Wide domains are halved. The cost goes last, lowest values first.

use cp_core::{Cell, Decision, IntVar, Model, ModelError};

use super::{Brancher, Choice, Node, Pick};

/// How many variables, from the first unfixed one, compete for the smallest domain.
const LOOKAHEAD: usize = 1024;

/// The largest domain that is tried value by value.
const ENUMERATED: u64 = 32;

#[derive(Clone)]
pub(crate) struct Leftover {
    vars: Vec<IntVar>,
    cost: Option<IntVar>,
    first_unfixed: Cell<usize>,
}

impl Leftover {
    /// Covers the variables that `model` has now.
    pub(crate) fn new(model: &mut Model, cost: Option<IntVar>) -> Self {
        let vars = model.domains().vars().filter(|var| cost.is_none_or(|cost| cost.id() != var.id()));
        Self { vars: vars.collect(), cost, first_unfixed: model.cell(0) }
    }

    /// Covers only `vars`.
    pub(crate) fn among(model: &mut Model, vars: Vec<IntVar>) -> Self {
        Self { vars, cost: None, first_unfixed: model.cell(0) }
    }

    /// The decision to branch on, unless every variable is fixed.
    pub(crate) fn decide(&self, node: &mut Node) -> Option<Decision> {
        let start = node.get(self.first_unfixed);
        let first = start + self.vars[start..].iter().take_while(|&&var| node.is_fixed(var)).count();
        node.set(self.first_unfixed, first);
        let nearby = self.vars[first..].iter().take(LOOKAHEAD).copied();
        // No unfixed domain is smaller than two, so the first such ends the scan.
        let two_valued = nearby.clone().find(|&var| node.size(var) == 2);
        let var = two_valued
            .or_else(|| nearby.filter(|&var| !node.is_fixed(var)).min_by_key(|&var| node.size(var)))
            .or(self.cost.filter(|&cost| !node.is_fixed(cost)))?;
        let pick = if node.size(var) <= ENUMERATED { Pick::Min } else { Pick::LowerHalf };
        Some(pick.decide(node, var))
    }
}

impl Brancher for Leftover {
    fn attach(&mut self, _: &mut Model) -> Result<(), ModelError> {
        Ok(())
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        if let Some(decision) = self.decide(node) {
            choice.either(decision);
        }
    }
}
