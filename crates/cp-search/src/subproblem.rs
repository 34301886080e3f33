//! Sub-problem solvers: what finishes the job when every brancher has had its say and some variables
//! are still unfixed. Nothing inside a sub-problem counts as a discrepancy.
//!
//! A solver says whether it was exhaustive, and the search's status and bound stay true either way.

use std::ops::Deref;

use cp_core::{Domains, IntVar, Model, ModelError, Rng, Stop};

use crate::Solution;
use crate::boxed::cloneable_box;
use crate::branch::{BoxedBrancher, Brancher, Choice, Fail, Node};
use crate::run::Submitter;

/// Solves sub-problems. Derive `Clone` too, so that each thread can have a copy.
pub trait SubSolver: Send {
    /// Works on one sub-problem, and [submits](SubProblem::submit) the solutions that it finds.
    fn solve(&mut self, sub: &mut SubProblem<'_>) -> Verdict;

    /// Called once before the search: check your variables with [`Model::check_vars`].
    fn attach(&mut self, _model: &mut Model) -> Result<(), ModelError> {
        Ok(())
    }

    /// After [`Verdict::Descend`], splits the nodes inside the sub-problem, as a [`Brancher`] does.
    /// What it leaves, the search's own branchers [finish](Brancher::finish).
    fn branch(&mut self, _node: &mut Node<'_>, _choice: &mut Choice) {}

    /// Called at each fail of the search.
    fn on_fail(&mut self, _fail: &Fail<'_>) {}

    /// Its name, if the search takes its word for a sub-problem being [exhausted](Verdict::Exhausted). No
    /// proof can follow such a search. Return `None` if it never gives that verdict.
    fn promise(&self) -> Option<&'static str> {
        Some(std::any::type_name::<Self>())
    }
}

cloneable_box!(BoxedSubSolver, StoredSubSolver: SubSolver);

/// How far a [`SubSolver`] got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved: the sub-problem holds nothing that the [`Goal`] asks for, beyond what was submitted.
    Exhausted,
    /// Gave up. The search moves on, and claims no proof that this sub-problem could refute.
    Incomplete,
    /// Hands the sub-problem back, to be searched depth-first. The search stays complete.
    Descend,
    /// Hands the sub-problem back, to be searched as [`ClauseLearning`] says. The search stays complete.
    Learn,
}

/// What a search is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Any one solution.
    First,
    /// Every solution.
    All,
    /// A solution of the lowest [cost](SubProblem::cost).
    Best,
}

/// A sub-problem at its fixpoint. It reads like the current [`Domains`].
pub struct SubProblem<'a> {
    pub(crate) submitter: Submitter<'a>,
}

impl SubProblem<'_> {
    /// What the search is after.
    pub fn goal(&self) -> Goal {
        self.submitter.shared.plan().goal
    }

    /// The variable to minimise: the objective, or its negation when maximising.
    pub fn cost(&self) -> Option<IntVar> {
        self.submitter.shared.plan().cost
    }

    /// The highest cost that is still of use. It falls when any thread finds a better solution.
    pub fn cutoff(&self) -> Option<i64> {
        self.cost().map(|cost| self.max(cost).min(self.submitter.shared.cutoff()))
    }

    /// The best solution so far, from anywhere in the search.
    pub fn incumbent(&self) -> Option<Solution> {
        self.submitter.shared.incumbent()
    }

    /// Due when a limit is reached or the goal is met. Return as soon as it is.
    pub fn stop(&self) -> &Stop {
        self.submitter.shared.stop()
    }

    /// The search's seeded generator.
    pub fn rng(&mut self) -> &mut Rng {
        self.submitter.rng
    }

    /// Counts the solver's own dead ends in the statistics and against the fail limit.
    pub fn add_fails(&mut self, fails: u64) {
        self.submitter.statistics.fails += fails;
        self.submitter.shared.count_fails(fails);
    }

    /// Counts the solver's own nodes or moves in the statistics and against the node limit, and
    /// reports progress if that is due. A solver that runs for long should call it now and then.
    pub fn add_nodes(&mut self, nodes: u64) {
        self.submitter.statistics.nodes += nodes;
        self.submitter.shared.count_inner_nodes(self.submitter.worker, nodes, self.submitter.statistics);
    }

    /// Offers `values` for `vars`; a short search fixes any other variables. It becomes a solution of
    /// the whole search if it keeps to the sub-problem's domains, passes every constraint and is new:
    /// with an objective, better than the incumbent. Otherwise the answer is `None`.
    ///
    /// If that short search leaves something untried that the goal may ask for, a later
    /// [`Verdict::Exhausted`] counts as [`Verdict::Descend`].
    pub fn submit(&mut self, vars: &[IntVar], values: &[i64]) -> Option<Solution> {
        self.submitter.submit(vars, values)
    }
}

impl Deref for SubProblem<'_> {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        self.submitter.engine.domains()
    }
}

/// Searches a sub-problem depth-first, which threads can share. By default it labels, with the order
/// and the ranking that made the sub-problem.
#[derive(Clone, Default)]
pub struct DepthFirst<'a> {
    brancher: Option<BoxedBrancher<'a>>,
}

impl<'a> DepthFirst<'a> {
    /// Branches with `brancher` instead. A [`Partition`](crate::Partition) with a finer ranking
    /// partitions again, and then labels.
    pub fn with(brancher: impl Brancher + Clone + 'a) -> Self {
        Self { brancher: Some(Box::new(brancher)) }
    }
}

impl SubSolver for DepthFirst<'_> {
    fn solve(&mut self, _: &mut SubProblem) -> Verdict {
        Verdict::Descend
    }

    fn promise(&self) -> Option<&'static str> {
        self.brancher.as_ref()?.promise()
    }

    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.brancher.as_mut().map_or(Ok(()), |brancher| brancher.attach(model))
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some(brancher) = &mut self.brancher else { return };
        brancher.branch(node, choice);
        if choice.is_empty() {
            brancher.finish(node, choice);
        }
    }

    fn on_fail(&mut self, fail: &Fail) {
        if let Some(brancher) = &mut self.brancher {
            brancher.on_fail(fail);
        }
    }
}

/// Searches each sub-problem to the end by clause learning, with the decisions that led to it as assumptions.
///
/// So its clauses hold outside the sub-problem too, and they are kept for the next one. With
/// [`Search::learning`](crate::Search::learning) they also close nodes of the tree: one refuted sub-problem
/// can then rule out its siblings. An enumeration searches its sub-problems depth-first instead.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClauseLearning {}

impl SubSolver for ClauseLearning {
    fn solve(&mut self, _: &mut SubProblem) -> Verdict {
        Verdict::Learn
    }

    fn promise(&self) -> Option<&'static str> {
        None
    }
}

/// One solver, then another unless the first was exhaustive: say, local search for a quick incumbent
/// and then [`DepthFirst`] for the proof. A solution that both find is reported once.
#[derive(Clone, Debug)]
pub struct Chain<A, B> {
    first: A,
    second: B,
}

impl<A: SubSolver, B: SubSolver> Chain<A, B> {
    /// `first`, then `second`.
    pub fn new(first: A, second: B) -> Self {
        Self { first, second }
    }
}

impl<A: SubSolver, B: SubSolver> SubSolver for Chain<A, B> {
    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        match self.first.solve(sub) {
            Verdict::Exhausted => Verdict::Exhausted,
            _ if sub.stop().is_due() => Verdict::Incomplete,
            first => match self.second.solve(sub) {
                Verdict::Incomplete => first,
                second => second,
            },
        }
    }

    fn promise(&self) -> Option<&'static str> {
        self.first.promise().or(self.second.promise())
    }

    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.first.attach(model)?;
        self.second.attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        self.second.branch(node, choice);
        if choice.is_empty() {
            self.first.branch(node, choice);
        }
    }

    fn on_fail(&mut self, fail: &Fail) {
        self.first.on_fail(fail);
        self.second.on_fail(fail);
    }
}
