//! A sub-problem solver for models made of alldifferents: Latin squares, Sudoku, timetables.
//!
//! [`ExactCover`] sees each value of each variable as an option, and each variable and each value of an
//! alldifferent as an item that one option must cover. It searches by clause learning, and takes its
//! decisions from belief propagation. On tight problems that needs orders of magnitude fewer fails than
//! labelling does.
//!
//! The model's own constraints check every solution. If there are others that keep rejecting them, the
//! sub-problem goes back to depth-first search, so the search stays complete and its status true.
//!
//! ```
//! use cp_core::Model;
//! use cp_cover::ExactCover;
//! use cp_globals::AllDifferent;
//! use cp_search::Search;
//!
//! // The grids of four-by-four Sudoku.
//! let mut model = Model::new();
//! let cells = model.int_vars(16, 1..=4)?;
//! let mut solver = ExactCover::new();
//! for (at, corner) in [0, 2, 8, 10].into_iter().enumerate() {
//!     let row = [0, 1, 2, 3].map(|column| 4 * at + column);
//!     let column = [0, 1, 2, 3].map(|row| 4 * row + at);
//!     let block = [0, 1, 4, 5].map(|offset| corner + offset);
//!     for group in [row, column, block].map(|group| group.map(|cell| cells[cell])) {
//!         model.post(AllDifferent::new(&group))?;
//!         solver = solver.all_different(&group);
//!     }
//! }
//!
//! let outcome = Search::new(model).sub_solver(solver).for_each(|_| {})?;
//! assert_eq!(outcome.statistics().solutions, 288);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod activity;
mod attempt;
mod belief;
mod clauses;
mod encode;
mod guide;
mod learn;
mod portfolio;
mod problem;
mod solver;
mod trail;

use cp_core::{IntVar, Model, ModelError};
use cp_search::subproblem::{SubProblem, SubSolver, Verdict};

pub use attempt::Attempt;
use encode::Groups;

/// Solves sub-problems as exact-cover problems, by clause learning.
///
/// It hands a sub-problem back to depth-first search, with any solutions that it has found, when
/// - a variable has more than 64 values, or more than 63 variables of a group could take one value;
/// - there are more than about a million pairs of a variable and a value;
/// - the model's other constraints have rejected 64 solutions;
/// - all solutions are wanted, and they are so plentiful that labelling lists them faster.
#[derive(Clone, Debug, Default)]
pub struct ExactCover {
    groups: Groups,
    helpers: usize,
}

impl ExactCover {
    /// A solver that knows of no constraint yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Promises that `vars` differ in every solution of the model. A false promise loses solutions.
    #[must_use]
    pub fn all_different(mut self, vars: &[IntVar]) -> Self {
        self.groups.add(vars);
        self
    }

    /// Works on a sub-problem that proves hard with up to this many threads, which share what they
    /// learn. It suits a search whose one sub-problem is the whole problem.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { helpers: threads.saturating_sub(1), ..self }
    }

    /// Starts on `sub`, for a solver of your own that takes turns with this one. `None` if the
    /// sub-problem is too large, or the search is to stop.
    pub fn attempt(&self, sub: &mut SubProblem<'_>) -> Option<Attempt> {
        let encoding = self.groups.encode(sub, sub.stop())?;
        Some(Attempt::new(encoding, self.helpers, sub.rng().bits()))
    }
}

impl SubSolver for ExactCover {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(self.groups.vars())
    }

    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        self.attempt(sub).and_then(|mut attempt| attempt.advance(sub, u64::MAX)).unwrap_or(Verdict::Descend)
    }
}
