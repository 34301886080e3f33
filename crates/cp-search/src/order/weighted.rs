//! Variable orders that learn from fails. What they learn survives backtracking and restarts.

use cp_core::{IntVar, Model, ModelError, Rng};
use hashbrown::HashMap;

use super::{Candidates, VarOrder};
use crate::branch::Fail;

/// The smallest ratio of domain size to weighted degree (Boussemart, Hemery, Lecoutre and Sais, 2004).
///
/// A variable's weight starts at its degree, and grows each time it is a [culprit](Fail::culprits).
#[derive(Clone, Debug)]
pub struct DomOverWdeg {
    /// By variable id.
    weights: Vec<f64>,
    /// What the next fail adds to a weight, and the factor by which that grows at each fail.
    increment: f64,
    growth: f64,
    random_ties: bool,
}

impl Default for DomOverWdeg {
    fn default() -> Self {
        Self { weights: Vec::new(), increment: 1.0, growth: 1.0, random_ties: false }
    }
}

impl DomOverWdeg {
    /// Multiplies all weights by `factor`, from 0.5 to 1, at each fail, so that recent fails count more.
    #[must_use]
    pub fn decay(mut self, factor: f64) -> Self {
        self.growth = if factor < 1.0 { 1.0 / factor.max(0.5) } else { 1.0 };
        self
    }

    /// Whether equal ratios are decided by a seeded draw.
    #[must_use]
    pub fn random_ties(mut self, random: bool) -> Self {
        self.random_ties = random;
        self
    }
}

impl VarOrder for DomOverWdeg {
    fn attach(&mut self, model: &mut Model, _: &[IntVar]) -> Result<(), ModelError> {
        self.weights = model.domains().vars().map(|var| model.degree(var).max(1) as f64).collect();
        Ok(())
    }

    fn select(&mut self, candidates: &Candidates, rng: &mut Rng) -> usize {
        let mut best = candidates.first();
        // An infinite ratio, which any candidate beats.
        let (mut best_size, mut best_weight) = (1.0, 0.0);
        let mut equals = 0;
        for (index, var) in candidates.iter() {
            let size = candidates.domains().size(var) as i64 as f64;
            let weight = self.weights[var.id()];
            // The ratios are compared by cross-multiplying, which needs no division.
            let (own, rival) = (size * best_weight, best_size * weight);
            if own < rival {
                best = index;
                (best_size, best_weight) = (size, weight);
                equals = 1;
            } else if self.random_ties && own == rival {
                // Reservoir sampling: each of the equal candidates is as likely to be the one that stays.
                equals += 1;
                if rng.below(equals) == 0 {
                    best = index;
                }
            }
        }
        best
    }

    fn on_fail(&mut self, fail: &Fail) {
        const RESCALE: f64 = 1e100;
        for id in fail.culprits() {
            if let Some(weight) = self.weights.get_mut(id) {
                *weight += self.increment;
            }
        }
        // Growing the increment has the effect of shrinking every weight, in one step.
        self.increment *= self.growth;
        if self.increment > RESCALE {
            for weight in &mut self.weights {
                *weight = (*weight / RESCALE).max(1.0 / RESCALE);
            }
            self.increment /= RESCALE;
        }
    }
}

/// The variable whose decision failed last, for as long as it is a candidate, and otherwise another
/// order (Lecoutre, Sais, Tabary and Vidal, 2009).
#[derive(Clone, Debug)]
pub struct LastConflict<O> {
    otherwise: O,
    index_of_id: HashMap<usize, usize>,
    /// The index of the variable whose decision failed last.
    conflict: Option<usize>,
}

impl<O: VarOrder> LastConflict<O> {
    /// Falls back on `otherwise`.
    pub fn new(otherwise: O) -> Self {
        Self { otherwise, index_of_id: HashMap::new(), conflict: None }
    }
}

impl<O: VarOrder> VarOrder for LastConflict<O> {
    fn attach(&mut self, model: &mut Model, vars: &[IntVar]) -> Result<(), ModelError> {
        // In reverse, so that a variable that is listed twice keeps its first index.
        self.index_of_id = vars.iter().enumerate().rev().map(|(index, var)| (var.id(), index)).collect();
        self.otherwise.attach(model, vars)
    }

    fn select(&mut self, candidates: &Candidates, rng: &mut Rng) -> usize {
        self.conflict = self.conflict.filter(|&index| candidates.contains(index));
        self.conflict.unwrap_or_else(|| self.otherwise.select(candidates, rng))
    }

    fn on_fail(&mut self, fail: &Fail) {
        let failed = fail.decision().and_then(|decision| self.index_of_id.get(&decision.var().id()));
        self.conflict = failed.copied().or(self.conflict);
        self.otherwise.on_fail(fail);
    }
}
