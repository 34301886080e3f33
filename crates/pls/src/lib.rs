//! Partial Latin square completion as a Postpone model.
//!
//! [`read`] a file or build a [`Square`], then [`solve`] it or [`count`] its completions. Every square in
//! a [`Report`] has passed [`check`]. To add constraints of your own, or to search in your own way, start
//! from a [`SquareModel`]. A square [with boxes](Square::with_boxes) is a Sudoku. The feature `mip` adds the MIP sub-problem solver.
//!
//! ```
//! use pls::{Settings, Square};
//!
//! // The first row is 0 1 2 3, and all else is open.
//! let givens = Square::from_fn(4, |row, column| (row == 0).then_some(column))?;
//!
//! let report = pls::solve(&givens, &Settings::default())?;
//! assert_eq!(report.square.map(|square| square.holes()), Some(0));
//! assert_eq!(pls::count(&givens, &Settings::default())?.count, Some(24));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod formats;
mod generate;
mod model;
mod square;

pub use check::{CompletionError, check, clash};
pub use formats::{read, read_completion, read_sudoku, write};
pub use generate::{generate, generate_balanced};
pub use model::{LocalSearch, Ranks, Report, SolveError, SquareModel, SquareProblem, count, solve};
pub use square::{MAX_ORDER, Square, SquareError};

#[doc(no_inline)]
pub use {cp_core::Stop, cp_search::Status, model_kit::Settings, model_kit::Source};
