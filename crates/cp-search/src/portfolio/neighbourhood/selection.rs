//! Which variables a neighbourhood frees. The solution is the one in the solver's phases.

use cp_core::IntVar;
use cp_core::learning::Atom;

use crate::portfolio::part::Turn;

/// How many steps a walk may take for each variable that it is to free, besides some for a start.
const STEPS_PER_VARIABLE: usize = 40;

/// Of this many pairs of tasks drawn, the nearest in time changes places.
const PAIRS_DRAWN: usize = 8;

/// What is kept of the variables that are not freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    Values,
    /// Tasks keep their order on each machine, and may move in time.
    Orders,
}

/// How the variables to free are chosen.
#[derive(Clone, Copy, Debug)]
pub(super) enum Selection {
    Random,
    /// Variables that are listed together, which tend to belong together.
    Stretches,
    /// Variables whose values are near each other: a window in time, or a few bins.
    Values,
    /// Variables that share constraints, from a random one on.
    Related,
    /// The same, from a term of the objective that is above its least.
    Costly,
}

impl Selection {
    pub(super) const ALL: [Self; 5] =
        [Self::Random, Self::Stretches, Self::Values, Self::Related, Self::Costly];
}

#[derive(Default)]
pub(super) struct Selector {
    /// By id: whether the variable is one to free or keep, and the last round that freed or reached it.
    is_candidate: Vec<bool>,
    reached_in: Vec<u32>,
    /// Counts the selections, so that a new one need not clear `reached_in`.
    round: u32,
    freed: Vec<IntVar>,
    /// The candidates, as they were last sorted by value.
    order: Vec<IntVar>,
    /// The ids that a walk has reached.
    frontier: Vec<u32>,
}

impl Selector {
    #[inline]
    pub(super) fn is_free(&self, id: usize) -> bool {
        self.reached_in[id] == self.round
    }

    /// Marks `var` for this round, and frees it if it is a candidate. A walk may pass through the others.
    fn reach(&mut self, var: IntVar) {
        if std::mem::replace(&mut self.reached_in[var.id()], self.round) != self.round {
            self.frontier.push(var.id() as u32);
            if self.is_candidate[var.id()] {
                self.freed.push(var);
            }
        }
    }

    /// Frees about `count` of `vars`, which are the same at each call.
    pub(super) fn select(&mut self, selection: Selection, count: usize, vars: &[IntVar], turn: &mut Turn) {
        if self.reached_in.is_empty() {
            self.reached_in = vec![0; turn.solver.domains().var_count()];
            self.is_candidate = vec![false; self.reached_in.len()];
            for var in vars {
                self.is_candidate[var.id()] = true;
            }
            self.order = vars.to_vec();
        }
        self.round = self.round.wrapping_add(1);
        self.freed.clear();
        self.frontier.clear();
        if vars.is_empty() {
            return;
        }
        let count = count.min(vars.len());
        turn.solver.charge(vars.len() + 4 * count);
        match selection {
            Selection::Random => {}
            Selection::Stretches => self.free_stretches(vars, count, turn),
            Selection::Values => {
                let mut order = std::mem::take(&mut self.order);
                // The sort is stable, so shuffling first puts equal values in a random order.
                turn.meter.rng.shuffle(&mut order);
                order.sort_by_key(|var| turn.solver.phases.value(var.id()));
                turn.solver.charge(4 * vars.len());
                self.free_stretches(&order, count, turn);
                self.order = order;
            }
            Selection::Related => self.walk(vars[turn.meter.rng.below(vars.len())], count, turn),
            Selection::Costly => {
                let start = costly_term(turn).unwrap_or(vars[0]);
                self.walk(start, count, turn);
            }
        }
        // What is still missing is drawn at random, with a few draws to spare for repeats.
        for _ in 0..3 * count {
            if self.freed.len() < count {
                self.reach(vars[turn.meter.rng.below(vars.len())]);
            }
        }
    }

    /// Frees one to three stretches of `order`. One that overhangs an end is moved inside.
    fn free_stretches(&mut self, order: &[IntVar], count: usize, turn: &mut Turn) {
        let stretches = [1, 1, 2, 3][turn.meter.rng.below(4)];
        let length = count.div_ceil(stretches);
        for _ in 0..stretches {
            let start =
                turn.meter.rng.below(order.len()).saturating_sub(length / 2).min(order.len() - length);
            order[start..start + length].iter().for_each(|&var| self.reach(var));
        }
    }

    /// Spreads from `start` through constraints, the small ones rather than the large.
    fn walk(&mut self, start: IntVar, count: usize, turn: &mut Turn) {
        let shape = turn.shape;
        let rng = &mut *turn.meter.rng;
        self.reach(start);
        let mut steps = 0;
        while self.freed.len() < count && steps < STEPS_PER_VARIABLE * (count + 10) {
            steps += 1;
            // From any variable reached so far, through the smaller of two of its constraints.
            let from = self.frontier[rng.below(self.frontier.len())];
            let constraints = shape.constraints.get(from as usize);
            let mut draw = || {
                constraints
                    .get(rng.below(constraints.len()))
                    .map(|&constraint| shape.scopes.get(constraint as usize))
            };
            let Some(scope) = [draw(), draw()].into_iter().flatten().min_by_key(|scope| scope.len()) else {
                continue;
            };
            self.reach(turn.solver.domains().stored_var(scope[rng.below(scope.len())] as usize));
        }
        turn.solver.charge(2 * steps);
    }

    /// An atom that the solution does not meet: a freed variable changes, or where orders are kept, two
    /// freed tasks that are near in time change places.
    pub(super) fn change(&self, keep: Keep, turn: &mut Turn) -> Option<Atom> {
        let solver = &*turn.solver;
        let rng = &mut *turn.meter.rng;
        let value = |var: IntVar| solver.phases.value(var.id());
        let var = if keep == Keep::Orders {
            let orderings = solver.learner.orderings().iter();
            let free: Vec<_> = orderings
                .filter(|[_, first, second]| self.is_free(first.id()) && self.is_free(second.id()))
                .collect();
            let drawn = (0..PAIRS_DRAWN).filter_map(|_| free.get(rng.below(free.len())));
            let &&[flag, ..] =
                drawn.min_by_key(|&&&[_, first, second]| value(first).abs_diff(value(second)))?;
            flag
        } else {
            *self.freed.get(rng.below(self.freed.len()))?
        };
        Some(!Atom::equals(solver.domains(), var, value(var)))
    }
}

/// A term of the objective, the likelier the more it adds above its least.
fn costly_term(turn: &mut Turn) -> Option<IntVar> {
    let terms = &turn.shape.objective.as_ref()?.terms;
    let solver = &*turn.solver;
    let excess = |&(weight, var): &(i64, IntVar)| {
        let (sign, offset) = var.sign_and_offset();
        let value = sign as f64 * solver.phases.value(var.id()) as f64 + offset as f64;
        weight as f64 * (value - solver.learner.root_bounds(var).0 as f64).max(0.0)
    };
    let mut point = turn.meter.rng.unit() * terms.iter().map(excess).sum::<f64>();
    let &(_, var) = terms.iter().find(|term| {
        point -= excess(term);
        point < 0.0
    })?;
    Some(solver.domains().stored_var(var.id()))
}
