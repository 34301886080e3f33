//! Between the user's times and the solver's integers.
//!
//! Times with few decimals are kept exactly. Others, such as a distance over a speed, are rounded in the tour's
//! favour at about the fourteenth digit of the largest, so that rounding never makes a day infeasible.

use model_kit::InputError;

/// Up to here, floating point holds a scaled time exactly.
const MAX_EXACT: f64 = 1e15;

/// Up to here, the error of a few operations in floating point stays below [`NOISE`].
const MAX_ROUNDED: f64 = 1e14;
const NOISE: f64 = 0.1;

/// A typical leg must count at least this many units if times are rounded.
const MIN_UNITS_PER_LEG: f64 = 1e6;

/// A rounded time is shown in units of this many of the solver's, which hides what a tour's roundings add up to.
const SHOWN_UNIT: f64 = 1e4;

/// The powers of ten that floating point holds exactly.
const MAX_DECIMALS: usize = 22;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// The integer that stands for a time of 1.
    pub(super) factor: f64,
    /// Whether every time of the day is a whole number in this scale.
    is_exact: bool,
}

impl Scale {
    /// The scale for `legs` and `other_times`, all finite, on a tour of `cities` cities.
    pub(super) fn fit(legs: &[f64], other_times: &[f64], cities: usize) -> Result<Self, InputError> {
        let times = || legs.iter().chain(other_times);
        let largest = times().fold(0.0, |largest, time| time.abs().max(largest));
        let factors =
            || std::iter::successors(Some(1.0), |factor| Some(factor * 10.0)).take(MAX_DECIMALS + 1);
        // No sum over a tour may pass 2^60.
        let max_exact = MAX_EXACT.min(1e18 / (cities + 1) as f64);
        let holds_all = |&factor: &f64| times().all(|&time| (time * factor).round() / factor == time);
        if let Some(factor) = factors().take_while(|factor| largest * factor <= max_exact).find(holds_all) {
            return Ok(Self { factor, is_exact: true });
        }

        // No power of ten is exact. Take the greatest that is safe, provided that it leaves the median leg enough
        // digits.
        let mut positive: Vec<f64> = legs.iter().copied().filter(|&leg| leg > 0.0).collect();
        let middle = positive.len() / 2;
        let typical = if positive.is_empty() {
            largest
        } else {
            *positive.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        match factors().take_while(|factor| largest * factor <= MAX_ROUNDED).last() {
            Some(factor) if typical * factor >= MIN_UNITS_PER_LEG => Ok(Self { factor, is_exact: false }),
            _ => Err(InputError::new(format!(
                "times reach {largest:e} where a leg takes {typical:e}, which needs too many digits; count from the \
                 start of the day, and leave the cell of a missing road empty"
            ))),
        }
    }

    /// `time`, rounded down unless it is exact.
    pub(super) fn down(self, time: f64) -> i64 {
        let scaled = time * self.factor;
        // The noise keeps a whole number that came out just too low from losing a unit.
        (if self.is_exact { scaled.round() } else { (scaled + NOISE).floor() }) as i64
    }

    /// `time`, rounded up unless it is exact.
    pub(super) fn up(self, time: f64) -> i64 {
        self.down(-time).saturating_neg()
    }

    /// `scaled` in the user's unit.
    pub(super) fn time(self, scaled: i64) -> f64 {
        let shown =
            if self.is_exact { scaled as f64 } else { (scaled as f64 / SHOWN_UNIT).round() * SHOWN_UNIT };
        shown / self.factor
    }
}
