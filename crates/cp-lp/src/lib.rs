//! Linear programming for relaxations: a sparse dual simplex method, and exact certificates.
//!
//! [`Simplex`] minimises over boxed columns and ranged rows. It is made to be solved again and again
//! while bounds, rows and columns change, and to be cut short: its duals give a bound at any time.
//!
//! Invariant: floating point only advises. Nothing that [`Simplex`] says is a proof. A [`Certificate`]
//! turns its multipliers, however poor, into an inequality that holds in exact integers.
//!
//! ```
//! use cp_core::Stop;
//! use cp_lp::{Certificate, IntegerRow, Limits, Simplex, Status};
//!
//! // Minimise 3x + 5y, where 2x + 4y >= 7 and both lie between 0 and 10.
//! let objective = [(0, 3), (1, 5)];
//! let row = IntegerRow { terms: vec![(0, 2), (1, 4)], low: Some(7), high: None };
//!
//! let mut simplex = Simplex::new();
//! for (_, cost) in objective {
//!     simplex.add_column(cost, 0.0, 10.0);
//! }
//! simplex.add_integer_row(&row);
//! assert_eq!(simplex.solve(Limits::new(), &Stop::new()), Status::Optimal);
//! assert_eq!(simplex.value(1), 1.75);
//!
//! let mut certificate = Certificate::new();
//! let inequality = certificate.combine(&objective, [(simplex.dual(0), &row)], |_| 10).unwrap();
//! assert_eq!(inequality.lower_bound(|_| (0, 10)), Some(9));
//! ```

mod certificate;
mod factor;
mod precise;
mod simplex;
mod sparse;

pub use certificate::{Certificate, Inequality, IntegerRow};
pub use precise::Precise;
pub use simplex::{Limits, Simplex, Status, StrongBranching};
