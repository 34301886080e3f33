//! Runs the [parts](cp_parts) of one search as jobs that share nothing but a directory. Any scheduler can start them.
//!
//! ```
//! use cluster_kit::{Description, Directory};
//! use cp_core::{Model, Stop};
//! use cp_globals::AllDifferent;
//! use cp_parts::{ModelProblem, Splitter};
//!
//! let mut model = Model::new();
//! let seats = model.int_vars(6, 1..=6)?;
//! model.post(AllDifferent::new(&seats))?;
//! let problem = ModelProblem::new(model, &seats).count();
//! # let scratch = tempfile::tempdir()?;
//! # let path = scratch.path().join("seats");
//!
//! // Once. The description is whatever your program needs to build the same problem again.
//! let plan = Splitter::new(4).split(&problem)?;
//! Directory::create(&path, Description::new("seats", "6"), &plan)?;
//!
//! // In each job.
//! for part in 1..=4 {
//!     Directory::open(&path)?.work(&problem, part, None, &Stop::new())?;
//! }
//!
//! // At any time.
//! assert_eq!(Directory::open(&path)?.merge(&problem)?.count, 720);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | file | holds | written by |
//! |---|---|---|
//! | `manifest` | the description, the goal, and a checksum of each part | the split, last of all |
//! | `model` | the model's text | the split |
//! | `parts/N` | the sub-problems of part N | the split |
//! | `results/N/RUN` | the records of one run of part N | that run alone |
//! | `best/COST_RUN` | a solution | the run that found it |
//! | `listings/CHECKSUM` | the solutions of one sub-problem | the run that found them |
//!
//! No two jobs write the same file with different contents, and each file appears whole by a rename within its
//! folder. So no lock is needed, and NFS is safe: a stale view only delays news. A file that is damaged, or belongs
//! to another model or format, is an error if the split wrote it. Otherwise it is passed over with a warning, and
//! its work counts as not done.

mod directory;
mod file;
mod listing;
mod merge;
mod work;

pub use directory::{Description, Directory};
pub use file::Error;
pub use work::JobReport;
