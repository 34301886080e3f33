//! The general constraints against brute force, and at the ends of the range of values.

mod arithmetic;
mod boolean;
mod bundles;
mod element;
mod inverse;
mod linear;
mod scheduling;
mod support;
mod table;
