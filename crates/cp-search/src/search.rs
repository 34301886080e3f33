//! Setting a search up, and the three ways to run it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use cp_core::{IntVar, LinearExpr, Model, Stop};

use crate::branch::{Brancher, Distinct, Leftover};
use crate::observe::Observer;
use crate::run::{Callback, Certifier, Heuristics, Listeners, Plan, Run};
use crate::strategy::{Dfs, Strategy};
use crate::subproblem::{Goal, SubSolver};
use crate::{Learning, Outcome, Portfolio, Progress, Restarts, SearchError, Solution};

/// With less room than this for its clauses, a search would go round in circles.
const LEAST_CLAUSE_MEMORY: usize = 16 << 10;

/// A search of one model: say how, then call [`solve`](Self::solve), [`solutions`](Self::solutions)
/// or [`for_each`](Self::for_each).
///
/// Given nothing but an objective, limits or threads, it is the default [`Portfolio`]. A brancher, a
/// strategy, a sub-problem solver, restarts, a discrepancy limit or an observer make it a search tree
/// instead, by default depth-first; so does asking for every solution. There, variables that no brancher
/// covers are fixed last, small domains first.
///
/// By default it has one thread, seed 0 and no limit. One thread and one seed always give the same result.
/// Limits and stops add up: the first to be reached ends the search.
#[must_use = "a search does nothing until it is run"]
pub struct Search<'a> {
    model: Model,
    plan: Plan,
    heuristics: Heuristics<'a>,
    portfolio: Option<Portfolio<'a>>,
    /// Something was set that only a search tree has.
    needs_tree: bool,
    listeners: Listeners<'a>,
    certifier: Option<Box<dyn Certifier>>,
}

impl<'a> Search<'a> {
    /// A search of `model`. Clone the model to search it again.
    pub fn new(model: Model) -> Self {
        let heuristics =
            Heuristics { branchers: Vec::new(), strategy: Box::new(Dfs::default()), sub_solver: None };
        Self {
            model,
            plan: Plan::default(),
            heuristics,
            portfolio: None,
            needs_tree: false,
            listeners: Listeners::default(),
            certifier: None,
        }
    }

    /// Looks for the lowest value of `objective`, by branch and bound.
    pub fn minimise(self, objective: impl Into<LinearExpr>) -> Self {
        self.optimise(objective.into(), 1)
    }

    /// Looks for the highest value of `objective`, by branch and bound.
    pub fn maximise(self, objective: impl Into<LinearExpr>) -> Self {
        self.optimise(objective.into(), -1)
    }

    /// Makes `sign * objective` the cost.
    fn optimise(mut self, objective: LinearExpr, sign: i64) -> Self {
        match self.model.var_for(objective) {
            Ok(var) => self.plan.set_objective(if sign > 0 { var } else { -var }, sign),
            Err(error) => self.plan.objective_error = Some(error),
        }
        self
    }

    /// In an enumeration, counts solutions that agree on `vars` as one, and reports one of them. It may
    /// have to remember the values of `vars` in each. With an objective it has no effect.
    pub fn distinct_on(mut self, vars: &[IntVar]) -> Self {
        self.plan.projection = Some((vars.to_vec(), Arc::default()));
        self
    }

    /// Adds a brancher, which takes over when the earlier ones have nothing left to say.
    pub fn branch(mut self, brancher: impl Brancher + Clone + 'a) -> Self {
        self.heuristics.branchers.push(Box::new(brancher));
        self.needs_tree = true;
        self
    }

    /// Sets the order in which branches are visited.
    pub fn strategy(mut self, strategy: impl Strategy + Clone + 'a) -> Self {
        self.heuristics.strategy = Box::new(strategy);
        self.needs_tree = true;
        self
    }

    /// Sets the sub-problem solver. With no brancher, the whole problem is its one sub-problem.
    pub fn sub_solver(mut self, solver: impl SubSolver + Clone + 'a) -> Self {
        self.heuristics.sub_solver = Some(Box::new(solver));
        self.needs_tree = true;
        self
    }

    /// Has `portfolio` take over after the search tree's opening, whatever else is set.
    pub fn portfolio(mut self, portfolio: Portfolio<'a>) -> Self {
        self.portfolio = Some(portfolio);
        self
    }

    /// Sets whether the search tree learns. By default a tree that you have set up does not, and any
    /// other is [adaptive](Learning::Adaptive). Setting it also turns the default portfolio off.
    pub fn learning(mut self, learning: Learning) -> Self {
        self.plan.learning = Some(learning);
        self.needs_tree = true;
        self
    }

    /// Has [adaptive](Learning::Adaptive) learning keep one account for a series of short searches of like
    /// models, each of which would otherwise pay for a trial of its own. It starts at 0.
    #[doc(hidden)]
    pub fn learning_credit(mut self, account: Arc<AtomicI64>) -> Self {
        self.plan.learning_credit = account;
        self
    }

    /// Caps the memory of each engine's learned clauses, 128 MiB by default. Their vectors may reserve as
    /// much again. A thread of the tree has one engine that learns, and one of the portfolio up to five.
    pub fn clause_memory(mut self, bytes: usize) -> Self {
        self.plan.clause_memory = Some(bytes.max(LEAST_CLAUSE_MEMORY));
        self
    }

    /// Starts over from time to time. An enumeration restarts only on one thread, and only until its
    /// first solution, so that it repeats none.
    pub fn restarts(mut self, restarts: Restarts) -> Self {
        self.plan.restarts = Some(restarts);
        self.needs_tree = true;
        self
    }

    /// Tries `values` for `vars` before anything else; a short search fixes any other variables. If
    /// that gives no solution it is passed over. May be called several times.
    pub fn start_from(mut self, vars: &[IntVar], values: &[i64]) -> Self {
        self.plan.starts.push((vars.to_vec(), values.to_vec()));
        self
    }

    /// Shares the tree, the incumbent and the limits among 1 to 1024 threads. Each follows the
    /// strategy within its share. The optimum and the set of solutions do not depend on the number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.plan.threads = threads;
        self
    }

    /// Seeds every random draw.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// Stops after running for this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.plan.time_limit = tighter(self.plan.time_limit, limit);
        self
    }

    /// Stops when `stop` is due. Keep a clone of it to cancel the search from elsewhere.
    pub fn stop(mut self, stop: Stop) -> Self {
        self.plan.stop = self.plan.stop.or(&stop);
        self
    }

    /// Stops at the fail that reaches this count.
    pub fn fail_limit(mut self, fails: u64) -> Self {
        self.plan.fail_limit = tighter(self.plan.fail_limit, fails);
        self
    }

    /// Stops after this many nodes.
    pub fn node_limit(mut self, nodes: u64) -> Self {
        self.plan.node_limit = tighter(self.plan.node_limit, nodes);
        self
    }

    /// Stops at the solution that reaches this count.
    pub fn solution_limit(mut self, solutions: u64) -> Self {
        self.plan.solution_limit = self.plan.solution_limit.min(solutions);
        self
    }

    /// Stops at a solution whose objective is `target` or better. It never prunes or guides.
    pub fn target(mut self, target: i64) -> Self {
        self.plan.target = Some(target);
        self
    }

    /// Leaves out the nodes whose total discrepancy is above `limit`, under any strategy. They are
    /// not fails, and no proof is claimed that one of them could refute.
    pub fn max_discrepancy(mut self, limit: u64) -> Self {
        self.plan.max_discrepancy = self.plan.max_discrepancy.min(limit);
        self.needs_tree = true;
        self
    }

    /// Caps the memory of the nodes kept for later waves, 256 MiB by default. At the cap, each node
    /// that is opened is searched to the end depth-first, which adds only one path and stays complete.
    pub fn frontier_limit(mut self, bytes: usize) -> Self {
        self.plan.frontier_limit = bytes;
        self
    }

    /// Adds an observer of every node.
    pub fn observe(mut self, observer: impl Observer + 'a) -> Self {
        self.listeners.observers.push(Box::new(observer));
        self.needs_tree = true;
        self
    }

    /// Calls `report` at each better solution, and about twenty times a second between nodes.
    pub fn on_progress(mut self, report: impl FnMut(&Progress) + Send + 'a) -> Self {
        self.listeners.progress = Some(Box::new(report));
        self
    }

    /// Has `certifier` write a proof of what the search claims. `cp-proof` is the way to do that.
    #[doc(hidden)]
    pub fn certifier(mut self, certifier: impl Certifier + 'static) -> Self {
        self.certifier = Some(Box::new(certifier));
        self
    }

    /// Finds one solution or, with an objective, the best.
    pub fn solve(self) -> Result<Outcome, SearchError> {
        self.begin(Goal::First, None)?.complete()
    }

    /// Hands `visit` every solution once or, with an objective, each better one. To end the search from
    /// there, cancel a [`stop`](Self::stop).
    pub fn for_each(self, visit: impl FnMut(&Solution) + Send) -> Result<Outcome, SearchError> {
        self.begin(Goal::All, Some(Box::new(visit)))?.complete()
    }

    /// The solutions of [`for_each`](Self::for_each) as a lazy iterator, which searches on the
    /// caller's thread alone, and always in the search tree.
    pub fn solutions(self) -> Result<Solutions<'a>, SearchError> {
        if self.certifier.is_some() {
            return Err(SearchError::InvalidOption("a proof needs `solve` or `for_each`"));
        }
        let (sender, found) = channel();
        // Sending fails only once the iterator is gone, and then nobody wants the solution.
        let send = Box::new(move |solution: &Solution| _ = sender.send(solution.clone()));
        Ok(Solutions { run: self.threads(1).begin(Goal::All, Some(send))?, found })
    }

    /// Keeps an enumeration over chosen variables from searching below a solution that it has had.
    fn branch_for_projection(&mut self) {
        let Some((chosen, ledger)) = self.plan.projection.clone().filter(|_| self.plan.goal == Goal::All)
        else {
            return;
        };
        let Heuristics { branchers, sub_solver, .. } = &mut self.heuristics;
        if branchers.is_empty() && sub_solver.is_none() && self.plan.starts.is_empty() {
            branchers.push(Box::new(Leftover::among(&mut self.model, chosen.clone())));
        } else {
            // Other variables may be decided first.
            ledger.start_recording();
        }
        branchers.insert(0, Box::new(Distinct::new(ledger, chosen)));
    }

    fn begin<'v>(
        mut self,
        goal: Goal,
        solution: Option<Callback<'v, Solution>>,
    ) -> Result<Run<'a, 'v>, SearchError>
    where
        'a: 'v,
    {
        self.plan.goal = if self.plan.cost.is_some() { Goal::Best } else { goal };
        self.branch_for_projection();
        let Listeners { observers, progress, .. } = self.listeners;
        if !self.needs_tree {
            self.plan.learning = Some(Learning::Adaptive);
        }
        let portfolio = self.portfolio.or_else(|| (!self.needs_tree).then(Portfolio::default));
        let portfolio = portfolio.filter(|_| self.plan.goal != Goal::All);
        Run::begin(
            self.model,
            self.plan,
            self.heuristics,
            portfolio,
            Listeners { observers, solution, progress },
            self.certifier,
        )
    }
}

/// The lower of a limit that may have been set before and a new one.
fn tighter<T: Ord>(earlier: Option<T>, limit: T) -> Option<T> {
    earlier.into_iter().chain([limit]).min()
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("model", &self.model).field("plan", &self.plan).finish_non_exhaustive()
    }
}

/// The iterator of [`Search::solutions`]. It also ends at a limit: [`finish`](Self::finish) tells.
///
/// # Panics
/// Where [`Search::for_each`] would report a faulty propagator or sub-problem solver, so that a fault
/// cannot pass for the end of the solutions.
pub struct Solutions<'a> {
    run: Run<'a, 'a>,
    found: Receiver<Solution>,
}

impl Solutions<'_> {
    /// Ends the search where it is, and says what it has found and proved.
    pub fn finish(self) -> Result<Outcome, SearchError> {
        self.run.finish()
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        loop {
            if let Ok(solution) = self.found.try_recv() {
                return Some(solution);
            }
            if !self.run.step() {
                if let Some(error) = self.run.error() {
                    panic!("{error}");
                }
                return self.found.try_recv().ok();
            }
        }
    }
}
