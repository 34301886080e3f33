//! What the portfolio reads off a model once: its rows, its objective, and who is next to whom.

use cp_core::{Engine, IntVar, Quantity, Rows};
use cp_relax::Objective;

use crate::conflict::Solver;

/// Lists of numbers, one after another.
#[derive(Default)]
pub(super) struct Lists {
    items: Vec<u32>,
    /// Where each list ends.
    ends: Vec<usize>,
}

impl Lists {
    #[inline]
    pub(super) fn get(&self, list: usize) -> &[u32] {
        let start = list.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start..self.ends[list]]
    }

    /// For each number below `count`, the lists that hold it.
    fn transposed(&self, count: usize) -> Self {
        // A counting sort. `next` is where each new list starts, and once they are filled, where it ends.
        let mut next = vec![0; count + 1];
        for &item in &self.items {
            next[item as usize + 1] += 1;
        }
        for item in 0..count {
            next[item + 1] += next[item];
        }
        let mut items = vec![0; self.items.len()];
        for list in 0..self.ends.len() {
            for &item in self.get(list) {
                items[next[item as usize]] = list as u32;
                next[item as usize] += 1;
            }
        }
        next.pop();
        Self { items, ends: next }
    }
}

pub(super) struct Shape {
    pub(super) cost: Option<IntVar>,
    /// The variables that the model has, without those that learning adds.
    pub(super) var_count: usize,
    /// The variables that every engine has: those, and the ones that reformulating added.
    pub(super) common_count: usize,
    /// The cost's minimum by propagation alone.
    pub(super) plain_bound: i64,
    /// Empty without an objective.
    pub(super) rows: Rows,
    pub(super) objective: Option<Objective>,
    /// Stored variables that are not fixed, each once, without the cost.
    pub(super) decisions: Vec<IntVar>,
    /// The ids of the open variables of each constraint, and the constraints of each variable.
    pub(super) scopes: Lists,
    pub(super) constraints: Lists,
}

impl Shape {
    /// The highest cost below `best` that a solution can have.
    pub(super) fn below(&self, best: i64) -> i64 {
        self.objective.as_ref().map_or(best - 1, |objective| objective.below(best))
    }

    /// Has `solver` try the low end of each term of the objective first.
    pub(super) fn prefer_cheap_terms(&self, solver: &mut Solver) {
        for &(_, var) in self.objective.iter().flat_map(|objective| &objective.terms) {
            solver.phases.prefer_low(var);
        }
    }

    /// `engine` is at its root. `decisions` may be empty.
    pub(super) fn new(engine: &Engine, cost: Option<IntVar>, decisions: &[IntVar]) -> Self {
        let domains = engine.domains();
        let var_count = domains.var_count();
        let rows = if cost.is_some() { engine.rows() } else { Rows::default() };
        let objective = cost.map(|cost| Objective::of(cost, &rows, domains));

        let mut is_passed_over: Vec<bool> = domains.vars().map(|var| domains.is_fixed(var)).collect();
        is_passed_over[cost.map_or(0, IntVar::id)] = true;
        let mut scopes = Lists::default();
        // Only neighbourhoods read the scopes, and there are none without an objective.
        for scope in engine.scopes().filter(|_| cost.is_some()) {
            scopes.items.extend(scope.iter().filter(|&&id| !is_passed_over[id as usize]));
            scopes.ends.push(scopes.items.len());
        }
        let constraints = scopes.transposed(var_count);

        let mut candidates: Vec<usize> = decisions.iter().map(|var| var.id()).collect();
        // With no open variable named, the decisions are all those that no equation defines.
        if candidates.iter().all(|&id| is_passed_over[id]) {
            // A variable that is made after all the others of an equation is taken to be their result.
            for row in rows.rows.iter().filter(|row| row.is_equation && row.guard.is_none()) {
                let last_id = row.terms.iter().map(|&(_, quantity)| quantity.var().id()).max();
                let is_result = |quantity: Quantity| row.terms.len() == 2 || domains.size(quantity.var()) > 2;
                let mut quantities = row.terms.iter().map(|&(_, quantity)| quantity);
                let last = quantities.find(|quantity| Some(quantity.var().id()) == last_id);
                if let Some(quantity @ Quantity::Value(var)) = last {
                    is_passed_over[var.id()] |= is_result(quantity);
                }
            }
            candidates = (0..var_count).collect();
        }
        // Marking each one as it is taken drops the repeats.
        let fresh = candidates.into_iter().filter(|&id| !std::mem::replace(&mut is_passed_over[id], true));
        let decisions = fresh.map(|id| domains.stored_var(id)).collect();
        let plain_bound = cost.map_or(0, |cost| domains.min(cost));
        Self {
            cost,
            var_count,
            common_count: var_count,
            plain_bound,
            rows,
            objective,
            decisions,
            scopes,
            constraints,
        }
    }
}
