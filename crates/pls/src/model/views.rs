//! Refuting a sub-problem by domain consistency on all three views of a square.
//!
//! The model's rows and columns cannot see that a value has fewer columns left than rows that lack it,
//! which is how a square breaks Ryser's condition. The third view can: a variable for the column of
//! each value in each row, channelled to the cells, and different in each row (Dotú, del Val and
//! Cebrián, 2003). It costs O(order³), so it is built only for a sub-problem that has proved hard.

use cp_core::{Decision, Engine, IntVar, Model, ModelError, Propagation, ValueSet};
use cp_globals::{AllDifferent, Inverse};
use cp_search::subproblem::SubProblem;

use super::SquareModel;

/// What it takes to build the model of the three views for any sub-problem.
#[derive(Clone)]
pub(super) struct Views {
    order: usize,
    /// The cells of the square's own model, row by row.
    cells: Vec<IntVar>,
}

impl Views {
    pub(super) fn new(model: &SquareModel) -> Self {
        let order = model.givens().order();
        Self { order, cells: (0..order * order).map(|cell| model.cell(cell / order, cell % order)).collect() }
    }

    /// About what [`refute`](Self::refute) costs, in the unit of clause learning.
    pub(super) fn work(&self) -> u64 {
        100 * (self.order as u64).pow(3)
    }

    /// Whether propagation on the three views proves that `sub` has no solution.
    pub(super) fn refute(&self, sub: &SubProblem) -> bool {
        let Ok(Some(model)) = self.model(sub) else { return false };
        let mut engine = Engine::new(model);
        engine.set_stop(sub.stop().clone());
        engine.propagate() == Propagation::Failed
    }

    /// The three views, with the domains that `sub` has. `None` if the search is to stop.
    fn model(&self, sub: &SubProblem) -> Result<Option<Model>, ModelError> {
        let order = self.order;
        let mut model = Model::new();
        let cells = model.int_vars(order * order, 0..=order as i64 - 1)?;
        // `columns[row * order + value]` is the column in which that row has that value.
        let columns = model.int_vars(order * order, 0..=order as i64 - 1)?;
        for at in 0..order {
            if sub.stop().is_due() {
                return Ok(None);
            }
            let row = at * order..(at + 1) * order;
            // The domains of this row are copied, 64 values at a time.
            for cell in row.clone() {
                for from in (0..order as i64).step_by(64) {
                    let gone = ValueSet::from_word(from, !sub.word(self.cells[cell], from));
                    model.post(Decision::exclude(cells[cell], gone))?;
                }
            }
            model.post(Inverse::new(&cells[row.clone()], &columns[row.clone()]))?;
            let down = |vars: &[IntVar]| vars[at..].iter().copied().step_by(order).collect::<Vec<_>>();
            // The three lines are row `at`, column `at`, and the columns of the value `at` in all the rows.
            for line in [cells[row].to_vec(), down(&cells), down(&columns)] {
                model.post(AllDifferent::new(&line))?;
            }
        }
        Ok(Some(model))
    }
}
