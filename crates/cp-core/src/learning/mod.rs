//! Clause learning on domains: lazy clause generation (Ohrimenko, Stuckey and Codish, 2009) with
//! atoms in place of a Boolean for each value (Veksler and Strichman, 2010).
//!
//! | module | job |
//! |---|---|
//! | `atom` | a statement about one variable: what clauses are made of |
//! | `journal` | each narrowing, with its cause |
//! | `recording` | the narrowing operations that write the journal |
//! | `past` | the domains as they were at an entry of the journal |
//! | `reason` | what a propagator sees and says when it is asked why |
//! | `explainer` | gets the reason for an entry, from a clause or a propagator |
//! | `clauses`, `watches` | the store of clauses, and unit propagation |
//! | `analysis`, `minimise` | from a conflict to a clause |
//! | `reformulation` | lets a propagator be replaced by one that suits learning |
//! | `learner` | the engine that puts these together |
//! | `subject`, `audit`, `witness` | what heuristics, the test harness and a proof get to see |
//!
//! Invariant: every clause follows from the model's constraints and the facts added at the root. A
//! decision is never a fact, so clauses outlive any path, assumption or sub-problem.
//!
//! `cp-search` drives this module. Only what the crate's root re-exports is kept stable.

mod analysis;
mod atom;
mod audit;
mod clauses;
mod explainer;
mod journal;
mod learner;
mod minimise;
mod past;
mod reason;
mod recording;
mod reformulation;
mod subject;
mod watches;
#[allow(missing_docs, reason = "each type's own text names its fields")]
mod witness;

pub use atom::Atom;
pub(crate) use atom::Exclusion;
pub(crate) use audit::Audit;
pub use clauses::CLAUSE_MEMORY;
pub(crate) use journal::{Cause, Journal};
pub use learner::{Learner, Lesson, SHARED_LBD};
pub use reason::{Reason, Unexplained};
pub use reformulation::{Formulation, Reformulation};
pub use subject::Subject;
pub use witness::{Grounds, Literal, Set, Testimony, Witness};
