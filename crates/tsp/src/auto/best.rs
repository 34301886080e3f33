//! The best tour and the best bound of a run, over all its phases.

use std::sync::Arc;
use std::time::Instant;

use cp_search::{Progress, Statistics, Status};
use model_kit::Settings;

use crate::found::Found;
use crate::{Instance, Report, SolveError};

/// The bound that says that there is no tour.
const NO_TOUR: i64 = i64::MAX;

/// The incumbent, the bounds and the statistics, to which every phase adds.
pub(super) struct Best<'a> {
    settings: &'a Settings,
    start: Instant,
    tour: Option<Found>,
    discrepancy: Option<u64>,
    /// The bound that integers alone have proved.
    proved: Option<i64>,
    /// The bound of local search, which may be shown but closes no gap.
    estimate: Option<i64>,
    statistics: Statistics,
}

impl<'a> Best<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            start: Instant::now(),
            tour: None,
            discrepancy: None,
            proved: None,
            estimate: None,
            statistics: Statistics::default(),
        }
    }

    pub(super) fn tour(&self) -> Option<&Found> {
        self.tour.as_ref()
    }

    /// The bound to show. The estimate is held below the best tour, so only a proof can meet that.
    pub(super) fn bound(&self) -> Option<i64> {
        let below_tour = self.estimate.map(|estimate| estimate.min(self.limit()));
        self.proved.max(below_tour)
    }

    pub(super) fn fails(&self) -> u64 {
        self.statistics.fails
    }

    fn cost(&self) -> Option<i64> {
        self.tour().map(|tour| tour.cost)
    }

    /// The most that a tour may cost to be of use.
    pub(super) fn limit(&self) -> i64 {
        self.cost().map_or(cp_core::MAX_VALUE, |cost| cost - 1)
    }

    /// A tour that costs no more than this ends the run.
    pub(super) fn target(&self) -> i64 {
        self.proved.max(self.settings.target).unwrap_or(i64::MIN)
    }

    /// Whether the target or the proved bound is met, there is no tour, or a limit is reached.
    pub(super) fn is_over(&self) -> bool {
        let is_spent = self.settings.fail_limit.is_some_and(|limit| self.statistics.fails >= limit.max(1));
        let is_met = self.proved == Some(NO_TOUR) || self.cost().is_some_and(|cost| cost <= self.target());
        is_met || is_spent || self.settings.stop.is_due()
    }

    /// Takes what local search has found, if it is better.
    pub(super) fn record_local_search(&mut self, tour: Option<&Found>, bound: Option<i64>) {
        if let Some(tour) = tour.filter(|tour| tour.cost <= self.limit()) {
            self.tour = Some(tour.clone());
            self.discrepancy = None;
            self.statistics.solutions += 1;
        }
        // Local search lets its bound meet its tour only with a proof.
        if tour.is_some_and(|tour| Some(tour.cost) == bound) {
            self.proved = self.proved.max(bound);
        }
        self.estimate = self.estimate.max(bound);
        self.report_progress();
    }

    fn report_progress(&mut self) {
        self.statistics.elapsed = self.start.elapsed();
        if let Some(report) = &self.settings.progress {
            report(&self.progress());
        }
    }

    /// Takes a bound on the tours within [`limit`](Self::limit). `None` says that there are none.
    pub(super) fn bound_cheaper_tours(&mut self, bound: Option<i64>) {
        self.statistics.nodes = self.statistics.nodes.max(1);
        // Every other tour costs at least as much as the best one, so the lesser of the two bounds them all.
        let on_all_tours = bound.unwrap_or(NO_TOUR).min(self.cost().unwrap_or(NO_TOUR));
        self.proved = self.proved.max(Some(on_all_tours));
        self.report_progress();
    }

    /// Takes the result of a search for tours within [`limit`](Self::limit).
    pub(super) fn record_search(&mut self, report: Report) {
        self.statistics += &report.statistics;
        if let Some((order, cost)) = report.tour.zip(report.cost) {
            self.tour = Some(Found { order, cost });
            self.discrepancy = report.discrepancy;
        }
        if report.status == Status::Infeasible || report.bound.is_some() {
            self.bound_cheaper_tours(report.bound);
        }
    }

    fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        progress.objective = self.cost();
        progress.bound = self.bound().filter(|&bound| bound != NO_TOUR);
        progress.statistics = self.statistics.clone();
        progress
    }

    /// The settings of a search that goes on from here: it has the fails that are left, its progress
    /// includes what came before, and its stop can be cancelled alone.
    pub(super) fn settings_for_search(&self) -> Settings {
        let mut settings = self.settings.clone();
        settings.stop = settings.stop.child();
        settings.seed = settings.seed.wrapping_add(self.statistics.fails);
        settings.fail_limit = settings.fail_limit.map(|limit| limit.saturating_sub(self.statistics.fails));
        if let Some(report) = settings.progress.take() {
            let before = self.progress();
            settings.progress = Some(Arc::new(move |search: &Progress| {
                let mut all = before.clone();
                all.objective = search.objective.or(before.objective);
                // The search's bound holds only for cheaper tours, so the best tour caps it.
                let capped = search.bound.map(|bound| bound.min(all.objective.unwrap_or(bound)));
                all.bound = capped.max(before.bound);
                all.statistics += &search.statistics;
                report(&all);
            }));
        }
        settings
    }

    /// The final report. [`Report::checked`] makes it optimal if the bound meets the tour.
    pub(super) fn report(mut self, instance: &Instance) -> Result<Report, SolveError> {
        let status = match (&self.tour, self.proved) {
            (_, Some(NO_TOUR)) => Status::Infeasible,
            (Some(_), _) => Status::Feasible,
            (None, _) => Status::Unknown,
        };
        self.statistics.elapsed = self.start.elapsed();
        let bound = self.bound();
        let tour = self.tour.map(|tour| tour.order);
        let mut report = Report::checked(instance, status, tour, bound, self.statistics)?;
        report.discrepancy = self.discrepancy;
        Ok(report)
    }
}
