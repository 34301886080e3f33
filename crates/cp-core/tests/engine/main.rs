//! The engine against plain reference implementations.

mod domains;
mod harness;
mod propagation;
mod reasons;
