//! From an encoding to inequalities over Boolean variables: the `.opb` file.
//!
//! | module | job |
//! |---|---|
//! | `stream` | a file that is written as it goes, and remembers its first error |
//! | `writer` | Boolean variables, and numbered inequalities over them |
//! | `dictionary` | the bits of each integer, and the literals for its bounds and values |
//!
//! A guard is a term that is just large enough to make its row hold when it is false.

mod dictionary;
mod stream;
mod writer;

use std::collections::BTreeMap;

use cp_core::{Decision, IntVar, Restriction};

pub(crate) use dictionary::{Dictionary, Fresh};
pub(crate) use stream::Stream;
pub(crate) use writer::{Id, Lit, Writer};

use crate::encode::{Encoding, Row};

/// What has been written, with the numbers that a proof refers to.
pub(crate) struct Formula {
    pub(crate) writer: Writer,
    pub(crate) dictionary: Dictionary,
    pub(crate) cost: Option<IntVar>,
    /// Of the encoding's rows, and then of its clauses.
    pub(crate) ids: Vec<Id>,
    /// For each alldifferent, the inequality of each value.
    pub(crate) values: Vec<BTreeMap<i64, Id>>,
}

/// The stored value at which `var` shows `value`. Saturation lands outside every domain.
pub(crate) fn stored_value(var: IntVar, value: i64) -> i64 {
    let (sign, offset) = var.sign_and_offset();
    value.saturating_sub(offset).saturating_mul(sign)
}

impl Formula {
    /// Writes the formula of `encoding`, with `cost` as the objective to minimise.
    pub(crate) fn write(encoding: &Encoding, cost: Option<IntVar>, stream: Stream) -> Self {
        let mut writer = Writer::new(stream);
        let bounds = encoding.model.domains().vars().map(|var| encoding.bounds(var));
        let dictionary = Dictionary::new(bounds, &mut writer);
        let mut formula = Self { writer, dictionary, cost, ids: Vec::new(), values: Vec::new() };
        if let Some(cost) = cost {
            let terms = formula.value_of(cost);
            formula.writer.objective(&terms);
        }
        // The constant is a Boolean variable like any other, which this first inequality makes true.
        formula.writer.clause([Lit::TRUE]);
        formula.dictionary.write_maxima(&mut formula.writer);
        for row in &encoding.rows {
            let id = formula.row(row);
            formula.ids.push(id);
        }
        for clause in &encoding.clauses {
            let literals: Vec<Lit> = clause.iter().map(|literal| formula.literal(literal)).collect();
            formula.ids.push(formula.writer.clause(literals));
        }
        for vars in &encoding.all_different {
            let ids = formula.all_different(vars, encoding);
            formula.values.push(ids);
        }
        formula
    }

    /// The value of `var` as a sum of bits and a constant.
    pub(crate) fn value_of(&self, var: IntVar) -> Vec<(i128, Lit)> {
        let (sign, offset) = var.sign_and_offset();
        let constant = i128::from(sign * self.dictionary.declared(var.id()).0) + i128::from(offset);
        let bits = self.dictionary.bits(var.id()).map(|(weight, bit)| (i128::from(sign) * weight, bit));
        bits.chain([(constant, Lit::TRUE)]).collect()
    }

    /// The literal for a decision on one value or one bound.
    fn literal(&mut self, decision: &Decision) -> Lit {
        let (low, high, is_inside) = match *decision.restriction() {
            Restriction::Equal(value) => (value, value, true),
            Restriction::NotEqual(value) => (value, value, false),
            Restriction::AtMost(value) => (i64::MIN, value, true),
            Restriction::AtLeast(value) => (value, i64::MAX, true),
            _ => unreachable!("the encoding spells out every set"),
        };
        let var = decision.var();
        // A negated view swaps the ends of the range.
        let (a, b) = (stored_value(var, low), stored_value(var, high));
        let inside = self.dictionary.within(var.id(), a.min(b), a.max(b), &mut self.writer);
        if is_inside { inside } else { !inside }
    }

    /// Writes `excess · ¬guard - Σ coefficient · var >= -limit`.
    fn row(&mut self, row: &Row) -> Id {
        let mut terms = Vec::new();
        let mut degree = -row.limit;
        if let Some(guard) = row.guard {
            terms.push((row.excess, self.literal(&Decision::at_most(guard, 0))));
        }
        for &(coefficient, var) in &row.terms {
            let coefficient = i128::from(coefficient);
            // A variable is its minimum plus its bits, and the minimum moves to the right-hand side.
            degree += coefficient * i128::from(self.dictionary.declared(var.id()).0);
            terms.extend(self.dictionary.bits(var.id()).map(|(weight, bit)| (-coefficient * weight, bit)));
        }
        self.writer.inequality(terms, degree)
    }

    /// For each value, all but one of the variables that have it do not take it.
    fn all_different(&mut self, vars: &[IntVar], encoding: &Encoding) -> BTreeMap<i64, Id> {
        let mut others: BTreeMap<i64, Vec<(i128, Lit)>> = BTreeMap::new();
        for &var in vars {
            let (min, max) = encoding.bounds(var);
            for value in min..=max {
                others.entry(value).or_default().push((1, self.literal(&Decision::remove(var, value))));
            }
        }
        let mut ids = BTreeMap::new();
        for (value, terms) in others {
            let degree = terms.len() as i128 - 1;
            ids.insert(value, self.writer.inequality(terms, degree));
        }
        ids
    }
}
