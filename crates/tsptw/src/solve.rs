//! The way in to both presets.

use model_kit::{Preset, Settings};
use tsp::{Report, SolveError};

use crate::{Instance, auto, tree};

/// Looks for the tour of least travel time. The report's tour has passed [`check`](crate::check).
///
/// [`Preset::Auto`] combines local search, a relaxation and dynamic programming. A setting that shapes a tree, such
/// as `branching` or `strategy`, makes it search that tree instead, with dynamic programming as the default
/// sub-problem solver. [`Preset::Paper`] searches the tree alone: [`TourModel`](tsp::TourModel) says what its
/// settings do.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Report, SolveError> {
    // Only the tour model knows which way round an open path of symmetric roads runs.
    if settings.preset == Preset::Paper || instance.roads().hub().is_some() {
        tree::solve(instance, settings)
    } else {
        auto::solve(instance, settings, u64::MAX)
    }
}
