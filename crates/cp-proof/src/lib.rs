//! Proofs of "optimal" and "infeasible" that another program can check: [VeriPB] 3 (Gocht, McCreesh and
//! Nordström, *An Auditable Constraint Programming Solver*, 2022).
//!
//! ```
//! use cp_core::Model;
//! use cp_globals::AllDifferent;
//! use cp_proof::WithProof;
//! use cp_search::{Search, Status};
//!
//! # let folder = tempfile::tempdir()?;
//! # let stem = folder.path().join("pigeons");
//! let mut model = Model::new();
//! let holes = model.int_vars(5, 1..=4)?;
//! model.post(AllDifferent::new(&holes))?;
//!
//! let outcome = Search::new(model).proof(&stem).solve()?;
//! assert_eq!(outcome.status(), Status::Infeasible);
//! // Now run `veripb pigeons.opb pigeons.pbp`.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | module | job | trusted? |
//! |---|---|---|
//! | `encode` | from the constraints as they were posted to clauses, linear rows and alldifferents | yes |
//! | `formula` | from those to inequalities over bits: the `.opb` file | yes |
//! | `filters` | the model that propagates the encoding | no |
//! | `log` | derives what its engines report: the `.pbp` file | no |
//! | `certifier` | puts these together for a search | no |
//!
//! The trusted modules share no code with any propagator.
//!
//! [VeriPB]: https://gitlab.com/MIAOresearch/software/VeriPB

mod certifier;
mod encode;
mod filters;
mod formula;
mod log;

use std::path::Path;

use cp_search::Search;

/// Lets a [`Search`] write a proof.
pub trait WithProof {
    /// Writes the model to `stem` with `.opb` added, and a proof of the outcome to `stem` with `.pbp` added.
    ///
    /// The search runs as usual, for at most half of any time limit. A second search then shows again what
    /// it has claimed, and the outcome's status and bound are those of the proof. Of an enumeration, the
    /// proof shows only whether there is a solution.
    ///
    /// The search ends with [`SearchError::Proof`](cp_search::SearchError::Proof) if a file cannot be
    /// written. It does so before it begins if a variable has no bounds, if a propagator of your own is not
    /// [implied](cp_core::Model::post_implied), or if a brancher or a sub-problem solver rests on a
    /// [promise](cp_search::branch::Brancher::promise).
    fn proof(self, stem: impl AsRef<Path>) -> Self;
}

impl WithProof for Search<'_> {
    fn proof(self, stem: impl AsRef<Path>) -> Self {
        self.certifier(certifier::ProofFiles::new(stem.as_ref()))
    }
}
