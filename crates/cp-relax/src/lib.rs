//! The linear relaxation of any model, built from the rows that its propagators give.
//!
//! | module | job |
//! |---|---|
//! | `objective` | the cost as a weighted sum |
//! | `program` | columns, and rows in integers |
//! | `lp` | the simplex method on the rows that matter |
//! | `cuts` | rounding, cover, clique and sub-tour cuts |
//! | `inequality` | an exact inequality: what it removes, and why |
//! | `propagator` | the relaxation as a propagator with reasons |
//! | `prices` | reduced costs by variable and value |
//! | `overflow` | checked arithmetic on coefficients |
//!
//! Invariant: floating point only advises. Every bound, removal and reason comes from an inequality
//! that was added up from the rows in exact integers, and so does every cut.
//!
//! This crate serves `cp-search`, whose `Portfolio` and `ReducedCosts` are the way to use it. Its own
//! items are hidden, and may change in any release.

mod cuts;
mod inequality;
mod lp;
mod objective;
mod overflow;
mod prices;
mod program;
mod propagator;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use {inequality::Inequality, objective::Objective, prices::Prices, propagator::LinearRelaxation};
