//! Bin packing, as a sum for each bin and one over all the loads (Shaw, 2004, without his knapsacks).

use std::borrow::Borrow;

use cp_core::{Constraint, IntVar, LinearExpr, Model, ModelError, sum, weighted_sum};

use crate::Compare;
use crate::checked::post_check;
use crate::filter::confine_index;
use crate::flags::takers;
use crate::operands::collect_exprs;

/// Each item goes into one of some bins, which are numbered from 0. Item `i` has `sizes[i]`, and goes
/// into `bins[i]`.
///
/// It keeps an item out of a bin where it does not fit, and in a bin that cannot do without it. Room that
/// is wasted in one bin is missed in the others.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let van = model.int_vars(4, 0..=1)?;
/// model.post(BinPacking::new(&van, [6, 5, 4, 3], [10, 9]))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct BinPacking {
    bins: Vec<LinearExpr>,
    sizes: Vec<i64>,
    /// For each bin, its capacity or its load.
    limits: Vec<LinearExpr>,
    are_loads: bool,
}

impl BinPacking {
    /// No bin holds more than its capacity. Posting refuses a negative size, and sizes that are not one
    /// for each item.
    pub fn new(
        bins: impl IntoIterator<Item: Into<LinearExpr>>,
        sizes: impl IntoIterator<Item: Borrow<i64>>,
        capacities: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Self {
        let sizes = sizes.into_iter().map(|size| *size.borrow()).collect();
        Self { bins: collect_exprs(bins), sizes, limits: collect_exprs(capacities), are_loads: false }
    }

    /// Each bin holds exactly its load.
    pub fn with_loads(
        bins: impl IntoIterator<Item: Into<LinearExpr>>,
        sizes: impl IntoIterator<Item: Borrow<i64>>,
        loads: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Self {
        Self { are_loads: true, ..Self::new(bins, sizes, loads) }
    }

    /// The sum of the sizes, if they are fit to be posted.
    fn total_size(&self) -> Result<i64, ModelError> {
        let (items, sizes) = (self.bins.len(), self.sizes.len());
        if items != sizes {
            return Err(ModelError::InvalidArgument(format!("{items} items were given {sizes} sizes")));
        }
        if let Some(item) = self.sizes.iter().position(|&size| size < 0) {
            return Err(ModelError::InvalidArgument(format!("item {item} has a negative size")));
        }
        self.sizes.iter().try_fold(0i64, |total, &size| total.checked_add(size)).ok_or(ModelError::Overflow)
    }
}

impl Constraint for BinPacking {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let total_size = self.total_size()?;
        let Self { bins, sizes, limits, are_loads } = self;
        let (bins, limits) = (model.vars_for(bins)?, model.vars_for(limits)?);
        bins.iter().try_for_each(|&bin| confine_index(model, bin, 0, limits.len()))?;
        let loads = if are_loads { limits } else { loads_within(model, &limits, total_size)? };

        let numbers: Vec<i64> = (0..loads.len() as i64).collect();
        for (flags, &load) in takers(model, &bins, &numbers)?.into_iter().zip(&loads) {
            model.post(weighted_sum(&sizes, flags).equals(load))?;
        }
        // This is implied, but lets the bounds of each load narrow the others.
        model.post(sum(&loads).equals(total_size))?;

        post_check(model, "bin packing", [bins, loads].concat(), move |all| {
            let (bins, loads) = all.split_at(sizes.len());
            let contents = |number| bins.iter().zip(&sizes).filter(move |&(&bin, _)| bin == number);
            let size_in = |number| contents(number).map(|(_, size)| size).sum::<i64>();
            (0..).zip(loads).all(|(number, &load)| size_in(number) == load)
        })
    }
}

/// A new variable for the load of each bin.
fn loads_within(
    model: &mut Model,
    capacities: &[IntVar],
    total_size: i64,
) -> Result<Vec<IntVar>, ModelError> {
    let mut loads = Vec::new();
    for &capacity in capacities {
        let load = model.int_var(0..=model.domains().max(capacity).clamp(0, total_size))?;
        model.post(load.at_most(capacity))?;
        loads.push(load);
    }
    Ok(loads)
}
