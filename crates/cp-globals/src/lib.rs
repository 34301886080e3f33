//! Constraints for the Postpone constraint solver.
//!
//! Each is a value to [post](cp_core::Model::post) on a model, and says in its documentation how much
//! it prunes. Constants, views, repeated variables and empty arrays are legal everywhere. A Boolean is
//! a variable that is 0 or 1, and `!b` is its negation. [`Modelling`] has the functions that return their
//! result, and [`prelude`] imports all that a model usually needs.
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
mod checked;
mod circuit;
mod counting;
mod differs;
mod element;
mod filter;
mod flags;
mod formula;
mod indicators;
mod inverse;
mod linear;
mod member;
mod modelling;
mod number;
mod operands;
pub mod prelude;
mod reasons;
mod regular;
mod reify;
mod scheduling;
mod symmetry;
mod table;
mod tasks;
mod thresholds;
mod throttled;
mod tour_bound;

pub use all_different::{AllDifferent, AllDifferentExcept, Consistency};
pub use arithmetic::{Abs, Maximum, Minimum, Power, Product, Quotient, Remainder};
pub use boolean::{And, Or, Xor};
pub use circuit::{
    ArcCosts, Circuit, CircuitFiltering, HeldKarp, LinearAssignment, SubCircuit, WeightedCircuit,
};
pub use counting::{AtMostOne, BinPacking, Count, ExactlyOne, GlobalCardinality, NValue};
pub use differs::DiffersFromEach;
pub use element::{Element, MatrixElement};
pub use formula::{Formula, Logic};
pub use indicators::Indicators;
pub use inverse::Inverse;
pub use linear::{Compare, Linear};
pub use member::Member;
pub use modelling::Modelling;
pub use regular::Regular;
pub use reify::Reified;
pub use scheduling::{Cumulative, Disjunctive};
pub use symmetry::{Lex, ValuePrecedence};
pub use table::Table;
pub use tasks::{Alternative, Alternatives, NoOverlap, NoOverlap2d, Resource, Task};
pub use thresholds::Thresholds;
pub use tour_bound::{Roads, TourBound};
