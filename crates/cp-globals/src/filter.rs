//! Operations on domains that several propagators share. Each costs a few words on narrow domains,
//! and at most a step per hole on wide ones.

use cp_core::{Conflict, Context, Decision, Domains, IntVar, Model, ModelError};

/// The widest span that is handled word by word rather than range by range.
const WORDWISE_SPAN: i64 = 4096;

/// A variable's smallest and largest value.
#[inline]
pub(crate) fn bounds(domains: &Domains, var: IntVar) -> (i64, i64) {
    (domains.min(var), domains.max(var))
}

/// The largest absolute value of a variable.
pub(crate) fn magnitude(domains: &Domains, var: IntVar) -> i128 {
    domains.max(var).max(-domains.min(var)).into()
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        // Clears the lowest set bit.
        bits &= bits - 1;
        Some(position)
    })
}

/// Moves the entries to keep to the front, and returns their number. With that number in a cell,
/// this makes a reversible set: the order among the entries need not be restored.
#[inline]
pub(crate) fn partition<T>(entries: &mut [T], mut keep: impl FnMut(&mut T) -> bool) -> usize {
    let mut count = entries.len();
    // From the back, so that an entry that is swapped in has been tested already.
    for position in (0..count).rev() {
        if !keep(&mut entries[position]) {
            count -= 1;
            entries.swap(position, count);
        }
    }
    count
}

/// Keeps a caller's variable within `low..=high`, at posting.
pub(crate) fn confine(model: &mut Model, var: IntVar, low: i64, high: i64) -> Result<(), ModelError> {
    model.post(Decision::at_least(var, low))?;
    model.post(Decision::at_most(var, high))
}

/// Keeps `index` within an array of `len` entries, the first of which is number `base`.
pub(crate) fn confine_index(
    model: &mut Model,
    index: IntVar,
    base: i64,
    len: usize,
) -> Result<(), ModelError> {
    // This refuses a base outside the range of values, so the sum below cannot overflow.
    model.constant(base)?;
    confine(model, index, base, base + len as i64 - 1)
}

/// Repeats `round` while it asks for that. Bounds can creep for long, so this heeds the stop signal.
#[inline]
pub(crate) fn repeat(
    ctx: &mut Context,
    mut round: impl FnMut(&mut Context) -> Result<bool, Conflict>,
) -> Result<(), Conflict> {
    let mut rounds = 0u64;
    while round(ctx)? {
        rounds += 1;
        if rounds.is_multiple_of(64) {
            ctx.checkpoint()?;
        }
    }
    Ok(())
}

/// Heeds the stop signal before a call of this many steps. The engine only counts watches, which
/// understates the work on a long array of constants.
#[inline]
pub(crate) fn poll_before(ctx: &mut Context, steps: usize) -> Result<(), Conflict> {
    if steps > 2048 { ctx.checkpoint() } else { Ok(()) }
}

/// Whether two variables have a value in common.
#[inline]
pub(crate) fn intersect(domains: &Domains, x: IntVar, y: IntVar) -> bool {
    let (mut low, high) = (domains.min(x).max(domains.min(y)), domains.max(x).min(domains.max(y)));
    while low <= high {
        if domains.word(x, low) & domains.word(y, low) != 0 {
            return true;
        }
        // A common value is at least the next value of each, which skips long holes in one step.
        let next = |var| domains.next_value(var, low + 64).unwrap_or(i64::MAX);
        low = next(x).max(next(y));
    }
    false
}

/// Leaves two variables only the values that they have in common. Only wide domains with holes
/// need `scratch`, which is made at its first use.
#[inline]
pub(crate) fn equate(
    ctx: &mut Context,
    x: IntVar,
    y: IntVar,
    scratch: &mut Option<Box<Supports>>,
) -> Result<(), Conflict> {
    let (low, high) = (ctx.min(x).max(ctx.min(y)), ctx.max(x).min(ctx.max(y)));
    if high - low < 64 {
        let common = ctx.word(x, low) & ctx.word(y, low);
        ctx.keep_word(x, low, common)?;
        return ctx.keep_word(y, low, common);
    }
    for (target, source) in [(x, y), (y, x)] {
        let (min, max) = bounds(ctx, source);
        ctx.keep_range(target, min, max)?;
        // Only a source with holes has more to say than its bounds.
        if ctx.size(source) <= max.abs_diff(min) {
            let scratch = scratch.get_or_insert_default();
            scratch.start(ctx, target);
            scratch.add_domain(ctx, source);
            scratch.keep(ctx, target)?;
        }
    }
    Ok(())
}

/// Collects the values that one variable may keep. Its memory is reused from call to call.
#[derive(Clone, Default)]
pub(crate) struct Supports {
    low: i64,
    high: i64,
    /// Bit `i` stands for `low + i`. Empty when the span is too wide, and `ranges` is in use.
    words: Vec<u64>,
    /// Inclusive, in any order, and they may overlap.
    ranges: Vec<(i64, i64)>,
}

impl Supports {
    /// Starts an empty collection for `var`.
    #[inline]
    pub(crate) fn start(&mut self, domains: &Domains, var: IntVar) {
        (self.low, self.high) = bounds(domains, var);
        self.words.clear();
        self.ranges.clear();
        if self.high - self.low < WORDWISE_SPAN {
            self.words.resize((self.high - self.low) as usize / 64 + 1, 0);
        }
    }

    /// Adds a value that lies within the variable's bounds.
    #[inline]
    pub(crate) fn add(&mut self, value: i64) {
        let position = (value - self.low) as usize;
        match self.words.get_mut(position / 64) {
            Some(word) => *word |= 1 << (position % 64),
            None => self.ranges.push((value, value)),
        }
    }

    /// Adds every value of `source`.
    #[inline]
    pub(crate) fn add_domain(&mut self, domains: &Domains, source: IntVar) {
        if self.words.is_empty() {
            return self.ranges.extend(domains.ranges(source).map(|range| range.into_inner()));
        }
        let (low, high) = (domains.min(source).max(self.low), domains.max(source).min(self.high));
        if low <= high {
            for block in (low - self.low) / 64..=(high - self.low) / 64 {
                self.words[block as usize] |= domains.word(source, self.low + 64 * block);
            }
        }
    }

    /// Removes from the variable what was not collected.
    #[inline]
    pub(crate) fn keep(&mut self, ctx: &mut Context, var: IntVar) -> Result<(), Conflict> {
        if self.words.is_empty() {
            return self.keep_ranges(ctx, var);
        }
        let mut blocks = self.words.iter().zip((self.low..).step_by(64));
        blocks.try_for_each(|(&word, from)| ctx.remove_word(var, from, !word))
    }

    /// Sweeps the ranges from the left, and removes the gaps between them.
    fn keep_ranges(&mut self, ctx: &mut Context, var: IntVar) -> Result<(), Conflict> {
        poll_before(ctx, self.ranges.len())?;
        self.ranges.sort_unstable_by_key(|range| range.0);
        // The first value above all the ranges so far.
        let mut uncovered = self.low;
        for &(low, high) in &self.ranges {
            if uncovered < low {
                ctx.remove_range(var, uncovered, low - 1)?;
            }
            uncovered = uncovered.max(high + 1);
        }
        ctx.set_max(var, uncovered - 1)
    }
}
