//! A model's rows as an integer program over numbered columns.
//!
//! A column is a stored variable, or the indicator of one of its values. An indicator that the model
//! has a Boolean for is that Boolean. A guard becomes a term with the least coefficient that makes the
//! row hold when it is 0. A row that would overflow is left out, which only weakens the relaxation.

use std::collections::BTreeMap;

use cp_core::{Domains, IntVar, Quantity, Relaxation, Row, Rows};
use cp_lp::IntegerRow;
use hashbrown::HashMap;

/// With more terms than this in its rows, a model is not relaxed.
const MOST_TERMS: usize = 1 << 20;

/// A guard that needs a coefficient more than this many times the row's largest says next to nothing,
/// and harms the simplex method.
const LARGEST_GUARD_RATIO: i128 = 1 << 24;

/// `sign * column + offset`, or only the offset.
#[derive(Clone, Copy)]
pub(crate) struct Affine {
    pub(crate) term: Option<(usize, i64)>,
    pub(crate) offset: i64,
}

impl Affine {
    fn constant(offset: i64) -> Self {
        Self { term: None, offset }
    }

    fn of_column(column: usize) -> Self {
        Self { term: Some((column, 1)), offset: 0 }
    }
}

/// An arc of a circuit, and the quantity that is 1 when it is taken.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) is_taken: Affine,
}

pub(crate) struct Program {
    pub(crate) columns: Vec<Quantity>,
    pub(crate) rows: Vec<IntegerRow>,
    /// The number of each row in a proof. Empty unless they all have one.
    pub(crate) numbers: Vec<u32>,
    /// The number of nodes of each circuit, and all its arcs.
    pub(crate) circuits: Vec<(usize, Vec<Arc>)>,
    /// The cost, as a column and its sign.
    pub(crate) cost: (usize, i64),
}

impl Program {
    /// `None` if the cost is fixed, or the rows are none or too many.
    pub(crate) fn new(rows: &Rows, domains: &Domains, cost: IntVar) -> Option<Self> {
        if rows.rows.iter().map(|row| row.terms.len()).sum::<usize>() > MOST_TERMS {
            return None;
        }
        let mut builder = Builder {
            domains,
            columns: Vec::new(),
            numbers: HashMap::new(),
            flags: HashMap::new(),
            rows: Vec::new(),
        };
        let cost = builder.affine(cost.into()).term?;
        rows.rows.iter().for_each(|row| builder.note_flag(row));
        let mut numbers = Vec::new();
        for row in &rows.rows {
            let before = builder.rows.len();
            builder.add_row(row);
            numbers.extend(row.number.filter(|_| builder.rows.len() > before));
        }
        let circuits = rows.circuits.iter().filter_map(|successors| builder.circuit(successors)).collect();
        builder.add_encodings();
        let Builder { columns, rows, .. } = builder;
        if numbers.len() != rows.len() {
            numbers.clear();
        }
        (!rows.is_empty()).then_some(Self { columns, rows, numbers, circuits, cost })
    }
}

struct Builder<'a> {
    domains: &'a Domains,
    columns: Vec<Quantity>,
    numbers: HashMap<Quantity, usize>,
    /// The Boolean that stands for the indicator of a stored variable's id and value.
    flags: HashMap<(usize, i64), IntVar>,
    rows: Vec<IntegerRow>,
}

/// The id of `var`, and the stored value at which it shows `value`.
fn stored_value(var: IntVar, value: i64) -> (usize, i64) {
    let (sign, offset) = var.sign_and_offset();
    (var.id(), sign * (value - offset))
}

impl Builder<'_> {
    /// Takes note of a row that says `flag = [var = value]`.
    fn note_flag(&mut self, row: &Row) {
        if let [(1, Quantity::Value(flag)), (-1, Quantity::Is(var, value))] = row.terms[..]
            && (row.is_equation && row.limit == 0 && row.guard.is_none())
            && self.domains.contains(var, value)
        {
            self.flags.entry(stored_value(var, value)).or_insert(flag);
        }
    }

    fn column(&mut self, quantity: Quantity) -> usize {
        *self.numbers.entry(quantity).or_insert_with(|| {
            self.columns.push(quantity);
            self.columns.len() - 1
        })
    }

    fn affine(&mut self, quantity: Quantity) -> Affine {
        let (low, high) = quantity.bounds(self.domains);
        let var = quantity.var();
        let stored = self.domains.stored_var(var.id());
        let Quantity::Is(_, value) = quantity else {
            let (sign, offset) = var.sign_and_offset();
            return if low == high {
                Affine::constant(low)
            } else {
                Affine { term: Some((self.column(stored.into()), sign)), offset }
            };
        };
        if low == high {
            return Affine::constant(low);
        }
        let (id, value) = stored_value(var, value);
        let (min, max) = (self.domains.min(stored), self.domains.max(stored));
        if max - min == 1 {
            let column = self.column(stored.into());
            let (sign, offset) = if value == max { (1, -min) } else { (-1, max) };
            Affine { term: Some((column, sign)), offset }
        } else if let Some(&flag) = self.flags.get(&(id, value)) {
            self.affine(flag.into())
        } else {
            Affine::of_column(self.column(Quantity::Is(stored, value)))
        }
    }

    /// The terms by column, and what is left of the limit. `None` on overflow.
    fn gather(&mut self, terms: &[(i64, Quantity)], mut limit: i128) -> Option<(Vec<(usize, i64)>, i128)> {
        let mut gathered: BTreeMap<usize, i64> = BTreeMap::new();
        for &(coefficient, quantity) in terms {
            let Affine { term, offset } = self.affine(quantity);
            limit = limit.checked_sub(i128::from(coefficient) * i128::from(offset))?;
            if let Some((column, sign)) = term {
                let total = gathered.entry(column).or_default();
                *total =
                    total.checked_add(coefficient.checked_mul(sign)?).filter(|&total| total != i64::MIN)?;
            }
        }
        Some((gathered.into_iter().filter(|&(_, coefficient)| coefficient != 0).collect(), limit))
    }

    /// The most that the terms can add up to. `None` on overflow.
    fn most(&self, terms: impl IntoIterator<Item = (i64, Quantity)>) -> Option<i128> {
        terms.into_iter().try_fold(0i128, |sum, (coefficient, quantity)| {
            let (low, high) = quantity.bounds(self.domains);
            sum.checked_add(i128::from(coefficient) * i128::from(if coefficient > 0 { high } else { low }))
        })
    }

    fn add_row(&mut self, row: &Row) {
        let Some(guard) = row.guard else { return self.add_plain(&row.terms, row.limit, row.is_equation) };
        self.add_guarded(row.terms.clone(), row.limit, guard);
        let negated =
            row.terms.iter().map(|&(coefficient, quantity)| Some((coefficient.checked_neg()?, quantity)));
        if row.is_equation
            && let Some((terms, limit)) = negated.collect::<Option<_>>().zip(row.limit.checked_neg())
        {
            self.add_guarded(terms, limit, guard);
        }
    }

    fn add_guarded(&mut self, mut terms: Vec<(i64, Quantity)>, limit: i128, guard: Quantity) {
        let Some(most) = self.most(terms.iter().copied()) else { return };
        let largest = terms.iter().map(|&(coefficient, _)| i128::from(coefficient).abs()).max().unwrap_or(1);
        let excess =
            most.checked_sub(limit).filter(|excess| (1..=LARGEST_GUARD_RATIO * largest).contains(excess));
        if let Some(excess) = excess.and_then(|excess| i64::try_from(excess).ok()) {
            terms.push((excess, guard));
            self.add_plain(&terms, most, false);
        }
    }

    fn add_plain(&mut self, terms: &[(i64, Quantity)], limit: i128, is_equation: bool) {
        let Some((terms, limit)) = self.gather(terms, limit) else { return };
        let most = self.most(terms.iter().map(|&(column, coefficient)| (coefficient, self.columns[column])));
        // A single term is a bound, which propagation has seen to.
        if terms.len() > 1 && (is_equation || most.is_some_and(|most| most > limit)) {
            self.rows.push(IntegerRow { terms, low: is_equation.then_some(limit), high: Some(limit) });
        }
    }

    fn circuit(&mut self, successors: &[IntVar]) -> Option<(usize, Vec<Arc>)> {
        if successors.iter().any(|&var| self.domains.size(var) > Relaxation::MOST_VALUES) {
            return None;
        }
        let mut arcs = Vec::new();
        for (from, &var) in successors.iter().enumerate() {
            for to in self.domains.values(var) {
                let is_taken = self.affine(Quantity::Is(var, to));
                arcs.push(Arc {
                    from,
                    to: usize::try_from(to).ok().filter(|&to| to < successors.len())?,
                    is_taken,
                });
            }
        }
        Some((successors.len(), arcs))
    }

    /// Ties the indicators of each variable to each other and to its value.
    fn add_encodings(&mut self) {
        let mut indicated: BTreeMap<usize, Vec<i64>> = BTreeMap::new();
        let own = self.columns.iter().filter_map(|&column| match column {
            Quantity::Is(var, value) => Some((var.id(), value)),
            _ => None,
        });
        own.chain(self.flags.keys().copied())
            .for_each(|(id, value)| indicated.entry(id).or_default().push(value));
        for (id, mut values) in indicated {
            let var = self.domains.stored_var(id);
            // A few indicators of many values are not worth a column for each of the others.
            let is_complete =
                self.domains.size(var) <= Relaxation::MOST_VALUES.min(4 * values.len() as u64 + 8);
            if is_complete {
                values = self.domains.values(var).collect();
            }
            values.sort_unstable();
            let weighted = |weight: &dyn Fn(i64) -> i64| -> Vec<_> {
                values.iter().map(|&value| (weight(value), Quantity::Is(var, value))).collect()
            };
            self.add_plain(&weighted(&|_| 1), 1, is_complete);
            if !self.numbers.contains_key(&Quantity::Value(var)) {
                continue;
            }
            // The variable is as far from each of its bounds as the indicated value is.
            let (min, max) = (self.domains.min(var), self.domains.max(var));
            self.add_plain(
                &[weighted(&|value| value - min), vec![(-1, var.into())]].concat(),
                (-min).into(),
                is_complete,
            );
            if !is_complete {
                self.add_plain(
                    &[weighted(&|value| max - value), vec![(1, var.into())]].concat(),
                    max.into(),
                    false,
                );
            }
        }
    }
}
