//! Cuts sub-problems in two until there are enough, always taking the largest.
//!
//! A cut halves one domain. A half that propagation refutes is dropped, so that every sub-problem is real work.
//! The size of a sub-problem is the logarithm of the product of the domains that may be cut.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use cp_core::{Decision, Engine, IntVar, Propagation, Stop};

use crate::problem::decisions;
use crate::{Bounds, CutOrder, Error, Goal, Problem, Space, SubProblem};

/// How many variables a look-ahead tries.
const LOOK_AHEAD_CANDIDATES: usize = 12;

/// How many cuts may be made for each sub-problem wanted. A cut with a refuted half adds none.
const CUTS_PER_SUB_PROBLEM: usize = 16;

/// Where a sub-problem lies in the tree of cuts. Paths sort in depth-first order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    /// The position of its ancestor among the sub-problems that were given.
    root: usize,
    /// For each cut since, whether it took the upper half.
    is_upper: Vec<bool>,
}

/// A sub-problem that propagation has not refuted.
struct Open {
    sub_problem: SubProblem,
    size: f64,
    path: Path,
}

/// The largest is the greatest, and among equals the first in depth-first order.
impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        self.size.total_cmp(&other.size).then_with(|| other.path.cmp(&self.path))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}

/// Holds the problem's space. Between calls its engine is at the root.
pub(crate) struct Cutter {
    engine: Engine,
    variables: Vec<IntVar>,
    /// The number of constraints on each variable.
    degrees: Vec<usize>,
    /// The positions in `variables` that may be cut. A group is used once those before it are fixed.
    groups: Vec<(Vec<usize>, CutOrder)>,
    /// The cost, if there is an objective and the space has it.
    cost: Option<IntVar>,
    has_objective: bool,
    stop: Stop,
}

impl Cutter {
    /// A cutter that keeps only the solutions that cost less than `cutoff`.
    pub(crate) fn new(problem: &dyn Problem, cutoff: Option<i64>, stop: &Stop) -> Result<Self, Error> {
        let Space { mut model, variables, groups, cost } = problem.space()?;
        model.check_vars(&variables)?;
        model.check_vars(cost.as_slice())?;
        if groups.iter().flat_map(|(group, _)| group).any(|&position| position >= variables.len()) {
            return Err(cp_core::ModelError::ForeignVariable.into());
        }
        if let Some((cost, cutoff)) = cost.zip(cutoff) {
            model.post(Decision::at_most(cost, cutoff - 1))?;
        }
        let degrees = variables.iter().map(|&variable| model.degree(variable)).collect();
        let mut engine = Engine::new(model);
        engine.set_stop(stop.clone());
        // A failure at the root stays in force, and so refutes every sub-problem.
        _ = engine.propagate();
        let has_objective = matches!(problem.goal(), Goal::Minimise | Goal::Maximise);
        Ok(Self { engine, variables, degrees, groups, cost, has_objective, stop: stop.clone() })
    }

    /// About `wanted` disjoint sub-problems with the same solutions as `given`, in depth-first order. There are fewer
    /// if nothing is left to cut, or at a stop.
    pub(crate) fn cut(&mut self, given: Vec<SubProblem>, wanted: usize) -> Result<Vec<SubProblem>, Error> {
        let mut cuttable = BinaryHeap::new();
        for (position, sub_problem) in given.into_iter().enumerate() {
            let decisions = decisions(&sub_problem.bounds, &self.variables)?;
            let path = Path { root: position, is_upper: Vec::new() };
            cuttable.extend(self.try_out(&decisions, sub_problem, path));
        }
        let mut finished = Vec::new();
        for _ in 0..wanted.saturating_mul(CUTS_PER_SUB_PROBLEM) {
            if cuttable.len() + finished.len() >= wanted || self.stop.is_due() {
                break;
            }
            let Some(largest) = cuttable.pop() else { break };
            match self.halves(&largest)? {
                Some(halves) => cuttable.extend(halves),
                None => finished.push(largest),
            }
        }
        finished.extend(cuttable);
        finished.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(finished.into_iter().map(|open| open.sub_problem).collect())
    }

    /// The halves of `parent` that survive propagation, or `None` if it cannot be cut.
    fn halves(&mut self, parent: &Open) -> Result<Option<Vec<Open>>, Error> {
        let halves = match self.enter(&decisions(&parent.sub_problem.bounds, &self.variables)?) {
            Propagation::Failed => Some(Vec::new()),
            Propagation::Stopped => None,
            Propagation::Fixpoint => self.choose().map(|position| self.surviving_halves(parent, position)),
        };
        self.engine.pop();
        Ok(halves)
    }

    /// Halves the variable at `position`. The engine must stand at the fixpoint of `parent`.
    fn surviving_halves(&mut self, parent: &Open, position: usize) -> Vec<Open> {
        let [lower, upper] = self.halve(position);
        let mut survivors = Vec::new();
        for (is_upper, bounds) in [(false, lower), (true, upper)] {
            let mut path = parent.path.clone();
            path.is_upper.push(is_upper);
            survivors.extend(self.try_out(&self.impose(bounds), parent.sub_problem.narrowed(bounds), path));
        }
        survivors
    }

    /// Opens a level with `decisions`. The caller pops it.
    fn enter(&mut self, decisions: &[Decision]) -> Propagation {
        self.engine.push();
        for decision in decisions {
            self.engine.apply(decision);
        }
        self.engine.propagate()
    }

    /// `sub_problem`, which `decisions` lead to from here, with its size and bound. `None` if it is refuted.
    fn try_out(&mut self, decisions: &[Decision], mut sub_problem: SubProblem, path: Path) -> Option<Open> {
        // Propagation that was stopped has refuted nothing, and the bounds that it has reached still hold.
        if self.enter(decisions) == Propagation::Failed {
            self.engine.pop();
            return None;
        }
        let lowest_cost = match self.cost {
            _ if !self.has_objective => 0,
            Some(cost) => self.engine.domains().min(cost),
            None => i64::MIN,
        };
        sub_problem.lowest_cost = sub_problem.lowest_cost.max(lowest_cost);
        let size = self.size();
        self.engine.pop();
        Some(Open { sub_problem, size, path })
    }

    /// The logarithm of the product of the current domains that may be cut.
    fn size(&self) -> f64 {
        let positions = self.groups.iter().flat_map(|(group, _)| group);
        let sizes = positions.map(|&position| self.domain_size(position)).filter(|&size| size > 1);
        sizes.map(|size| (size as f64).log2()).sum()
    }

    fn domain_size(&self, position: usize) -> u64 {
        self.engine.domains().size(self.variables[position])
    }

    /// The variable to cut, from the first group that has one that is not fixed.
    fn choose(&mut self) -> Option<usize> {
        let unfixed = |(group, order): &(Vec<usize>, CutOrder)| {
            let positions: Vec<_> = group.iter().copied().filter(|&at| self.domain_size(at) > 1).collect();
            (!positions.is_empty()).then_some((positions, *order))
        };
        let (mut candidates, order) = self.groups.iter().find_map(unfixed)?;
        match order {
            CutOrder::Input => candidates.first().copied(),
            CutOrder::SmallestDomain => candidates.into_iter().min_by_key(|&at| self.domain_size(at)),
            CutOrder::LookAhead => {
                candidates.sort_by_cached_key(|&at| (self.domain_size(at), Reverse(self.degrees[at])));
                candidates.truncate(LOOK_AHEAD_CANDIDATES);
                let size = self.size();
                // `max_by` takes the last of equals, so in reverse a tie goes to the candidate that sorted first.
                let scored = candidates.into_iter().rev().map(|at| (self.look_ahead(at, size), at));
                scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
            }
        }
    }

    /// The product of what the two halves take off `size`, which favours a cut that is both deep and even.
    fn look_ahead(&mut self, position: usize, size: f64) -> f64 {
        let reductions = self.halve(position).map(|half| {
            let is_refuted = self.enter(&self.impose(half)) == Propagation::Failed;
            let reduction = if is_refuted { size } else { size - self.size() };
            self.engine.pop();
            reduction
        });
        reductions[0] * reductions[1]
    }

    /// The lower and the upper half of a domain of at least two values.
    fn halve(&self, position: usize) -> [Bounds; 2] {
        let domains = self.engine.domains();
        let variable = self.variables[position];
        // The lower half ends at the value that has this many before it.
        let mut before = domains.size(variable) / 2 - 1;
        let mut median = domains.min(variable);
        for range in domains.ranges(variable) {
            // The offset of the range's last value, which is one less than its size.
            let last = range.end().abs_diff(*range.start());
            if before <= last {
                median = range.start() + before as i64;
                break;
            }
            before -= last + 1;
        }
        [
            Bounds { variable: position, min: domains.min(variable), max: median },
            Bounds { variable: position, min: median + 1, max: domains.max(variable) },
        ]
    }

    /// The decisions that confine a variable to `bounds`.
    fn impose(&self, bounds: Bounds) -> [Decision; 2] {
        let variable = self.variables[bounds.variable];
        [Decision::at_least(variable, bounds.min), Decision::at_most(variable, bounds.max)]
    }
}
