//! Constraints that count, or weigh, the variables that take a value.
//!
//! Each is a few sums over the model's shared Booleans for `x = v`, and so has the reasons and the rows
//! of those sums. None grows with the width of a domain.

mod bin_packing;
mod cardinality;
mod count;
mod nvalue;

pub use bin_packing::BinPacking;
pub use cardinality::GlobalCardinality;
pub(crate) use count::occurrences;
pub use count::{AtMostOne, Count, ExactlyOne};
pub use nvalue::NValue;
