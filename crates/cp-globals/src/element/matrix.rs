//! Entries of arrays of numbers with several dimensions, which share one flat index.
//!
//! The plain engine channels the coordinates to the flat index, which is quick. In an engine that
//! learns, each hole of that index would need a reason, so it goes straight from the coordinates to the
//! entry instead. A call then costs a step for each cell that is left, and a reason one for each cell.

use std::sync::Arc;

use cp_core::{
    Conflict, Constraint, Context, Domains, Event, Formulation, IntVar, LinearExpr, Model, ModelError,
    Propagator, Reason, Reformulation, Setup, Unexplained,
};

use super::Element;
use crate::filter::{bounds, magnitude, ones, poll_before};
use crate::{Compare, Linear};

/// The most coordinates, and the most cells between their bounds, for which the flat index is bypassed.
const MOST_COORDINATES: usize = 4;
const MOST_CELLS: u64 = 1 << 16;

/// `index = position`, and `entries[index] = result` for each of some arrays of numbers.
///
/// It means the same as a [domain-consistent](Linear::domain_consistent) equation and an [`Element`] for
/// each array, and learns much faster where the index has more than 64 values.
///
/// ```
/// # use cp_globals::MatrixElement;
/// # let mut model = cp_core::Model::new();
/// let (from, to) = (model.int_var(0..=1)?, model.int_var(0..=2)?);
/// let (cell, distance) = (model.int_var(0..=5)?, model.int_var(0..=99)?);
/// model.post(MatrixElement::new(3 * from + to, cell).lookup(&[0, 7, 9, 7, 0, 4], distance))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct MatrixElement {
    position: LinearExpr,
    index: IntVar,
    base: i64,
    lookups: Vec<(Arc<[i64]>, IntVar)>,
}

impl MatrixElement {
    /// `position` is a weighted sum of the coordinates.
    pub fn new(position: LinearExpr, index: IntVar) -> Self {
        Self { position, index, base: 0, lookups: Vec::new() }
    }

    /// Adds an array, and the variable for its entry.
    pub fn lookup(mut self, entries: &[i64], result: IntVar) -> Self {
        self.lookups.push((entries.into(), result));
        self
    }

    /// Sets the index of the arrays' first entries. The default is 0.
    pub fn base(self, base: i64) -> Self {
        Self { base, ..self }
    }
}

impl Constraint for MatrixElement {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { position, index, base, lookups } = self;
        let (coordinates, constant) = position.clone().into_parts()?;
        coordinates.iter().try_for_each(|&(_, var)| model.check_vars(&[var]))?;
        let equation = position.equals(index);
        let post_flat = |model: &mut Model| {
            model.post(equation.clone().domain_consistent())?;
            lookups.iter().try_for_each(|(entries, result)| {
                model.post(Element::constants(entries, index, *result).base(base))
            })
        };
        let domains = model.domains();
        let spans = coordinates.iter().map(|&(_, var)| domains.max(var).abs_diff(domains.min(var)) + 1);
        let is_small = coordinates.len() <= MOST_COORDINATES
            && spans.clone().all(|span| span <= 64)
            && spans.product::<u64>() <= MOST_CELLS;
        let offset = constant.saturating_sub(base.into());
        let reaches =
            coordinates.iter().map(|&(weight, var)| i128::from(weight).abs() * magnitude(domains, var));
        // The bypass computes positions in 64 bits, without checks.
        let reach = reaches.fold(offset.saturating_abs(), i128::saturating_add);
        if !is_small || reach > i64::MAX.into() {
            return post_flat(model);
        }
        model.post_unless_learning(post_flat)?;
        let cells = |(entries, result): &(Arc<[i64]>, IntVar)| Cells {
            coordinates: coordinates.clone(),
            offset: offset as i64,
            entries: Arc::clone(entries),
            result: *result,
            is_narrow: false,
        };
        model.post_implied(Bypass { equation, lookups: lookups.iter().map(cells).collect() })
    }
}

/// Does nothing but post what takes the place of the flat index's propagators under learning.
#[derive(Clone)]
struct Bypass {
    equation: Linear,
    lookups: Vec<Cells>,
}

impl Propagator for Bypass {
    fn attach(&mut self, _: &mut Setup) -> Result<(), ModelError> {
        Ok(())
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        model.post(self.equation.clone())?;
        self.lookups.iter().try_for_each(|cells| model.post(cells.clone()))?;
        Ok(Formulation::Replaced)
    }
}

/// `entries[offset + Σ weight · coordinate] = result`.
#[derive(Clone)]
struct Cells {
    /// Distinct stored variables, each within one word. No partial sum overflows.
    coordinates: Vec<(i64, IntVar)>,
    offset: i64,
    entries: Arc<[i64]>,
    result: IntVar,
    /// The result was within one word when this was posted. Otherwise only its bounds are read and moved.
    is_narrow: bool,
}

/// Some values of each coordinate, as a word from its first. An axis that is not in use has one.
#[derive(Clone, Copy)]
struct Block {
    firsts: [i64; MOST_COORDINATES],
    words: [u64; MOST_COORDINATES],
}

impl Cells {
    /// The block of which `read` gives each coordinate's first value and word.
    fn block(&self, read: impl Fn(IntVar) -> (i64, u64)) -> Block {
        let mut block = Block { firsts: [0; MOST_COORDINATES], words: [1; MOST_COORDINATES] };
        for (axis, &(_, var)) in self.coordinates.iter().enumerate() {
            (block.firsts[axis], block.words[axis]) = read(var);
        }
        block
    }

    /// Visits each cell of `block` that lies in the array, with its entry and its bit for each coordinate.
    #[inline(always)]
    fn for_each_cell(&self, block: &Block, mut visit: impl FnMut(i64, [u64; MOST_COORDINATES])) {
        let weights: [i64; MOST_COORDINATES] =
            std::array::from_fn(|axis| self.coordinates.get(axis).map_or(0, |pair| pair.0));
        // For each value of an axis: what it adds to the position, and its bit.
        let steps = |axis: usize| {
            ones(block.words[axis])
                .map(move |bit| (weights[axis] * (block.firsts[axis] + bit as i64), 1u64 << bit))
        };
        for (fourth, d) in steps(3) {
            for (third, c) in steps(2) {
                for (second, b) in steps(1) {
                    let row = self.offset + fourth + third + second;
                    for (first, a) in steps(0) {
                        if let Some(&entry) =
                            usize::try_from(row + first).ok().and_then(|at| self.entries.get(at))
                        {
                            visit(entry, [a, b, c, d]);
                        }
                    }
                }
            }
        }
    }
}

impl Propagator for Cells {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.coordinates.iter().try_for_each(|&(_, var)| setup.watch(var, Event::Domain))?;
        let (min, max) = bounds(setup, self.result);
        self.is_narrow = max - min < 64;
        setup.watch(self.result, if self.is_narrow { Event::Domain } else { Event::Bounds })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let block = self.block(|var| (ctx.min(var), ctx.word(var, ctx.min(var))));
        poll_before(ctx, block.words.iter().map(|word| word.count_ones() as usize).product())?;
        let (least, most) = bounds(ctx, self.result);
        let wanted = if self.is_narrow { ctx.word(self.result, least) } else { u64::MAX };
        // The bounds and the bits of the entries that fit, and the coordinates of their cells.
        let (mut low, mut high) = (i64::MAX, i64::MIN);
        let mut offered = 0;
        let mut supported = [0; MOST_COORDINATES];
        self.for_each_cell(&block, |entry, bits| {
            // For a wide result the position wraps round. That is harmless: every bit is wanted then, and
            // `offered` only tells whether any cell fits.
            let bit = 1u64 << (entry.wrapping_sub(least) & 63);
            if (least..=most).contains(&entry) && wanted & bit != 0 {
                (low, high) = (low.min(entry), high.max(entry));
                offered |= bit;
                supported = std::array::from_fn(|axis| supported[axis] | bits[axis]);
            }
        });
        if offered == 0 {
            return ctx.fail();
        }
        for (axis, &(_, var)) in self.coordinates.iter().enumerate() {
            ctx.keep_word(var, block.firsts[axis], supported[axis])?;
        }
        if self.is_narrow {
            ctx.keep_word(self.result, least, offered)
        } else {
            ctx.keep_range(self.result, low, high)
        }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let result = self.result;
        // The values that only a statement can rule out, and those that are left, from the same firsts.
        let free = self.block(|var| {
            let first = reason.free_bounds(var).0;
            (first, reason.free_word(var, first))
        });
        let left = self.block(|var| {
            let first = reason.free_bounds(var).0;
            (first, reason.word(var, first))
        });
        let (min, max) = (reason.min(result), reason.max(result));
        // The cells that are left have entries that the result has not: below it, above it or in its holes.
        let (mut low, mut high) = reason.free_bounds(result);
        // What the reason lets the result be shrinks from its free values until none of those entries fits.
        let from = low;
        let mut allowed = if self.is_narrow { reason.free_word(result, low) } else { u64::MAX };
        self.for_each_cell(&left, |entry, _| match entry {
            _ if entry < low || entry > high => {}
            _ if self.is_narrow => allowed &= !(1 << (entry - from)),
            _ if entry < min => low = entry + 1,
            _ if entry > max => high = entry - 1,
            _ => reason.differs(result, entry),
        });
        reason.at_least(result, low);
        reason.at_most(result, high);
        if self.is_narrow {
            reason.outside_word(result, from, !allowed);
        }
        // Any other cell that would fit needs a coordinate that is gone. The one that has lost most serves most.
        let mut axes: [usize; MOST_COORDINATES] = std::array::from_fn(|axis| axis);
        axes.sort_by_key(|&axis| 64 * left.words[axis].count_ones() / free.words[axis].count_ones().max(1));
        // A cell is ruled out as soon as any one of its coordinates is stated to be gone.
        let mut stated = [0; MOST_COORDINATES];
        self.for_each_cell(&free, |entry, bits| {
            let fits = (low..=high).contains(&entry) && allowed >> (entry.wrapping_sub(from) & 63) & 1 == 1;
            if fits
                && (0..MOST_COORDINATES).all(|axis| stated[axis] & bits[axis] == 0)
                && let Some(&axis) = axes.iter().find(|&&axis| left.words[axis] & bits[axis] == 0)
            {
                stated[axis] |= bits[axis];
            }
        });
        for (axis, &(_, var)) in self.coordinates.iter().enumerate() {
            reason.outside_word(var, free.firsts[axis], stated[axis]);
        }
        Ok(())
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let steps = self.coordinates.iter().map(|&(weight, var)| weight * domains.min(var));
        let position = steps.sum::<i64>() + self.offset;
        usize::try_from(position).ok().and_then(|at| self.entries.get(at)) == Some(&domains.min(self.result))
    }
}
