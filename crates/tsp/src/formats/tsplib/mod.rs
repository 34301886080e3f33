//! The TSPLIB format (G. Reinelt, *TSPLIB 95*), for the types TSP and ATSP.
//!
//! `parse` gathers a file's `parts`, and `assemble` checks them against each other.

mod assemble;
mod parse;
mod parts;

pub(super) use parse::{keyword, read, recognises};
pub(super) use parts::METRICS;
