//! Cutting planes: rows that every integer solution meets, and the relaxation's solution does not.
//!
//! The solution only chooses which cuts to derive. Each is derived in checked integers, from rows and
//! from bounds of the root, so a rounding error can at worst give a useless one.

mod clique;
mod cover;
mod rounding;
mod subtour;

use cp_core::Stop;
use cp_lp::IntegerRow;

use crate::lp::{LEAST_VIOLATION, Lp, violation};
use clique::Conflicts;

/// The most cuts that one round adds, and the most of each kind of source that it tries.
const CUTS_PER_ROUND: usize = 60;
const SOURCES_PER_ROUND: usize = 100;

/// Of two cuts whose normals have a larger cosine than this, one is enough.
const MOST_PARALLEL: f64 = 0.9;

/// A value counts as fractional when it is further than this from an integer.
const FRACTIONAL: f64 = 0.01;
/// The same, for the columns from whose rows of the tableau cuts are derived.
const FRACTIONAL_FOR_GOMORY: f64 = 0.02;

/// How far a value is from the nearest integer.
fn fractionality(value: f64) -> f64 {
    (value - value.round()).abs()
}

/// Runs the separation routines, and adds the best of their cuts.
#[derive(Clone, Default)]
pub(crate) struct Separator {
    /// Found at the first round.
    conflicts: Option<Conflicts>,
}

impl Separator {
    /// Adds cuts of every kind to an optimal solution under the root's bounds. Returns their number.
    pub(crate) fn add_root_cuts(&mut self, lp: &mut Lp, stop: &Stop) -> usize {
        let mut cuts = subtour::separate(lp);
        cuts.extend(self.conflicts.get_or_insert_with(|| Conflicts::of(lp)).separate(lp));

        // Cover and rounding cuts come from both sides of each tight row that has a fractional column.
        let is_fractional = |row: &usize| {
            lp.row(*row).terms.iter().any(|&(column, _)| fractionality(lp.values[column]) > FRACTIONAL)
        };
        let tight = (0..lp.simplex.rows()).filter(|&row| !lp.simplex.is_row_basic(row));
        let mut work = 0;
        for row in tight.filter(is_fractional).take(4 * SOURCES_PER_ROUND) {
            work += 40 * lp.row(row).terms.len() as u64;
            for sign in [1, -1] {
                cuts.extend(cover::separate(lp, lp.row(row), sign));
                cuts.extend(rounding::from_row(lp, row, sign));
            }
        }

        // Gomory's cuts come from the most fractional columns.
        let mut fractional: Vec<usize> = (0..lp.values.len())
            .filter(|&column| fractionality(lp.values[column]) > FRACTIONAL_FOR_GOMORY)
            .collect();
        fractional.sort_by(|&a, &b| fractionality(lp.values[b]).total_cmp(&fractionality(lp.values[a])));
        for &column in fractional.iter().take(SOURCES_PER_ROUND).take_while(|_| !stop.is_due()) {
            if let Some(multipliers) = lp.simplex.inverse_row(column) {
                work += multipliers.iter().map(|&(row, _)| 20 * lp.row(row).terms.len() as u64).sum::<u64>();
                cuts.extend(rounding::from_tableau(lp, &multipliers));
            }
        }
        lp.work += work;
        add_best(lp, cuts)
    }

    /// Adds the cuts that rest on no bounds, and so may be found at any node. Returns their number.
    pub(crate) fn add_node_cuts(&mut self, lp: &mut Lp) -> usize {
        let cuts = subtour::separate(lp);
        add_best(lp, cuts)
    }
}

/// Adds the most violated cuts that are neither too dense nor nearly parallel.
fn add_best(lp: &mut Lp, cuts: Vec<IntegerRow>) -> usize {
    let densest = 200 + lp.values.len() / 8;
    let scored = cuts.into_iter().map(|cut| (violation(&cut, &lp.values), cut));
    let is_worthwhile = |(distance, cut): &(f64, IntegerRow)| {
        // A cut with unit coefficients is easy on the simplex method, however long it is.
        let is_easy =
            cut.terms.len() <= densest || cut.terms.iter().all(|&(_, coefficient)| coefficient.abs() == 1);
        *distance > 10.0 * LEAST_VIOLATION && is_easy
    };
    let mut candidates: Vec<_> = scored.filter(is_worthwhile).collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen: Vec<IntegerRow> = Vec::new();
    for (_, mut cut) in candidates.into_iter().take(4 * CUTS_PER_ROUND) {
        cut.terms.sort_unstable();
        lp.work += (cut.terms.len() * chosen.len()) as u64;
        if chosen.len() < CUTS_PER_ROUND && chosen.iter().all(|other| cosine(&cut, other) <= MOST_PARALLEL) {
            chosen.push(cut);
        }
    }
    let count = chosen.len();
    for cut in chosen {
        lp.add_cut(cut);
    }
    count
}

/// The cosine of the angle between the normals of two rows, whose terms are sorted.
fn cosine(a: &IntegerRow, b: &IntegerRow) -> f64 {
    let norm = |row: &IntegerRow| {
        row.terms.iter().map(|&(_, coefficient)| (coefficient as f64).powi(2)).sum::<f64>().sqrt()
    };
    // The inner product, by merging the two lists of terms.
    let mut others = b.terms.iter().peekable();
    let mut product = 0.0;
    for &(column, coefficient) in &a.terms {
        while others.next_if(|other| other.0 < column).is_some() {}
        if let Some(&(_, other)) = others.next_if(|other| other.0 == column) {
            product += coefficient as f64 * other as f64;
        }
    }
    product / (norm(a) * norm(b))
}

/// A column with two neighbouring values, as a number that is 0 or 1: 1 at its upper bound, or at its lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Literal {
    column: usize,
    is_upper: bool,
}

impl Literal {
    /// Its value in the last solution.
    fn value(self, lp: &Lp) -> f64 {
        let above = lp.values[self.column] - lp.bounds[self.column].0 as f64;
        if self.is_upper { above } else { 1.0 - above }
    }
}

/// The row that at most `count` of some literals, of distinct columns, are 1.
fn at_most(lp: &Lp, literals: impl IntoIterator<Item = Literal>, count: usize) -> IntegerRow {
    let mut high = count as i128;
    // An upper literal is `column - low`, and a lower one is `low + 1 - column`. The constants move right.
    let term = |Literal { column, is_upper }| {
        let low = i128::from(lp.bounds[column].0);
        high += if is_upper { low } else { -low - 1 };
        (column, if is_upper { 1 } else { -1 })
    };
    let terms = literals.into_iter().map(term).collect();
    IntegerRow { terms, low: None, high: Some(high) }
}

/// A literal of a knapsack. Items are ordered by weight first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    /// Positive.
    weight: i128,
    literal: Literal,
}

/// The weights of the items whose literals are 1 add up to at most the capacity.
struct Knapsack {
    items: Vec<Item>,
    capacity: i128,
}

/// One side of a row as a knapsack, with every column that is no literal at its best. A `sign` of 1 takes the
/// upper side. `None` if the row has no such side, or on overflow.
fn knapsack(lp: &Lp, row: &IntegerRow, sign: i128) -> Option<Knapsack> {
    let mut capacity = if sign > 0 { row.high? } else { row.low?.checked_neg()? };
    let mut items = Vec::new();
    for &(column, coefficient) in &row.terms {
        let weight = sign * i128::from(coefficient);
        let (low, high) = lp.bounds[column];
        // Every term counts at its least. A literal is 1 when its column is at the other bound.
        let lightest = if weight > 0 { low } else { high };
        capacity = capacity.checked_sub(weight * i128::from(lightest))?;
        if high - low == 1 {
            items.push(Item { weight: weight.abs(), literal: Literal { column, is_upper: weight > 0 } });
        }
    }
    Some(Knapsack { items, capacity })
}
