//! Large neighbourhood search (Shaw, 1998) as a brancher.
//!
//! After a restart it gives a random share of the variables their values in the best solution. Each
//! of those decisions keeps its other branch, so a neighbourhood that is used up widens by
//! backtracking, and a search that ends has still proved its answer.

use cp_core::{Cell, Decision, IntVar, Model, ModelError};
use cp_search::Restarts;
use cp_search::branch::{Brancher, Choice, Node};

/// A run is short if its term of the Luby sequence is below this.
const LONG_RUN: u64 = 8;

/// Keeps some variables at their values in the incumbent, and leaves the others to later branchers.
#[derive(Clone)]
pub(super) struct Neighbourhood {
    vars: Vec<IntVar>,
    /// The share to keep. Without one, it is drawn for each run, and the long runs are left alone.
    share: Option<f64>,
    /// The run that `kept` was drawn for.
    run: u64,
    kept: Vec<IntVar>,
    /// The position in `kept` of the next variable to decide.
    next: Cell<usize>,
}

impl Neighbourhood {
    pub(super) fn new(vars: Vec<IntVar>, share: Option<f64>) -> Self {
        Self { vars, share, run: 0, kept: Vec::new(), next: Cell::default() }
    }

    /// Chooses the variables to keep in this run, and the order in which they are decided.
    fn draw(&mut self, node: &mut Node) {
        self.kept.clear();
        if node.incumbent().is_none() || self.share.is_none() && !is_short(self.run) {
            return;
        }
        let count = self.vars.len();
        let rng = node.rng();
        self.kept.extend(&self.vars);
        let freed = match self.share {
            Some(share) => (count as f64 * (1.0 - share)).ceil(),
            // Any order of magnitude is as likely as another, up to half of the variables.
            None => 3.0 * (count as f64 / 6.0).max(1.0).powf(rng.unit()),
        };
        // Variables that are listed together tend to belong together. After a rotation, the tail that
        // is freed is a block of neighbours in the list.
        if self.share.is_none() && rng.chance(0.5) {
            self.kept.rotate_left(rng.below(count.max(1)));
        } else {
            rng.shuffle(&mut self.kept);
        }
        self.kept.truncate(count.saturating_sub(freed as usize));
        rng.shuffle(&mut self.kept);
    }
}

/// Whether this run of the Luby sequence 1, 1, 2, 1, 1, 2, 4, … is one of the short ones.
fn is_short(run: u64) -> bool {
    Restarts::luby(1).allowance(run) < LONG_RUN
}

impl Brancher for Neighbourhood {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.next = model.cell(0);
        model.check_vars(&self.vars)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        if self.run != node.restarts() {
            self.run = node.restarts();
            self.draw(node);
            node.set(self.next, 0);
        }
        let Some(incumbent) = node.incumbent() else { return };
        let start = node.get(self.next);
        let rest = self.kept.iter().enumerate().skip(start);
        let mut wanted = rest.map(|(position, &var)| (position, var, incumbent.value(var)));
        // A variable that has lost the incumbent's value is passed over, and so is left free.
        let open = wanted.find(|&(_, var, value)| !node.is_fixed(var) && node.contains(var, value));
        node.set(self.next, open.map_or(self.kept.len(), |(position, ..)| position + 1));
        if let Some((_, var, value)) = open {
            choice.either(Decision::assign(var, value));
        }
    }
}
