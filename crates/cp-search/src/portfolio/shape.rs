//! What the portfolio reads off a model once: its rows, its objective, and who is next to whom.

use cp_core::{Engine, IntVar, Quantity, Rows};
use cp_relax::Objective;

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
        &self.items[list.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[list]]
    }

    /// For each number below `count`, the lists that hold it.
    fn transposed(&self, count: usize) -> Self {
        let mut next = vec![0; count + 1];
        self.items.iter().for_each(|&item| next[item as usize + 1] += 1);
        (0..count).for_each(|item| next[item + 1] += next[item]);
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

    /// `engine` is at its root. `decisions` may be empty.
    pub(super) fn new(engine: &Engine, cost: Option<IntVar>, decisions: &[IntVar]) -> Self {
        let domains = engine.domains();
        let var_count = domains.var_count();
        let rows = if cost.is_some() { engine.rows() } else { Rows::default() };
        let objective = cost.map(|cost| Objective::of(cost, &rows, domains));

        let mut is_passed_over: Vec<bool> = domains.vars().map(|var| domains.is_fixed(var)).collect();
        is_passed_over[cost.map_or(0, IntVar::id)] = true;
        let mut scopes = Lists::default();
        for scope in engine.scopes().filter(|_| cost.is_some()) {
            scopes.items.extend(scope.iter().filter(|&&id| !is_passed_over[id as usize]));
            scopes.ends.push(scopes.items.len());
        }
        let constraints = scopes.transposed(var_count);

        let mut candidates: Vec<usize> = decisions.iter().map(|var| var.id()).collect();
        if candidates.iter().all(|&id| is_passed_over[id]) {
            // A variable that is made after all the others of an equation is taken to be their result.
            for row in rows.rows.iter().filter(|row| row.is_equation && row.guard.is_none()) {
                let ids = || row.terms.iter().map(|&(_, quantity)| quantity.var().id());
                let is_result = |quantity: Quantity| row.terms.len() == 2 || domains.size(quantity.var()) > 2;
                let last = row
                    .terms
                    .iter()
                    .map(|&(_, quantity)| quantity)
                    .find(|quantity| Some(quantity.var().id()) == ids().max());
                if let Some(quantity @ Quantity::Value(var)) = last {
                    is_passed_over[var.id()] |= is_result(quantity);
                }
            }
            candidates = (0..var_count).collect();
        }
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
