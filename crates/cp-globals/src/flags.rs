//! Booleans: checking that a variable is one, and the one Boolean of a model for each `x = v`.
//!
//! Constraints that share their Booleans also share what a search learns about them.

use cp_core::{IntVar, Model, ModelError};

use crate::Indicators;
use crate::filter::{bounds, confine};

/// Says what is wrong with `var` as a Boolean, if anything is.
fn complaint(model: &Model, var: IntVar) -> Result<Option<String>, ModelError> {
    model.check_vars(&[var])?;
    let (min, max) = bounds(model.domains(), var);
    let is_boolean = min >= 0 && max <= 1;
    Ok((!is_boolean)
        .then(|| format!("{} is used as a Boolean, but ranges over {min}..={max}", model.name_of(var))))
}

/// Refuses a variable with a value other than 0 and 1.
pub(crate) fn require_boolean(model: &Model, var: IntVar) -> Result<(), ModelError> {
    complaint(model, var)?.map_or(Ok(()), |cause| Err(ModelError::InvalidArgument(cause)))
}

/// Keeps a variable within `0..=1`, and warns if that removes a value.
pub(crate) fn confine_to_boolean(model: &mut Model, var: IntVar) -> Result<(), ModelError> {
    let Some(cause) = complaint(model, var)? else { return Ok(()) };
    let warning = format!("{cause}; it is narrowed to 0..=1");
    tracing::warn!("{warning}");
    model.warn(warning);
    confine(model, var, 0, 1)
}

/// For each of `values`, a Boolean that is 1 exactly when `var` takes it.
pub(crate) fn value_flags(
    model: &mut Model,
    var: IntVar,
    values: impl IntoIterator<Item = i64>,
) -> Result<Vec<IntVar>, ModelError> {
    model.check_vars(&[var])?;
    let (min, max) = bounds(model.domains(), var);
    let mut flags = Vec::new();
    let mut new_pairs = Vec::new();
    for value in values {
        flags.push(if !model.domains().contains(var, value) {
            model.constant(0)?
        } else if min == max {
            model.constant(1)?
        } else if max - min == 1 {
            // A variable with two neighbouring values is its own flag, through a view.
            let is_max = model.offset(var, -min)?;
            if value == max { is_max } else { !is_max }
        } else if let Some(flag) = model.value_flag(var, value) {
            flag
        } else {
            let flag = model.bool_var()?;
            model.share_value_flag(var, value, flag);
            new_pairs.push((value, flag));
            flag
        });
    }
    if !new_pairs.is_empty() {
        model.post(Indicators::new(var, new_pairs))?;
    }
    Ok(flags)
}

/// A Boolean that is 1 exactly when `var = value`.
pub(crate) fn value_flag(model: &mut Model, var: IntVar, value: i64) -> Result<IntVar, ModelError> {
    Ok(value_flags(model, var, [value])?[0])
}

/// For each of `values`, the Boolean of each of `vars` that says whether it takes that value.
pub(crate) fn takers(
    model: &mut Model,
    vars: &[IntVar],
    values: &[i64],
) -> Result<Vec<Vec<IntVar>>, ModelError> {
    let mut takers = vec![Vec::with_capacity(vars.len()); values.len()];
    for &var in vars {
        for (column, flag) in takers.iter_mut().zip(value_flags(model, var, values.iter().copied())?) {
            column.push(flag);
        }
    }
    Ok(takers)
}
