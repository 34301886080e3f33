//! Local search as a sub-problem solver: a [`Walk`] on the holes that the sub-problem leaves open.

use cp_core::{IntVar, Model, ModelError};
use cp_search::subproblem::{SubProblem, SubSolver, Verdict};

use super::SquareModel;
use super::walk::Walk;

/// How many steps may pass between two looks at the clock.
const STEPS_BETWEEN_POLLS: u64 = 1 << 14;

/// The same for the holes that are added at the start.
const HOLES_BETWEEN_POLLS: usize = 256;

/// The default of [`LocalSearch::steps_per_hole`].
const DEFAULT_STEPS_PER_HOLE: u64 = 200;

/// Completes a sub-problem by local search that keeps to its domains. It is never exhaustive, and is
/// at its best on squares with many holes.
#[derive(Clone)]
pub struct LocalSearch {
    /// Each hole of the model, with its row and column.
    holes: Vec<(IntVar, [u8; 2])>,
    steps_per_hole: u64,
    walk: Walk,
    /// The holes that the sub-problem leaves open, and their places.
    open: Vec<IntVar>,
    places: Vec<[u8; 2]>,
}

impl LocalSearch {
    /// For the sub-problems of `model`.
    pub fn new(model: &SquareModel) -> Self {
        let places = model.places().map(|(row, column)| [row as u8, column as u8]);
        Self {
            holes: model.holes().iter().copied().zip(places).collect(),
            steps_per_hole: DEFAULT_STEPS_PER_HOLE,
            walk: Walk::new(model.givens().order()),
            open: Vec::new(),
            places: Vec::new(),
        }
    }

    /// Gives up on a sub-problem after this many steps for each of its open holes; 200 by default.
    #[must_use]
    pub fn steps_per_hole(self, steps: u64) -> Self {
        Self { steps_per_hole: steps, ..self }
    }

    /// Starts on `sub`, with every open hole empty. The walk is left unusable if the search stops meanwhile.
    pub(super) fn start(&mut self, sub: &SubProblem) {
        self.walk.clear();
        self.open.clear();
        self.places.clear();
        for &(var, place) in self.holes.iter().filter(|hole| !sub.is_fixed(hole.0)) {
            if self.open.len() % HOLES_BETWEEN_POLLS == HOLES_BETWEEN_POLLS - 1 && sub.stop().is_due() {
                break;
            }
            self.open.push(var);
            self.places.push(place);
            self.walk.add_hole(place, sub.values(var).map(|value| value as u8));
        }
    }

    /// Walks on for `steps` at most. True if a completion was accepted.
    pub(super) fn advance(&mut self, sub: &mut SubProblem, mut steps: u64) -> bool {
        while steps > 0 && !sub.stop().is_due() {
            let taken = self.walk.advance(steps.min(STEPS_BETWEEN_POLLS), sub.rng());
            // Moves are no nodes, but this is what keeps the progress reports coming.
            sub.add_nodes(0);
            // Submitting costs about a step for each hole.
            let submitting = if self.walk.is_complete() { self.open.len() as u64 + 1 } else { 0 };
            steps = steps.saturating_sub(taken + submitting);
            if self.walk.is_complete() {
                let values: Vec<i64> =
                    self.places.iter().map(|&place| self.walk.value(place).into()).collect();
                if sub.submit(&self.open, &values).is_some() {
                    return true;
                }
                // The search has refused this completion, as a side constraint may, so look for another.
                self.walk.shake(&self.places, sub.rng());
            }
        }
        false
    }
}

impl SubSolver for LocalSearch {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.holes.iter().try_for_each(|hole| model.check_vars(&[hole.0]))
    }

    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        self.start(sub);
        self.advance(sub, self.steps_per_hole.saturating_mul(self.open.len().max(1) as u64));
        Verdict::Incomplete
    }
}
