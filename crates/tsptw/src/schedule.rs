//! The times of a tour that leaves when the depot opens, and never waits longer than it must.

use crate::{Instance, TourError, check};

/// One call of a tour. Times are in the units of the instance's windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visit {
    /// The city.
    pub city: usize,
    /// When the tour gets there.
    pub arrival: i64,
    /// How long it then waits for the window to open.
    pub wait: i64,
    /// When it leaves, after the wait and the service.
    pub departure: i64,
}

/// A visit for each city of `tour`, and a last one for the return to the depot, if `tour` passes [`check`].
pub fn schedule(instance: &Instance, tour: &[usize]) -> Result<Vec<Visit>, TourError> {
    check(instance, tour)?;
    let mut visits = Vec::with_capacity(tour.len() + 1);
    let mut arrival = instance.windows()[0].opens;
    for (&city, &next) in tour.iter().zip(tour[1..].iter().chain(&[0])) {
        let wait = (instance.windows()[city].opens - arrival).max(0);
        let departure = arrival + wait + instance.service_times()[city];
        visits.push(Visit { city, arrival, wait, departure });
        // Only the tour of a single city has a leg without a road.
        arrival = departure + instance.roads().cost(city, next).unwrap_or(0);
    }
    visits.push(Visit { city: 0, arrival, wait: 0, departure: arrival });
    Ok(visits)
}
