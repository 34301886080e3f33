//! The tree's search for variables that no annotation covers, and the opening of a free search.
//!
//! Variables go by domain over weighted degree (Boussemart et al., 2004) after the last conflict
//! (Lecoutre et al., 2009). Values follow the best solution so far (Demirović et al., 2018), and then
//! the objective. Every choice here keeps both its branches, so the search stays complete.

use std::sync::Arc;

use cp_core::{Decision, IntVar, Model, ModelError};
use cp_search::branch::{Binary, Brancher, Choice, Fail, Node, Pick};
use cp_search::order::{DomOverWdeg, LastConflict};

use super::costs::Costs;

/// The largest domain that is tried value by value; a larger one is halved.
const ENUMERATED: u64 = 32;

/// The largest domain whose values are priced one by one.
const PRICED: u64 = 4096;

/// A domain this wide stands for all the integers, so its values near 0 go first.
const UNBOUNDED: u64 = 1 << 30;

pub(super) fn by_weighted_degree(vars: &[IntVar], costs: &Arc<Costs>) -> Binary<'static> {
    let costs = Arc::clone(costs);
    Binary::by(vars, move |node: &mut Node, var: IntVar| first_branch(node, var, &costs))
        .order(LastConflict::new(DomOverWdeg::default().decay(0.999).random_ties(true)))
        .follow_incumbent(true)
}

fn first_branch(node: &mut Node, var: IntVar, costs: &Costs) -> Decision {
    let (size, slope) = (node.size(var), costs.slope(var));
    if let Some(price) = costs.price(var).filter(|_| size <= PRICED && costs.has_table(var)) {
        let priced = node.values(var).map(|value| (price(value), value));
        if let Some((_, cheapest)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Decision::assign(var, cheapest);
        }
    }
    let prefers_high = slope < 0.0 || slope == 0.0 && node.max(var) < 0;
    let pick = match (size <= ENUMERATED, prefers_high) {
        _ if slope == 0.0 && size > UNBOUNDED && node.min(var) < 0 && node.max(var) >= 0 => {
            return Decision::at_least(var, 0);
        }
        (true, false) => Pick::Min,
        (true, true) => Pick::Max,
        (false, false) => Pick::LowerHalf,
        (false, true) => Pick::UpperHalf,
    };
    pick.decide(node, var)
}

/// Asks for twice as large an improvement each time while solutions come easily, so that a wide objective is not
/// crossed one step at a time.
#[derive(Clone)]
pub(super) struct Leaps {
    /// The variable to minimise.
    cost: IntVar,
    best: Option<i64>,
    /// The solutions in a row that came within `PATIENCE` fails.
    streak: u32,
    fails: u32,
}

impl Leaps {
    const PATIENCE: u32 = 100;
    /// The solutions before the first leap.
    const RUN_UP: u32 = 8;

    pub(super) fn new(cost: IntVar) -> Self {
        Self { cost, best: None, streak: 0, fails: 0 }
    }
}

impl Brancher for Leaps {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&[self.cost])
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some(best) = node.incumbent().map(|incumbent| incumbent.value(self.cost)) else { return };
        if self.best.replace(best) != Some(best) {
            (self.streak, self.fails) = (self.streak.saturating_add(1), 0);
        }
        let Some(doublings) = self.streak.checked_sub(Self::RUN_UP) else { return };
        let (low, high) = (node.min(self.cost), node.max(self.cost));
        let target = (best - (2 << doublings.min(61))).max((low + high) >> 1);
        if target < high {
            choice.either(Decision::at_most(self.cost, target));
        }
    }

    fn on_fail(&mut self, _: &Fail) {
        self.fails = self.fails.saturating_add(1);
        if self.fails > Self::PATIENCE {
            self.streak = 0;
        }
    }
}
