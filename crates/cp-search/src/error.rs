//! Why a search could not give an outcome. Infeasibility and limits are outcomes, not errors.

use cp_core::ModelError;

/// A search was set up wrongly, or a propagator is faulty.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// A brancher, a sub-problem solver or the objective does not fit the model.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option has a value that makes no sense.
    #[error("{0}")]
    InvalidOption(&'static str),
    /// Propagation accepted an assignment that the named constraint's own check rejects.
    #[error("faulty propagator: {0} let an assignment through that violates it")]
    FaultyPropagator(&'static str),
    /// A proof was asked for, and cannot be given or could not be written.
    #[error("{0}")]
    Proof(String),
}
