//! The travelling salesman problem as a Postpone model.
//!
//! [`read`] a file or build an [`Instance`], then [`solve`] it. Every tour in a [`Report`] has passed
//! [`check`]. To add constraints of your own, or to search in your own way, start from a [`TourModel`].
//! The feature `mip` adds the MIP sub-problem solver, `maps` adds GPX, KML, GeoJSON and OSRM's tables, and
//! `workbooks` adds `.xlsx` and `.ods`.
//!
//! ```
//! use tsp::{Settings, Source, Status, Stop};
//!
//! let text = "name,x,y\nMill,0,0\nQuay,4,3\nPier,4,0\nFarm,0,3";
//! let stop = Stop::new();
//! let instance = tsp::read(&Source::decode("stops.csv", text, &stop)?, &stop)?;
//!
//! let report = tsp::solve(&instance, &Settings::default())?;
//! assert_eq!(report.status, Status::Optimal);
//! assert_eq!(instance.length(report.cost.unwrap()).to_f64(), 14.0);
//! assert_eq!(instance.name(report.tour.unwrap()[2]), Some("Quay"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An [`Instance`] comes from a file ([`read`]), from coordinates or a matrix, or from [`generate`]. [`solve`] returns a
//! tour that [`check`] has passed, with a bound. For side constraints, start from [`TourModel`].
//!
//! ```
//! use cp_core::Stop;
//! use model_kit::{Settings, Source};
//!
//! let stops = "name,x,y\nMill,0,0\nPier,4,3\nQuay,4,0\nInn,0,3\n";
//! let stop = Stop::new();
//! let instance = tsp::read(&Source::decode("stops.csv", stops, &stop)?, &stop)?;
//!
//! let report = tsp::solve(&instance, &Settings::default())?;
//! assert_eq!(report.status.to_string(), "optimal");
//! assert_eq!(report.cost.map(|cost| instance.length(cost).to_f64()), Some(14.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod auto;
mod bound;
mod check;
mod effort;
mod formats;
mod found;
mod generate;
mod graph;
mod instance;
mod large;
mod local;
mod model;

pub use check::{TourError, check};
pub use formats::{
    Layout, ReadOptions, Reading, Summary, meaning, read, read_tour, read_with, write_tour, write_tour_csv,
    write_tsplib,
};
#[cfg(feature = "maps")]
pub use formats::{write_tour_geojson, write_tour_gpx};
pub use generate::{generate, generate_asymmetric};
pub use instance::{Column, Instance, InstanceError, Length, MAX_CITIES, MAX_MATRIX_CITIES, Metric};
pub use local::LocalSearch;
pub use model::{MAX_MODEL_CITIES, Report, SolveError, TourModel, solve};

#[doc(no_inline)]
pub use {cp_core::Stop, cp_search::Status, model_kit::Settings, model_kit::Source};
