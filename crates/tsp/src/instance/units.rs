//! Between the user's real distances and the solver's integer costs.
//!
//! A cost counts units of 10^-decimals. Distances with few decimals are kept exactly. Others are rounded at about
//! the tenth significant digit of a *typical* distance, so that one outlier does not blunt the rest.
//!
//! A table may mark a road to avoid by a huge number, a "big M", beside which its other distances would not fit into
//! an integer. Such a number gets a smaller cost that still outweighs any sum of the others. That ranks all tours
//! as before, and a length is worked out from how many big Ms its cost holds.

use std::fmt;

/// No tour's cost, nor any partial sum of one, is larger in magnitude.
const MAX_TOTAL: i64 = 1 << 60;

/// Every integer up to this is a floating-point number, so reading one loses nothing.
const MAX_EXACT: i64 = (1 << 53) - 1;

/// Beyond this the squares of the coordinates' differences would underflow.
const MAX_DECIMALS: u32 = 100;

/// With a big M, a tour's length in units of 10^-decimals must fit into 128 bits.
const MAX_DECIMALS_WITH_BIG_M: u32 = 12;

/// The huge numbers of a table may be up to this many times its big M.
const MAX_BIG_M_MULTIPLE: f64 = 1000.0;

/// The smallest huge number of a table may be up to this many times its big M.
const MAX_BIG_M_PARTS: i32 = 10;

/// Where there is room, the cost of a big M is this many times the least that would do.
const STAND_IN_MARGIN: f64 = 1000.0;

/// Beside a big M, a typical distance must keep this many significant digits.
const MIN_DIGITS_WITH_BIG_M: f64 = 5.0;

/// Up to this many more decimals than rounding would keep are spent on holding every distance exactly.
const EXTRA_DECIMALS: u32 = 3;

/// The largest magnitude of one cost among `cities` cities, with room for the hub of an open path.
pub(crate) fn max_cost(cities: usize) -> i64 {
    (MAX_TOTAL / (cities as i64 + 1)).min(MAX_EXACT)
}

/// Ten to the power of `decimals`.
pub(super) fn scale(decimals: u32) -> f64 {
    // Unlike `powi`, this gives the same bits on every platform.
    (0..decimals).fold(1.0, |scale, _| scale * 10.0)
}

/// The decimals that give `typical` ten digits, or as many as leave `largest` within the limit.
pub(super) fn decimals_for(typical: f64, largest: f64, cities: usize) -> u32 {
    let typical = if typical > 0.0 { typical } else { largest };
    let wants_more = |decimals| typical > 0.0 && typical * scale(decimals) < 1e9;
    let fits = |decimals| largest * scale(decimals) < max_cost(cities) as f64;
    (0..MAX_DECIMALS).find(|&decimals| !wants_more(decimals) || !fits(decimals + 1)).unwrap_or(MAX_DECIMALS)
}

/// How finely the distances of a table can be kept.
pub(super) struct Precision {
    decimals: u32,
    /// The significant digits that a typical distance keeps, or `None` if nothing is rounded.
    pub(super) digits: Option<f64>,
}

impl Precision {
    /// For the `distances` that are smaller than `below`, when costs must leave room for `largest`: the fewest
    /// decimals that hold them all exactly, if that is not far too many.
    pub(super) fn of(distances: &[f64], below: f64, largest: f64, cities: usize) -> Self {
        let counts = |size: &f64| *size > 0.0 && *size < below;
        let sizes = || distances.iter().map(|distance| distance.abs()).filter(counts);
        if sizes().all(|size| size as i64 as f64 == size) {
            return Self { decimals: 0, digits: None };
        }
        // The short roads are the ones that tours use; a table may well be mostly a large number for "no road".
        let shortest =
            |row: &[f64]| row.iter().map(|distance| distance.abs()).filter(counts).reduce(f64::min);
        let mut nearest: Vec<f64> = distances.chunks(cities).filter_map(shortest).collect();
        nearest.sort_unstable_by(f64::total_cmp);
        let typical = nearest[nearest.len() / 2];
        let rounded = decimals_for(typical, largest, cities);
        // A distance is held exactly if it comes back the same from its rounded cost.
        let is_exact = |scale: f64| sizes().all(|size| (size * scale + 0.5) as i64 as f64 / scale == size);
        let fits = |decimals: &u32| largest * scale(*decimals) < max_cost(cities) as f64;
        match (1..=rounded + EXTRA_DECIMALS).take_while(fits).find(|&decimals| is_exact(scale(decimals))) {
            Some(decimals) => Self { decimals, digits: None },
            None => Self { decimals: rounded, digits: Some((typical * scale(rounded)).log10()) },
        }
    }

    pub(super) fn units(&self) -> Units {
        Units::with_decimals(self.decimals)
    }
}

/// A huge distance, and the cost that stands in for it.
#[derive(Clone, Copy, Debug)]
struct BigM {
    distance: i64,
    /// More than twice what the other roads of a tour can add up to, in magnitude.
    cost: i64,
}

/// What the costs of an instance count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Units {
    decimals: u32,
    scale: f64,
    big_m: Option<BigM>,
}

impl Units {
    pub(super) fn with_decimals(decimals: u32) -> Self {
        Self { decimals, scale: scale(decimals), big_m: None }
    }

    /// The units for a table whose huge `distances`, up to `largest`, are whole multiples of one that dwarfs all
    /// the others. `None` for any other table.
    pub(super) fn with_big_m(distances: &[f64], largest: f64, cities: usize) -> Option<Self> {
        let threshold = largest / MAX_BIG_M_MULTIPLE;
        let roads = || distances.iter().copied().filter(|distance| distance.is_finite());
        let huge = || roads().filter(|distance| distance.abs() >= threshold);
        let least = huge().reduce(f64::min).filter(|&least| least > 0.0 && largest < i64::MAX as f64)?;
        // 1e15 and 1.5e15 are multiples of 5e14.
        let divides_all = |unit: &f64| unit.fract() == 0.0 && huge().all(|distance| distance % unit == 0.0);
        let big_m = (1..=MAX_BIG_M_PARTS).map(|parts| least / f64::from(parts)).find(divides_all)?;
        let longest = roads().map(f64::abs).filter(|&size| size < threshold).fold(0.0, f64::max);
        // A tour has at most `cities + 1` roads, a hub's included. The factor of four keeps the sum of the
        // ordinary ones well under half a stand-in, which `length` relies on.
        let least_stand_in = 4.0 * longest * (cities + 1) as f64;
        let multiple = largest / big_m;
        let precision = Precision::of(distances, threshold, least_stand_in * multiple, cities);
        let scale = scale(precision.decimals);

        // Where there is room the stand-in is far larger than it must be, so that it stays out of reach in models
        // that compare costs with times or budgets.
        let room = (max_cost(cities) as f64 / multiple).min(big_m * scale);
        let cost = (STAND_IN_MARGIN * least_stand_in * scale).min(room).floor();
        let is_sound = longest > 0.0
            && cost >= least_stand_in * scale
            && precision.decimals <= MAX_DECIMALS_WITH_BIG_M
            && precision.digits.is_none_or(|digits| digits >= MIN_DIGITS_WITH_BIG_M);
        let big_m = Some(BigM { distance: big_m as i64, cost: cost as i64 });
        is_sound.then_some(Self { big_m, ..precision.units() })
    }

    /// The cost of one road. The cast saturates, which turns infinity into `i64::MAX`.
    #[inline]
    pub(super) fn cost(&self, distance: f64) -> i64 {
        match self.big_m {
            Some(big_m) if distance.is_finite() && distance >= big_m.distance as f64 => {
                (distance / big_m.distance as f64) as i64 * big_m.cost
            }
            _ => (distance * self.scale).round() as i64,
        }
    }

    /// The length of a cost, a sum of costs or a bound. It never falls as `cost` grows, so a bound stays one.
    pub(super) fn length(&self, cost: i64) -> Length {
        let mut units = i128::from(cost);
        if let Some(big_m) = self.big_m {
            let stand_in = i128::from(big_m.cost);
            // The nearest multiple of the stand-in tells how many big Ms the cost holds, whatever the sign of
            // the rest. Each is then topped up to its true length.
            let count = (units + stand_in / 2).div_euclid(stand_in);
            let shortfall = i128::from(big_m.distance) * 10i128.pow(self.decimals) - stand_in;
            units = units.saturating_add(count.saturating_mul(shortfall));
        }
        Length { units, decimals: self.decimals }
    }

    /// The largest cost whose length is at most `length`.
    pub(super) fn cost_within(&self, length: f64) -> i64 {
        let cost = match self.big_m {
            None => (length * self.scale).round() as i64,
            Some(big_m) => {
                let count = (length / big_m.distance as f64).round();
                let rest = ((length - count * big_m.distance as f64) * self.scale).round() as i64;
                let rest = rest.clamp(-big_m.cost / 2, big_m.cost / 2);
                (count as i64).saturating_mul(big_m.cost).saturating_add(rest)
            }
        };
        // Rounding to the nearest cost may have gone one too far.
        if self.length(cost).to_f64() > length { cost.saturating_sub(1) } else { cost }
    }
}

/// A cost or a bound in the user's units. It prints as an exact decimal number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    /// In units of 10^-decimals.
    units: i128,
    decimals: u32,
}

impl Length {
    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        format!("{}e-{}", self.units, self.decimals).parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = self.decimals as usize;
        // Zeros in front leave at least one digit before the point.
        let digits = format!("{:0width$}", self.units.unsigned_abs(), width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let sign = if self.units < 0 { "-" } else { "" };
        match fraction.trim_end_matches('0') {
            "" => write!(f, "{sign}{whole}"),
            fraction => write!(f, "{sign}{whole}.{fraction}"),
        }
    }
}
