//! Reduced costs by variable and value, in exact integers.
//!
//! Invariant: every solution has `scale · cost >= base + Σ price(variable, its value)`, and no price
//! is negative. So any part of that sum gives a bound too.

use cp_core::{Domains, IntVar, Quantity, ValueSet};
use hashbrown::HashMap;

use crate::inequality::Inequality;

/// What the values of one stored variable add to the bound.
#[derive(Clone, Debug, Default)]
struct Price {
    slope: i128,
    /// What some values add besides, sorted by value.
    extras: Vec<(i64, i128)>,
    /// The least over the domain of the slope's part plus the extra, which counts in the base instead.
    least: i128,
}

impl Price {
    /// The slope's part plus the extra of `value`, before `least` is taken off. `None` on overflow.
    fn raw(&self, value: i64) -> Option<i128> {
        let extra =
            self.extras.binary_search_by_key(&value, |&(value, _)| value).map_or(0, |at| self.extras[at].1);
        self.slope.checked_mul(value.into())?.checked_add(extra)
    }

    /// The values of `low..=high` among which one is the cheapest: those with extras, and the first and
    /// the last without.
    fn candidates(&self, low: i64, high: i64) -> impl Iterator<Item = i64> {
        let start = self.extras.partition_point(|&(value, _)| value < low);
        let end = self.extras.partition_point(|&(value, _)| value <= high);
        let with_extras = self.extras[start..end].iter().map(|&(value, _)| value);
        // The other values are priced on a straight line, so the cheapest of them is the first or the last.
        // Those lie past the unbroken runs of extras at the two ends.
        let from_low = with_extras.clone().zip(low..);
        let from_high = with_extras.clone().rev().zip((low..=high).rev());
        let first = low + from_low.take_while(|(extra, value)| extra == value).count() as i64;
        let last = high - from_high.take_while(|(extra, value)| extra == value).count() as i64;
        with_extras.chain([first.min(high), last.max(low)])
    }
}

/// The reduced costs of a relaxation.
#[derive(Clone, Debug)]
pub struct Prices {
    scale: i128,
    base: i128,
    by_id: HashMap<usize, Price>,
}

impl Prices {
    /// From an inequality whose last term is the cost's stored variable. `None` on overflow.
    pub(crate) fn new(inequality: &Inequality, cost: IntVar, domains: &Domains) -> Option<Self> {
        let (&(coefficient, _), terms) = inequality.terms.split_last()?;
        let (sign, offset) = cost.sign_and_offset();
        // Moving the last term to the other side gives `scale · cost >= base + Σ terms`.
        let scale = Some(-coefficient * i128::from(sign)).filter(|&scale| scale > 0)?;
        let mut base = scale.checked_mul(offset.into())?.checked_sub(inequality.limit)?;
        let mut by_id: HashMap<usize, Price> = HashMap::new();
        for &(coefficient, quantity) in terms {
            let price = by_id.entry(quantity.var().id()).or_default();
            match quantity {
                Quantity::Is(_, value) => price.extras.push((value, coefficient)),
                _ => price.slope = coefficient,
            }
        }
        // Overflow must not depend on the order of the map, so the sizes are added up apart.
        let mut size = base.checked_abs()?;
        for (&id, price) in &mut by_id {
            price.extras.sort_unstable();
            let ranges = domains.ranges(domains.stored_var(id));
            let values = ranges.flat_map(|range| price.candidates(*range.start(), *range.end()));
            let raw: Vec<i128> = values.map(|value| price.raw(value)).collect::<Option<_>>()?;
            price.least = raw.iter().copied().min()?;
            let largest = i128::try_from(raw.iter().map(|raw| raw.unsigned_abs()).max()?).ok()?;
            size = largest.checked_mul(4)?.checked_add(size)?;
            base += price.least;
        }
        Some(Self { scale, base, by_id })
    }

    /// How many units of a price make one of the cost.
    pub fn scale(&self) -> i128 {
        self.scale
    }

    /// The relaxation's bound, in units of a price.
    pub fn base(&self) -> i128 {
        self.base
    }

    /// The least cost of a solution whose prices add up to at least `prices`.
    pub fn bound(&self, prices: i128) -> i64 {
        let total = self.base.saturating_add(prices);
        let rounded_up = total.div_euclid(self.scale) + i128::from(total.rem_euclid(self.scale) != 0);
        rounded_up.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// The ids of the variables that have a price, in rising order.
    pub fn ids(&self) -> Vec<usize> {
        let mut ids: Vec<usize> = self.by_id.keys().copied().collect();
        ids.sort_unstable();
        ids
    }

    /// The least price of `var` within `low..=high`, which is not empty and lies within its bounds.
    pub fn cheapest(&self, var: IntVar, low: i64, high: i64) -> i128 {
        let Some(price) = self.by_id.get(&var.id()) else { return 0 };
        let (sign, offset) = var.sign_and_offset();
        // Prices are by stored value, and a negated view swaps the ends.
        let (a, b) = (sign * (low - offset), sign * (high - offset));
        let raw = price.candidates(a.min(b), a.max(b)).map(|value| price.raw(value).unwrap_or(price.least));
        raw.min().map_or(0, |raw| raw.saturating_sub(price.least).max(0))
    }

    /// The price below which it is a rounding error of the simplex method.
    pub fn noise(&self) -> i128 {
        self.scale >> 20
    }

    /// The values of `var` that are priced at most `limit`, and the least price of its other values.
    pub fn split(&self, domains: &Domains, var: IntVar, limit: i128) -> (ValueSet, Option<i128>) {
        let (sign, offset) = var.sign_and_offset();
        let extras = self.by_id.get(&var.id()).map_or(&[][..], |price| &price.extras);
        let singles: ValueSet = extras.iter().map(|&(stored, _)| sign * stored + offset).collect();
        let domain = ValueSet::from_ranges(domains.ranges(var));
        let is_cheap = |value: i64| self.cheapest(var, value, value) <= limit;
        let mut cheap: Vec<_> = singles
            .values()
            .filter(|&value| domain.contains(value) && is_cheap(value))
            .map(|value| value..=value)
            .collect();
        // Between the values that have extras the price is a straight line, so the cheap ones lie at one end.
        let on_the_line = domain.intersection(&singles.complement());
        for (low, high) in on_the_line.ranges().map(|range| range.into_inner()) {
            // Bisection between a value that is cheap and one that is not, or is past the range.
            let (mut inside, mut outside) = match (is_cheap(low), is_cheap(high)) {
                (false, false) => continue,
                (true, true) => (high, high + 1),
                (true, false) => (low, high),
                (false, true) => (high, low),
            };
            while inside.abs_diff(outside) > 1 {
                let middle = inside.midpoint(outside);
                if is_cheap(middle) {
                    inside = middle;
                } else {
                    outside = middle;
                }
            }
            cheap.push(if inside < outside { low..=inside } else { inside..=high });
        }
        let cheap = ValueSet::from_ranges(cheap);
        let others = domain.intersection(&cheap.complement());
        let next = others.ranges().map(|range| self.cheapest(var, *range.start(), *range.end())).min();
        (cheap, next)
    }
}
