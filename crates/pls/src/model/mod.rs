//! Completing a square by constraint programming.
//!
//! | file | job |
//! |---|---|
//! | `square_model` | the variables and constraints |
//! | `ranks` | the value heuristic |
//! | `search` | from settings to a search |
//! | `report` | running it, and checking what it finds |
//! | `local`, `walk` | local search as a sub-problem solver |
//! | `auto`, `views` | the automatic preset's sub-problem solver |
//! | `parts` | the square as a problem to split |
//! | `formulation` | the square for the MIP solver |

mod auto;
#[cfg(feature = "mip")]
mod formulation;
mod local;
mod parts;
mod ranks;
mod report;
mod search;
mod square_model;
mod views;
mod walk;

pub use local::LocalSearch;
pub use parts::SquareProblem;
pub use ranks::Ranks;
pub use report::{Report, SolveError, count, solve};
pub use square_model::SquareModel;
