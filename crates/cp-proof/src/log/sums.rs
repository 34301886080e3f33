//! Reasons that come from adding up rows.
//!
//! To the rows are added the definitions of the bounds that the reason leaves, so that all bits cancel. What
//! remains is an inequality over the reason's own literals, which propagates as the reason does.

use super::Log;
use super::known::Negation;
use crate::formula::Id;

impl Log {
    /// Derives the sum of these multiples of numbered rows and clauses. A negative multiple takes the row
    /// after, which is the other half of an equation.
    pub(super) fn add_up(&mut self, cited: &[(u32, i128)], negation: Negation) {
        let mut steps: Vec<(Id, i128)> = Vec::new();
        let mut terms: Vec<(usize, i128)> = Vec::new();
        for &(number, multiple) in cited {
            let number = number as usize + usize::from(multiple < 0);
            steps.push((self.formula.ids[number], multiple.abs()));
            // A variable of two values is one bit, which is its own literal. A clause has no others.
            for &(coefficient, var) in self.rows.get(number).into_iter().flat_map(|row| &row.terms) {
                let (min, max) = self.formula.dictionary.declared(var.id());
                if max - min > 1 {
                    terms.push((var.id(), multiple.abs().saturating_mul(coefficient.into())));
                }
            }
        }
        // Each variable's coefficients are added up over the rows. That multiple of one of its bounds cancels
        // its bits.
        terms.sort_unstable_by_key(|&(id, _)| id);
        for own in terms.chunk_by(|a, b| a.0 == b.0) {
            let coefficient = own.iter().fold(0, |total: i128, term| total.saturating_add(term.1));
            let bound = self.bound_on_term(own[0].0, coefficient, negation);
            steps.extend(bound.map(|id| (id, coefficient.saturating_abs())));
        }
        self.link_fresh();
        // A single inequality is in the formula already.
        if steps.len() > 1 {
            self.derive_sum(&steps);
        }
    }

    /// The inequality that keeps `coefficient · x` from below, unless the bits alone do.
    fn bound_on_term(&mut self, id: usize, coefficient: i128, negation: Negation) -> Option<Id> {
        let (dictionary, writer) = (&mut self.formula.dictionary, &mut self.formula.writer);
        let (declared_min, declared_max) = dictionary.declared(id);
        match coefficient.signum() {
            1 => {
                let min = negation.min(id, &self.known);
                (min > declared_min).then(|| dictionary.bound(id, min, writer).if_true)
            }
            -1 => match negation.max(id, &self.known) {
                max if max < declared_max => Some(dictionary.bound(id, max + 1, writer).if_false),
                _ => dictionary.maximum(id),
            },
            _ => None,
        }
    }

    /// Derives a sum of multiples of inequalities, as a lemma.
    pub(super) fn derive_sum(&mut self, steps: &[(Id, i128)]) {
        let writer = &mut self.formula.writer;
        writer.stream.word("pol");
        // The rule is in reverse Polish notation, so each operator follows its operands.
        for (position, &(id, multiple)) in steps.iter().enumerate() {
            writer.stream.number(id);
            if multiple != 1 {
                writer.stream.number(multiple).word("*");
            }
            if position > 0 {
                writer.stream.word("+");
            }
        }
        self.lemmas.push(writer.end_inequality());
    }

    /// Derives that each case of a choice whose row is violated is not selected.
    pub(super) fn refute_cases(&mut self, choice: usize, negation: Negation) {
        // A row is violated if its sum is above the limit even with every term at its least.
        let is_violated = |&row: &usize| {
            let least = self.rows[row].terms.iter().map(|&(coefficient, var)| {
                let bound = if coefficient > 0 { Negation::min } else { Negation::max };
                i128::from(coefficient) * i128::from(bound(negation, var.id(), &self.known))
            });
            least.sum::<i128>() > self.rows[row].limit
        };
        let rows: Vec<usize> =
            self.choices[choice].cases.iter().filter_map(|case| case.row).filter(is_violated).collect();
        for row in rows {
            self.add_up(&[(row as u32, 1)], negation);
        }
    }
}
