//! Reads an `.opb` file, and solves it by plain backtracking.

use std::collections::{BTreeSet, HashMap};

/// `Σ coefficient · literal >= degree`, with positive coefficients. A literal is a variable and the value that makes it true.
struct Inequality {
    terms: Vec<(i128, usize, bool)>,
    degree: i128,
}

pub struct Opb {
    numbers: HashMap<String, usize>,
    inequalities: Vec<Inequality>,
}

type Values = Vec<Option<bool>>;

impl Opb {
    pub fn read(text: &str) -> Self {
        let mut opb = Self { numbers: HashMap::new(), inequalities: Vec::new() };
        for line in text.lines().filter(|line| !line.starts_with("min:")) {
            let (sum, degree) = line.trim_end_matches([';', ' ']).split_once(">= ").unwrap();
            let mut inequality = Inequality { terms: Vec::new(), degree: degree.parse().unwrap() };
            for term in sum.split_whitespace().collect::<Vec<_>>().chunks(2) {
                let coefficient: i128 = term[0].parse().unwrap();
                // A negative coefficient is a positive one on the opposite literal.
                inequality.degree -= coefficient.min(0);
                let variable = opb.variable(term[1].trim_start_matches('~'));
                inequality.terms.push((
                    coefficient.abs(),
                    variable,
                    term[1].starts_with('~') == (coefficient < 0),
                ));
            }
            opb.inequalities.push(inequality);
        }
        opb
    }

    fn variable(&mut self, name: &str) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(name.to_owned()).or_insert(next)
    }

    /// The solutions, as values of the first integers, which were declared with these bounds. Every
    /// pattern of their bits is tried, also those above a maximum.
    pub fn solutions(&mut self, bounds: &[(i64, i64)]) -> BTreeSet<Vec<i64>> {
        let mut bits = Vec::new();
        for (integer, (min, max)) in bounds.iter().enumerate() {
            for place in (0..).take_while(|place| max - min >= 1 << place) {
                bits.push((integer, place, self.variable(&format!("x{}b{place}", integer + 1))));
            }
        }
        let mut solutions = BTreeSet::new();
        let mut open = vec![vec![None; self.numbers.len()]];
        while let Some(values) = open.pop() {
            let Some(values) = self.propagate(values) else { continue };
            if let Some(&(.., variable)) = bits.iter().find(|bit| values[bit.2].is_none()) {
                open.extend([false, true].map(|value| with(&values, variable, value)));
            } else if self.extends(values.clone()) {
                let mut integers: Vec<i64> = bounds.iter().map(|&(min, _)| min).collect();
                bits.iter().for_each(|&(integer, place, bit)| {
                    integers[integer] += i64::from(values[bit] == Some(true)) << place
                });
                solutions.insert(integers);
            }
        }
        solutions
    }

    fn extends(&self, values: Values) -> bool {
        let Some(values) = self.propagate(values) else { return false };
        let Some(variable) = values.iter().position(Option::is_none) else { return true };
        [false, true].into_iter().any(|value| self.extends(with(&values, variable, value)))
    }

    /// Sets each literal without which an inequality would be violated. `None` if one is.
    fn propagate(&self, mut values: Values) -> Option<Values> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for Inequality { terms, degree } in &self.inequalities {
                let possible = terms.iter().filter(|&&(_, variable, truth)| values[variable] != Some(!truth));
                let slack = possible.map(|term| term.0).sum::<i128>() - degree;
                if slack < 0 {
                    return None;
                }
                for &(_, variable, truth) in terms.iter().filter(|term| term.0 > slack) {
                    has_changed |= values[variable].is_none();
                    values[variable].get_or_insert(truth);
                }
            }
        }
        Some(values)
    }
}

fn with(values: &Values, variable: usize, value: bool) -> Values {
    let mut values = values.clone();
    values[variable] = Some(value);
    values
}
