//! Statements about one stored variable.
//!
//! A small domain needs one form, "its value is in this mask", so two atoms of one variable merge.
//! A large one has bounds and ranges. An [`Atom`] is the form that clauses keep, in 16 bytes, and an
//! [`Exclusion`] is the form that conflict analysis computes with.

use crate::domain::bits::{realign, span};
use crate::{Decision, Domains, IntVar, MAX_VALUE, MIN_VALUE, Restriction, ValueSet};

/// How to read an atom's `data`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Of a small domain: `data` is a mask, aligned with the domain's word.
    In,
    /// Of a large domain, as is `AtMost`: `data` is the bound.
    AtLeast,
    AtMost,
    /// Of a large domain: in the range that starts at `data`.
    Within,
    /// The negation of `Within`.
    Outside,
}

/// A statement about one stored variable. Its negation is an atom too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub(super) data: i64,
    pub(super) id: u32,
    /// A range ends `width << shift` after its start.
    width: u16,
    shift: u8,
    pub(super) kind: Kind,
}

impl Atom {
    #[inline]
    pub(super) fn new(id: usize, kind: Kind, data: i64) -> Self {
        Self { data, id: id as u32, width: 0, shift: 0, kind }
    }

    #[inline]
    pub(super) fn in_mask(id: usize, mask: u64) -> Self {
        Self::new(id, Kind::In, mask.cast_signed())
    }

    /// Atoms that together cover exactly `low..=high`: one, or two that overlap if its length has
    /// more than 16 significant bits.
    fn covering(id: usize, low: i64, high: i64) -> impl Iterator<Item = Self> {
        let length = high.abs_diff(low);
        // The width keeps the top 16 bits of the length. That rounds down, so no atom reaches past `high`.
        let significant_bits = u64::BITS - length.leading_zeros();
        let shift = significant_bits.saturating_sub(u16::BITS) as u8;
        let width = (length >> shift) as u16;
        let first = Self { width, shift, ..Self::new(id, Kind::Within, low) };
        // If the first ends short, a copy of it is moved up to end at `high`.
        let shortfall = high - first.high();
        let second = (shortfall > 0).then_some(Self { data: low + shortfall, ..first });
        [first].into_iter().chain(second)
    }

    /// `var <= value`
    #[inline]
    pub fn at_most(domains: &Domains, var: IntVar, value: i64) -> Self {
        let id = var.id();
        let stored = stored_value(var, value);
        // An upper bound on a negated view is a lower bound on its stored variable.
        match (domains.small_base(id), var.is_negated()) {
            (Some(base), false) => Self::in_mask(id, span(0, stored - base)),
            (Some(base), true) => Self::in_mask(id, span(stored - base, 63)),
            (None, false) => Self::new(id, Kind::AtMost, stored),
            (None, true) => Self::new(id, Kind::AtLeast, stored),
        }
    }

    /// `var >= value`
    #[inline]
    pub fn at_least(domains: &Domains, var: IntVar, value: i64) -> Self {
        !Self::at_most(domains, var, value.saturating_sub(1))
    }

    /// `var = value`
    #[inline]
    pub fn equals(domains: &Domains, var: IntVar, value: i64) -> Self {
        let id = var.id();
        let stored = stored_value(var, value);
        match domains.small_base(id) {
            Some(base) => Self::in_mask(id, realign(1, stored, base)),
            None => Self::new(id, Kind::Within, stored),
        }
    }

    /// Appends atoms whose conjunction is `decision`. Only a set on a large domain takes several.
    pub fn spell_out(domains: &Domains, decision: &Decision, atoms: &mut Vec<Self>) {
        let var = decision.var();
        match decision.restriction() {
            Restriction::Equal(value) => atoms.push(Self::equals(domains, var, *value)),
            Restriction::NotEqual(value) => atoms.push(!Self::equals(domains, var, *value)),
            Restriction::AtMost(value) => atoms.push(Self::at_most(domains, var, *value)),
            Restriction::AtLeast(value) => atoms.push(Self::at_least(domains, var, *value)),
            Restriction::In(set) => Self::spell_out_exclusion(domains, var, &set.complement(), atoms),
            Restriction::NotIn(set) => Self::spell_out_exclusion(domains, var, set, atoms),
        }
    }

    /// Appends atoms whose conjunction says that `var` is outside `set`.
    fn spell_out_exclusion(domains: &Domains, var: IntVar, set: &ValueSet, atoms: &mut Vec<Self>) {
        // A set ends where a view's values do, so its ends stand for "and all beyond".
        let open_low = |low: i64| if low == MIN_VALUE { i64::MIN } else { low };
        let open_high = |high: i64| if high == MAX_VALUE { i64::MAX } else { high };
        let exclusions = set.ranges().map(|range| {
            Exclusion::of_range(domains, var, open_low(*range.start()), open_high(*range.end()))
        });
        if domains.small_base(var.id()).is_some() {
            let excluded = exclusions.fold(0, |mask, exclusion| mask | exclusion.values.mask());
            atoms.push(Self::in_mask(var.id(), !excluded));
        } else {
            for exclusion in exclusions {
                exclusion.for_each_literal(|literal| atoms.push(!literal));
            }
        }
    }

    /// The [id](IntVar::id) of its variable.
    #[inline]
    pub fn id(self) -> usize {
        self.id as usize
    }

    #[inline]
    pub(super) fn mask(self) -> u64 {
        self.data.cast_unsigned()
    }

    /// The end of the range of `Within` or `Outside`.
    #[inline]
    pub(super) fn high(self) -> i64 {
        self.data + (i64::from(self.width) << self.shift)
    }

    /// Whether it holds for every value that is left.
    #[inline(always)]
    pub fn is_true(self, domains: &Domains) -> bool {
        if self.kind == Kind::In {
            return domains.stored_words()[self.id()] & !self.mask() == 0;
        }
        let (min, max) = domains.stored_bounds(self.id());
        match self.kind {
            Kind::AtLeast => min >= self.data,
            Kind::AtMost => max <= self.data,
            Kind::Within => min >= self.data && max <= self.high(),
            _ => !domains.meets(self.id(), self.data, self.high()),
        }
    }

    /// Whether it holds for no value that is left.
    #[inline(always)]
    pub fn is_false(self, domains: &Domains) -> bool {
        if self.kind == Kind::In {
            return domains.stored_words()[self.id()] & self.mask() == 0;
        }
        let (min, max) = domains.stored_bounds(self.id());
        match self.kind {
            Kind::AtLeast => max < self.data,
            Kind::AtMost => min > self.data,
            Kind::Within => !domains.meets(self.id(), self.data, self.high()),
            _ => min >= self.data && max <= self.high(),
        }
    }

    /// Whether it holds when its stored variable is `value`.
    #[inline]
    pub fn allows(self, domains: &Domains, value: i64) -> bool {
        match self.kind {
            Kind::In => {
                domains.small_base(self.id()).is_some_and(|base| realign(1, value, base) & self.mask() != 0)
            }
            Kind::AtLeast => value >= self.data,
            Kind::AtMost => value <= self.data,
            Kind::Within => (self.data..=self.high()).contains(&value),
            Kind::Outside => !(self.data..=self.high()).contains(&value),
        }
    }

    /// Visits the exclusions that together say that it is false.
    #[inline(always)]
    pub(super) fn for_each_refutation(self, mut visit: impl FnMut(Exclusion)) {
        let mut exclude = |values| visit(Exclusion { id: self.id, values });
        match self.kind {
            Kind::In => exclude(Values::Mask(self.mask())),
            Kind::AtLeast => exclude(Values::Range(self.data, i64::MAX)),
            Kind::AtMost => exclude(Values::Range(i64::MIN, self.data)),
            Kind::Within => exclude(Values::Range(self.data, self.high())),
            Kind::Outside => {
                // It is false when the variable is confined to the range, which takes both bounds.
                exclude(Values::Range(i64::MIN, self.data - 1));
                exclude(Values::Range(self.high() + 1, i64::MAX));
            }
        }
    }
}

/// The stored value behind `value`, kept within one step of the legal values. That changes the truth of no
/// atom, and leaves room to negate a bound or subtract a base without overflow.
#[inline]
fn stored_value(var: IntVar, value: i64) -> i64 {
    var.inward(value).clamp(MIN_VALUE - 1, MAX_VALUE + 1)
}

impl std::ops::Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        let (kind, data) = match self.kind {
            Kind::In => (Kind::In, !self.data),
            Kind::AtLeast => (Kind::AtMost, self.data - 1),
            Kind::AtMost => (Kind::AtLeast, self.data + 1),
            Kind::Within => (Kind::Outside, self.data),
            Kind::Outside => (Kind::Within, self.data),
        };
        Self { kind, data, ..self }
    }
}

/// Some stored values of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    /// Of a small domain, aligned with its word.
    Mask(u64),
    /// Of a large domain, with both ends. An end of `i64` leaves that side open.
    Range(i64, i64),
}

impl Values {
    /// The mask of a small domain's values. A range has none.
    #[inline]
    pub(super) fn mask(self) -> u64 {
        match self {
            Self::Mask(mask) => mask,
            Self::Range(..) => 0,
        }
    }

    /// The union of masks, or the hull of ranges. Both must belong to one variable.
    #[inline]
    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Range(low, high), Self::Range(other_low, other_high)) => {
                Self::Range(low.min(other_low), high.max(other_high))
            }
            _ => Self::Mask(self.mask() | other.mask()),
        }
    }

    /// The values in both, which may be none. Both must belong to one variable.
    #[inline]
    pub(super) fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::Range(low, high), Self::Range(other_low, other_high)) => {
                Self::Range(low.max(other_low), high.min(other_high))
            }
            _ => Self::Mask(self.mask() & other.mask()),
        }
    }
}

/// The statement that a stored variable takes none of some values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exclusion {
    pub(crate) id: u32,
    pub(crate) values: Values,
}

impl Exclusion {
    /// Whether it holds when its variable has the stored value `value`.
    pub(crate) fn allows(self, domains: &Domains, value: i64) -> bool {
        match self.values {
            Values::Mask(mask) => {
                let base = domains.small_base(self.id as usize).unwrap_or(0);
                realign(1, value, base) & mask == 0
            }
            Values::Range(low, high) => !(low..=high).contains(&value),
        }
    }

    /// `var` is outside `low..=high`.
    #[inline]
    pub(super) fn of_range(domains: &Domains, var: IntVar, low: i64, high: i64) -> Self {
        let (low, high) = if var.is_negated() { (high, low) } else { (low, high) };
        let (low, high) = (var.inward(low), var.inward(high));
        let values = match domains.small_base(var.id()) {
            Some(base) => Values::Mask(span(low.saturating_sub(base), high.saturating_sub(base))),
            None => Values::Range(low, high),
        };
        Self { id: var.id() as u32, values }
    }

    /// Visits the literals of which one holds when the exclusion does not. There are two for a few
    /// long ranges, and none for an empty one.
    #[inline]
    pub(super) fn for_each_literal(self, mut visit: impl FnMut(Atom)) {
        let id = self.id as usize;
        match self.values {
            Values::Mask(mask) => visit(Atom::in_mask(id, mask)),
            Values::Range(low, high) if low > high || low > MAX_VALUE || high < MIN_VALUE => {}
            Values::Range(low, high) if low <= MIN_VALUE => {
                visit(Atom::new(id, Kind::AtMost, high.min(MAX_VALUE)))
            }
            Values::Range(low, high) if high >= MAX_VALUE => visit(Atom::new(id, Kind::AtLeast, low)),
            Values::Range(low, high) => Atom::covering(id, low, high).for_each(visit),
        }
    }
}
