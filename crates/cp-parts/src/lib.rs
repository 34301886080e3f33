//! Cuts one search into parts that can run anywhere, in any order and more than once, and merges what they find
//! (Régin, Rezgui and Malapert, *Embarrassingly Parallel Search*, 2013).
//!
//! A [`Splitter`] makes a [`Plan`] of many more sub-problems than parts. A [`Job`] works through one part, and
//! leaves [`Record`]s. [`Results`] gathers any records, and sums them up. All of these are plain data: this crate
//! does no I/O, and `cluster-kit` keeps them in a shared directory.
//!
//! ```
//! use cp_core::{Model, Stop};
//! use cp_globals::AllDifferent;
//! use cp_parts::{Job, MemoryListing, ModelProblem, Results, Splitter};
//!
//! let mut model = Model::new();
//! let seats = model.int_vars(6, 1..=6)?;
//! model.post(AllDifferent::new(&seats))?;
//! let problem = ModelProblem::new(model, &seats).count();
//!
//! let plan = Splitter::new(4).split(&problem)?;
//! let mut results = Results::new(&plan);
//! for part in &plan.parts {
//!     // This much can run on another machine.
//!     let job = Job::new(&problem, part, Results::new(&plan));
//!     job.run(&Stop::new(), &mut MemoryListing::default())?;
//!
//!     results.extend(job.records());
//! }
//!
//! let summary = results.summary(&plan);
//! assert!(summary.is_complete);
//! assert_eq!(summary.count, 720);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Invariant: the sub-problems of a plan are disjoint, and hold every solution that is still wanted. A record is a
//! statement about one sub-problem that is true by itself, whatever other jobs knew. So a record that is lost or
//! repeated can reopen a sub-problem, but can never make a false proof.
//!
//! | module | job |
//! |---|---|
//! | `data` | sub-problems, plans and records |
//! | `problem` | what a model has to offer |
//! | `model` | that, for any [`Model`](cp_core::Model) |
//! | `cutter` | cuts sub-problems in two, after propagation |
//! | `split` | makes a plan |
//! | `job` | works through a part |
//! | `results` | what a heap of records proves |

mod cutter;
mod data;
mod job;
mod model;
mod problem;
mod results;
mod split;

pub use data::{Bounds, Effort, Finding, Goal, Part, Plan, Record, Solution, SubProblem};
pub use job::{Job, Listing, MemoryListing};
pub use model::ModelProblem;
pub use problem::{Attempt, CutOrder, Error, Problem, Space, Task, shape_of};
pub use results::{Results, Summary};
pub use split::Splitter;
