//! Sorts instances by how much exact work they can bear.

use cp_core::Stop;

use crate::Instance;

/// The most roads that may all become variables. They take some hundred megabytes.
const MOST_ROADS: usize = 1_200_000;
/// The most nodes of each size. A city is two nodes if direction matters.
const LARGE: usize = 4000;
const VERY_LARGE: usize = 20_000;
/// Cutting planes on more nodes take many minutes, so only a time limit asks for them.
const VERY_LARGE_WITHOUT_DEADLINE: usize = 5000;

/// How the time is shared between local search and exact work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Size {
    /// The search goes on until it has a proof.
    Small,
    /// There is a search only once few roads are left, and without a time limit it is a short one.
    Large,
    /// The same, after local search has had half the time.
    VeryLarge,
    /// Local search and the Held-Karp bound only.
    Huge,
}

impl Size {
    pub(super) fn of(instance: &Instance, stop: &Stop) -> Self {
        let nodes = instance.len() * if instance.is_symmetric() { 1 } else { 2 };
        let very_large = if stop.time_left().is_some() { VERY_LARGE } else { VERY_LARGE_WITHOUT_DEADLINE };
        if !has_too_many_roads(instance, stop) {
            Self::Small
        } else if nodes <= LARGE {
            Self::Large
        } else if nodes <= very_large {
            Self::VeryLarge
        } else {
            Self::Huge
        }
    }
}

/// Whether there are more than [`MOST_ROADS`], with the two ways of a symmetric road counted as one.
fn has_too_many_roads(instance: &Instance, stop: &Stop) -> bool {
    let cities = instance.len();
    let ways = if instance.is_symmetric() { 2 } else { 1 };
    if cities.saturating_mul(cities - 1) / ways <= MOST_ROADS {
        return false;
    }
    // A matrix may be nearly empty, and then it is the exact search that finds a tour at all.
    let rows = (0..cities).take_while(|_| !stop.is_due());
    let mut roads = rows.flat_map(|from| (0..cities).filter_map(move |to| instance.cost(from, to)));
    instance.geometry().is_some() || roads.nth(ways * MOST_ROADS).is_some()
}
