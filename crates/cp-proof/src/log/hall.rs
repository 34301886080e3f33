//! Reasons of alldifferent (Elffers, Gocht, McCreesh and Nordström, 2020).
//!
//! Some variables have fewer values between them than they need. Each takes at least one value and each
//! value is taken at most once, and the sum of those inequalities is violated.

use cp_core::IntVar;
use hashbrown::HashMap;

use super::Log;
use super::known::Negation;

impl Log {
    /// Derives what refutes `negation` in one alldifferent. Returns whether the formula does so by itself.
    pub(super) fn count_values(&mut self, group: usize, negation: Negation) -> bool {
        let vars = &self.all_different[group];
        if self.has_clash(vars, negation) {
            return true;
        }
        let mut domains: Vec<(IntVar, Vec<i64>)> =
            vars.iter().map(|&var| (var, self.values_left(var, negation).collect())).collect();
        // Small domains first keep the set small.
        domains.sort_by_key(|(_, values)| values.len());
        if let Some((crowd, values)) = hall_violator(&domains) {
            let mut steps: Vec<_> =
                values.iter().map(|value| (self.formula.values[group][value], 1)).collect();
            steps.extend(crowd.into_iter().map(|var| (self.at_least_one_value(var.id()), 1)));
            self.derive_sum(&steps);
        }
        false
    }

    /// The values that `negation` leaves to the view `var`.
    fn values_left<'a>(&'a self, var: IntVar, negation: Negation<'a>) -> impl Iterator<Item = i64> {
        let (sign, offset) = var.sign_and_offset();
        let next = move |value: i64| negation.next(var.id(), value, &self.known);
        std::iter::successors(next(i64::MIN), move |&value| next(value + 1))
            .map(move |stored| sign * stored + offset)
    }

    /// Whether two different variables are left with the same one value.
    fn has_clash(&self, vars: &[IntVar], negation: Negation) -> bool {
        let fixed = |&var: &IntVar| {
            let mut values = self.values_left(var, negation);
            Some((values.next()?, var.id())).filter(|_| values.next().is_none())
        };
        let mut taken: Vec<(i64, usize)> = vars.iter().filter_map(fixed).collect();
        taken.sort_unstable();
        taken.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
    }
}

/// Variables that have one value too few between them, and those values.
///
/// The variables are matched one by one. Those that a failed search for an augmenting path reaches are such a set.
fn hall_violator(domains: &[(IntVar, Vec<i64>)]) -> Option<(Vec<IntVar>, Vec<i64>)> {
    // The matching, from both sides: the variable that has each value, and the value that each variable has.
    let mut owners: HashMap<i64, usize> = HashMap::new();
    let mut mates: Vec<Option<i64>> = vec![None; domains.len()];
    for start in 0..domains.len() {
        // The variable from which each value was reached.
        let mut reached_from: HashMap<i64, usize> = HashMap::new();
        let mut queue = vec![start];
        let mut values = Vec::new();
        let mut free = None;
        let mut head = 0;
        while let Some(&position) = queue.get(head).filter(|_| free.is_none()) {
            head += 1;
            for &value in &domains[position].1 {
                if reached_from.try_insert(value, position).is_ok() {
                    values.push(value);
                    match owners.get(&value) {
                        Some(&owner) => queue.push(owner),
                        None => free = Some(value),
                    }
                }
            }
        }
        // Every value that was reached belongs to a variable in the queue, and `start` has none. So those
        // variables outnumber their values by one.
        if free.is_none() {
            return Some((queue.into_iter().map(|position| domains[position].0).collect(), values));
        }
        // Each variable on the path takes the value that it reached, and gives up its own.
        while let Some(value) = free {
            let position = reached_from[&value];
            owners.insert(value, position);
            free = mates[position].replace(value);
        }
    }
    None
}
