//! From the settings to a search.
//!
//! The paper's preset partitions the holes, smallest domain first, under LDS. The automatic one takes
//! no branch of its own unless it is told how to: the whole square is then its one sub-problem.

use cp_search::order::DomOverWdeg;
use cp_search::subproblem::{Chain, DepthFirst};
use cp_search::{Label, Lds, Restarts, Search};
use model_kit::{Branching, Preset, SubSolverKind};

use super::auto::Auto;
use super::{LocalSearch, SolveError, SquareModel};

/// The steps per hole of a local search that has the whole square, and so no second chance.
const ONLY_CHANCE_STEPS: u64 = 100_000;

/// The decay of the constraint weights by which the automatic preset orders the holes.
const WEIGHT_DECAY: f64 = 0.99;

/// The unit of the Luby sequence of restarts, for a search with no branches of its own.
const RESTART_UNIT: u64 = 100;

impl SquareModel {
    /// The search that the settings describe, ready for an objective or an observer.
    pub fn search<'a>(&self) -> Result<Search<'a>, SolveError> {
        let settings = &self.settings;
        let mut search = Search::new(self.model.clone());
        let mut label = Label::new(self.holes(), self.ranking()).random_ties(settings.random_ties);
        let is_paper = settings.preset == Preset::Paper;
        if is_paper {
            search = search.strategy(Lds::default());
        } else {
            label = label.order(DomOverWdeg::default().decay(WEIGHT_DECAY).random_ties(true));
        }
        let wants_branches = is_paper || settings.strategy.is_some() || settings.tolerance.is_some();
        let branching = settings.branching.or(wants_branches.then_some(Branching::Partition));
        search = match branching {
            Some(branching) => branching.apply(search, label.clone()),
            None => search.restarts(Restarts::luby(RESTART_UNIT)),
        };

        search = match settings.sub_solver {
            None if !is_paper => {
                // With branches, the threads have sub-problems of their own.
                let auto = Auto::new(self, if branching.is_some() { 1 } else { settings.threads });
                search.sub_solver(Chain::new(auto, DepthFirst::with(label)))
            }
            None | Some(SubSolverKind::Dfs) if branching.is_some() => search,
            None | Some(SubSolverKind::Dfs) => search.sub_solver(DepthFirst::with(label)),
            // Local search does not see boxes, so it completes a Sudoku only by luck.
            Some(SubSolverKind::Local) if self.givens().boxes().is_some() => {
                search.sub_solver(Chain::new(LocalSearch::new(self), DepthFirst::with(label)))
            }
            Some(SubSolverKind::Local) if branching.is_some() => search.sub_solver(LocalSearch::new(self)),
            Some(SubSolverKind::Local) => {
                search.sub_solver(LocalSearch::new(self).steps_per_hole(ONLY_CHANCE_STEPS))
            }
            #[cfg(feature = "mip")]
            Some(SubSolverKind::Mip) => {
                let mip = cp_mip::Mip::new(super::formulation::Assignment::new(self));
                search.sub_solver(Chain::new(mip, DepthFirst::with(label)))
            }
            Some(other) => return Err(SolveError::Unavailable(other)),
        };
        Ok(settings.apply(search))
    }
}
