//! The model: a tour, the deadlines, and a ranking by cost and then by urgency.

use cp_search::ranking::lexicographic;
use cp_search::{Label, by_score};
use model_kit::Settings;
use tsp::{Report, SolveError, TourModel};

use crate::instance::{Instance, check};
use crate::on_time::OnTime;

/// Looks for the shortest tour that is on time.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Report, SolveError> {
    let mut tour = TourModel::new(&instance.roads, settings)?;
    let next = tour.successors().to_vec();
    tour.post(OnTime { next: next.clone(), deadlines: instance.deadlines.clone() })?;

    let urgency = by_score(|_, to| instance.deadlines[to as usize]).within(1);
    let label = Label::new(&next, lexicographic([tour.ranking(), urgency]));
    let report = tour.report(&tour.search(label)?.solve()?)?;

    match &report.tour {
        Some(tour) if check(instance, tour).is_none() => Err(SolveError::Inconsistent),
        _ => Ok(report),
    }
}
