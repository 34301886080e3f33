//! A sub-problem solver for Postpone that works by mixed-integer programming, on the simplex of `cp-lp`.
//!
//! A model describes itself through a [`Formulation`]: linear constraints on 0-1 *choices*, each of which
//! says that one variable takes one value. [`Mip`] then solves each sub-problem by branch and cut.
//!
//! Floating point only gives advice. A solution counts once the model's own constraints accept it, and a
//! branch is closed once a dual certificate has been checked in exact integers. Whatever cannot be settled
//! that way goes back to depth-first search, so the search stays complete and its status true.
//!
//! ```
//! use cp_core::{Domains, IntVar, Model};
//! use cp_globals::AllDifferent;
//! use cp_mip::{Formulation, Mip, Program};
//! use cp_search::{Search, Status};
//!
//! /// No hole takes two pigeons.
//! #[derive(Clone)]
//! struct Pigeons(Vec<IntVar>);
//!
//! impl Formulation for Pigeons {
//!     fn vars(&self) -> &[IntVar] {
//!         &self.0
//!     }
//!
//!     fn describe(&mut self, _: &Domains, program: &mut Program) {
//!         for hole in 1..=20 {
//!             program.count((0..self.0.len()).map(|pigeon| (pigeon, hole)), 0..=1);
//!         }
//!     }
//! }
//!
//! let mut model = Model::new();
//! let hole = model.int_vars(21, 1..=20)?;
//! model.post(AllDifferent::new(&hole).consistency(cp_globals::Consistency::Value))?;
//!
//! let outcome = Search::new(model).sub_solver(Mip::new(Pigeons(hole))).solve()?;
//! assert_eq!((outcome.status(), outcome.statistics().nodes), (Status::Infeasible, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branch_and_cut;
mod program;
mod relaxation;

use cp_core::{Domains, IntVar, Model, ModelError};
use cp_search::subproblem::{SubProblem, SubSolver, Verdict};

pub use program::{Point, Program};

/// The default of [`Mip::budget`].
const DEFAULT_BUDGET: u64 = 1000;

/// A model as a 0-1 program. Derive `Clone` too, so that each thread can have a copy.
///
/// Every solution of the model must satisfy every constraint given here, or solutions are lost. The
/// converse is not needed: leave out whatever is not linear.
pub trait Formulation: Send {
    /// The variables. The choice `(index, value)` says that the one at `index` takes `value`.
    fn vars(&self) -> &[IntVar];

    /// Adds the constraints and the costs of the sub-problem with these `domains`. That each variable takes
    /// exactly one value is there already.
    fn describe(&mut self, domains: &Domains, program: &mut Program);

    /// Adds constraints that `point` violates, from a family that is too large to describe at once.
    fn separate(&mut self, _point: &Point, _program: &mut Program) {}
}

/// Solves sub-problems by branch and cut on a [`Formulation`].
///
/// It hands a sub-problem back to depth-first search, with any solutions that it has found, when
/// - there are more than 5,000 open choices or constraints;
/// - the simplex fails, or a certificate does not hold in exact arithmetic;
/// - the model rejects a solution of the program, or all solutions are wanted and there is one;
/// - it has used up its [`budget`](Self::budget).
#[derive(Clone, Debug)]
pub struct Mip<F> {
    formulation: F,
    budget: u64,
}

impl<F: Formulation> Mip<F> {
    /// A solver for the model that `formulation` describes.
    pub fn new(formulation: F) -> Self {
        Self { formulation, budget: DEFAULT_BUDGET }
    }

    /// The most linear programs to solve for one sub-problem, 1,000 by default.
    #[must_use]
    pub fn budget(mut self, linear_programs: u64) -> Self {
        self.budget = linear_programs;
        self
    }
}

impl<F: Formulation> SubSolver for Mip<F> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(self.formulation.vars())
    }

    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        match branch_and_cut::exhaust(&mut self.formulation, sub, self.budget) {
            Ok(()) => Verdict::Exhausted,
            Err(relaxation::GiveUp) => Verdict::Descend,
        }
    }
}
