//! What each FlatZinc predicate on sets means.

use super::{Operation, Set, SetConstraint, Test};
use crate::parse::builtins::{Call, split_guard};
use crate::parse::value::Value;
use crate::program::{Guard, Program};

/// Reads the call `name(arguments)`, or gives `None` if it needs no set machinery.
pub(in crate::parse) fn translate(
    program: &Program,
    name: &str,
    arguments: &[Value<'_>],
) -> Result<Option<SetConstraint>, String> {
    if !name.starts_with("set_") && !name.starts_with("array_") {
        return Ok(None);
    }
    let call = &mut Call::new(program, name, arguments);
    let (base, guard) = split_guard(name);
    let set = |call: &mut Call| call.take("a set of integers", Set::of);
    let read_guard = |call: &mut Call| guard.map_or(Ok(Guard::Always), |guard| call.boolean().map(guard));
    let test = |call: &mut Call, test, is_swapped| {
        let (first, second) = (set(call)?, set(call)?);
        let (left, right) = if is_swapped { (second, first) } else { (first, second) };
        Ok::<_, String>(SetConstraint::Test { test, left, right, guard: read_guard(call)? })
    };
    let operation = |call: &mut Call, operation| {
        let (left, right, result) = (set(call)?, set(call)?, set(call)?);
        Ok::<_, String>(SetConstraint::Operation { operation, left, right, result })
    };

    let constraint = match base {
        // Membership of a finite constant set is a relation of its own.
        "set_in" if matches!(arguments.get(1), Some(Value::SetVariable(_) | Value::Unbounded(_))) => {
            SetConstraint::Member { x: call.term()?, set: set(call)?, guard: read_guard(call)? }
        }
        "set_eq" => test(call, Test::Equal, false)?,
        "set_ne" => test(call, Test::NotEqual, false)?,
        "set_subset" | "set_superset" => test(call, Test::Subset, base == "set_superset")?,
        "set_lt" | "set_gt" => test(call, Test::Before { or_equal: false }, base == "set_gt")?,
        "set_le" | "set_ge" => test(call, Test::Before { or_equal: true }, base == "set_ge")?,
        // Only membership and the comparisons can be reified.
        _ if guard.is_some() => return Ok(None),
        "set_union" => operation(call, Operation::Union)?,
        "set_intersect" => operation(call, Operation::Intersection)?,
        "set_diff" => operation(call, Operation::Difference)?,
        "set_symdiff" => operation(call, Operation::SymmetricDifference)?,
        "set_card" => SetConstraint::Cardinality { set: set(call)?, size: call.term()? },
        "array_set_element" | "array_var_set_element" | "array_var_set_element_nonshifted" => {
            SetConstraint::Element {
                index: call.term()?,
                array: call.take("an array of sets", Set::all_of)?,
                result: set(call)?,
            }
        }
        _ => return Ok(None),
    };
    call.finish()?;
    Ok(Some(constraint))
}
