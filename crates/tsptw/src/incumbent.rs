//! The best tour and the best bound of a run, which all its methods and threads share.
//!
//! Invariant: the tour has passed [`check`], and no tour is shorter than both it and the bound. Methods look only
//! for tours within the [cutoff](Incumbent::cutoff), so their bounds say nothing about the others. The stop is
//! cancelled as soon as there is nothing left to look for.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use cp_core::Stop;
use cp_search::{Progress, Statistics, Status};
use model_kit::{ProgressFn, Settings};
use tsp::{Report, SolveError};

use crate::network::Network;
use crate::{Instance, check};

/// Works in [lengths](crate::network), and reports costs.
pub(crate) struct Incumbent<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    total_service: i64,
    started: Instant,
    stop: Stop,
    best: Mutex<Best>,
}

/// What the lock guards.
struct Best {
    tour: Option<Vec<usize>>,
    /// One less than the length of the tour or, before there is one, the greatest length of any.
    cutoff: i64,
    /// At most one more than the cutoff.
    bound: i64,
    /// That of the tour, if a search tree held it.
    discrepancy: Option<u64>,
    statistics: Statistics,
}

impl<'a> Incumbent<'a> {
    pub(crate) fn new(instance: &'a Instance, network: &Network, settings: &'a Settings) -> Self {
        let cutoff = network.greatest_length();
        // Travel times are not negative, so no tour is shorter than its service.
        let bound = network.total_service.min(cutoff + 1);
        Self {
            instance,
            settings,
            total_service: network.total_service,
            started: Instant::now(),
            stop: settings.stop.child(),
            best: Mutex::new(Best {
                tour: None,
                cutoff,
                bound,
                discrepancy: None,
                statistics: Statistics::default(),
            }),
        }
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Due when the run is over, for whatever reason.
    pub(crate) fn stop(&self) -> &Stop {
        &self.stop
    }

    pub(crate) fn tour(&self) -> Option<Vec<usize>> {
        self.best().tour.clone()
    }

    /// The greatest length that is still wanted.
    pub(crate) fn cutoff(&self) -> i64 {
        self.best().cutoff
    }

    /// No tour is shorter.
    pub(crate) fn bound(&self) -> i64 {
        self.best().bound
    }

    /// How many more fails the settings allow.
    pub(crate) fn fails_left(&self) -> Option<u64> {
        Some(self.settings.fail_limit?.saturating_sub(self.best().statistics.fails))
    }

    /// Keeps `tour` if it is the best so far. Returns whether it is a solution at all.
    pub(crate) fn offer(&self, tour: &[usize]) -> bool {
        let Ok(cost) = check(self.instance, tour) else { return false };
        let length = cost + self.total_service;
        let mut best = self.best();
        if length <= best.cutoff {
            best.tour = Some(tour.to_vec());
            best.cutoff = length - 1;
            best.discrepancy = None;
            best.statistics.solutions += 1;
            if self.settings.target.is_some_and(|target| cost <= target) {
                self.stop.cancel();
            }
            self.publish(&best);
        }
        true
    }

    /// Records that no tour within the cutoff is shorter than `length`.
    pub(crate) fn raise_bound(&self, length: i64) {
        let mut best = self.best();
        // The claim says nothing of tours beyond the cutoff, and the incumbent is one of those.
        best.bound = best.bound.max(length.min(best.cutoff + 1));
        self.publish(&best);
    }

    /// Records that there is no tour within the cutoff.
    pub(crate) fn close(&self) {
        self.raise_bound(i64::MAX);
    }

    /// Adds a method's work to the statistics, and to the count against the fail limit.
    pub(crate) fn count(&self, work: &Statistics) {
        let mut best = self.best();
        best.statistics += work;
        if self.settings.fail_limit.is_some_and(|limit| best.statistics.fails >= limit) {
            self.stop.cancel();
        }
    }

    /// Takes in the report of a search for tours within the cutoff.
    pub(crate) fn learn_from(&self, report: &Report) -> Result<(), SolveError> {
        if let Some(tour) = &report.tour {
            if !self.offer(tour) {
                return Err(SolveError::Inconsistent);
            }
            let mut best = self.best();
            // The tour may not have been kept, and then its discrepancy is not the incumbent's.
            if best.tour == report.tour {
                best.discrepancy = report.discrepancy;
            }
        }
        self.count(&report.statistics);
        if report.status == Status::Infeasible {
            self.close();
        } else if let Some(bound) = report.bound {
            self.raise_bound(bound.saturating_add(self.total_service));
        }
        Ok(())
    }

    /// A callback for such a search, which reports its progress as that of the whole run.
    pub(crate) fn progress_of_inner_search(&self) -> Option<ProgressFn> {
        let report = self.settings.progress.clone()?;
        let outer = self.progress(&self.best());
        Some(Arc::new(move |inner: &Progress| {
            let mut progress = outer.clone();
            progress.objective = inner.objective.or(outer.objective);
            // The inner bound holds only for tours within the cutoff, so it is capped at the best cost.
            let inner_bound =
                inner.bound.map(|bound| progress.objective.map_or(bound, |cost| bound.min(cost)));
            progress.bound = outer.bound.max(inner_bound);
            progress.statistics += &inner.statistics;
            report(&progress);
        }))
    }

    /// The state of the run, in costs.
    fn progress(&self, best: &Best) -> Progress {
        let mut progress = Progress::default();
        progress.objective = best.tour.as_ref().map(|_| best.cutoff + 1 - self.total_service);
        progress.bound = Some(best.bound - self.total_service);
        progress.statistics = best.statistics.clone();
        progress.statistics.elapsed = self.started.elapsed();
        progress
    }

    /// Ends the run if the gap has closed, and reports progress.
    fn publish(&self, best: &Best) {
        if best.bound > best.cutoff {
            self.stop.cancel();
        }
        if let Some(report) = &self.settings.progress {
            report(&self.progress(best));
        }
    }

    pub(crate) fn report(&self) -> Result<Report, SolveError> {
        let best = self.best();
        // A bound that meets the cost makes a feasible report optimal.
        let status = match &best.tour {
            Some(_) => Status::Feasible,
            None if best.bound > best.cutoff => Status::Infeasible,
            None => Status::Unknown,
        };
        let Progress { bound, statistics, .. } = self.progress(&best);
        let mut report =
            Report::checked(self.instance.roads(), status, best.tour.clone(), bound, statistics)?;
        report.discrepancy = best.discrepancy;
        Ok(report)
    }
}
