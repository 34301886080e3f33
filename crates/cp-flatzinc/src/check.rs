//! Checks a solution against the model as it was read.
//!
//! Each relation is evaluated from its definition, on plain numbers. No code is shared with the
//! presolve or the propagators, so a fault in either cannot reach the output.

use crate::program::{Comparison, Guard, Literal, Operator, Program, Relation, Term};

/// What `values`, one for each variable, get wrong.
pub(crate) fn violation(program: &Program, values: &[i64]) -> Option<String> {
    let outside = program.variables.iter().zip(values).position(|(variable, &value)| {
        variable.min.is_some_and(|min| value < min) || variable.max.is_some_and(|max| value > max)
    });
    if let Some(position) = outside {
        return Some(format!("the domain of variable {}", position + 1));
    }
    let broken = program.constraints.iter().find(|constraint| {
        let holds = holds(&constraint.relation, values);
        match constraint.guard {
            Guard::Always => !holds,
            Guard::Iff(guard) => holds != (guard.value(values) == 1),
            Guard::If(guard) => !holds && guard.value(values) == 1,
        }
    });
    broken.map(|constraint| format!("the constraint on line {}", constraint.line))
}

fn holds(relation: &Relation, values: &[i64]) -> bool {
    let value = |term: &Term| term.value(values);
    let all = |terms: &[Term]| terms.iter().map(value).collect::<Vec<_>>();
    let is_true = |(term, polarity): &Literal| (value(term) == 1) == *polarity;
    match relation {
        Relation::Linear { terms, comparison, constant } => {
            let products = terms.iter().map(|(factor, term)| i128::from(*factor) * i128::from(value(term)));
            let sign = sign_of_sum(products, -i128::from(*constant));
            match comparison {
                Comparison::Equal => sign == 0,
                Comparison::NotEqual => sign != 0,
                Comparison::AtMost => sign <= 0,
            }
        }
        Relation::Any(literals) => literals.iter().any(is_true),
        Relation::All(literals) => literals.iter().all(is_true),
        Relation::Odd(literals) => literals.iter().filter(|literal| is_true(literal)).count() % 2 == 1,
        Relation::Member(x, set) => set.contains(value(x)),
        Relation::Element { index, array, result } => {
            position(value(index), 1, array.len()).is_some_and(|at| value(&array[at]) == value(result))
        }
        Relation::Minimum { terms, result } => terms.iter().map(value).min() == Some(value(result)),
        Relation::Maximum { terms, result } => terms.iter().map(value).max() == Some(value(result)),
        Relation::Abs { x, result } => value(x).abs() == value(result),
        Relation::Arithmetic { operator, x, y, result } => {
            apply(*operator, value(x), value(y)) == Some(value(result))
        }
        Relation::AllDifferent(terms) => distinct(all(terms)) == terms.len(),
        Relation::AllDifferentExcept { terms, exempt } => {
            let mut others = all(terms);
            others.retain(|&value| !exempt.contains(value));
            others.len() == distinct(others)
        }
        Relation::NValue { terms, count } => distinct(all(terms)) as i64 == value(count),
        Relation::ValuePrecedence { terms, values: chain } => {
            // A value of the chain that occurs must first occur after the value before it.
            let first = |wanted: &Term| terms.iter().position(|term| value(term) == value(wanted));
            let firsts: Vec<_> = chain.iter().map(first).collect();
            firsts.windows(2).all(|pair| pair[1].is_none_or(|later| pair[0].is_some_and(|at| at < later)))
        }
        Relation::SubCircuit { successors, base } => is_sub_circuit(&all(successors), *base),
        Relation::Circuit { successors, base } => is_circuit(&all(successors), *base),
        Relation::Inverse { f, f_base, g, g_base } => {
            let (f, g) = (all(f), all(g));
            is_undone(&f, *f_base, &g, *g_base) && is_undone(&g, *g_base, &f, *f_base)
        }
        Relation::Table { terms, rows } => {
            rows.chunks(terms.len()).any(|row| row.iter().map(value).eq(terms.iter().map(value)))
        }
        Relation::Cumulative { starts, durations, demands, capacity } => {
            is_within_capacity(&all(starts), &all(durations), &all(demands), value(capacity))
        }
        Relation::Disjunctive { starts, durations, strict } => {
            let mut tasks: Vec<_> = all(starts).into_iter().zip(all(durations)).collect();
            tasks.retain(|&(_, duration)| *strict || duration != 0);
            tasks.sort_unstable();
            tasks.iter().all(|&(_, duration)| duration >= 0)
                && tasks.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0)
        }
    }
}

/// The number of different values.
fn distinct(mut values: Vec<i64>) -> usize {
    values.sort_unstable();
    values.dedup();
    values.len()
}

/// The sign of the exact sum, which may pass even 128 bits on the way.
fn sign_of_sum(addends: impl Iterator<Item = i128>, mut sum: i128) -> i128 {
    let mut wraps = 0;
    for addend in addends {
        let wrapped;
        (sum, wrapped) = sum.overflowing_add(addend);
        if wrapped {
            wraps += addend.signum();
        }
    }
    // The true sum is `sum + wraps * 2^128`, in which any wrap outweighs `sum`.
    if wraps == 0 { sum.signum() } else { wraps.signum() }
}

/// `x operator y`, unless that is undefined or does not fit 64 bits.
fn apply(operator: Operator, x: i64, y: i64) -> Option<i64> {
    match operator {
        Operator::Times => x.checked_mul(y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem(y),
        Operator::Pow => match x {
            _ if y == 0 => Some(1),
            0 => (y > 0).then_some(0),
            -1 | 1 => Some(if y % 2 == 0 { 1 } else { x }),
            _ if y < 0 => Some(0),
            _ => x.checked_pow(u32::try_from(y).ok()?),
        },
    }
}

/// Where `index` points in an array of `length` whose first index is `base`.
fn position(index: i64, base: i64, length: usize) -> Option<usize> {
    usize::try_from(index - base).ok().filter(|&position| position < length)
}

/// Whether the walk from the first node first returns there after as many steps as there are nodes.
/// A node may not follow itself.
fn is_circuit(successors: &[i64], base: i64) -> bool {
    let mut node = 0;
    successors.len() != 1
        && (1..=successors.len()).all(|steps| {
            position(successors[node], base, successors.len()).is_some_and(|next| {
                node = next;
                (next == 0) == (steps == successors.len())
            })
        })
}

/// Whether the walk from a node that does not follow itself first returns there after as many steps as
/// there are such nodes.
fn is_sub_circuit(successors: &[i64], base: i64) -> bool {
    let next = |&node: &usize| position(successors[node], base, successors.len());
    let visited: Vec<usize> = (0..successors.len()).filter(|node| next(node) != Some(*node)).collect();
    visited.first().is_none_or(|start| {
        let mut walk = std::iter::successors(next(start), next).take(visited.len());
        walk.position(|node| node == *start) == Some(visited.len() - 1)
    })
}

/// Whether `g[f[i]] = i` for every index `i` of `f`.
fn is_undone(f: &[i64], f_base: i64, g: &[i64], g_base: i64) -> bool {
    f.iter().zip(f_base..).all(|(&image, i)| position(image, g_base, g.len()).is_some_and(|at| g[at] == i))
}

/// Whether no duration or demand is negative, and the load never exceeds `capacity`.
fn is_within_capacity(starts: &[i64], durations: &[i64], demands: &[i64], capacity: i64) -> bool {
    if durations.iter().chain(demands).any(|&amount| amount < 0) {
        return false;
    }
    let tasks = starts.iter().zip(durations).zip(demands);
    let mut changes: Vec<_> = tasks
        .flat_map(|((&start, &duration), &demand)| [(start, demand), (start + duration, -demand)])
        .collect();
    // At one time, releases sort before claims. After the last change the load is 0, which must fit too.
    changes.sort_unstable();
    let mut load = 0;
    changes.iter().all(|&(_, change)| {
        load += i128::from(change);
        load <= i128::from(capacity)
    })
}
