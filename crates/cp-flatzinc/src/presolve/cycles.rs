//! Refutes cycles of differences, such as `x < y` and `y < x`, over all the integers.
//!
//! The engine finds such cycles too, but only within the bounds that it is given, and an unbounded
//! variable has none.

use cp_core::Stop;
use cp_core::differences::Differences;

use super::Interval;
use crate::program::{Comparison, Guard, Program, Relation, Term};

/// Whether it is shown that the differences contradict each other, with the variables in `bounds`.
pub(crate) fn has_negative_cycle(program: &Program, bounds: &[Interval], stop: &Stop) -> bool {
    let is_wide =
        |interval: &Interval| !interval.is_empty() && Differences::is_wide(interval.low, interval.high);
    if !bounds.iter().any(is_wide) {
        return false;
    }
    let mut differences = Differences::new(bounds.len());
    for constraint in &program.constraints {
        let (Relation::Linear { terms, comparison, constant }, Guard::Always) =
            (&constraint.relation, constraint.guard)
        else {
            continue;
        };
        // An equation is two inequalities, the second with both sides negated.
        let signs: &[i128] = match comparison {
            Comparison::AtMost => &[1],
            Comparison::Equal => &[1, -1],
            Comparison::NotEqual => &[],
        };
        for &sign in signs {
            let term = |&(factor, term): &(i64, Term)| {
                let Interval { low, high } =
                    term.variable().map_or_else(|| Interval::point(term.value(&[])), |index| bounds[index]);
                (sign * i128::from(factor), term.variable(), low, high)
            };
            differences.add(terms.iter().map(term), sign * i128::from(*constant));
        }
    }
    differences.contradict(stop)
}
