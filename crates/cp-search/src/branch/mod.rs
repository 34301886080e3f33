//! Branchers: how a node is split.
//!
//! | brancher | branches |
//! |---|---|
//! | [`Label`] | one per value |
//! | [`Partition`] | one per tie, once for each variable |
//! | [`Binary`] | a decision, then its negation |
//! | [`ScheduleOrPostpone`] | start now, or wait |
//!
//! Branchers run in sequence: the first that has something to say splits the node. When none has and
//! some variable is unfixed, the node is a [sub-problem](crate::subproblem).

mod additive;
mod binary;
mod choice;
mod distinct;
mod leftover;
mod node;
mod postpone;
mod ranked;

pub use additive::AdditiveBound;
pub use binary::{Binary, Pick};
pub use choice::{Branch, Choice};
#[doc(hidden)]
pub use distinct::{Distinct, Ledger};
pub(crate) use leftover::Leftover;
pub use node::{Fail, Node};
pub use postpone::ScheduleOrPostpone;
pub use ranked::{Label, Partition};

use cp_core::{Model, ModelError};

use crate::boxed::cloneable_box;

/// Splits nodes. Derive `Clone` too, so that each thread can have a copy.
///
/// The branches of a choice must not overlap, must together keep every solution that matters, and
/// must each make progress. A node may be resumed much later, or by another thread's copy, from its
/// branches alone: what a brancher must remember along a path goes in a [note](Branch::note).
pub trait Brancher: Send {
    /// Called once before the search: check your variables with [`Model::check_vars`], and allocate cells.
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError>;

    /// Adds the branches of `node` to `choice`, best first; or none, to pass it on.
    fn branch(&mut self, node: &mut Node<'_>, choice: &mut Choice);

    /// Like [`branch`](Self::branch), inside a sub-problem: fixes the variables that it left unfixed.
    fn finish(&mut self, _node: &mut Node<'_>, _choice: &mut Choice) {}

    /// Called at each fail of the search.
    fn on_fail(&mut self, _fail: &Fail<'_>) {}

    /// Its name, if it leaves out solutions by [dominance](Choice::dominated). No proof can follow such a search.
    fn promise(&self) -> Option<&'static str> {
        None
    }
}

cloneable_box!(BoxedBrancher, StoredBrancher: Brancher);
