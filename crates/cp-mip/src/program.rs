//! A sub-problem as a 0-1 program, in exact integers.
//!
//! There is one column for each value of each variable that is not fixed. Every other choice is a
//! constant, and is folded into the right-hand sides.

use std::ops::{Range, RangeInclusive};

use cp_core::{Domains, IntVar};
use cp_lp::IntegerRow;

/// The most columns, and the most rows, that the simplex is given.
const MAX_SIZE: usize = 5000;

/// A share of at most this is rounding noise, and no part of a [`Point`].
const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// The linear constraints and the costs of one sub-problem, which a [`Formulation`](crate::Formulation) adds.
///
/// A choice that its variable's domain rules out counts as 0, so a description need not look at domains.
#[derive(Clone, Debug)]
pub struct Program {
    /// The values of each variable, in rising order.
    values: Vec<Vec<i64>>,
    /// The columns of each variable, which are none if it is fixed.
    pub(crate) columns: Vec<Range<usize>>,
    pub(crate) rows: Vec<IntegerRow>,
    /// By column: the cost above the variable's cheapest value.
    pub(crate) costs: Vec<i64>,
    /// The cost of the cheapest value of each variable, added up.
    pub(crate) base_cost: i128,
    /// The variable that is at least the sum of the costs, if there are costs.
    pub(crate) total: Option<IntVar>,
    /// A choice has named a variable that does not exist.
    is_malformed: bool,
}

impl Program {
    /// The program in which each variable takes one value, unless that is too large.
    pub(crate) fn new(domains: &Domains, vars: &[IntVar]) -> Option<Self> {
        let mut columns = Vec::new();
        let mut rows = Vec::new();
        let mut width = 0;
        for &var in vars {
            let size = if domains.is_fixed(var) { 0 } else { domains.size(var) };
            if size > (MAX_SIZE - width) as u64 {
                return None;
            }
            let own = width..width + size as usize;
            if size > 0 {
                let terms = own.clone().map(|column| (column, 1)).collect();
                rows.push(IntegerRow { terms, low: Some(1), high: Some(1) });
            }
            width = own.end;
            columns.push(own);
        }
        let values = vars.iter().map(|&var| domains.values(var).collect()).collect();
        Some(Self {
            values,
            columns,
            rows,
            costs: vec![0; width],
            base_cost: 0,
            total: None,
            is_malformed: false,
        })
    }

    /// The number of `choices` that hold lies in `range`.
    pub fn count(&mut self, choices: impl IntoIterator<Item = (usize, i64)>, range: RangeInclusive<i64>) {
        self.linear(choices.into_iter().map(|choice| (1, choice)), range);
    }

    /// The coefficients of the choices that hold add up to a number in `range`.
    pub fn linear(
        &mut self,
        terms: impl IntoIterator<Item = (i32, (usize, i64))>,
        range: RangeInclusive<i64>,
    ) {
        let mut open = Vec::new();
        let mut constant = 0;
        for (coefficient, (index, value)) in terms {
            let Some(values) = self.values.get(index) else {
                self.is_malformed = true;
                continue;
            };
            // A choice outside the domain never holds, and that of a fixed variable always does.
            let Ok(at) = values.binary_search(&value) else { continue };
            if values.len() == 1 {
                constant += i64::from(coefficient);
            } else {
                open.push((self.columns[index].start + at, i64::from(coefficient)));
            }
        }
        // Terms on the same column are added up.
        open.sort_unstable();
        let merge = |same: &[(usize, i64)]| (same[0].0, same.iter().map(|term| term.1).sum());
        let terms: Vec<(usize, i64)> = open.chunk_by(|a, b| a.0 == b.0).map(merge).collect();

        // A side that no 0-1 point can break is left out, and so is a row with neither side.
        let least: i64 = terms.iter().map(|term| term.1.min(0)).sum();
        let most: i64 = terms.iter().map(|term| term.1.max(0)).sum();
        let less_constant = |bound: &i64| i128::from(*bound) - i128::from(constant);
        let low = Some(less_constant(range.start())).filter(|&low| low > least.into());
        let high = Some(less_constant(range.end())).filter(|&high| high < most.into());
        if range.is_empty() {
            // The row 0 >= 1, which nothing satisfies.
            self.rows.push(IntegerRow { terms: Vec::new(), low: Some(1), high: None });
        } else if low.is_some() || high.is_some() {
            self.rows.push(IntegerRow { terms, low, high });
        }
    }

    /// `total` is at least the sum of `cost(index, value)` over the choices that hold. The program
    /// minimises that sum, so `total` is best the search's objective. A later call replaces an earlier one.
    pub fn costs(&mut self, total: IntVar, mut cost: impl FnMut(usize, i64) -> i64) {
        self.total = Some(total);
        self.base_cost = 0;
        for (index, (values, columns)) in self.values.iter().zip(&self.columns).enumerate() {
            let costs: Vec<i64> = values.iter().map(|&value| cost(index, value)).collect();
            let cheapest = costs.iter().copied().min().unwrap_or(0);
            self.base_cost += i128::from(cheapest);
            // Saturating can only understate a cost, which keeps the bound valid.
            for (slot, cost) in self.costs[columns.clone()].iter_mut().zip(costs) {
                *slot = cost.saturating_sub(cheapest);
            }
        }
    }

    /// Whether the simplex can be given this program.
    pub(crate) fn is_fit(&self) -> bool {
        !self.is_malformed && !self.costs.is_empty() && self.rows.len() <= MAX_SIZE
    }

    /// The point with these `shares` by column.
    pub(crate) fn point(&self, shares: &[f64]) -> Point {
        let support = |(values, columns): (&Vec<i64>, &Range<usize>)| {
            // A fixed variable has no columns, and takes its one value in full.
            let shares = if columns.is_empty() { &[1.0] } else { &shares[columns.clone()] };
            values
                .iter()
                .copied()
                .zip(shares.iter().copied())
                .filter(|&(_, share)| share > NEGLIGIBLE_SHARE)
                .collect()
        };
        Point(self.values.iter().zip(&self.columns).map(support).collect())
    }
}

/// A solution of the linear relaxation, in which a variable may take several values, each in part.
#[derive(Clone, Debug)]
pub struct Point(Vec<Vec<(i64, f64)>>);

impl Point {
    /// The values that the variable at `index` takes, with their shares, which add up to about 1.
    pub fn shares(&self, index: usize) -> impl Iterator<Item = (i64, f64)> + '_ {
        self.0.get(index).into_iter().flatten().copied()
    }

    /// The value of each variable, if none is split.
    pub(crate) fn whole(&self) -> Option<Vec<i64>> {
        self.0.iter().map(|shares| (shares.len() == 1).then(|| shares[0].0)).collect()
    }
}
