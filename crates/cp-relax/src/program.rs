//! A model's rows as an integer program over numbered columns.
//!
//! A column is a stored variable, or the indicator of one of its values. An indicator that the model
//! has a Boolean for is that Boolean. A guard becomes a term with the least coefficient that makes the
//! row hold when it is 0. A row that would overflow is left out, which only weakens the relaxation.

use std::collections::BTreeMap;

use cp_core::{Domains, IntVar, Quantity, Relaxation, Row, Rows};
use cp_lp::IntegerRow;
use hashbrown::HashMap;

use crate::overflow::add_product;

/// With more terms than this in its rows, a model is not relaxed.
const MOST_TERMS: usize = 1 << 20;

/// A guard that needs a coefficient more than this many times the row's largest says next to nothing,
/// and harms the simplex method.
const LARGEST_GUARD_RATIO: i128 = 1 << 24;

/// `sign * column + offset`, or only the offset.
#[derive(Clone, Copy)]
pub(crate) struct Affine {
    /// The column and its sign.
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

/// A circuit constraint, for sub-tour cuts.
pub(crate) struct Circuit {
    pub(crate) nodes: usize,
    pub(crate) arcs: Vec<Arc>,
}

/// The cost, but for a constant: `sign * column`.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) column: usize,
    pub(crate) sign: i64,
}

/// How a row's sum compares with its limit.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    AtMost,
    Equal,
}

/// The columns and rows of a model. Every row has an upper bound, and only an equation a lower one.
pub(crate) struct Program {
    pub(crate) columns: Vec<Quantity>,
    pub(crate) rows: Vec<IntegerRow>,
    /// The number of each row in a proof. Empty unless they all have one.
    pub(crate) numbers: Vec<u32>,
    pub(crate) circuits: Vec<Circuit>,
    pub(crate) cost: Cost,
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
            column_of: HashMap::new(),
            flags: HashMap::new(),
            rows: Vec::new(),
        };
        let (column, sign) = builder.affine(cost.into()).term?;
        let cost = Cost { column, sign };
        // All flags are known before any row is translated, so that an indicator has one column everywhere.
        for row in &rows.rows {
            builder.note_flag(row);
        }
        let mut numbers = Vec::new();
        for row in &rows.rows {
            let before = builder.rows.len();
            builder.add_row(row);
            numbers.extend(row.number.filter(|_| builder.rows.len() > before));
        }
        let mut circuits: Vec<_> =
            rows.circuits.iter().filter_map(|successors| builder.circuit(successors)).collect();
        builder.add_encodings();
        let Builder { columns, rows, .. } = builder;
        if numbers.len() != rows.len() {
            numbers.clear();
        }
        if !numbers.is_empty() {
            // Circuits serve only for sub-tour cuts, which a proof could not cite.
            circuits.clear();
        }
        (!rows.is_empty()).then_some(Self { columns, rows, numbers, circuits, cost })
    }

    /// Whether a proof has its rows. Such a program gets no cuts.
    pub(crate) fn is_numbered(&self) -> bool {
        !self.numbers.is_empty()
    }
}

/// A program in the making.
struct Builder<'a> {
    domains: &'a Domains,
    columns: Vec<Quantity>,
    column_of: HashMap<Quantity, usize>,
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

    /// The column of a stored variable or of its indicator, which is made if it is new.
    fn column(&mut self, quantity: Quantity) -> usize {
        *self.column_of.entry(quantity).or_insert_with(|| {
            self.columns.push(quantity);
            self.columns.len() - 1
        })
    }

    /// A quantity in terms of at most one column.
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
        // The indicator of a variable with two neighbouring values is its distance from the other value.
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
                *total = add_product(*total, coefficient, sign).ok()?;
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

    /// Adds a row of the model. A guarded equation becomes two guarded inequalities.
    fn add_row(&mut self, row: &Row) {
        let Some(guard) = row.guard else {
            let sense = if row.is_equation { Sense::Equal } else { Sense::AtMost };
            return self.add_plain(&row.terms, row.limit, sense);
        };
        self.add_guarded(row.terms.clone(), row.limit, guard);
        let negated =
            row.terms.iter().map(|&(coefficient, quantity)| Some((coefficient.checked_neg()?, quantity)));
        if row.is_equation
            && let Some((terms, limit)) = negated.collect::<Option<_>>().zip(row.limit.checked_neg())
        {
            self.add_guarded(terms, limit, guard);
        }
    }

    /// Adds that the terms are at most `limit` if `guard` is 1, as the big-M row
    /// `terms + (most - limit) · guard <= most`.
    fn add_guarded(&mut self, mut terms: Vec<(i64, Quantity)>, limit: i128, guard: Quantity) {
        let Some(most) = self.most(terms.iter().copied()) else { return };
        let largest = terms.iter().map(|&(coefficient, _)| i128::from(coefficient).abs()).max().unwrap_or(1);
        // Without an excess the row always holds, and is not needed.
        let excess =
            most.checked_sub(limit).filter(|excess| (1..=LARGEST_GUARD_RATIO * largest).contains(excess));
        if let Some(excess) = excess.and_then(|excess| i64::try_from(excess).ok()) {
            terms.push((excess, guard));
            self.add_plain(&terms, most, Sense::AtMost);
        }
    }

    /// Adds a row without a guard, unless the bounds of its columns imply it.
    fn add_plain(&mut self, terms: &[(i64, Quantity)], limit: i128, sense: Sense) {
        let is_equation = sense == Sense::Equal;
        let Some((terms, limit)) = self.gather(terms, limit) else { return };
        let most = self.most(terms.iter().map(|&(column, coefficient)| (coefficient, self.columns[column])));
        // A single term is a bound, which propagation has seen to.
        if terms.len() > 1 && (is_equation || most.is_some_and(|most| most > limit)) {
            self.rows.push(IntegerRow { terms, low: is_equation.then_some(limit), high: Some(limit) });
        }
    }

    /// The arcs of a circuit. `None` if a successor has too many values, or one that is no node.
    fn circuit(&mut self, successors: &[IntVar]) -> Option<Circuit> {
        if successors.iter().any(|&var| self.domains.size(var) > Relaxation::MOST_VALUES) {
            return None;
        }
        let mut arcs = Vec::new();
        for (from, &var) in successors.iter().enumerate() {
            for to in self.domains.values(var) {
                let is_taken = self.affine(Quantity::Is(var, to));
                let to = usize::try_from(to).ok().filter(|&to| to < successors.len())?;
                arcs.push(Arc { from, to, is_taken });
            }
        }
        Some(Circuit { nodes: successors.len(), arcs })
    }

    /// Ties the indicators of each variable to each other and to its value.
    fn add_encodings(&mut self) {
        let mut indicated: BTreeMap<usize, Vec<i64>> = BTreeMap::new();
        let own = self.columns.iter().filter_map(|&column| match column {
            Quantity::Is(var, value) => Some((var.id(), value)),
            _ => None,
        });
        for (id, value) in own.chain(self.flags.keys().copied()) {
            indicated.entry(id).or_default().push(value);
        }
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
            // At most one indicator is 1, and exactly one if every value has one.
            let sense = if is_complete { Sense::Equal } else { Sense::AtMost };
            self.add_plain(&weighted(&|_| 1), 1, sense);
            if !self.column_of.contains_key(&Quantity::Value(var)) {
                continue;
            }
            // The variable is as far from each of its bounds as the indicated value is.
            let (min, max) = (self.domains.min(var), self.domains.max(var));
            let above_min = [weighted(&|value| value - min), vec![(-1, var.into())]].concat();
            self.add_plain(&above_min, (-min).into(), sense);
            // The two equations of a complete encoding imply this row.
            if !is_complete {
                let below_max = [weighted(&|value| max - value), vec![(1, var.into())]].concat();
                self.add_plain(&below_max, max.into(), Sense::AtMost);
            }
        }
    }
}
