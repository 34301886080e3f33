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

/// The decay of the weights in domain over weighted degree.
const WEIGHT_DECAY: f64 = 0.999;

/// The brancher of the free search on `vars`.
pub(super) fn by_weighted_degree(vars: &[IntVar], costs: &Arc<Costs>) -> Binary<'static> {
    let costs = Arc::clone(costs);
    Binary::by(vars, move |node: &mut Node, var: IntVar| first_branch(node, var, &costs))
        .order(LastConflict::new(DomOverWdeg::default().decay(WEIGHT_DECAY).random_ties(true)))
        .follow_incumbent(true)
}

/// The decision on `var` that the objective favours.
fn first_branch(node: &mut Node, var: IntVar, costs: &Costs) -> Decision {
    let size = node.size(var);
    let slope = costs.slope(var);
    if let Some(price) = costs.price(var).filter(|_| size <= PRICED && costs.has_table(var)) {
        let priced = node.values(var).map(|value| (price(value), value));
        if let Some((_, cheapest)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Decision::assign(var, cheapest);
        }
    }
    if slope == 0.0 && size > UNBOUNDED && node.min(var) < 0 && node.max(var) >= 0 {
        return Decision::at_least(var, 0);
    }
    // Where the objective does not care, a negative domain is entered from the end that is nearer to 0.
    let prefers_high = slope < 0.0 || slope == 0.0 && node.max(var) < 0;
    let pick = match (size <= ENUMERATED, prefers_high) {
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
pub(super) struct ObjectiveProbing {
    /// The variable to minimise.
    cost: IntVar,
    /// The cost of the incumbent when it was last looked at.
    best: Option<i64>,
    /// The solutions in a row that came within `MOST_EASY_FAILS` fails.
    streak: u32,
    /// The fails since the last solution.
    fails: u32,
}

impl ObjectiveProbing {
    const MOST_EASY_FAILS: u32 = 100;
    /// The solutions before the first probe.
    const STREAK_BEFORE_PROBING: u32 = 8;
    /// A step of `2 << 61` can still be taken from any value without overflow.
    const MOST_DOUBLINGS: u32 = 61;

    pub(super) fn new(cost: IntVar) -> Self {
        Self { cost, best: None, streak: 0, fails: 0 }
    }
}

impl Brancher for ObjectiveProbing {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&[self.cost])
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some(best) = node.incumbent().map(|incumbent| incumbent.value(self.cost)) else { return };
        if self.best.replace(best) != Some(best) {
            self.streak = self.streak.saturating_add(1);
            self.fails = 0;
        }
        let Some(doublings) = self.streak.checked_sub(Self::STREAK_BEFORE_PROBING) else { return };
        let (low, high) = (node.min(self.cost), node.max(self.cost));
        let step: i64 = 2 << doublings.min(Self::MOST_DOUBLINGS);
        // One decision cuts off at most the upper half of the costs that are left.
        let target = (best - step).max((low + high) >> 1);
        if target < high {
            choice.either(Decision::at_most(self.cost, target));
        }
    }

    fn on_fail(&mut self, _: &Fail) {
        self.fails = self.fails.saturating_add(1);
        if self.fails > Self::MOST_EASY_FAILS {
            self.streak = 0;
        }
    }
}
