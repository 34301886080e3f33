//! The assignment bound on `scale * total >= offset + the sum of the chosen arcs' weights`, with
//! reduced-cost filtering (Focacci, Lodi and Milano, 1999).
//!
//! The duals and the assignment are reversible. The duals are always feasible, and tight on the assigned
//! arcs, so a call repairs only the rows that lost their arc: one shortest augmenting path each, in
//! O(n^2). Filtering is linear in the arcs.
//!
//! Nothing overflows: a dual moves by no more than the bound rises, and the bound stays within ±2^60.

use cp_core::{Cell, Cells, Conflict, Context, Event, IntVar, ModelError, Priority, Propagator, Setup};

use super::{ArcCosts, LinearAssignment};

/// In place of a row's column, before the first run.
const NONE: usize = usize::MAX;
/// In place of a slack, when the arcs have not been filtered under the present duals.
const UNFILTERED: i64 = i64::MAX;
/// With more nodes than this, the clock is read after each augmenting path.
const MOST_NODES_UNPOLLED: usize = 100;

/// The reversible state.
#[derive(Clone, Default)]
struct Saved {
    row_dual: Cells<i64>,
    column_dual: Cells<i64>,
    column_of: Cells<usize>,
    /// The sum of the duals, which is the weight of the assignment.
    bound: Cell<i64>,
    /// No arc left has a larger reduced cost.
    filtered_at: Cell<i64>,
}

/// The propagator. A row is a node, and a column is its successor.
#[derive(Clone)]
pub(super) struct AssignmentBound {
    next: Vec<IntVar>,
    /// Has an arc for every value of `next`.
    weights: ArcCosts,
    total: IntVar,
    scale: i128,
    offset: i128,
    /// No assignment weighs more.
    heaviest: i64,
    saved: Saved,
    /// The working copy of the state.
    assignment: LinearAssignment,
}

impl AssignmentBound {
    pub(super) fn new(next: &[IntVar], weights: &ArcCosts, total: IntVar, scale: i64, offset: i64) -> Self {
        Self {
            next: next.to_vec(),
            weights: weights.clone(),
            total,
            scale: scale.into(),
            offset: offset.into(),
            heaviest: (0..next.len()).filter_map(|row| weights.leaving(row).max()).sum(),
            saved: Saved::default(),
            assignment: LinearAssignment::new(next.len()),
        }
    }

    /// Whether `row` has been assigned a column that is still in its domain.
    fn keeps_its_arc(&self, ctx: &Context, row: usize) -> bool {
        let column = ctx.get(self.saved.column_of.at(row));
        column != NONE && ctx.contains(self.next[row], column as i64)
    }

    /// Makes the assignment whole and optimal again, or fails if it must weigh more than `budget`.
    fn repair(&mut self, ctx: &mut Context, budget: i64) -> Result<(), Conflict> {
        let mut bound = ctx.get(self.saved.bound);
        // Removing arcs leaves the duals feasible, and the assigned arcs that remain tight. So the saved
        // state is a valid start, less the rows that have lost their arc.
        self.assignment.clear();
        for node in 0..self.next.len() {
            let column = ctx.get(self.saved.column_of.at(node));
            self.assignment.column_duals[node] = ctx.get(self.saved.column_dual.at(node));
            self.assignment.row_duals[node] = ctx.get(self.saved.row_dual.at(node));
            if column == NONE {
                // The first run: with negative weights, duals of 0 are not feasible.
                self.assignment.row_duals[node] = self.weights.leaving(node).min().unwrap_or(0);
                bound += self.assignment.row_duals[node];
            } else if self.keeps_its_arc(ctx, node) {
                self.assignment.assign(node, column);
            }
        }
        for row in 0..self.next.len() {
            if self.assignment.column(row).is_none() {
                let arcs = |row: usize| {
                    let weights = self.weights.row(row);
                    Some(ctx.values(self.next[row]).map(|column| (column as usize, weights[column as usize])))
                };
                let Some(rise) = self.assignment.augment(row, budget - bound, arcs) else {
                    return ctx.fail();
                };
                bound += rise;
                if self.next.len() > MOST_NODES_UNPOLLED {
                    ctx.checkpoint()?;
                }
            }
        }
        for node in 0..self.next.len() {
            ctx.set(self.saved.row_dual.at(node), self.assignment.row_duals[node]);
            ctx.set(self.saved.column_dual.at(node), self.assignment.column_duals[node]);
            ctx.set(self.saved.column_of.at(node), self.assignment.column(node).unwrap_or(NONE));
        }
        ctx.set(self.saved.bound, bound);
        // The duals have moved, so every arc has to be filtered again.
        ctx.set(self.saved.filtered_at, UNFILTERED);
        Ok(())
    }

    /// Removes the arcs whose reduced cost exceeds `slack`.
    fn filter(&mut self, ctx: &mut Context, slack: i64) -> Result<(), Conflict> {
        let column_dual = &mut self.assignment.column_duals;
        for (column, dual) in column_dual.iter_mut().enumerate() {
            *dual = ctx.get(self.saved.column_dual.at(column));
        }
        for (row, &var) in self.next.iter().enumerate() {
            let weights = self.weights.row(row);
            // The reduced cost is the weight less both duals. The row's is moved to the other side.
            let limit = slack + ctx.get(self.saved.row_dual.at(row));
            // The domain is read, and narrowed, 64 values at a time.
            let mut window = (!ctx.is_fixed(var)).then(|| ctx.min(var));
            while let Some(from) = window {
                let mut left = ctx.word(var, from);
                let mut dear = 0;
                while left != 0 {
                    let bit = left.trailing_zeros();
                    let column = from as usize + bit as usize;
                    dear |= u64::from(weights[column] - column_dual[column] > limit) << bit;
                    left &= left - 1;
                }
                if dear != 0 {
                    ctx.remove_word(var, from, dear)?;
                }
                window = ctx.next_value(var, from + 64);
            }
        }
        ctx.set(self.saved.filtered_at, slack);
        Ok(())
    }
}

impl Propagator for AssignmentBound {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        let n = self.next.len();
        self.saved = Saved {
            row_dual: setup.cells(n, 0),
            column_dual: setup.cells(n, 0),
            column_of: setup.cells(n, NONE),
            bound: setup.cell(0),
            filtered_at: setup.cell(UNFILTERED),
        };
        setup.watch_all(&self.next, Event::Domain)?;
        setup.watch(self.total, Event::Max)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // The most that the assignment may weigh. The cap loses nothing, and keeps the duals in range.
        let allowed = self.scale * i128::from(ctx.max(self.total)) - self.offset;
        let budget = allowed.clamp(cp_core::MIN_VALUE.into(), self.heaviest.into()) as i64;
        if !(0..self.next.len()).all(|row| self.keeps_its_arc(ctx, row)) {
            self.repair(ctx, budget)?;
        }
        let bound = ctx.get(self.saved.bound);
        // `total` is an integer, so the division rounds up.
        let least = (self.offset + i128::from(bound) + self.scale - 1).div_euclid(self.scale);
        ctx.set_min(self.total, least as i64)?;
        let slack = budget - bound;
        if slack < ctx.get(self.saved.filtered_at) { self.filter(ctx, slack) } else { Ok(()) }
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    // Filtering never removes an assigned arc.
    fn is_idempotent(&self) -> bool {
        true
    }
}
