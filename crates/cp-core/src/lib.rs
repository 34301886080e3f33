//! The engine of the Postpone constraint solver: variables, domains, the trail and propagation.
//!
//! A [`Model`] holds variables and constraints. A constraint is a [`Propagator`], or anything that
//! posts some. An [`Engine`] runs a model to its fixpoint, takes [`Decision`]s and undoes them; the
//! `cp-search` crate drives it, and `cp-globals` has the ready-made constraints.
//!
//! ```
//! use cp_core::{Conflict, Context, Engine, Event, IntVar, Model, ModelError, Propagation, Propagator, Setup};
//!
//! /// The first variable is less than the second.
//! #[derive(Clone)]
//! struct Less(IntVar, IntVar);
//!
//! impl Propagator for Less {
//!     fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
//!         setup.watch(self.0, Event::Min)?;
//!         setup.watch(self.1, Event::Max)
//!     }
//!
//!     fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
//!         ctx.set_max(self.0, ctx.max(self.1) - 1)?;
//!         ctx.set_min(self.1, ctx.min(self.0) + 1)
//!     }
//! }
//!
//! let mut model = Model::new();
//! let (x, y) = (model.int_var(0..=9)?, model.int_var(0..=5)?);
//! model.post(Less(x, y))?;
//!
//! let mut engine = Engine::new(model);
//! assert_eq!(engine.propagate(), Propagation::Fixpoint);
//! assert_eq!(engine.domains().max(x), 4);
//! # Ok::<(), ModelError>(())
//! ```

mod assignment;
mod cell;
mod context;
mod decision;
mod definition;
#[doc(hidden)]
pub mod differences;
mod divisor;
mod domain;
mod engine;
mod error;
mod expr;
#[doc(hidden)]
pub mod learning;
mod model;
mod named;
mod names;
mod propagator;
mod queue;
mod relaxation;
mod rng;
#[doc(hidden)]
#[allow(missing_docs, reason = "its variants and fields are those of the constraints that they stand for")]
pub mod statement;
mod stop;
pub mod testing;
mod value_set;
mod var;

pub use assignment::Assignment;
pub use cell::{Cell, CellValue, Cells};
pub use context::{Conflict, Context};
pub use decision::{Decision, Restriction};
#[doc(hidden)]
pub use divisor::gcd;
pub use domain::Domains;
pub use engine::{Engine, Propagation, PropagatorId};
pub use error::ModelError;
pub use expr::{LinearExpr, sum, weighted_sum};
pub use learning::{Formulation, Reason, Reformulation, Unexplained};
pub use model::{Constraint, Model};
pub use propagator::{Event, Priority, Propagator, Setup};
pub use relaxation::{Quantity, Relaxation};
#[doc(hidden)]
pub use relaxation::{Row, Rows};
pub use rng::Rng;
pub use stop::Stop;
pub use value_set::ValueSet;
pub use var::{IntVar, MAX_VALUE, MIN_VALUE};
