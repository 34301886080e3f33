//! Makes each Rust snippet of the manual a documentation test. A page with Rust in it gets a line here.
#![cfg(doctest)]

#[doc = include_str!("search.md")]
mod search {}

#[doc = include_str!("default-search.md")]
mod default_search {}

#[doc = include_str!("modelling.md")]
mod modelling {}

#[doc = include_str!("proofs.md")]
mod proofs {}

// model-crate.md quotes the examples, and tests/manual.rs keeps them alike.

#[doc = include_str!("time-windows.md")]
mod time_windows {}

#[doc = include_str!("paper.md")]
mod paper {}

#[doc = include_str!("../README.md")]
mod readme {}
