//! What a solver reports. Every report is made here, which is where its tour is checked.

use cp_core::ModelError;
use cp_search::{SearchError, Statistics, Status};

use crate::{Instance, MAX_MODEL_CITIES, TourError, check};

/// The result of a run. Costs are the instance's integers: [`Instance::length`] gives the user's units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What was found, and what was proved.
    pub status: Status,
    /// The best tour, from city 0. That of an open path includes the hub: see [`Instance::route`].
    pub tour: Option<Vec<usize>>,
    /// The cost of that tour.
    pub cost: Option<i64>,
    /// No tour costs less.
    pub bound: Option<i64>,
    /// The discrepancy of the leaf or the sub-problem that held the tour, if a search tree did.
    pub discrepancy: Option<u64>,
    /// The work done.
    pub statistics: Statistics,
}

impl Report {
    /// Checks `tour` and takes its cost from the check. A bound that meets the cost is a proof.
    ///
    /// This is how a model that is built on tours reports what a solver of its own has found.
    pub fn checked(
        instance: &Instance,
        status: Status,
        mut tour: Option<Vec<usize>>,
        bound: Option<i64>,
        statistics: Statistics,
    ) -> Result<Self, SolveError> {
        let cost = tour.as_deref().map(|tour| check(instance, tour)).transpose()?;
        if let Some(tour) = &mut tour {
            let start = tour.iter().position(|&city| city == 0).unwrap_or(0);
            tour.rotate_left(start);
        }
        // A status must agree with whether there is a tour, and no bound may pass a tour that exists.
        let (status, bound) = match (status, cost) {
            (Status::Infeasible, None) => (status, None),
            (Status::Unknown, None) => (status, bound),
            (Status::Infeasible, Some(_)) | (_, None) => return Err(SolveError::Inconsistent),
            (_, Some(_)) if bound > cost => return Err(SolveError::Inconsistent),
            _ if status == Status::Optimal || bound == cost => (Status::Optimal, cost),
            _ => (Status::Feasible, bound),
        };
        Ok(Self { status, tour, cost, bound, discrepancy: None, statistics })
    }
}

/// Why there is no report. An instance without a tour is not an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The instance has this many cities, which is more than [`MAX_MODEL_CITIES`].
    #[error(
        "the paper's model keeps a table of all pairs of cities, and takes at most {MAX_MODEL_CITIES} \
         cities, not {0}; the `auto` preset takes more"
    )]
    TooLarge(usize),
    /// The settings' stop was due before a [`TourModel`](crate::TourModel) was built.
    /// [`solve`](crate::solve) reports that as [`Status::Unknown`].
    #[error("stopped while building the model")]
    Stopped,
    /// A variable or a constraint was refused.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The settings make no sense, or a propagator is faulty.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// A solver is faulty: its tour failed the independent check.
    #[error("faulty solver: {0}")]
    Rejected(#[from] TourError),
    /// A solver is faulty: its status or its bound contradicts its tour.
    #[error("faulty solver: its status or its bound contradicts its tour")]
    Inconsistent,
}

impl SolveError {
    /// Turns [`Stopped`](Self::Stopped) into a report that knows nothing, and passes other errors on.
    pub fn into_report(self) -> Result<Report, Self> {
        let (status, statistics) = (Status::Unknown, Statistics::default());
        match self {
            Self::Stopped => {
                Ok(Report { status, tour: None, cost: None, bound: None, discrepancy: None, statistics })
            }
            other => Err(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_is_refused_unless_it_agrees_with_its_tour() {
        let instance = Instance::from_matrix(3, |_, _| Some(2)).unwrap();
        let report = |status, tour: &[usize], bound| {
            let tour = Some(tour.to_vec()).filter(|tour| !tour.is_empty());
            Report::checked(&instance, status, tour, Some(bound), Statistics::default())
                .map(|report| (report.status, report.tour))
        };
        assert_eq!(report(Status::Feasible, &[1, 2, 0], 6), Ok((Status::Optimal, Some(vec![0, 1, 2]))));
        assert_eq!(report(Status::Feasible, &[0, 2, 1], 5), Ok((Status::Feasible, Some(vec![0, 2, 1]))));
        assert!(matches!(report(Status::Feasible, &[0, 1, 1], 5), Err(SolveError::Rejected(_))));
        assert_eq!(report(Status::Feasible, &[0, 1, 2], 7), Err(SolveError::Inconsistent));
        assert_eq!(report(Status::Infeasible, &[0, 1, 2], 0), Err(SolveError::Inconsistent));
        assert_eq!(report(Status::Optimal, &[], 0), Err(SolveError::Inconsistent));
    }
}
