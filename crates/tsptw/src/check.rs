//! The independent check of a tour. It shares nothing with the model but the instance, and takes linear time.

use crate::Instance;

/// Why a sequence of cities is no solution.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TourError {
    /// It is not a tour of the roads.
    #[error(transparent)]
    NoTour(#[from] tsp::TourError),
    /// It does not start at city 0.
    #[error("the tour does not start at the depot")]
    WrongStart,
    /// It reaches this city after its window has closed.
    #[error("the tour is late at city {0}")]
    Late(usize),
    /// It does not go straight from the first city to the second, as a fixed road or an end of a path demands.
    #[error("the tour does not go straight from city {0} to city {1}")]
    MissingArc(usize, usize),
}

/// The travel time of `tour`, if it is a tour from the depot that is nowhere late.
pub fn check(instance: &Instance, tour: &[usize]) -> Result<i64, TourError> {
    let cost = tsp::check(instance.roads(), tour)?;
    if tour[0] != 0 {
        return Err(TourError::WrongStart);
    }
    let mut now = instance.windows()[0].opens;
    for (&from, &to) in tour.iter().zip(tour[1..].iter().chain(&[0])) {
        let window = instance.windows()[to];
        if let Some(&(_, due)) = instance.fixed_arcs().iter().find(|arc| arc.0 == from && arc.1 != to) {
            return Err(TourError::MissingArc(from, due));
        }
        now += instance.service_times()[from];
        // Only the tour of a single city has a leg without a road.
        now = window.opens.max(now + instance.roads().cost(from, to).unwrap_or(0));
        if now > window.closes {
            return Err(TourError::Late(to));
        }
    }
    Ok(cost)
}
