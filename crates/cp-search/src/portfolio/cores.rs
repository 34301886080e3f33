//! Core-guided search on a sum (Andres et al., 2012; Gange et al., 2020).
//!
//! It assumes each term at its least. Some that cannot all be, a core, give their common weight to a
//! new variable for their sum, which is at least one above theirs. The heaviest terms are assumed first.
//!
//! Invariant: with each new variable equal to its sum, every solution costs at least
//! `constant + Σ weight · var`. So the terms' minima at the root bound the cost.

use cp_core::learning::Atom;
use cp_core::{IntVar, Quantity, gcd};
use cp_relax::{Inequality, Objective};

use super::part::{Part, Turn};
use super::shape::Shape;
use crate::Finder;
use crate::conflict::{Assumptions, Budget, End, Unguided};

/// The conflicts between two restarts.
const RUN_CONFLICTS: u64 = 300;

/// The largest core from which terms are dropped one by one, and the conflicts that each attempt gets.
const MOST_SHRUNK: usize = 24;
const SHRINKING_CONFLICTS: u64 = 10;

/// The most variables that it makes, which keeps its memory within bounds.
const MOST_SUMS: usize = 50_000;

/// No further variable can be made: there are too many, or its numbers would overflow.
struct NoRoom;

pub(super) struct Cores {
    /// The objective as it has been rewritten so far: each variable with its weight, which is positive.
    terms: Vec<(i64, IntVar)>,
    constant: i128,
    /// Lighter terms are not assumed yet.
    stratum: i64,
    sums_left: usize,
    /// Whether its bound was the best known after its last turn.
    is_ahead: bool,
}

impl Cores {
    /// `None` unless the objective is a sum of several terms.
    pub(super) fn new(shape: &Shape) -> Option<Self> {
        let objective = shape.objective.as_ref().filter(|objective| objective.terms.len() > 2)?;
        let stratum = objective.terms.iter().map(|&(weight, _)| weight).max()? / 2;
        Some(Self {
            terms: objective.terms.clone(),
            constant: objective.constant,
            stratum,
            sums_left: MOST_SUMS,
            is_ahead: true,
        })
    }

    /// At the root: bounds the cost by the terms, and each term by the cost. Returns the first bound.
    fn exchange_bounds(&self, turn: &mut Turn) -> Option<i64> {
        let learner = &turn.solver.learner;
        let add = |sum: i128, &(weight, var): &(i64, IntVar)| {
            sum.checked_add(i128::from(weight) * i128::from(learner.root_bounds(var).0))
        };
        let bound = i64::try_from(self.terms.iter().try_fold(self.constant, add)?).ok()?;
        let gap = learner.root_bounds(turn.shape.cost?).1.checked_sub(bound)?;
        let mut facts = Vec::new();
        for &(weight, var) in &self.terms {
            let (min, max) = learner.root_bounds(var);
            // With all the others at their minima, this term can rise by no more than the gap pays for.
            if gap >= 0 && gap / weight < max - min {
                facts.push(Atom::at_most(learner.domains(), var, min + gap / weight));
            }
        }
        for fact in facts {
            turn.solver.add_fact(fact);
        }
        turn.solver.charge(self.terms.len());
        turn.raise_bound(bound);
        Some(bound)
    }

    /// Searches from the root with each of `chosen` terms at its least. A contradiction leaves a core of them there.
    fn attempt(&self, chosen: &mut Vec<usize>, conflicts: u64, turn: &mut Turn) -> End {
        if let Err(end) = turn.solver.settle_root(turn.meter) {
            return end;
        }
        let domains = turn.solver.domains();
        let assumed_at: Vec<i64> = chosen.iter().map(|&term| domains.min(self.terms[term].1)).collect();
        let mut assumptions = Assumptions::default();
        for (&term, &min) in chosen.iter().zip(&assumed_at) {
            assumptions.push([Atom::at_most(domains, self.terms[term].1, min)]);
        }
        let end = turn.solver.search(
            &assumptions,
            &mut Unguided,
            Budget { conflicts, work: turn.work },
            turn.meter,
        );
        match end {
            End::Solution => turn.submit(Finder::Cores, 0),
            End::Contradicted { batches, false_atom: Some(atom) } => {
                // Level `i` assumes the term `chosen[i - 1]`. The core is the term that could not be
                // assumed, and those whose assumptions stand against it.
                let mut core_levels = turn.solver.learner.decisions_against(atom);
                core_levels.insert(0, batches);
                // The core says that one of them is above the minimum that it was assumed at. If the root
                // has found that of one meanwhile, the core says nothing about the new minima.
                let has_risen = |&level: &usize| {
                    turn.solver.learner.root_bounds(self.terms[chosen[level - 1]].1).0 > assumed_at[level - 1]
                };
                if core_levels.iter().any(has_risen) {
                    chosen.clear();
                } else {
                    *chosen = core_levels.into_iter().map(|level| chosen[level - 1]).collect();
                }
            }
            End::Contradicted { .. } => chosen.clear(),
            _ => {}
        }
        end
    }

    /// Makes `core` smaller where a short search shows that it can be, and returns its terms' minima.
    fn shrink(&self, core: &mut Vec<usize>, turn: &mut Turn) -> Vec<i64> {
        let minima = |core: &[usize], turn: &Turn| {
            core.iter().map(|&term| turn.solver.learner.root_bounds(self.terms[term].1).0).collect()
        };
        let mut assumed_at: Vec<i64> = minima(core, turn);
        // The first term is the one that could not be assumed, so the attempts start with the second.
        let mut needed = 1;
        while needed < core.len() && core.len() <= MOST_SHRUNK {
            let mut rest = core.clone();
            rest.remove(needed);
            match self.attempt(&mut rest, SHRINKING_CONFLICTS, turn) {
                End::Contradicted { .. } if !rest.is_empty() => {
                    assumed_at = minima(&rest, turn);
                    *core = rest;
                }
                End::Paused | End::Solution => needed += 1,
                _ => break,
            }
        }
        assumed_at
    }

    /// Gives the weight that the terms of `core` share to a variable for their sum, which is above that
    /// of `minima`.
    fn relax(&mut self, core: &[usize], minima: &[i64], turn: &mut Turn) -> Result<(), NoRoom> {
        self.sums_left = self.sums_left.checked_sub(1).ok_or(NoRoom)?;
        let vars = || core.iter().map(|&term| self.terms[term].1);
        turn.solver.backjump(0);
        let domains = turn.solver.domains();
        // The sum counts the steps above the minima. The values that are left may be further apart
        // than they are from those.
        let mut step = 0;
        for (var, min) in vars().zip(minima) {
            step = gcd(step, Objective::step_of(var, domains));
            step = gcd(step, domains.min(var) - min);
        }
        let step = step.max(1);
        let least = minima.iter().try_fold(0i64, |sum, &min| sum.checked_add(min)).ok_or(NoRoom)?;
        let most = vars().try_fold(0i64, |sum, var| sum.checked_add(domains.max(var))).ok_or(NoRoom)?;
        let steps = most.checked_sub(least).ok_or(NoRoom)? / step;
        // With `Σ var = least + step · sum`, the shared `weight · Σ var` becomes
        // the constant `weight · least` and the term `weight · step · sum`.
        let weight = core.iter().map(|&term| self.terms[term].0).min().ok_or(NoRoom)?;
        let step_weight = weight.checked_mul(step).ok_or(NoRoom)?;
        let constant = self.constant.checked_add(i128::from(weight) * i128::from(least)).ok_or(NoRoom)?;
        let sum = turn.solver.learner.extend(|model| {
            // If there is no step, no solution is left, and the search will find that out.
            let sum = model.int_var(1..=steps.max(1)).ok()?;
            // `Σ var <= least + step · sum` is enough, since the search only ever pushes `sum` down.
            let terms =
                vars().map(|var| (1, Quantity::Value(var))).chain([((-step).into(), sum.into())]).collect();
            model.post(Inequality { terms, limit: least.into() }).ok().map(|()| sum)
        });
        turn.solver.cover_new_vars();
        let sum = sum.ok_or(NoRoom)?;
        self.constant = constant;
        for &term in core {
            self.terms[term].0 -= weight;
        }
        self.terms.retain(|&(weight, _)| weight > 0);
        self.terms.push((step_weight, sum));
        Ok(())
    }
}

impl Part for Cores {
    fn name(&self) -> &'static str {
        "cores"
    }

    fn share(&self, _: bool) -> f64 {
        match (self.sums_left, self.is_ahead) {
            (0, _) => 0.0,
            (_, true) => 0.12,
            (_, false) => 0.02,
        }
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        let limit = turn.solver.work() + turn.work;
        loop {
            if let Err(end) = turn.solver.settle_root(turn.meter) {
                return end;
            }
            let bound = self.exchange_bounds(turn);
            self.is_ahead = bound.is_some_and(|bound| bound >= turn.meter.shared.proved());
            if turn.solver.work() >= limit || turn.found.is_some() || self.sums_left == 0 {
                return End::Paused;
            }
            let is_open = |term: usize| !turn.solver.domains().is_fixed(self.terms[term].1);
            let (mut core, lighter): (Vec<usize>, Vec<usize>) = (0..self.terms.len())
                .filter(|&term| is_open(term))
                .partition(|&term| self.terms[term].0 >= self.stratum);
            core.sort_by_key(|&term| std::cmp::Reverse(self.terms[term].0));
            match self.attempt(&mut core, RUN_CONFLICTS, turn) {
                End::Solution => {
                    // The heavy terms can all be at their least, so the next lighter ones join them.
                    self.stratum = lighter.iter().map(|&term| self.terms[term].0).max().unwrap_or(0) / 2;
                    return End::Solution;
                }
                End::Contradicted { .. } if core.len() > 1 => {
                    let minima = self.shrink(&mut core, turn);
                    if core.len() > 1 && self.relax(&core, &minima, turn).is_err() {
                        self.sums_left = 0;
                    }
                }
                // A core of one term is a fact, and the engine has learned it.
                End::Contradicted { .. } | End::Paused => {}
                end => return end,
            }
        }
    }
}
