//! A relation given by its rows: Compact-Table (Demeulenaere et al., 2016).
//!
//! A reversible bitset holds the rows that the domains still allow. A call first clears the rows of the
//! values that were removed, and then removes the values that have no row left. Memory is linear in the
//! size of the table, however many distinct values it has.

mod column;
mod relaxation;
mod rows;

use std::sync::Arc;

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Decision, Domains, Event, IntVar, Model, ModelError, Propagator, Reason,
    Relaxation, Setup, Unexplained, ValueSet,
};

use crate::filter::poll_before;
use column::{Absences, Column};
use rows::LiveRows;

/// The variables take the values of one of the rows. Domain-consistent.
///
/// ```
/// # use cp_globals::Table;
/// # let mut model = cp_core::Model::new();
/// let (hand, beats) = (model.int_var(0..=2)?, model.int_var(0..=2)?);
/// model.post(Table::new(&[hand, beats], [[0, 2], [1, 0], [2, 1]]))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Table<R> {
    vars: Vec<IntVar>,
    rows: R,
}

impl<R: IntoIterator<Item: AsRef<[i64]>>> Table<R> {
    /// Each row has one value for each of `vars`; posting refuses any other length.
    pub fn new(vars: &[IntVar], rows: R) -> Self {
        Self { vars: vars.to_vec(), rows }
    }
}

impl<R: IntoIterator<Item: AsRef<[i64]>>> Constraint for Table<R> {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let rows: Vec<R::Item> = self.rows.into_iter().collect();
        let stated = model.state(|| Statement::Table {
            vars: self.vars.clone(),
            rows: rows.iter().map(|row| row.as_ref().to_vec()).collect(),
        });
        model.enforce(stated, |model| post_rows(model, &self.vars, rows))
    }
}

/// Posts the rows that the domains allow, and removes the values that are in none of them.
fn post_rows<Row: AsRef<[i64]>>(
    model: &mut Model,
    vars: &[IntVar],
    rows: Vec<Row>,
) -> Result<(), ModelError> {
    model.check_vars(vars)?;
    let mut possible = Vec::new();
    for (number, row) in rows.into_iter().enumerate() {
        let values = row.as_ref();
        if values.len() != vars.len() {
            let (found, wanted) = (values.len(), vars.len());
            let cause = format!("row {number} of a table has {found} values for {wanted} variables");
            return Err(ModelError::InvalidArgument(cause));
        }
        if vars.iter().zip(values).all(|(&var, &value)| model.domains().contains(var, value)) {
            possible.push(row);
        }
    }
    if possible.is_empty() {
        model.fail();
        return Ok(());
    }
    // Sorted rows put those of one value in few words, and let a solution be looked up.
    possible.sort_unstable_by(|a, b| a.as_ref().cmp(b.as_ref()));
    possible.dedup_by(|a, b| a.as_ref() == b.as_ref());
    u32::try_from(possible.len()).map_err(|_| ModelError::TooLarge)?;

    let mut columns = Vec::new();
    for (position, &var) in vars.iter().enumerate() {
        let column = Column::new(model, var, possible.iter().map(|row| row.as_ref()[position]).collect());
        model.post(Decision::keep(var, column.values().collect::<ValueSet>()))?;
        columns.push(column);
    }
    let live = LiveRows::new(model, possible.len());
    model.post(CompactTable {
        columns,
        live,
        unexplained: Vec::new(),
        rows: possible.iter().flat_map(Row::as_ref).copied().collect(),
    })
}

/// The propagator. Every value that a column counts has a live row whenever a call ends.
#[derive(Clone)]
struct CompactTable {
    columns: Vec<Column>,
    live: LiveRows,
    /// The sorted rows, one after another.
    rows: Arc<[i64]>,
    /// Scratch space: the rows that a reason has yet to rule out, as words with their numbers.
    unexplained: Vec<(usize, u64)>,
}

impl Propagator for CompactTable {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.columns.iter().try_for_each(|column| setup.watch(column.var, Event::Domain))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        poll_before(ctx, self.rows.len() / 8)?;
        self.live.trim(ctx);
        let mut changed_columns = 0;
        let mut last_changed = 0;
        for (position, column) in self.columns.iter_mut().enumerate() {
            if column.is_behind(ctx) {
                column.clear_rows(ctx, &mut self.live);
                if self.live.is_empty(ctx) {
                    return ctx.fail();
                }
                changed_columns += 1;
                last_changed = position;
            }
        }
        let mut open = 0;
        for (position, column) in self.columns.iter_mut().enumerate() {
            // A column's own removals take no row from its other values.
            // A fixed column needs no check either: every live row has its value.
            let has_other_changed = changed_columns > usize::from(position == last_changed);
            if column.count(ctx) > 1 && has_other_changed {
                column.remove_unsupported(ctx, &self.live)?;
            }
            open += usize::from(column.count(ctx) > 1);
        }
        // With one column open, each of its values makes a row with the fixed ones.
        if open <= 1 { ctx.entailed() } else { Ok(()) }
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    /// Each row is ruled out by one of its values: one that is gone at no cost, if it has such.
    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let arity = self.columns.len();
        let count = self.rows.len().checked_div(arity).ok_or(Unexplained)?;
        let open = &mut self.unexplained;
        open.clear();
        // All the rows, without the bits of the last word that lie beyond them.
        let rows_in = |block: usize| u64::MAX >> (64 * (block + 1)).saturating_sub(count);
        open.extend((0..count.div_ceil(64)).map(|block| (block, rows_in(block))));
        // In each pass the narrowed variable goes first.
        for absences in [Absences::Free, Absences::All] {
            for is_narrowed in [true, false] {
                for (position, column) in self.columns.iter().enumerate() {
                    if reason.is_about(column.var) == is_narrowed {
                        column.explain_rows(reason, open, absences, |row| self.rows[row * arity + position]);
                        open.retain(|&(_, word)| word != 0);
                    }
                }
            }
        }
        if open.is_empty() { Ok(()) } else { Err(Unexplained) }
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let vars: Vec<IntVar> = self.columns.iter().map(|column| column.var).collect();
        relaxation::relax(relaxation, &vars, &self.rows);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let arity = self.columns.len();
        // A binary search. A table with no column has one row, the empty one.
        let (mut low, mut high) = (0, self.rows.len().checked_div(arity).unwrap_or(1));
        while low < high {
            let middle = low.midpoint(high);
            let row = self.rows[middle * arity..][..arity].iter().copied();
            match row.cmp(self.columns.iter().map(|column| domains.min(column.var))) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return true,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        false
    }
}
