//! The travelling salesman problem with time windows, as a Postpone model.
//!
//! [`read`] a file or build an [`Instance`], then [`solve`] it. Every tour in a report has passed [`check`].
//! [`schedule`] gives its times and, where there is no tour, [`clashing_windows`] says why. A [`Day`] reads
//! tables of stops with names and clock times.
//!
//! ```
//! use cp_search::Status;
//! use model_kit::Settings;
//!
//! let instance = tsptw::generate(12, 3, 1)?;
//! let report = tsptw::solve(&instance, &Settings::default())?;
//! assert_eq!(report.status, Status::Optimal);
//! assert_eq!(tsptw::check(&instance, &report.tour.unwrap()).ok(), report.cost);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod auto;
mod check;
mod clash;
mod day;
mod dynamic;
mod generate;
mod in_time;
mod incumbent;
mod instance;
mod local;
mod meter;
mod network;
mod read;
mod relaxation;
mod schedule;
mod solve;
mod sub_solver;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tree;

pub use check::{TourError, check};
pub use clash::clashing_windows;
pub use day::{Day, DayOptions, Plan};
pub use generate::generate;
pub use instance::{Instance, InstanceError, Window};
pub use read::read;
pub use schedule::{Visit, schedule};
pub use solve::solve;
