//! The FlatZinc front end and the MiniZinc library of the Postpone constraint solver.
//!
//! [`read`] parses a model over integers, Booleans and sets, and [`solve`] prints its solutions as MiniZinc
//! expects them. [`library`] has the files that make the compiler use Postpone's global constraints.
//!
//! ```
//! use cp_core::Stop;
//! use cp_flatzinc::Options;
//! use model_kit::Source;
//!
//! let text = "
//!     var 1..9: x :: output_var;
//!     var 1..9: y :: output_var;
//!     constraint int_lin_eq([2, 3], [x, y], 19);
//!     solve maximize y;
//! ";
//! let stop = Stop::new();
//! let program = cp_flatzinc::read(&Source::decode("change.fzn", text, &stop)?, &stop)?;
//!
//! let mut printed = Vec::new();
//! let report = cp_flatzinc::solve(&program, &Options::default(), &mut printed)?;
//!
//! assert_eq!(report.objective, Some(5));
//! assert_eq!(printed, b"x = 2;\ny = 5;\n----------\n==========\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod build;
mod check;
mod library;
mod options;
mod output;
mod parse;
mod parts;
mod plan;
mod presolve;
mod program;
mod search;
mod solve;
mod term;

pub use library::library;
pub use options::{Options, Report, SolveError};
pub use parse::read;
pub use parts::FlatZincProblem;
pub use program::Program;
pub use solve::solve;

/// What a FlatZinc solver prints when it stops with neither a solution nor a proof. [`solve`] prints
/// it itself; print it when [`read`] was stopped.
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";
