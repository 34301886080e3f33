//! The `auto` preset: four methods take turns, and each round doubles their budgets.
//!
//! 1. [Local search](crate::local) finds tours. With several threads it runs on all but the first.
//! 2. The [relaxation](crate::relaxation) raises the bound, and removes the arcs that no better tour uses.
//! 3. [Dynamic programming](crate::dynamic) runs from both ends, as wide as its budget allows. A narrow run finds
//!    tours, and one that drops no state is a proof.
//! 4. Where windows say little about the order, the [tree search](crate::tree) of a plain tour takes part for as long
//!    as it has the best bound. It also runs once dynamic programming can grow no wider, so that the whole is complete.
//!
//! Budgets count [steps](crate::meter), so one thread and one seed always give the same result.

use std::thread;

use cp_search::{Statistics, Status};
use model_kit::{Preset, Settings};
use tsp::{Report, SolveError};

use crate::incumbent::Incumbent;
use crate::local::{Legs, LocalSearch};
use crate::meter::Meter;
use crate::network::{DEPOT, Network};
use crate::relaxation::{CompletionBounds, Relaxation};
use crate::sub_solver::DynamicProgramming;
use crate::{Instance, check, dynamic, tree};

/// The first round's budget, for each pair of cities.
const FIRST_STEPS_PER_PAIR: u64 = 200;

/// The budgets of the other methods, as multiples of that of one run of dynamic programming.
const LOCAL_SEARCH_SHARE: u64 = 2;
const RELAXATION_SHARE: u64 = 4;
const TREE_SHARE: u64 = 4;

/// Windows are loose if they settle the order of less than this share of the pairs of customers.
const LOOSE_BELOW: f64 = 0.2;

/// What a fail of the tree search counts for, for each pair of cities.
const STEPS_PER_FAIL_AND_PAIR: u64 = 50;

/// Solves `instance`, but starts no round after `max_steps`.
pub(crate) fn solve(instance: &Instance, settings: &Settings, max_steps: u64) -> Result<Report, SolveError> {
    settings.validate()?;
    let cities = instance.roads().len();
    if cities > tsp::MAX_MODEL_CITIES {
        return Err(SolveError::TooLarge(cities));
    } else if cities == 1 {
        let tour = check(instance, &[DEPOT]).ok().map(|_| vec![DEPOT]);
        let status = if tour.is_some() { Status::Optimal } else { Status::Infeasible };
        return Report::checked(instance.roads(), status, tour, None, Statistics::default());
    }
    let network = Network::new(instance);
    let legs = Legs::new(&network);
    let incumbent = Incumbent::new(instance, &network, settings);
    let mut run = Run {
        instance,
        settings,
        incumbent: &incumbent,
        network,
        local: LocalSearch::new(&legs, settings.seed),
        meter: Meter::new(incumbent.stop()),
        steps: FIRST_STEPS_PER_PAIR * cities.pow(2) as u64,
        steps_per_width: FIRST_STEPS_PER_PAIR * cities as u64,
    };
    let ended = if shapes_a_tree(settings) {
        run.search_as_told()
    } else {
        thread::scope(|scope| {
            for thread in 1..settings.threads as u64 {
                let mut local = LocalSearch::new(&legs, settings.seed.wrapping_add(thread));
                let incumbent = &incumbent;
                scope.spawn(move || local.run(u64::MAX, incumbent, &mut Meter::new(incumbent.stop())));
            }
            let ended = run.take_turns(max_steps);
            // The other threads have no budget, so only the stop ends them.
            incumbent.stop().cancel();
            ended
        })
    };
    match ended {
        Ok(()) | Err(SolveError::Stopped) => incumbent.report(),
        Err(fault) => Err(fault),
    }
}

/// Whether the settings ask for something that only a search tree has.
fn shapes_a_tree(settings: &Settings) -> bool {
    settings.branching.is_some()
        || settings.strategy.is_some()
        || settings.sub_solver.is_some()
        || settings.tolerance.is_some()
        || settings.restarts.is_some()
        || settings.max_discrepancy.is_some()
}

/// The first thread's work. A proof cancels the incumbent's stop, so it too ends in [`SolveError::Stopped`].
struct Run<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    incumbent: &'a Incumbent<'a>,
    network: Network,
    local: LocalSearch<'a>,
    meter: Meter,
    /// This round's budget.
    steps: u64,
    /// What one more state in each layer cost the last run of dynamic programming.
    steps_per_width: u64,
}

impl Run<'_> {
    /// Runs rounds until the stop is due or `max_steps` are spent.
    fn take_turns(&mut self, max_steps: u64) -> Result<(), SolveError> {
        self.incumbent.raise_bound(CompletionBounds::of_shortest_arcs(&self.network).at_start());
        self.local.run(self.steps, self.incumbent, &mut self.meter)?;
        // Tightening is cubic, so on a large instance local search goes on until it has had as much time.
        while self.meter.steps() < self.network.cities().pow(3) as u64 / 4 {
            self.local.run(self.steps, self.incumbent, &mut self.meter)?;
        }
        self.tighten()?;
        // Whether the tree search gets a turn in the next round.
        let mut tree_leads = self.network.ordered_share() < LOOSE_BELOW;
        // With tight windows this is the proof already.
        self.run_dynamic_programming(None)?;

        let mut relaxation = Relaxation::new(&self.network, &mut self.meter)?;
        while self.meter.steps() < max_steps {
            let mut bounds = None;
            if let Some(relaxation) = &mut relaxation {
                relaxation.ascend(RELAXATION_SHARE * self.steps, self.incumbent, &mut self.meter)?;
                // The arcs that this removes lengthen shortest paths, so tightening can find more afterwards.
                bounds = relaxation.reduce(&mut self.network, self.incumbent.cutoff(), &mut self.meter)?;
                self.tighten()?;
            }
            let can_widen = self.run_dynamic_programming(bounds)?;
            if self.settings.threads == 1 {
                self.local.run(LOCAL_SEARCH_SHARE * self.steps, self.incumbent, &mut self.meter)?;
            }
            if tree_leads || !can_widen {
                tree_leads = self.branch_on_roads()?;
            }
            self.steps *= 2;
        }
        Ok(())
    }

    /// Tightens the network, and ends the run if that shows that no tour is left within the cutoff.
    fn tighten(&mut self) -> Result<(), SolveError> {
        if self.network.tighten(&mut self.meter)? {
            return Ok(());
        }
        self.incumbent.close();
        Err(SolveError::Stopped)
    }

    /// Runs from the start and from the end, since either can have far fewer states. Returns whether a larger
    /// budget would make the beam wider.
    fn run_dynamic_programming(&mut self, bounds: Option<[CompletionBounds; 2]>) -> Result<bool, SolveError> {
        let networks = [&self.network, &self.network.reversed()];
        let bounds = bounds.unwrap_or_else(|| networks.map(CompletionBounds::of_shortest_arcs));
        let max_width = dynamic::max_width(self.network.cities());
        let width = (self.steps / self.steps_per_width).clamp(1, max_width as u64) as usize;
        let steps_before = self.meter.steps();
        for (is_reversed, network, bounds) in
            [(false, networks[0], &bounds[0]), (true, networks[1], &bounds[1])]
        {
            let outcome = dynamic::solve(network, bounds, self.incumbent.cutoff(), width, &mut self.meter)?;
            if let Some(mut tour) = outcome.tour {
                if is_reversed {
                    tour[1..].reverse();
                }
                // Dynamic programming is exact, so a tour that fails the check is a fault of the solver.
                if !self.incumbent.offer(&tour) {
                    return Err(SolveError::Inconsistent);
                }
            }
            let mut work = Statistics::default();
            work.nodes = outcome.states;
            work.fails = outcome.dead_ends;
            self.incumbent.count(&work);
            tracing::debug!(width, is_reversed, states = outcome.states, "dynamic programming");
            // The best tour that the beam kept has been offered, so any better one begins with a dropped state.
            match outcome.dropped_bound {
                Some(bound) => self.incumbent.raise_bound(bound),
                None => self.incumbent.close(),
            }
        }
        let steps_per_run = (self.meter.steps() - steps_before) / 2;
        self.steps_per_width = (steps_per_run / width as u64).max(1);
        Ok(width < max_width)
    }

    /// Gives the search of a plain tour, with the windows as a side constraint, this round's budget. Returns
    /// whether its bound is the best of all.
    fn branch_on_roads(&mut self) -> Result<bool, SolveError> {
        let steps = TREE_SHARE * self.steps;
        let fails = steps / (STEPS_PER_FAIL_AND_PAIR * self.network.cities().pow(2) as u64);
        let mut settings = self.settings_for_tree();
        settings.threads = 1;
        settings.fail_limit = Some(settings.fail_limit.map_or(fails, |left| left.min(fails)));
        let (model, _) =
            tree::model_within(self.instance, &settings, &self.network, self.incumbent.cutoff())?;
        let report = model.solve()?;
        self.incumbent.learn_from(&report)?;
        // The tree search counts no steps of its own, so it is charged its whole budget.
        self.meter.spend(steps as usize)?;
        // The report's bound is a cost, and the incumbent's is a length.
        Ok(report.bound >= Some(self.incumbent.bound() - self.network.total_service))
    }

    /// Searches the tree that the settings describe, below a first tour and on tightened windows. Unless they name
    /// another, its sub-problem solver is dynamic programming.
    fn search_as_told(&mut self) -> Result<(), SolveError> {
        self.local.run(self.steps, self.incumbent, &mut self.meter)?;
        self.tighten()?;
        let mut settings = self.settings_for_tree();
        settings.preset = Preset::Paper;
        let (model, label) =
            tree::model_within(self.instance, &settings, &self.network, self.incumbent.cutoff())?;
        let mut search = model.search(label)?;
        if settings.sub_solver.is_none() {
            search = search.sub_solver(DynamicProgramming::new(&self.network, model.successors()));
        }
        self.incumbent.learn_from(&model.report(&search.solve()?)?)
    }

    /// The user's settings, for a search that wants only tours within the cutoff.
    fn settings_for_tree(&self) -> Settings {
        let mut settings = self.settings.clone();
        settings.stop = self.incumbent.stop().clone();
        settings.fail_limit = self.incumbent.fails_left();
        settings.progress = self.incumbent.progress_of_inner_search();
        settings
    }
}
