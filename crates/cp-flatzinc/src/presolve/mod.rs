//! Reasoning on the model before the engine sees it.

mod aliases;
mod bounds;
mod cycles;
mod interval;
mod rules;

pub(crate) use aliases::{Alias, Aliases, Solved, solve_for_variable};
pub(crate) use bounds::{Bounds, Infeasible};
pub(crate) use cycles::has_negative_cycle;
pub(crate) use interval::Interval;
