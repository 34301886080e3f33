//! Search for the Postpone constraint solver, which can branch on a whole tie of values and decide
//! among them later (van Hoeve and Milano, *Postponing Branching Decisions*, 2004).
//!
//! Given only a model, a [`Search`] learns clauses and runs a [`Portfolio`] of methods. A search of your
//! own is made of independent choices, and any combination works:
//!
//! | choice | answers | see |
//! |---|---|---|
//! | variable order | which variable next? | [`order`] |
//! | ranking | which of its values are best, and which are tied? | [`ranking`] |
//! | branching | a branch per value, or per tie? | [`Label`], [`Partition`], [`branch`] |
//! | strategy | in which order are branches visited? | [`strategy`] |
//! | sub-problem solver | what finishes the job once every variable has had its turn? | [`subproblem`] |
//!
//! ```
//! use cp_core::Model;
//! use cp_search::{Lds, Partition, Search, Status, by_score};
//!
//! let dislike = [[3, 0, 1], [0, 5, 5]];
//! let mut model = Model::new();
//! let slot = model.int_vars(2, 0..=2)?;
//!
//! let outcome = Search::new(model)
//!     .branch(Partition::new(&slot, by_score(|talk, slot| dislike[talk][slot as usize]).within(1)))
//!     .strategy(Lds::default())
//!     .solve()?;
//!
//! assert_eq!(outcome.status(), Status::Feasible);
//! assert_eq!(outcome.solution().unwrap().values(&slot), [1, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analysis;
mod boxed;
pub mod branch;
mod conflict;
mod diagnosis;
mod error;
pub mod observe;
pub mod order;
mod outcome;
mod portfolio;
pub mod ranking;
mod restart;
mod run;
mod search;
pub mod strategy;
pub mod subproblem;
mod termination;

#[doc(no_inline)]
pub use branch::{Label, Partition};
pub use diagnosis::{Diagnosis, minimal_conflict};
pub use error::SearchError;
pub use outcome::{Finder, Outcome, Progress, Solution, Statistics, Status};
pub use portfolio::Portfolio;
#[doc(no_inline)]
pub use ranking::{ascending, by_score};
pub use restart::Restarts;
#[doc(hidden)]
pub use run::Certifier;
pub use run::Learning;
pub use search::{Search, Solutions};
#[doc(no_inline)]
pub use strategy::{BestFirst, Dds, Dfs, Lds};
pub use termination::Termination;
