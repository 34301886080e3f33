//! One variable of a table, and the rows of each of its values.
//!
//! The values that the column still counts come first in `entries`. They include the domain, and after
//! each call of the propagator each has a live row.

use std::sync::Arc;

use cp_core::{Cell, Conflict, Context, Domains, IntVar, Model, Reason};

use super::rows::LiveRows;
use crate::filter::{ones, partition};
use crate::reasons::{explain_absent, is_free, is_wide};

/// The most values for which each gets a bitset of rows, which then takes at most 8 words a row.
const MAX_BITSETS: usize = 512;

/// Which of a column's missing values may rule out rows in a reason.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Absences {
    /// Those that need no statement.
    Free,
    All,
}

/// A value that occurs in the column.
#[derive(Clone, Copy)]
struct Entry {
    value: i64,
    /// The value's position among the column's sorted values.
    rank: u32,
    /// The word where a live row of it was last found.
    residue: u32,
}

/// How a value's rows are found.
#[derive(Clone)]
enum Index {
    /// For each rank, `stride` words with a bit for each row.
    Bitsets { bits: Arc<[u64]>, stride: usize },
    /// The rank in each row, and a scratch flag for each rank. So many values have few rows each, and
    /// walking the live rows is as quick (Ullmann's simple tabular reduction, 2007).
    Ranks { ranks: Arc<[u32]>, marked: Vec<bool> },
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) var: IntVar,
    entries: Vec<Entry>,
    /// The values by rank.
    sorted: Arc<[i64]>,
    /// How many entries are still counted.
    count: Cell<usize>,
    /// The start of a word that spans all the values, if one does.
    narrow_from: Option<i64>,
    index: Index,
}

impl Column {
    /// `cells` has the column's value in each row, and there is at least one.
    pub(super) fn new(model: &mut Model, var: IntVar, cells: Vec<i64>) -> Self {
        let mut values = cells.clone();
        values.sort_unstable();
        values.dedup();
        let ranks = cells.iter().map(|cell| values.partition_point(|value| value < cell));
        let index = if values.len() <= MAX_BITSETS {
            let stride = cells.len().div_ceil(64);
            let mut bits = vec![0; values.len() * stride];
            for (row, rank) in ranks.enumerate() {
                bits[rank * stride + row / 64] |= 1 << (row % 64);
            }
            Index::Bitsets { bits: bits.into(), stride }
        } else {
            Index::Ranks { ranks: ranks.map(|rank| rank as u32).collect(), marked: vec![false; values.len()] }
        };
        let entries =
            values.iter().zip(0..).map(|(&value, rank)| Entry { value, rank, residue: 0 }).collect();
        // Small domains are mostly stored from 0, and are read quickest from there.
        let (min, max) = (values[0], values[values.len() - 1]);
        let narrow_from = [0, min].into_iter().find(|&from| from <= min && max - from < 64);
        Self { var, entries, narrow_from, count: model.cell(values.len()), index, sorted: values.into() }
    }

    /// Every value that has a row.
    pub(super) fn values(&self) -> impl Iterator<Item = i64> {
        self.entries.iter().map(|entry| entry.value)
    }

    #[inline]
    pub(super) fn count(&self, domains: &Domains) -> usize {
        domains.get(self.count)
    }

    /// Whether it still counts values that have left the domain.
    #[inline]
    pub(super) fn is_behind(&self, domains: &Domains) -> bool {
        domains.size(self.var) != self.count(domains) as u64
    }

    /// Clears the rows of the values that have left the domain.
    #[inline]
    pub(super) fn clear_rows(&mut self, ctx: &mut Context, live: &mut LiveRows) {
        let var = self.var;
        let counted = self.count(ctx);
        let entries = &mut self.entries[..counted];
        let count = match self.narrow_from {
            Some(from) => {
                let word = ctx.word(var, from);
                partition(entries, |entry| word >> (entry.value - from) & 1 == 1)
            }
            None => partition(entries, |entry| ctx.contains(var, entry.value)),
        };
        ctx.set(self.count, count);
        let (kept, removed) = entries.split_at(count);
        match &mut self.index {
            Index::Bitsets { bits, stride } => {
                // The rows to keep are those of the kept values, or equally all but those of the
                // removed ones. The shorter list is read, and `flip` complements the union if it is the
                // removed.
                let (fewer, flip) = if removed.len() < kept.len() { (removed, u64::MAX) } else { (kept, 0) };
                live.retain(ctx, |block, _| {
                    flip ^ fewer
                        .iter()
                        .fold(0, |rows, entry| rows | bits[entry.rank as usize * *stride + block])
                });
            }
            Index::Ranks { ranks, marked } => {
                for entry in removed {
                    marked[entry.rank as usize] = true;
                }
                live.retain(ctx, |block, word| {
                    let gone = ones(word).filter(|bit| marked[ranks[64 * block + bit] as usize]);
                    gone.fold(word, |word, bit| word ^ 1 << bit)
                });
                for entry in removed {
                    marked[entry.rank as usize] = false;
                }
            }
        }
    }

    /// Clears from `open` the rows whose value here is one of `absences`, and states that it is gone.
    /// `cell` gives the value in a row.
    pub(super) fn explain_rows(
        &self,
        reason: &mut Reason,
        open: &mut [(usize, u64)],
        absences: Absences,
        cell: impl Fn(usize) -> i64,
    ) {
        match &self.index {
            Index::Bitsets { bits, stride } => self.explain_by_value(reason, open, absences, bits, *stride),
            Index::Ranks { .. } => self.explain_by_row(reason, open, absences, cell),
        }
    }

    /// Goes through the values, and names each missing one that rules out a row that is still open.
    fn explain_by_value(
        &self,
        reason: &mut Reason,
        open: &mut [(usize, u64)],
        absences: Absences,
        bits: &[u64],
        stride: usize,
    ) {
        let is_wide = is_wide(reason.free_bounds(self.var));
        // The values are read and stated a word at a time.
        let mut rank = 0;
        while open.iter().any(|&(_, word)| word != 0)
            && let Some(&from) = self.sorted.get(rank)
        {
            let present = match absences {
                Absences::Free => reason.free_word(self.var, from),
                Absences::All => reason.word(self.var, from),
            };
            let mut needed = 0;
            while let Some(&value) = self.sorted.get(rank)
                && value - from < 64
            {
                let rows = &bits[rank * stride..];
                let is_gone = present >> (value - from) & 1 == 0;
                if is_gone && open.iter().any(|&(block, word)| rows[block] & word != 0) {
                    for (block, word) in open.iter_mut() {
                        *word &= !rows[*block];
                    }
                    needed |= 1 << (value - from);
                }
                rank += 1;
            }
            match absences {
                Absences::Free => {}
                // One bound of a wide variable may stand for many of its values.
                Absences::All if is_wide => {
                    for bit in ones(needed) {
                        explain_absent(reason, self.var, from + bit as i64);
                    }
                }
                Absences::All => reason.outside_word(self.var, from, needed),
            }
        }
    }

    /// Goes through the open rows, and names the value of each if it is missing.
    fn explain_by_row(
        &self,
        reason: &mut Reason,
        open: &mut [(usize, u64)],
        absences: Absences,
        cell: impl Fn(usize) -> i64,
    ) {
        for (block, word) in open {
            for bit in ones(*word) {
                let value = cell(64 * *block + bit);
                let is_gone = match absences {
                    Absences::Free => is_free(reason, self.var, value),
                    Absences::All => !reason.contains(self.var, value),
                };
                if is_gone {
                    *word ^= 1 << bit;
                    explain_absent(reason, self.var, value);
                }
            }
        }
    }

    /// Removes the values that have no live row.
    #[inline]
    pub(super) fn remove_unsupported(&mut self, ctx: &mut Context, live: &LiveRows) -> Result<(), Conflict> {
        let counted = self.count(ctx);
        let entries = &mut self.entries[..counted];
        let count = match &mut self.index {
            Index::Bitsets { bits, stride } => partition(entries, |entry| {
                let rows = &bits[entry.rank as usize * *stride..];
                let supports = |&block: &usize| rows[block] & live.word(ctx, block) != 0;
                // The residue is only a guess that is checked, so backtracking need not restore it.
                if supports(&(entry.residue as usize)) {
                    return true;
                }
                let Some(block) = live.blocks(ctx).find(supports) else { return false };
                entry.residue = block as u32;
                true
            }),
            Index::Ranks { ranks, marked } => {
                for block in live.blocks(ctx) {
                    for bit in ones(live.word(ctx, block)) {
                        marked[ranks[64 * block + bit] as usize] = true;
                    }
                }
                // Live rows have only counted values, so reading those flags clears them all.
                partition(entries, |entry| std::mem::take(&mut marked[entry.rank as usize]))
            }
        };
        if count == counted {
            return Ok(());
        }
        ctx.set(self.count, count);
        let (kept, removed) = entries.split_at(count);
        match (kept, self.narrow_from) {
            // One change wakes the variable's other propagators once.
            (_, Some(from)) => ctx.keep_word(
                self.var,
                from,
                kept.iter().fold(0, |word, entry| word | 1 << (entry.value - from)),
            ),
            ([only], _) => ctx.assign(self.var, only.value),
            _ => removed.iter().try_for_each(|entry| ctx.remove(self.var, entry.value)),
        }
    }
}
