//! The constraint model: a tour, the time windows, and a ranking by cost and urgency together.

use cp_core::{Decision, ValueSet};
use cp_search::Label;
use cp_search::ranking::{by_current_score, lexicographic};
use model_kit::{Preset, Settings};
use tsp::{Report, SolveError, TourModel};

use crate::in_time::InTime;
use crate::network::Network;
use crate::{Instance, check};

/// Searches the model alone, as the paper's set-up does.
pub(crate) fn solve(instance: &Instance, settings: &Settings) -> Result<Report, SolveError> {
    let mut settings = settings.clone();
    // The ranking builds on the paper's, by reduced cost.
    settings.preset = Preset::Paper;
    let (tour, label) = match model(instance, &settings) {
        Ok(model) => model,
        Err(error) => return error.into_report(),
    };
    let report = tour.report(&tour.search(label)?.solve()?)?;
    match report.tour.as_deref().map(|tour| check(instance, tour)) {
        Some(Err(_)) => Err(SolveError::Inconsistent),
        _ => Ok(report),
    }
}

/// The model, and the labelling of its successors.
fn model<'a>(instance: &Instance, settings: &Settings) -> Result<(TourModel, Label<'a>), SolveError> {
    let mut tour = TourModel::new(instance.roads(), settings)?;
    let next = tour.successors().to_vec();
    let in_time = InTime::new(tour.model_mut(), instance, &next);
    let latest = in_time.latest;
    tour.post(in_time)?;
    for &(from, to) in instance.fixed_arcs() {
        tour.post(Decision::assign(next[from], to as i64))?;
    }

    // Among successors that cost about the same, the one that must be served soonest goes first. Deadlines
    // within an average leg of each other are tied too, and partitioning postpones the choice among those.
    let day = instance.windows()[0];
    let leg = (day.closes - day.opens) / next.len() as i64;
    let urgency = by_current_score(move |domains, _, to| domains.get(latest.at(to as usize))).within(leg);
    let label = Label::new(&next, lexicographic([tour.ranking(), urgency]));
    Ok((tour, label))
}

/// The same, for the tours that keep to the arcs of `network` and are no longer than `cutoff`.
pub(crate) fn model_within<'a>(
    instance: &Instance,
    settings: &Settings,
    network: &Network,
    cutoff: i64,
) -> Result<(TourModel, Label<'a>), SolveError> {
    let (mut tour, label) = model(instance, settings)?;
    for from in 0..network.cities() {
        let heads = (0..network.cities()).filter(|&to| network.has_arc(from, to));
        tour.post(Decision::keep(tour.successors()[from], heads.map(|to| to as i64).collect::<ValueSet>()))?;
    }
    tour.post(Decision::at_most(tour.cost(), cutoff - network.total_service))?;
    Ok((tour, label))
}
