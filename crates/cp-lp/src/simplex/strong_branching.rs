//! Trial solves of a few pivots, each of which is undone.

use super::pivot::Step;
use super::{Outdated, Simplex, State};

/// With more updates than this, fresh factors pay for themselves over the trials.
const MOST_UPDATES: usize = 20;

/// Estimates what branches would gain, from one solution of a [`Simplex`].
pub struct StrongBranching<'a> {
    simplex: &'a mut Simplex,
    /// The solution as it was, which each trial restores.
    states: Vec<State>,
    suspects: Vec<u64>,
}

impl Simplex {
    /// Prepares the current solution, which should be optimal, for trying branches.
    pub fn strong_branching(&mut self) -> StrongBranching<'_> {
        if self.factor.updates() > MOST_UPDATES {
            self.outdated = Outdated::Factors;
        }
        self.catch_up();
        StrongBranching { states: self.states.clone(), suspects: self.suspects.clone(), simplex: self }
    }
}

impl StrongBranching<'_> {
    /// What the objective gains within `pivots` if a column is confined to `low..=high`, but at most `enough`,
    /// which is also the answer if that is infeasible. The program and its solution stay as they were.
    pub fn gain(&mut self, column: usize, low: f64, high: f64, pivots: usize, enough: f64) -> f64 {
        let simplex = &mut *self.simplex;
        let variable = simplex.columns[column] as usize;
        let scale = simplex.variables[variable].scale;
        let updates = simplex.factor.updates();
        let gain_before = simplex.gain;
        let has_drifted = simplex.has_drifted;
        simplex.gain = 0.0;
        simplex.states[variable].low = low / scale;
        simplex.states[variable].high = high / scale;
        simplex.moved.push(variable as u32);
        simplex.follow_moved_bounds();
        // A trial never refactorises, so that its updates can be undone.
        for _ in 0..pivots {
            match simplex.step() {
                Step::Pivoted | Step::Stalled if simplex.gain < enough => {}
                Step::Infeasible => {
                    simplex.gain = enough;
                    break;
                }
                _ => break,
            }
        }
        let gain = simplex.gain.min(enough);

        // Pivots only append to the factors and to the basis, so cutting both back undoes them.
        simplex.factor.rewind(updates);
        simplex.basis.truncate(simplex.factor.slots());
        simplex.states.copy_from_slice(&self.states);
        simplex.suspects.clone_from(&self.suspects);
        simplex.gain = gain_before;
        simplex.has_drifted = has_drifted;
        simplex.work += self.states.len() as u64;
        gain
    }
}
