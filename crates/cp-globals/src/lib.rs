//! Constraints for the Postpone constraint solver.
//!
//! Each is a value to [post](cp_core::Model::post) on a model, and says in its documentation how much
//! it prunes. Constants, views, repeated variables and empty arrays are legal everywhere. A Boolean is
//! a variable that is 0 or 1, and `!b` is its negation.
//!
//! ```
//! use cp_core::{Engine, Model, Propagation};
//! use cp_globals::{Compare, Element};
//!
//! let mut model = Model::new();
//! let (item, price, tip) = (model.int_var(0..=3)?, model.int_var(0..=99)?, model.int_var(2..=9)?);
//! model.post(Element::constants(&[12, 7, 30, 9], item, price))?;
//! model.post((2 * price + tip).at_most(17))?;
//!
//! let mut engine = Engine::new(model);
//! assert_eq!(engine.propagate(), Propagation::Fixpoint);
//! assert_eq!(engine.domains().value(item), Some(1));
//! # Ok::<(), cp_core::ModelError>(())
//! ```

mod all_different;
mod arithmetic;
mod boolean;
mod circuit;
mod differs;
mod element;
mod filter;
mod indicators;
mod inverse;
mod linear;
mod member;
mod number;
mod reasons;
mod reify;
mod scheduling;
mod table;
mod thresholds;
mod tour_bound;

pub use all_different::{AllDifferent, Consistency};
pub use arithmetic::{Abs, Maximum, Minimum, Power, Product, Quotient, Remainder};
pub use boolean::{And, Or, Xor};
pub use circuit::{ArcCosts, Circuit, CircuitFiltering, HeldKarp, WeightedCircuit};
pub use differs::DiffersFromEach;
pub use element::Element;
pub use indicators::Indicators;
pub use inverse::Inverse;
pub use linear::{Compare, Linear};
pub use member::Member;
pub use reify::Reified;
pub use scheduling::{Cumulative, Disjunctive};
pub use table::Table;
pub use thresholds::Thresholds;
pub use tour_bound::{Roads, TourBound};
