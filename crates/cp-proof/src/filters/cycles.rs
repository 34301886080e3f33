//! Refutes a cycle of differences by the sum of its rows.
//!
//! Bounds would creep round such a cycle, with a step of the proof each time. So when wide variables have
//! moved very often on one path, this looks for a cycle.

use std::sync::Arc;

use cp_core::differences::Differences;
use cp_core::{
    Cell, Conflict, Context, Event, IntVar, LinearExpr, MAX_VALUE, MIN_VALUE, ModelError, Priority,
    Propagator, Reason, Setup, Unexplained,
};

use crate::encode::{Encoding, Row};

/// The calls on one path before the first look. Further looks come at doubling intervals.
const CALLS_BEFORE_LOOKING: usize = 64;

/// Bounds cross a domain that is no wider than this before a look would be due.
const NARROW: i64 = 128;

#[derive(Clone)]
pub(super) struct NegativeCycles {
    /// The rows that have two wide variables or more, with their numbers.
    rows: Arc<[(u32, Row)]>,
    /// Sorted by id.
    wide: Vec<IntVar>,
    /// For each wide variable, the last call that saw it move.
    moved_at: Vec<usize>,
    calls: usize,
    calls_on_path: Cell<usize>,
    /// The positions in `rows` of the last cycle, and their numbers.
    cycle: Vec<usize>,
    cited: Vec<(u32, i128)>,
}

impl NegativeCycles {
    /// `None` if no row could be in such a cycle.
    pub(super) fn new(encoding: &Encoding) -> Option<Self> {
        let is_wide = |&var: &IntVar| encoding.bounds(var).1 - encoding.bounds(var).0 > NARROW;
        let (mut rows, mut wide) = (Vec::new(), Vec::new());
        for (row, number) in encoding.rows.iter().zip(0..) {
            let own: Vec<IntVar> = row.terms.iter().map(|&(_, var)| var).filter(is_wide).collect();
            if own.len() >= 2 {
                wide.extend(own);
                rows.push((number, row.clone()));
            }
        }
        wide.sort_unstable_by_key(|var| var.id());
        wide.dedup();
        (!rows.is_empty()).then(|| Self {
            rows: rows.into(),
            moved_at: vec![0; wide.len()],
            wide,
            calls: 0,
            calls_on_path: Cell::default(),
            cycle: Vec::new(),
            cited: Vec::new(),
        })
    }

    /// A cycle through the variables that have moved after the call `since`. The others stay at their bounds.
    fn find_cycle(&self, ctx: &Context, since: usize) -> Option<Vec<usize>> {
        let is_moving = |var: IntVar| {
            let place = self.wide.binary_search_by_key(&var.id(), |wide| wide.id());
            place.is_ok_and(|place| self.moved_at[place] > since)
        };
        // A moving variable is given the widest bounds, so that it counts as a node of the graph. Any other
        // term counts as a constant within its current bounds.
        let term = |&(coefficient, var): &(i64, IntVar)| match coefficient {
            1 | -1 if is_moving(var) => {
                (coefficient.into(), Some(var.id()), MIN_VALUE.into(), MAX_VALUE.into())
            }
            _ => (coefficient.into(), None, ctx.min(var).into(), ctx.max(var).into()),
        };
        let is_in_force =
            |&position: &usize| self.rows[position].1.guard.is_none_or(|guard| ctx.min(guard) == 1);
        let in_force: Vec<usize> = (0..self.rows.len()).filter(is_in_force).collect();
        let mut differences = Differences::new(ctx.var_count());
        for (_, row) in in_force.iter().map(|&position| &self.rows[position]) {
            differences.add(row.terms.iter().map(term), row.limit);
        }
        // The cycle comes numbered by the order of adding, which is that of `in_force`.
        Some(differences.negative_cycle(ctx.stop())?.into_iter().map(|added| in_force[added]).collect())
    }
}

impl Propagator for NegativeCycles {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.calls_on_path = setup.cell(0);
        setup.watch_all(&self.wide, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.calls += 1;
        while let Some(watch) = ctx.next_changed() {
            self.moved_at[watch] = self.calls;
        }
        let calls_on_path = ctx.get(self.calls_on_path) + 1;
        ctx.set(self.calls_on_path, calls_on_path);
        // A look reads every row, so the more rows there are, the later the first one comes.
        let is_due =
            calls_on_path >= CALLS_BEFORE_LOOKING + self.rows.len() / 4 && calls_on_path.is_power_of_two();
        if !is_due {
            return Ok(());
        }
        // Variables that creep have moved lately: within a quarter as many calls as the path has had.
        let since = self.calls - calls_on_path / 4;
        let Some(cycle) = self.find_cycle(ctx, since) else { return Ok(()) };
        self.cited = cycle.iter().map(|&position| (self.rows[position].0, 1)).collect();
        self.cycle = cycle;
        ctx.fail()
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        // The moving variables cancel in the sum of the rows. The reason is the guards, and the bounds that
        // make the rest of that sum too large.
        let mut total = LinearExpr::default();
        for (_, row) in self.cycle.iter().map(|&position| &self.rows[position]) {
            if let Some(guard) = row.guard {
                reason.at_least(guard, 1);
            }
            total += LinearExpr::from_parts(row.terms.clone(), -row.limit);
        }
        let (terms, constant) = total.into_parts().map_err(|_| Unexplained)?;
        let positive = |(coefficient, var): (i64, IntVar)| {
            (i128::from(coefficient).abs(), if coefficient < 0 { -var } else { var })
        };
        reason.sum_exceeds(terms.into_iter().map(positive), -constant)
    }

    fn cited_rows(&self, _: u32) -> &[(u32, i128)] {
        &self.cited
    }
}
