//! When to start over: the sequences of Luby, Sinclair and Zuckerman (1993) and of Walsh (1999).
//!
//! Every sequence grows without limit, so some run is long enough to finish the tree.

use crate::SearchError;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Growth {
    Luby,
    Linear,
    Geometric(f64),
}

/// The number of fails after which each run of a search starts over. The search stays complete.
///
/// Restarts help when the next run differs: with random ties, or a variable order that learns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Restarts {
    scale: u64,
    growth: Growth,
    pub(crate) nogoods: bool,
}

impl Restarts {
    /// `scale` times 1, 1, 2, 1, 1, 2, 4, … fails.
    pub fn luby(scale: u64) -> Self {
        Self { scale, growth: Growth::Luby, nogoods: true }
    }

    /// `scale` times 1, 2, 3, … fails.
    pub fn linear(scale: u64) -> Self {
        Self { scale, growth: Growth::Linear, nogoods: true }
    }

    /// `scale` times 1, `factor`, `factor`², … fails. The factor must be above 1.
    pub fn geometric(scale: u64, factor: f64) -> Self {
        Self { scale, growth: Growth::Geometric(factor), nogoods: true }
    }

    /// Whether the sub-trees that a run finished are kept out of later runs. They are by default.
    #[must_use]
    pub fn nogoods(mut self, keep: bool) -> Self {
        self.nogoods = keep;
        self
    }

    pub(crate) fn validate(&self) -> Result<(), SearchError> {
        match self.growth {
            _ if self.scale == 0 => Err(SearchError::InvalidOption("restarts need a scale of at least 1")),
            Growth::Geometric(factor) if factor.is_nan() || factor <= 1.0 => {
                Err(SearchError::InvalidOption("geometric restarts need a factor above 1"))
            }
            _ => Ok(()),
        }
    }

    /// The fails allowed to run number `run`, counted from 0.
    pub fn allowance(&self, run: u64) -> u64 {
        // No search makes so many runs, and the sequences cannot overflow below that.
        let run = run.min(u64::MAX / 2);
        match self.growth {
            Growth::Luby => self.scale.saturating_mul(luby(run + 1)),
            Growth::Linear => self.scale.saturating_mul(run + 1),
            Growth::Geometric(factor) => (self.scale as f64 * factor.powf(run as f64)) as u64,
        }
    }
}

/// The term of Luby's sequence at `position`, counted from 1.
fn luby(mut position: u64) -> u64 {
    // The first `2^k - 1` terms are the first `2^(k-1) - 1` twice over, and then `2^(k-1)`.
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_are_the_published_ones() {
        let first = |restarts: Restarts| (0..8).map(|run| restarts.allowance(run)).collect::<Vec<_>>();
        assert_eq!(first(Restarts::luby(10)), [10, 10, 20, 10, 10, 20, 40, 10]);
        assert_eq!(first(Restarts::linear(2)), [2, 4, 6, 8, 10, 12, 14, 16]);
        assert_eq!(first(Restarts::geometric(3, 2.0)), [3, 6, 12, 24, 48, 96, 192, 384]);
    }
}
